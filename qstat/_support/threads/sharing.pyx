"""Threads whose work never outlives their call.

This is compiled because an interrupt can land between any two steps of Python code, and so between
starting a thread and noting it. Here it can come only out of a job or a wait, and both are guarded.
"""

from threading import Lock

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.errno cimport EAGAIN


# These are Python's own threads. A direct call of pthread_create would tie a wheel to glibc 2.34.
cdef extern from "pythread.h":
    const unsigned long PYTHREAD_INVALID_THREAD_ID
    unsigned long PyThread_start_new_thread(void (*)(void*) noexcept nogil, void*)
    size_t PyThread_get_stacksize()
    int PyThread_set_stacksize(size_t)


cdef enum:
    STACK_BYTES = 8 << 20  # some systems give less than the kernels need


@cython.final
cdef class Worker:
    cdef object jobs, turn, running
    cdef list failures
    cdef bint started

    def __init__(self, jobs, turn, list failures):
        self.jobs, self.turn, self.failures = jobs, turn, failures
        self.running = Lock()

    cdef void work(self) noexcept:
        try:
            while not self.failures:
                with self.turn:
                    job = next(self.jobs, None)
                if job is None:
                    return
                job()
        except BaseException as failure:
            self.failures.append(failure)

    cdef int start(self) except -1:
        self.running.acquire()
        # The size is a setting of the interpreter. Under the GIL, no other thread sees it change.
        cdef size_t usual = PyThread_get_stacksize()
        PyThread_set_stacksize(STACK_BYTES)
        cdef unsigned long thread = PyThread_start_new_thread(help_out, <void*>self)
        PyThread_set_stacksize(usual)
        if thread == PYTHREAD_INVALID_THREAD_ID:
            raise OSError(EAGAIN, "cannot start a thread: ask for fewer threads")
        self.started = True
        return 0

    cdef void join(self) noexcept:
        """An interrupt stops the jobs, and not the wait."""
        if not self.started:
            return
        while True:
            try:
                # In short waits, because a signal that comes just before one does not end it.
                PyErr_CheckSignals()
                if self.running.acquire(timeout=0.05):
                    break
            except BaseException as failure:
                self.failures.append(failure)


cdef void help_out(void* worker) noexcept nogil:
    with gil:
        (<Worker>worker).work()
        (<Worker>worker).running.release()


def share(jobs, int threads, list failures=None):
    """Run jobs in this thread and in helpers, until they are done or one fails.

    A long job can watch `failures`, an empty list that receives every error and interrupt.
    """
    if failures is None:
        failures = []
    turn = Lock()
    cdef Worker helper, own = Worker(jobs, turn, failures)
    cdef list helpers = [Worker(jobs, turn, failures) for _ in range(threads - 1)]
    try:
        for helper in helpers:
            helper.start()
    except BaseException as failure:
        failures.append(failure)
    own.work()
    for helper in helpers:
        helper.join()
    if failures:
        raise failures[0]
