"""Python access to the checks and the scaling of cold.pxd and bins.pxd, for a single gas."""

from .bins cimport bin_status, scale_bin
from .cold cimport Scaled, cold_status, scale_gas


def scaled_law(double mass, double T, double mu, double excess, double q):
    """Return the gas's status, the kernels' unit of energy, and m and m - mu in that unit."""
    cdef Scaled gas = scale_gas(mass, T, excess, q)
    cdef int status = <int>cold_status(mass, T, mu, excess, q)
    return status, <double>gas.unit, <double>gas.a, <double>gas.gap


def checked_bin(double mass, double T, double excess, double q, double low, double high):
    """Return the status of the bounds, and the largest momentum between them."""
    cdef Scaled gas = scale_gas(mass, T, excess, q)
    return <int>bin_status(&gas, T, q, low, high), <double>scale_bin(&gas, T, q, low, high).top
