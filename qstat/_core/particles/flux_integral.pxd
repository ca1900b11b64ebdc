from ..laws.above_mu cimport Gas


cdef int mean_flux(
    const Gas* gas, double degeneracy, const double* flow, bint from_velocity, const double* dsigma,
    double* number,
) noexcept nogil
