"""Event files, read back with the packages that physicists use."""

import gzip
import itertools
import os
import re
import sys
import tracemalloc
import types
import zlib

import awkward
import h5py
import numpy as np
import pyhepmc
import pytest
import uproot
from numpy.testing import assert_allclose, assert_array_equal
from sparkx import Oscar

import qstat
from qstat._support.files.streams import EagerFile
from qstat.events import HadronGas, Surface, generate
from qstat.events.output.files import format_for
from qstat.events.output.files.base import Contents
from qstat.events.output.files.printers import HepmcPrinter, OscarPrinter

SUFFIXES = [".oscar", ".oscar.gz", ".hepmc", ".hepmc.gz", ".npy", ".h5", ".root"]


def box(volume, n, **options):
    source = Surface([[3, 0, 0, 0]], [[volume, 0, 0, 0]], velocity=[0.1, 0, 0.5], T=0.155)
    return generate(source, HadronGas(), n, rng=1, **options)


def columns(event, names):
    return np.column_stack([event[name] for name in names.split()])


SAMPLES = {
    "some empty": lambda: box(2, 60),
    "all empty": lambda: box(1e-6, 1000),
    "one large": lambda: box(2000, 1),
    "not from zero": lambda: box(30, 5, first=40),
}


@pytest.mark.parametrize("make", SAMPLES.values(), ids=SAMPLES)
def test_sparkx_reads_oscar(make, tmp_path):
    events = make()
    events.write(tmp_path / "out.oscar")
    file = Oscar(str(tmp_path / "out.oscar"))
    assert file.num_events() == len(events)
    names = "t x y z mass E px py pz pdg charge"
    for found, event in zip(file.particle_objects_list(), events, strict=True):
        rows = [[getattr(particle, name) for name in names.split()] for particle in found]
        assert_array_equal(np.reshape(rows, (-1, 11)), columns(event, names))
        assert [particle.ID for particle in found] == list(range(len(event)))


@pytest.mark.parametrize("make", SAMPLES.values(), ids=SAMPLES)
def test_pyhepmc_reads_hepmc(make, tmp_path):
    events = make()
    events.write(tmp_path / "out.hepmc")
    with pyhepmc.open(tmp_path / "out.hepmc") as file:
        records = list(file)
    assert [record.event_number for record in records] == list(events._numbers)
    for record, event in zip(records, events, strict=True):
        assert (record.momentum_unit, record.length_unit) == (pyhepmc.Units.GEV, pyhepmc.Units.MM)
        final = [particle for particle in record.particles if particle.status == 1]
        rows = [[p.pid, p.generated_mass, *p.momentum] for p in final]
        assert_array_equal(np.reshape(rows, (-1, 6)), columns(event, "pdg mass px py pz E"))
        places = np.reshape([list(p.production_vertex.position) for p in final], (-1, 4))
        assert_allclose(places * 1e12, columns(event, "x y z t"), rtol=1e-15)


def test_changes_to_the_particles_are_written(tmp_path):
    events = box(30, 3)
    events.particles["t"] = 99
    events.write(tmp_path / "any name", format="OSCAR")
    assert set(np.loadtxt(tmp_path / "any name")[:, 0]) == {99}


def test_writing_takes_bounded_memory(tmp_path, monkeypatch):
    monkeypatch.setattr("qstat.events.output.sequence._PIECE", 1000)
    events = box(300, 600)
    tracemalloc.start()
    events.write(tmp_path / "out.oscar")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < events.particles.nbytes / 3


@pytest.mark.parametrize("name", ["out.oscar", "out.hepmc.gz", "out.h5", "out.root"])
def test_a_full_disk_keeps_the_old_file(name, python, tmp_path):
    (tmp_path / name).write_text("old")
    code = f"""if True:
        import resource
        from qstat.events import *
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
        source = BlastWave(0.155, 3, 5, 0.9, 1)
        try:
            generate(source, HadronGas(['pi+']), 2000, rng=1, threads=2).write({name!r})
        except OSError:
            print("refused")
    """
    assert python(code).endswith("refused")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("make", SAMPLES.values(), ids=SAMPLES)
def test_oscar_has_the_bytes_that_repr_gives(make, tmp_path):
    events = make()
    lines = [
        "#!OSCAR2013 particle_lists t x y z mass p0 px py pz pdg ID charge",
        "# Units: fm fm fm fm GeV GeV GeV GeV GeV none none e",
        f"# qstat-{qstat.__version__}",
    ]
    for number, event in enumerate(events):
        lines.append(f"# event {number} out {len(event)}")
        fields = ["t", "x", "y", "z", "mass", "E", "px", "py", "pz", "pdg", "charge"]
        for index, (*values, charge) in enumerate(event[fields].tolist()):
            lines.append(" ".join(map(repr, [*values, index, charge])))
        lines.append(f"# event {number} end 0 impact 0.000 scattering_projectile_target yes")
    events.write(tmp_path / "out.oscar")
    assert (tmp_path / "out.oscar").read_bytes().decode().split("\n") == [*lines, ""]


@pytest.mark.parametrize("name", ["out.oscar", "OUT.HEPMC3"])
def test_small_pieces_and_buffers_give_the_same_text_in_one_gzip_member(
    name, tmp_path, monkeypatch
):
    events = box(100, 30, threads=3)
    events.write(tmp_path / name)
    monkeypatch.setattr("qstat.events.output.sequence._PIECE", 300)
    monkeypatch.setattr("qstat.events.output.files.text._MOST_TEXT", 5000)
    events.write(tmp_path / f"{name}.gz")
    packed, member = (tmp_path / f"{name}.gz").read_bytes(), zlib.decompressobj(31)
    assert member.decompress(packed) == gzip.decompress(packed) == (tmp_path / name).read_bytes()
    assert (member.eof, member.unused_data) == (True, b"")


def read_arrays(path):
    """The hadrons and the counts, by column."""
    if path.suffix == ".root":
        with uproot.open(path) as file:
            return [file[name].arrays(library="np") for name in ("events", "counts")]
    if path.suffix == ".h5":
        with h5py.File(path) as file:
            arrays = [file[name][:] for name in ("events", "counts")]
    else:
        with open(path, "rb") as file:
            arrays = [np.load(file), np.load(file)]
        assert_array_equal(np.load(path, mmap_mode="r"), arrays[0])
    return [{name: array[name] for name in array.dtype.names} for array in arrays]


def check_arrays(events, path, first=0):
    events.write(path)
    hadrons, counts = read_arrays(path)
    assert counts["event"].tolist() == list(range(first, first + len(events)))
    assert counts["hadrons"].tolist() == [len(event) for event in events]
    assert tuple(hadrons) == events.particles.dtype.names
    for name, column in hadrons.items():
        assert_array_equal(column, events.particles[name], strict=True)


@pytest.mark.parametrize("suffix", [".npy", ".h5", ".root"])
@pytest.mark.parametrize("sample", [*SAMPLES, "none"])
def test_arrays_keep_every_hadron_and_every_empty_event(sample, suffix, tmp_path, monkeypatch):
    monkeypatch.setattr("qstat.events.output.sequence._PIECE", 100)
    monkeypatch.setattr("qstat.events.output.files.arrays._SPOOL", 800)
    events = SAMPLES.get(sample, lambda: box(1, 0))()
    check_arrays(events, tmp_path / f"out{suffix}", 40 * ("zero" in sample))


@pytest.fixture
def wider():
    """Events whose hadrons have a further field, in front, which misaligns the others."""
    events, plain = box(30, 20, threads=2), box(30, 20)
    dtype = np.dtype([("further", "i4"), *plain.particles.dtype.descr])

    def hadrons(key, numbers, room=None):
        rows = plain[numbers.start : numbers.stop].particles
        return np.array([(row[0] + 1, *row) for row in rows.tolist()], dtype)

    events._emitter = types.SimpleNamespace(dtype=dtype, hadrons=hadrons, candidates_per_event=1e4)
    return events, plain


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_further_fields_go_into_arrays_and_leave_text_alone(wider, suffix, tmp_path):
    events, plain = wider
    if suffix in (".npy", ".h5", ".root"):
        check_arrays(events, tmp_path / f"a{suffix}")
        assert "further" in events.particles.dtype.names
    else:
        events.write(tmp_path / f"a{suffix}")
        plain.write(tmp_path / f"b{suffix}")
        unpack = gzip.decompress if suffix.endswith(".gz") else bytes
        assert len({unpack(path.read_bytes()) for path in tmp_path.iterdir()}) == 1


@pytest.mark.parametrize("suffix", SUFFIXES[:4])
def test_text_reads_back_bit_for_bit_wherever_a_block_ends(suffix, tmp_path, monkeypatch):
    events, path = box(5, 25, first=7), tmp_path / f"out{suffix}"
    events.particles["x"][:4] = [0, -0.0, 5e-324, 1.7976931348623157e308]
    events.particles["y"][:2] = [1e12, 123456.789e12]  # in mm, these need no exponent
    odd = {2210: 1, -19922219: -1, 22: 0, 11: -1, 310: 0, 1000020040: 2}  # of tables and decays
    events.particles["pdg"][:6], events.particles["charge"][:6] = list(odd), list(odd.values())
    events.write(path)
    contents = Contents(range(7, 32), events.particles.dtype)
    for block in (1, 100, 777, 10**6):
        monkeypatch.setattr("qstat.events.output.files.text._BLOCK", block)
        with open(path, "rb") as file:
            pieces = list(format_for(path, None, False).read(file, contents))
        assert np.concatenate(pieces).tobytes() == events.particles.tobytes()


@pytest.mark.parametrize("make", SAMPLES.values(), ids=SAMPLES)
def test_awkward_has_a_list_for_each_event(make):
    events = make()
    jagged, hadrons = events.to_awkward(), events.particles
    assert awkward.num(jagged).tolist() == [len(event) for event in events]
    flat = awkward.flatten(jagged)
    assert flat.fields == ["pdg", "momentum", "position", "mass", "charge", "event"]
    for name in ("pdg", "mass", "charge", "event"):
        assert_array_equal(flat[name], hadrons[name])
    for field, names in {"momentum": "px py pz E", "position": "x y z t"}.items():
        for name in names.split():
            assert_array_equal(getattr(flat[field], name), hadrons[name])
    assert_allclose(awkward.flatten(jagged.momentum.mass), hadrons["mass"], rtol=1e-9)
    assert_allclose(flat.momentum.pt, np.hypot(hadrons["px"], hadrons["py"]))


def test_awkward_sums_momenta_and_keeps_further_fields(wider):
    events, plain = wider
    jagged = events.to_awkward()
    assert awkward.all(jagged.further == jagged.pdg + 1)
    assert_allclose(awkward.sum(jagged.momentum, axis=1).E, [event["E"].sum() for event in plain])


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(("volume", "n"), [(1e-9, 2 * 10**9), (1e5, 10**5)])
def test_the_disk_check_counts_events_and_hadrons(suffix, volume, n, tmp_path, monkeypatch):
    disk = types.SimpleNamespace(f_bavail=4 * 10**9, f_frsize=1)
    monkeypatch.setattr(os, "statvfs", lambda _: disk)
    with pytest.raises(OSError, match="not enough disk space"):
        box(volume, n).write(tmp_path / f"out{suffix}")
    assert os.listdir(tmp_path) == []


def test_a_file_system_that_reports_no_size_is_not_full(tmp_path, monkeypatch):
    disk = types.SimpleNamespace(f_blocks=0, f_bavail=0, f_frsize=4096)
    monkeypatch.setattr(os, "statvfs", lambda _: disk)
    box(100, 1).write(tmp_path / "a.npy")
    disk.f_blocks = 1000
    with pytest.raises(OSError, match="not enough disk space"):
        box(100, 1).write(tmp_path / "b.npy")
    assert os.listdir(tmp_path) == ["a.npy"]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_estimate_of_a_file_is_close_and_from_above(suffix, tmp_path):
    wave = generate(qstat.events.BlastWave(0.155, 8, 10, 0.9, 1), HadronGas(), 8, rng=1)
    for events in (wave, box(1e-9, 50_000, first=2 * 10**9)):
        events.write(path := tmp_path / f"out{suffix}")
        hadrons = events.particles
        estimate = format_for(path, None, False).size(len(events), len(hadrons), hadrons.dtype)
        assert 1 <= estimate / path.stat().st_size < (1.2 if len(hadrons) else 2.5)


def test_what_cannot_be_written(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match=r"one of \.oscar, "):
        box(1, 1).write(tmp_path / "out.npy.gz")
    with pytest.raises(ValueError, match="format='csv' must be one of"):
        box(1, 1).write(tmp_path / "out.npy", "csv")
    with pytest.raises(TypeError, match="must be a Collision"):
        box(1, 1).write(tmp_path / "out.hepmc", collision=("Pb", "Pb"))
    for module in ("h5py", "uproot", "awkward"):
        monkeypatch.setitem(sys.modules, module, None)
    for name, extra in {"out.h5": "hdf5", "out.root": "root"}.items():
        with pytest.raises(ImportError, match=re.escape(f"qstat-sampler[{extra}]")):
            box(1, 1).write(tmp_path / name)
    with pytest.raises(ImportError, match=re.escape("qstat-sampler[awkward]")):
        box(1, 1).to_awkward()
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("moment", [0, 1, 3])
def test_an_interrupt_inside_the_hdf5_library(moment, tmp_path, monkeypatch):
    write, calls = EagerFile.write, itertools.count()

    def interrupted(self, data):
        if next(calls) == moment:
            raise KeyboardInterrupt
        return write(self, data)

    monkeypatch.setattr(EagerFile, "write", interrupted)
    with pytest.raises(KeyboardInterrupt):
        box(2000, 3).write(tmp_path / "out.h5")
    assert os.listdir(tmp_path) == []


def test_a_large_hdf5_file_has_large_chunks(tmp_path):
    events = box(300, 200, threads=2)
    events._emitter = types.SimpleNamespace(
        hadrons=events._emitter.hadrons, candidates_per_event=1e4, dtype=events[0].dtype
    )
    check_arrays(events, tmp_path / "out.h5")
    with h5py.File(tmp_path / "out.h5") as file:
        assert file["events"].chunks == (16384,)


@pytest.mark.parametrize("kind", [OscarPrinter, HepmcPrinter])
def test_the_longest_lines_stay_within_their_buffer(kind):
    hadrons = box(30, 1).particles[:3].copy()
    for name, (dtype, _) in hadrons.dtype.fields.items():
        hadrons[name] = -1.2345678901234567e-200 if dtype.kind == "f" else np.iinfo(dtype).min
    arguments = hadrons, np.array([0, 0, 3, 3]), -(2**63), b"constant\n"
    whole = np.empty(kind(*arguments).longest, np.uint8)
    text = whole[: kind(*arguments).fill(whole)].tobytes()
    assert b" -9223372036854775808 " in text
    for size in range(710, 1400, 7):
        printer, room, parts = kind(*arguments), np.zeros(size + 100, np.uint8), []
        while not printer.is_done:
            parts.append(room[: printer.fill(room[:size])].tobytes())
        assert (b"".join(parts), room[size:].any()) == (text, False)


def test_compression_without_isal_gives_the_same_text(tmp_path, monkeypatch):
    box(20, 3).write(tmp_path / "a.oscar.gz")
    monkeypatch.setitem(sys.modules, "isal.isal_zlib", None)
    box(20, 3).write(tmp_path / "b.oscar.gz")
    box(20, 3).write(tmp_path / "plain.oscar")
    texts = {gzip.decompress(path.read_bytes()) for path in tmp_path.glob("*.gz")}
    assert texts == {(tmp_path / "plain.oscar").read_bytes()}
