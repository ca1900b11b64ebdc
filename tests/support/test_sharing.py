"""No thread outlives its call, wherever an interrupt lands. Nothing here depends on timing."""

import gc
import itertools
import signal
import sys
import threading
import time
from functools import partial

import numpy as np
import pytest

import qstat
from qstat._support import threads
from qstat._support.threads.sharing import share

CALLS = {
    "sample": lambda sampler, out, **options: sampler.sample(out=out, **options),
    "four_momenta": lambda s, out, **options: s.four_momenta(out=out.reshape(-1, 4), **options),
    "own laws": lambda _, out, **options: qstat.sample(1, 1, statistics=0, out=out, **options),
}


def until(condition):
    while not condition():
        time.sleep(0.001)


def helpers_alive(known):
    """Python keeps a frame for every thread that is in Python code, whoever started it."""
    return set(sys._current_frames()) - known


@pytest.fixture(autouse=True)
def no_collections():
    """Python swallows an interrupt that lands in a callback of the collector."""
    gc.disable()
    yield
    gc.enable()


@pytest.fixture
def ctrl_c():
    """Send it to the main thread, from any thread."""
    return partial(signal.pthread_kill, threading.main_thread().ident, signal.SIGINT)


def test_an_interrupt_between_any_two_steps_of_the_caller():
    """A tracer raises it at the first instruction, then at the second, and so on to the last."""
    caller, known = threading.get_ident(), set(sys._current_frames())

    def interrupted_at(step):
        steps, running, done = itertools.count(), [], []

        def job():
            if threading.get_ident() != caller:
                running.append(1)
                time.sleep(0.001)
                running.pop()
            done.append(1)

        def tracer(frame, event, _):
            frame.f_trace_opcodes = True
            if next(steps) == step:
                raise KeyboardInterrupt
            return tracer

        before = sys.gettrace()
        try:
            sys.settrace(tracer)
            threads.run_in_pieces(6 * 2**20, 2**20, 3, lambda start, stop: job)
        except KeyboardInterrupt:
            return True
        finally:
            sys.settrace(before)
            assert not running
            assert not helpers_alive(known)
        assert len(done) >= 6
        return False

    assert sum(itertools.takewhile(bool, map(interrupted_at, itertools.count()))) > 20


def test_interrupts_while_the_caller_waits_for_a_helper(ctrl_c):
    """The helper's job ends only after the caller has had three of them."""
    caller, failures, log = threading.get_ident(), [], []

    def job():
        if threading.get_ident() == caller:
            until(lambda: "helper began" in log)
            return
        log.append("helper began")
        until(lambda: "no more jobs" in log)
        while len(failures) < 3:
            ctrl_c()
            time.sleep(0.01)
        log.append("helper ended")

    def jobs():
        yield from (job, job)
        while not log:  # the caller may have been given both
            yield job
        log.append("no more jobs")

    def heard(*_):
        if len(failures) < 3:
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, heard)
    with pytest.raises(KeyboardInterrupt):
        share(jobs(), 2, failures)
    assert (log[-1], len(failures)) == ("helper ended", 3)


def test_the_first_failure_is_raised_and_stops_the_rest():
    jobs = iter([partial(divmod, 1, 0), *[partial(until, lambda: failures)] * 100])
    failures = []
    with pytest.raises(ZeroDivisionError):
        share(jobs, 4, failures)
    assert len(list(jobs)) >= 97


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_ctrl_c_stops_a_long_draw(call, count, ctrl_c, monkeypatch):
    """It comes with the third piece, and no piece is begun after it."""
    out, failures, known = np.zeros(2**24), [], set(sys._current_frames())

    def interrupting(total, longest, workers, claim):
        claims = itertools.count(1)

        def claim_or_interrupt(start, stop):
            assert stop - start <= 2**20
            number, job = next(claims), claim(start, stop)

            def held():
                if number == 3:
                    ctrl_c()
                until(lambda: failures)  # in the main thread, the interrupt ends this
                job()

            return job if number < 3 else held

        threads.run_in_pieces(total, longest, workers, claim_or_interrupt)

    monkeypatch.setattr(threads, "share", partial(share, failures=failures))
    for module in ("qstat.sampler", "qstat._broadcast"):
        monkeypatch.setattr(f"{module}.run_in_pieces", interrupting)
    sampler = qstat.Sampler(1, statistics="bose", rng=1)
    with pytest.raises(KeyboardInterrupt):
        call(sampler, out, threads=count)
    assert (out[0] > 0, out[2**23 :].any(), helpers_alive(known)) == (True, False, set())
    assert sampler.sample() > 0


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_draws_release_the_gil(call):
    """Python never takes the GIL from the caller here, so only a draw can let the other run."""
    sampler, out, seen = qstat.Sampler(1, statistics="bose", rng=1), np.zeros(2**16), []
    call(sampler, out)
    gate, interval = threading.Lock(), sys.getswitchinterval()
    gate.acquire()
    other = threading.Thread(target=lambda: seen.append(gate.acquire()))
    other.start()
    sys.setswitchinterval(1e4)
    try:
        gate.release()
        assert any(call(sampler, out) is not None and seen for _ in range(100_000))
    finally:
        sys.setswitchinterval(interval)
        other.join()
