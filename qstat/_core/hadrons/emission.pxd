from ..simd.vector cimport open_unit
from .batch cimport Batch


cdef class Stage:
    cdef void apply(self, Batch* batch) noexcept nogil


cdef inline int kept_candidates(const Batch* batch, int* kept) noexcept nogil:
    """Store the indices of the candidates that become hadrons, and return their number."""
    cdef int i, count = 0
    for i in range(batch.count):
        kept[count] = i
        count += open_unit(batch.now.words[3][i]) < batch.now.chance[i]
    return count
