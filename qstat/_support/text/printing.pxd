# Each function writes at `out`, and returns the end of its text. It may spoil bytes beyond that
# end, but no more than SPOILED.

from libc.stdint cimport int64_t


cdef enum:
    LONGEST_DOUBLE = 24
    LONGEST_INTEGER = 20
    SPOILED = 32


cdef char* print_doubles(
    char* out, const double* values, Py_ssize_t count, char separator, int shift
) noexcept nogil
cdef char* print_columns(char* out, const double* values, int count) noexcept nogil
cdef char* print_integer(char* out, int64_t value) noexcept nogil
