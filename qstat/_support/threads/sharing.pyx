"""Threads that never outlive their call.

This is compiled because an interrupt can land between any two steps of Python code, and so between
starting a thread and noting it. Here it can come only out of a job or a wait, and both are guarded.
"""

from threading import Lock

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport strerror


cdef extern from "<pthread.h>" nogil:
    ctypedef struct pthread_t:
        pass
    ctypedef struct pthread_attr_t:
        pass
    int pthread_attr_init(pthread_attr_t*)
    int pthread_attr_setstacksize(pthread_attr_t*, size_t)
    int pthread_attr_destroy(pthread_attr_t*)
    int pthread_create(pthread_t*, pthread_attr_t*, void* (*)(void*) noexcept nogil, void*)
    int pthread_join(pthread_t, void**)


cdef enum:
    STACK_BYTES = 8 << 20  # some systems give less than the kernels need


@cython.final
cdef class Worker:
    cdef object jobs, turn, running
    cdef list failures
    cdef pthread_t thread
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
        cdef pthread_attr_t attributes
        self.running.acquire()
        pthread_attr_init(&attributes)
        pthread_attr_setstacksize(&attributes, STACK_BYTES)
        cdef int status = pthread_create(&self.thread, &attributes, help_out, <void*>self)
        pthread_attr_destroy(&attributes)
        if status:
            raise OSError(status, f"cannot start a thread: {strerror(status).decode()}")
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
        with nogil:
            pthread_join(self.thread, NULL)


cdef void* help_out(void* worker) noexcept nogil:
    with gil:
        (<Worker>worker).work()
        (<Worker>worker).running.release()
    return NULL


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
