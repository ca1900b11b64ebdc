from libc.stdint cimport int64_t, uint64_t

from ..laws.one_law cimport Prepared
from ..status cimport Fault


cdef struct Column:
    const char* data
    Py_ssize_t stride  # in bytes; 0 for a value that all draws share


cpdef enum:  # the shape of what is drawn
    SIZES = 0  # |p| alone
    AT_REST = 1  # four-momenta without flow or element
    FROM_U = 2
    FROM_VELOCITY = 3


cdef struct Request:
    const Prepared* prepared  # NULL when every draw has its own law
    Column gas[4]  # mass, T, mu, q
    bint kinetic  # the mu column holds mu - m
    bint bounded  # `bounds` is in use; never with a prepared law, which holds its own bounds
    Column bounds[2]
    int weight
    int shape
    Column frame[7]  # the flow, then the surface element


cdef struct Tickets:  # either `words`, or a `fetch` to call after each batch passes its check
    const uint64_t* words
    void (*fetch)(void* source, uint64_t* words, int n) noexcept nogil
    void* source


cdef inline Tickets at_hand(const uint64_t* words) noexcept nogil:
    return Tickets(words, NULL, NULL)


cdef Fault check(const Request* request, Py_ssize_t n) noexcept nogil
cdef Fault draw(
    const Request* request, uint64_t cipher, uint64_t position, Tickets tickets, double* out,
    Py_ssize_t n, int64_t* trials,
) noexcept nogil
