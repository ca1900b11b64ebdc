# The guard against a compiled caller's floating-point traps; float_modes.h explains it.

cdef extern from "float_modes.h" nogil:
    ctypedef struct Modes "qs_modes":
        pass

    Modes enter "qs_enter"()
    double inside "qs_inside"(double x)
    int leave "qs_leave"(Modes callers, int status)
