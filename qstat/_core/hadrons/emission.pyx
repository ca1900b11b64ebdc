"""Make events by passing batches of candidates (trial hadrons; see batch.pxd) through stages."""

import numpy as np

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from ..random.stream cimport child_key, stream_words
from ..random.tickets cimport ticket_cipher
from ..simd.dispatch cimport kernels_for
from ..simd.vector cimport open_unit
from ..structs cimport BATCH, WIDEST, Key
from .batch cimport WORDS, HadronKernels
from .records cimport Hadron, Origin


cdef enum:
    MAX_STAGES = 16


cdef class Stage:
    """One step in turning candidates into hadrons. Threads share a stage, so it must not change."""

    cdef void apply(self, Batch* batch) noexcept nogil:
        pass


@cython.final
cdef class Emission:
    """The stages for one source and one gas, in order."""

    cdef tuple owned
    cdef PyObject* stages[MAX_STAGES]
    cdef int count

    def __init__(self, stages):
        self.owned = tuple(stages)
        if len(self.owned) > MAX_STAGES:
            raise ValueError("there are too many stages")
        for stage in self.owned:
            self.stages[self.count] = <PyObject*><Stage?>stage
            self.count += 1

    def emit(
        self, tuple key, int64_t first_event, const int64_t[::1] starts, int64_t start,
        int64_t stop, Hadron[::1] out, Origin[::1] origins=None,
    ):
        """Try candidates start to stop - 1, write the hadrons to `out`, and return their number.

        starts[i] is the index of the first candidate of event first_event + i.
        """
        cdef Key stream = Key(key[0], key[1])
        cdef Batch batch
        cdef int64_t event = np.searchsorted(starts, start, "right") - 1, hadrons = 0
        cdef Origin* first_origin = NULL if origins is None else &origins[0]
        cdef int i
        if out.shape[0] < stop - start or origins is not None and len(origins) < stop - start:
            raise ValueError("there is no room for the hadrons")
        batch.cipher = ticket_cipher(&stream)
        batch.kernels = kernels_for(WIDEST)
        batch.hadron_kernels = <const HadronKernels*>batch.kernels.hadrons
        with nogil:
            while start < stop:
                event = seed(&batch, &stream, first_event, &starts[0], event, start, stop)
                batch.out, batch.kept = &out[0] + hadrons, 0
                batch.origins = first_origin + hadrons if first_origin else NULL
                for i in range(self.count):
                    (<Stage>self.stages[i]).apply(&batch)
                start += batch.count
                hadrons += batch.kept
        return hadrons


cdef int64_t seed(
    Batch* batch, const Key* stream, int64_t first_event, const int64_t* starts, int64_t event,
    int64_t start, int64_t stop,
) noexcept nogil:
    """Fill the batch with random words from each event's stream. Return the last event's index."""
    cdef Key event_key
    cdef int i, taken, n = 0
    while n < BATCH and start < stop:
        while starts[event + 1] == start:
            event += 1
        taken = <int>min(BATCH - n, min(stop, starts[event + 1]) - start)
        event_key = child_key(stream, 2 * (first_event + event) + 1)
        stream_words(&event_key, (start - starts[event]) * WORDS, batch.words[n], taken * WORDS)
        for i in range(n, n + taken):
            batch.events[i] = <int32_t>(first_event + event)
        n += taken
        start += taken
    batch.count, batch.padded = n, (n + WIDEST - 1) // WIDEST * WIDEST
    for i in range(n, batch.padded):
        memcpy(batch.words[i], batch.words[0], sizeof(batch.words[0]))
    return event


def event_deviates(tuple key, int64_t first_event, double[::1] out):
    """Fill `out` with one uniform deviate per event, independent of the event's candidates."""
    cdef Key stream = Key(key[0], key[1])
    cdef Py_ssize_t i
    for i in range(out.shape[0]):
        out[i] = open_unit(child_key(&stream, 2 * (first_event + i)).cipher)
