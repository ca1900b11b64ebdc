from .above_mu cimport Gas
from .wide cimport Wide


cdef int density_in_bin(
    const Gas* gas, int weight, double degeneracy, double low, double high, double* density
) noexcept nogil
cdef Wide overtaking(
    const Gas* gas, double degeneracy, double speed, double threshold, double height
) noexcept nogil
