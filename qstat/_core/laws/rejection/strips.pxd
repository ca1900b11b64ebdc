from ...structs cimport ScaledLaw, Strips


cdef void build_strips(const ScaledLaw* law, Strips* strips) noexcept nogil
cdef void build_bin_strips(
    const ScaledLaw* law, double mode, double origin, double span, Strips* strips
) noexcept nogil
