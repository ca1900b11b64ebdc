"""Where tasks run: in threads of this process, or on a Dask cluster."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from itertools import islice
from typing import Any

from qstat._support.extras import import_extra
from qstat._support.threads.sharing import share
from qstat.campaign.plan import CampaignError
from qstat.campaign.work import Result, Task, perform
from qstat.warnings import IdleClusterWarning, warn

Advance = Callable[[int], object]
#: Takes the total amount of work, and returns a context manager that gives a progress callback.
Meter = Callable[[int], AbstractContextManager[Advance]]
#: Receives each task and its result, from one thread at a time.
Note = Callable[[Task, Result], object]

_IN_FLIGHT = 4096  # tasks that the scheduler holds at once
_CONNECT_SECONDS = 20
_PATIENCE = 5.0  # seconds without a worker before the first notice


def unmetered(total: int) -> AbstractContextManager[Advance]:
    return nullcontext(lambda _: None)


def run_in_threads(tasks: Iterator[Task], workers: int, advance: Advance, note: Note) -> None:
    """Run the tasks on this machine.

    Threads suffice, as drawing, hashing and writing release the GIL. A kill then leaves no orphans.
    """
    turn = threading.Lock()
    failures: list[BaseException] = []

    def report(size: int) -> None:
        if failures:  # another thread has failed, so abandon this shard too
            raise failures[0]
        with turn:
            advance(size)

    def job(task: Task) -> None:
        result = perform(task, report)
        with turn:
            note(task, result)

    share((partial(job, task) for task in tasks), workers, failures)


@contextmanager
def connected(client: Any) -> Iterator[Any]:
    """Yield `client` itself or, if it is an address, a Dask Client that is closed afterwards."""
    if client is None:
        yield None
        return
    distributed = import_extra("distributed", "dask")
    if isinstance(client, str):
        try:  # Client would hang on an address that it cannot parse
            distributed.comm.get_address_host_port(client)
        except ValueError as error:
            raise CampaignError(
                f"the scheduler {client!r} is not tcp://HOST:PORT ({error})"
            ) from None
        with distributed.Client(client, timeout=_CONNECT_SECONDS, set_as_default=False) as own:
            yield own
    elif isinstance(client, distributed.Client):
        yield client
    else:
        raise TypeError(f"client must be a Dask Client or an address, not {type(client).__name__}")


def run_on_dask(tasks: Iterator[Task], client: Any, advance: Advance, note: Note) -> None:
    """Run the tasks on a cluster. Dask reruns a lost worker's tasks."""
    distributed = import_extra("distributed", "dask")
    waiting, pending = distributed.as_completed(loop=client.loop), {}
    watch = _Watch(client)

    def submit(count: int) -> None:
        for task in islice(tasks, count):
            future = client.submit(_perform_packed, _Packed(task), pure=False)
            pending[future] = task
            waiting.add(future)

    try:
        submit(_IN_FLIGHT)
        while pending:
            # Polled, because Dask does not always wake a waiter when its scheduler is lost.
            if not (finished := waiting.next_batch(block=False)):
                if client.status != "running":
                    raise CancelledError
                watch.look()
                time.sleep(0.02)
            for future in finished:
                note(pending[future], future.result())
                advance(pending.pop(future).size)
            submit(len(finished))
    except Exception as error:
        losses = (distributed.KilledWorker, distributed.comm.CommClosedError, CancelledError)
        if client.status == "running" and not isinstance(error, losses):
            raise
        raise CampaignError(
            f"the cluster was lost ({type(error).__name__}); give the same command to resume"
        ) from error
    finally:
        if pending and client.status == "running":
            with suppress(Exception):  # the error that brought us here is the one to report
                client.cancel(list(pending))


class _Watch:
    """A monitor that warns when a cluster has no workers, at ever longer intervals."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._last_seen = self._last_look = time.monotonic()
        self._patience = _PATIENCE

    def look(self) -> None:
        now = time.monotonic()
        if now - self._last_look < _PATIENCE / 5:
            return
        self._last_look = now
        if self._client.nthreads():
            self._last_seen, self._patience = now, _PATIENCE
        elif now - self._last_seen >= self._patience:
            self._patience *= 6
            text = (
                f"the cluster has had no workers since {_clock(now - self._last_seen)}, for "
                f"{now - self._last_seen:.0f} s. The run waits for one; if none is queued, start "
                "some, or interrupt the run and resume it later"
            )
            warn([IdleClusterWarning(text)])


def _clock(seconds_ago: float) -> str:
    return time.strftime("%H:%M:%S", time.localtime(time.time() - seconds_ago))


class _Packed:
    """A wrapper that hides a task from Dask, which could mistake the task's strings for keys."""

    def __init__(self, task: Task) -> None:
        self.task = task


def _perform_packed(packed: _Packed) -> Result:
    return perform(packed.task)
