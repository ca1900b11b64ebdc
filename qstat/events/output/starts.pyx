"""Where each event starts among the hadrons. NumPy's search would first copy their numbers."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t


@cython.wraparound(False)
def event_starts(const int32_t[:] numbers not None, int64_t first, Py_ssize_t events):
    """The first row of each of the events from `first` on, and then the number of rows."""
    starts = np.empty(events + 1, np.int64)
    cdef int64_t[::1] out = starts
    cdef Py_ssize_t event, row = 0, rows = numbers.shape[0], step
    with nogil:
        for event in range(events):
            out[event] = row
            step = 1
            while step:  # strides that double while they stay within the event, and then shrink
                if row + step <= rows and numbers[row + step - 1] <= first + event:
                    row += step
                    step *= 2
                else:
                    step //= 4 if step > 2 else 2
        out[events] = rows
    return starts
