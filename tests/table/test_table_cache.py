"""A table that is given by path is read once, and again whenever its file changes."""

import os
import time
from types import SimpleNamespace

import pytest

from qstat import Sampler, Table, TableError
from qstat.table import cache

NEAR, FAR = (Table.precompute(A, statistics="bose") for A in ([0.5, 2], [50, 200]))


def source(path):
    return Sampler(1, statistics="bose", table=path).envelope_source


@pytest.fixture
def reads(tmp_path, monkeypatch):
    """Give the list of files that are read, with a clock by which every file is a minute old."""
    names, read = [], cache.read_bytes
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cache, "_by_stamp", {})
    monkeypatch.setattr(cache, "read_bytes", lambda name: names.append(name) or read(name))
    monkeypatch.setattr(cache, "time_ns", lambda: time.time_ns() + 60 * 10**9)
    return names


def test_a_loop_over_some_tables_reads_each_once(reads):
    names = [f"{number}.npz" for number in range(6)]
    for name in names:
        NEAR.save(name)
    assert {source(name) for name in names * 5} == {"table"}
    assert reads == names


def test_a_file_that_is_replaced_or_removed_is_noticed(reads):
    NEAR.save("t.npz")
    assert source("t.npz") == "table"
    FAR.save("t.npz")
    assert source("t.npz") == "solve"
    os.remove("t.npz")
    with pytest.raises(FileNotFoundError):
        source("t.npz")


def test_a_change_in_place_that_restores_the_time_is_noticed(reads, tmp_path):
    path = tmp_path / "t.npz"
    NEAR.save(path)
    before = path.stat()
    assert source(path) == "table"
    while path.stat().st_ctime_ns == before.st_ctime_ns:
        path.write_bytes(bytes(before.st_size))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.raises(TableError, match=r"t\.npz"):
        source(path)


def test_a_name_follows_the_working_folder(reads, tmp_path, monkeypatch):
    for table, expected in (NEAR, "table"), (FAR, "solve"):
        (tmp_path / expected).mkdir()
        monkeypatch.chdir(tmp_path / expected)
        table.save("t.npz")
        assert source("t.npz") == expected


@pytest.mark.parametrize(("changed", "age"), [(10**18 + 7, 10**7), (10**18, 15 * 10**8)])
def test_a_change_within_one_tick_of_the_clock_is_noticed(tmp_path, monkeypatch, changed, age):
    still = SimpleNamespace(st_dev=1, st_ino=1, st_size=1, st_mtime_ns=changed, st_ctime_ns=changed)
    monkeypatch.setattr(cache, "os", SimpleNamespace(stat=lambda name: still))
    monkeypatch.setattr(cache, "time_ns", lambda: changed + age)
    for table, expected in (NEAR, "table"), (FAR, "solve"):
        table.save(tmp_path / "t.npz")
        assert source(tmp_path / "t.npz") == expected
