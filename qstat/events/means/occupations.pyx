"""Sums of occupation numbers over a grid of momenta, for many masses and gases."""

import numpy as np

cimport cython


@cython.wraparound(False)
def occupation_sums(
    const double[:, :, ::1] grown, const Py_ssize_t[::1] places, const double[:, ::1] fugacities,
    double q, const double[:, ::1] weights,
):
    """Return, for each mass, the sum of the weights times the occupation numbers.

    `grown` is exp(kinetic energy / T), by mass, temperature and momentum. `places` is the index of
    each gas's temperature. `fugacities` is exp((mu - m)/T), by mass and gas. `weights` has a row
    for each gas, and a column for each momentum.
    """
    cdef Py_ssize_t i, gas, k, n = grown.shape[2]
    if not (
        grown.shape[0] == fugacities.shape[0] and 0 < n == weights.shape[1]
        and places.shape[0] == fugacities.shape[1] == weights.shape[0]
    ):
        raise ValueError("the shapes do not fit")
    for gas in range(places.shape[0]):
        if not 0 <= places[gas] < grown.shape[1]:
            raise ValueError("a gas has no temperature")
    result = np.zeros((grown.shape[0], n))
    cdef double[:, ::1] sums = result
    cdef double* row
    cdef const double* own_grown
    cdef const double* own_weights
    cdef double z
    with nogil:
        for i in range(grown.shape[0]):
            for gas in range(places.shape[0]):
                row, z = &sums[i, 0], fugacities[i, gas]
                own_grown, own_weights = &grown[i, places[gas], 0], &weights[gas, 0]
                for k in range(n):
                    row[k] += own_weights[k] * z / (own_grown[k] + q * z)
    return result.sum(axis=1)
