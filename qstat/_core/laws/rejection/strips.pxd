from ...structs cimport Law, Strips


cdef void build_strips(const Law* law, Strips* strips) noexcept nogil
cdef void build_bin_strips(
    const Law* law, double mode, double origin, double span, Strips* strips
) noexcept nogil
