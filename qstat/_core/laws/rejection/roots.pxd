from ...structs cimport Envelope, ScaledLaw


cdef struct Solution:
    double x_m
    double S_m
    double x_l
    double x_minus
    double x_u
    double decay
    double x_plus


cdef double find_mode(const ScaledLaw* law) noexcept nogil
cdef Solution solve(const ScaledLaw* law) noexcept nogil
cdef Envelope fresh_envelope(const ScaledLaw* law) noexcept nogil
