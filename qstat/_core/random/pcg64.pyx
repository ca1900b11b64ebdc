"""Long stretches of NumPy's default generator, at twice the speed of asking it for each word."""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t


cdef extern from "random/pcg64.h" nogil:
    bint QS_HAS_PCG64
    void qs_pcg64_skip(uint64_t* state, const uint64_t* increment, uint64_t steps)
    void qs_pcg64(const uint64_t* state, const uint64_t* increment, uint64_t* out, size_t n)


LOW_WORD = 0xFFFFFFFFFFFFFFFF


@cython.final
cdef class Stretch:
    """The words that a PCG64 generates from a given state, readable from any position."""

    cdef uint64_t state[2]
    cdef uint64_t increment[2]

    def __init__(self, state, increment):
        self.state[:] = [state & LOW_WORD, state >> 64]
        self.increment[:] = [increment & LOW_WORD, increment >> 64]

    cdef void state_after(self, uint64_t steps, uint64_t* state) noexcept nogil:
        state[0], state[1] = self.state[0], self.state[1]
        qs_pcg64_skip(state, self.increment, steps)

    def fill(self, uint64_t position, uint64_t[::1] out):
        cdef uint64_t state[2]
        with nogil:
            self.state_after(position, state)
            qs_pcg64(state, self.increment, &out[0], out.shape[0])


def claim_stretch(bit_generator, n):
    """Advance a PCG64 by n words, and return those words as a Stretch. Other generators give None.

    The caller holds the generator's lock.
    """
    if type(bit_generator) is not np.random.PCG64 or not QS_HAS_PCG64:
        return None
    cdef uint64_t end[2]
    saved = bit_generator.state
    cdef Stretch stretch = Stretch(saved["state"]["state"], saved["state"]["inc"])
    stretch.state_after(n, end)
    saved["state"]["state"] = <object>end[1] << 64 | <object>end[0]
    bit_generator.state = saved
    return stretch
