from ..structs cimport ScaledLaw


cdef enum:
    ORDER = 12  # nodes in a panel


cdef void place_nodes(double origin, double low, double high, double* nodes) noexcept nogil
cdef double panel_sum(double low, double high, const double* values) noexcept nogil
cdef double total_integral(const ScaledLaw* law) noexcept nogil
