# capi.pxd repeats these codes, because it must stand alone. Add to the end, and never renumber.
cpdef enum:
    OK = 0
    BAD_MASS = 1
    BAD_TEMPERATURE = 2
    BAD_MU = 3
    BAD_STATISTICS = 4
    BAD_RATIO = 5
    CONDENSED = 6
    TOO_DEGENERATE = 7
    BAD_FLOW = 8
    BAD_SURFACE = 9
    NO_FLUX = 10
    FAINT_FLUX = 11
    BAD_WEIGHT = 12
    BAD_ARGUMENT = 13
    NOT_PREPARED = 14
    NO_MEMORY = 15
    BAD_BOUNDS = 16
    EMPTY_BOUNDS = 17
    BAD_DENSITY = 18
    ABOVE_CRITICAL = 19
    BAD_STATE = 20
    NEWER_STATE = 21
    CANNOT_SAVE = 22
    # Only Python's functions can meet these, so their numbers are not part of the C API.
    BOUNDED_FLUX = 100
    BAD_DEGENERACY = 101


cdef struct Fault:
    int status
    Py_ssize_t index
