from ...structs cimport Envelope, Law


cdef struct Solution:
    double x_m
    double S_m
    double x_l
    double x_minus
    double x_u
    double decay
    double x_plus


cdef double find_mode(const Law* law) noexcept nogil
cdef Solution solve(const Law* law) noexcept nogil
cdef Envelope fresh_envelope(const Law* law) noexcept nogil
