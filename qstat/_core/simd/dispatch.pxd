from ..structs cimport Kernels


# Return the vector kernels, or the scalar ones for a single element. Both give the same bits.
cdef const Kernels* kernels_for(Py_ssize_t n) noexcept nogil
