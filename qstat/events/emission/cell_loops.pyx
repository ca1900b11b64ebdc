"""The loops of the set-up that go over every cell."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from qstat._core.hadrons.records cimport Cell


@cython.wraparound(False)
def partition(uint64_t[::1] values, const uint8_t[::1] is_first, uint64_t[::1] room):
    """Move the values marked by `is_first` to the front. Both parts keep their order."""
    cdef Py_ssize_t i, front = 0, n = values.shape[0]
    cdef uint64_t value
    if is_first.shape[0] != n or room.shape[0] < n:
        raise ValueError("the shapes do not fit")
    with nogil:
        for i in range(n):  # branch-free, because the branch would be unpredictable
            value = values[i]
            values[front], room[i - front] = value, value
            front += is_first[i]
        if front < n:
            memcpy(&values[front], &room[0], (n - front) * sizeof(uint64_t))


@cython.wraparound(False)
def fill_records(cells, const int64_t[::1] chosen, const uint8_t[::1] groups, Cell[::1] out):
    cdef const double[:, :] position = cells.position, u = cells.u, sigma = cells.sigma
    cdef const double[:, :] mu = cells.mu
    cdef const double[:] size = cells.size, span = cells.span, T = cells.T
    cdef Cell* cell
    cdef Py_ssize_t i, j, k
    if not chosen.shape[0] == groups.shape[0] == out.shape[0]:
        raise ValueError("the shapes do not fit")
    with nogil:
        for k in range(chosen.shape[0]):
            i, cell = chosen[k], &out[k]
            for j in range(4):
                cell.position[j], cell.sigma[j] = position[j, i], sigma[j, i]
            for j in range(3):
                cell.u[j], cell.mu[j] = u[j, i], mu[j, i]
            cell.size, cell.span, cell.T, cell.group = size[i], span[i], T[i], groups[k]
