"""Threads change no event, hold little, and end with their call."""

import os
import pickle
import signal
import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from qstat._support.threads.turns import run_in_turns
from qstat.events import BlastWave, HadronGas, generate
from qstat.events.output import Piece
from qstat.events.output.gathering import gather

WAVE, GAS = BlastWave(0.155, 2, 4, 0.9, 0.5), HadronGas(["pi+", "K-", "p"])


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr("qstat.events.output.sequence._PIECE", 40)


def events(threads, n=500):
    return generate(WAVE, GAS, n, rng=1, first=3, threads=threads)


def python_threads():
    """Those that run Python code, whoever started them."""
    return set(sys._current_frames())


@pytest.mark.parametrize("threads", [2, 7])
@pytest.mark.parametrize("n", [0, 1, 500])
def test_the_same_events_by_every_route(threads, n):
    alone = events(1, n)
    each = [event.tobytes() for event in alone]
    assert [event.tobytes() for event in events(threads, n)] == each
    assert events(threads, n)[n // 3 :].particles.tobytes() == b"".join(each[n // 3 :])
    shared = pickle.loads(pickle.dumps(events(threads, n)))
    assert_array_equal(shared.particles, alone.particles, strict=True)
    assert [event.tobytes() for event in shared] == each


@pytest.mark.parametrize("suffix", [".oscar", ".oscar.gz", ".hepmc", ".npy", ".h5"])
def test_the_same_bytes_and_progress_in_order(suffix, tmp_path):
    seen = []
    events(1).write(tmp_path / f"one{suffix}")
    events(4).write(tmp_path / f"four{suffix}", progress=seen.append)
    assert (tmp_path / f"one{suffix}").read_bytes() == (tmp_path / f"four{suffix}").read_bytes()
    assert [event.tobytes() for event in seen] == [event.tobytes() for event in events(1)]


def test_an_abandoned_iterator_has_no_threads():
    before, iterator = python_threads(), iter(events(4, 10**9))
    assert_array_equal(next(iterator), events(1)[0])
    assert python_threads() <= before


@pytest.mark.parametrize("failure", [KeyboardInterrupt, ZeroDivisionError])
def test_a_failure_ends_every_thread_and_leaves_no_file(failure, tmp_path):
    before, seen = python_threads(), []

    def progress(event):
        seen.append(event)
        if len(seen) == 100:
            signal.raise_signal(signal.SIGINT) if failure is KeyboardInterrupt else 1 / 0

    with pytest.raises(failure):
        events(4, 10**6).write(tmp_path / "out.oscar", progress=progress)
    assert python_threads() <= before
    assert os.listdir(tmp_path) == []


def test_jobs_overlap_but_take_their_turns_in_order():
    together, order, holding, most = threading.Barrier(3), [], set(), []

    def job(item, turn):
        holding.add(item)
        together.wait()
        with turn:
            order.append(item)
            most.append(len(holding))
        holding.remove(item)

    run_in_turns(job, range(60), 3)
    assert (order, max(most)) == (list(range(60)), 3)


def test_no_job_waits_for_one_that_failed_before_its_turn():
    together, order = threading.Barrier(3), []

    def job(item, turn):
        together.wait()
        if item == 0:
            raise LookupError
        with turn:
            order.append(item)

    with pytest.raises(LookupError):
        run_in_turns(job, range(3), 3)
    assert order == []


@given(st.lists(st.integers(0, 70), max_size=6), st.integers(0, 300))
def test_gathering_whatever_was_expected_and_finding_the_starts(sizes, expected):
    dtype = np.dtype(np.int32)
    joined = gather(
        lambda i, room: np.full(sizes[i], 5 + i, dtype), range(len(sizes)), dtype, expected, 3
    )
    assert_array_equal(joined, np.repeat(5 + np.arange(len(sizes)), sizes))
    piece = Piece.of(range(5, 5 + len(sizes)), joined.view([("event", dtype)]))
    assert piece.starts.tolist() == np.cumsum([0, *sizes]).tolist()


@pytest.mark.parametrize("threads", [0, 1025, 2.0])
def test_bad_numbers_of_threads(threads):
    with pytest.raises((TypeError, ValueError), match="threads="):
        events(threads)
