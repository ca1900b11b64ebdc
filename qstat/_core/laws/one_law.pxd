from libc.stdint cimport int64_t, uint64_t

from ..random.stream cimport bitgen_t
from ..structs cimport Envelope, Key, ScaledLaw, Strips, Trials
from .rejection.grid cimport Nodes


cdef enum:  # the extent of a law: which momenta it covers
    WHOLE = 0
    BOUNDED = 1
    STILL = 2  # every particle is at rest


cdef struct Prepared:
    ScaledLaw law
    Envelope envelope
    double unit  # T, in the unit of the results
    uint64_t strips_from  # draws at this position of a stream and later use the strips
    Strips* strips
    int extent
    double low  # the bounds of |p|, in the unit of the results; unused if the extent is WHOLE
    double high


cdef class PreparedLaw:
    cdef Prepared prepared
    cdef readonly bint from_table

    cdef int reach(self, uint64_t end) except -1


cdef bint prepare(
    Prepared* prepared, double a, double gap, int q, int weight, double unit, const Nodes* table
) noexcept nogil
cdef void confine(Prepared* prepared, double low, double high) noexcept nogil
cdef void spread_law(const Prepared* prepared, Trials* trials) noexcept nogil
cdef int batch_size(
    const Prepared* prepared, uint64_t position, Py_ssize_t wanted, int most
) noexcept nogil
cdef int64_t redeem(
    const Prepared* prepared, uint64_t cipher, uint64_t position, const uint64_t* tickets,
    double unit, double* out, int n,
) noexcept nogil
cdef int64_t fill(
    const Prepared* prepared, const Key* key, bitgen_t* outside, uint64_t position, bint kinetic,
    double* out, Py_ssize_t n,
) noexcept nogil
