"""A short cut for small calls with plain arguments, which the general path would make slow.

Plain arguments are numbers, lists of numbers, and NumPy's own arrays with one axis for the draws.
For anything else, invalid values included, the functions draw nothing and return None. The call
then goes to _broadcast.py.
"""

from numpy import empty, float64, ndarray

cimport cython
from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport int64_t, uint64_t

from ..laws.one_law cimport PreparedLaw
from ..laws.rejection.grid cimport default_nodes
from ..random.stream cimport outside_words, stream_words, unwrap
from ..random.tickets cimport ticket_cipher
from ..status cimport OK
from ..structs cimport Key
from .requests cimport AT_REST, FROM_U, FROM_VELOCITY, SIZES, Column, Request, at_hand, check, draw


cdef enum:
    MOST = 4096  # the most draws that the short cut takes
    BRIEF = 16  # up to this many draws take less time than handing over the GIL

cdef object EMPTY = empty, FLOAT64 = float64, ARRAY = ndarray


cdef inline bint as_number(value, double* number) noexcept:
    cdef int overflow = 0
    if type(value) is float or type(value) is FLOAT64:
        number[0] = <double>value
    elif type(value) is int:
        number[0] = <double>PyLong_AsLongLongAndOverflow(value, &overflow)
    else:
        return False
    return not overflow


cdef bint as_numbers(values, double* numbers) noexcept:
    cdef Py_ssize_t i = 0
    for value in values:
        if not as_number(value, numbers + i):
            return False
        i += 1
    return True


@cython.final
cdef class Call:
    """One call's Request, with the memory that the request's columns point to."""

    cdef Request request
    cdef double numbers[11]
    cdef Py_buffer arrays[7]
    cdef int held
    cdef Py_ssize_t n  # -1 until an array or a size gives the draws an axis

    def __cinit__(self):
        self.n = -1

    def __dealloc__(self):
        while self.held:
            self.held -= 1
            PyBuffer_Release(self.arrays + self.held)

    cdef bint set_length(self, Py_ssize_t n) noexcept:
        if self.n < 0:
            self.n = n
        return 0 < n <= MOST and n == self.n

    cdef Py_buffer* hold(self, array) except NULL:
        PyObject_GetBuffer(array, self.arrays + self.held, PyBUF_STRIDES)
        self.held += 1
        return self.arrays + self.held - 1

    cdef int take(self, value, int length, Column* columns, double* numbers) except -1:
        """Point `columns` at an argument, and return whether the argument is plain.

        `value` is a number (`length` 0) or a vector of that length, or an array of either.
        """
        cdef int axis
        if type(value) is list or type(value) is tuple:
            if length:
                for axis in range(length):
                    columns[axis] = Column(<const char*>(numbers + axis), 0)
                return len(value) == length and as_numbers(value, numbers)
            if not self.set_length(len(value)):
                return False
            columns[0] = Column(<const char*>self.hold(EMPTY(self.n)).buf, sizeof(double))
            return as_numbers(value, <double*>columns[0].data)
        if type(value) is not ARRAY:
            columns[0] = Column(<const char*>numbers, 0)
            return not length and as_number(value, numbers)
        if value.dtype.kind not in "iuf" or value.size > 4 * MOST:
            return False
        # Copy, so that no other thread can change the values between the check and the draws.
        cdef Py_buffer* view = self.hold(value.astype(FLOAT64))
        cdef int leading = view.ndim - (length > 0)
        if not 0 <= leading <= 1 or (length and view.shape[leading] != length):
            return False
        for axis in range(max(length, 1)):
            columns[axis] = Column(
                <const char*>view.buf + (axis * view.strides[leading] if length else 0),
                view.strides[0] if leading else 0,
            )
        return not leading or self.set_length(view.shape[0])

    cdef int take_frame(self, velocity, u, dsigma) except -1:
        self.request.shape = FROM_U if velocity is None else FROM_VELOCITY
        if velocity is None and u is None:
            if dsigma is None:
                self.request.shape = AT_REST
                return True
            u = (0, 0, 0)
        if velocity is not None and u is not None:
            return False
        return self.take(
            u if velocity is None else velocity, 3, self.request.frame, self.numbers + 4
        ) and self.take(
            (1, 0, 0, 0) if dsigma is None else dsigma, 4, self.request.frame + 3, self.numbers + 7
        )

    cdef int is_sound(self, size) except -1:
        if size is not None and not (type(size) is int and 0 < size <= MOST):
            return False
        return (size is None or self.set_length(size)) and check(
            &self.request, max(self.n, 1)
        ).status == OK

    cdef redeem(self, Key key, uint64_t position, const uint64_t* tickets, int64_t* trials):
        cdef double single
        cdef double* out = &single
        cdef Py_ssize_t n = max(self.n, 1)
        result = None
        if self.request.shape != SIZES:
            result = EMPTY(4) if self.n < 0 else EMPTY((n, 4))
        elif self.n > 0:
            result = EMPTY(n)
        if result is not None:
            out = <double*>self.hold(result).buf
        if n <= BRIEF:
            draw(&self.request, ticket_cipher(&key), position, at_hand(tickets), out, n, trials)
        else:
            with nogil:
                draw(&self.request, ticket_cipher(&key), position, at_hand(tickets), out, n, trials)
        return single if result is None else result


def from_own_laws(tuple gas, bint kinetic, int weight, tuple frame, size, bit_generator):
    """Draw momenta that each have their own distribution, or return None.

    `gas` is (mass, T, mu, q). `frame` is (velocity, u, dsigma), or None to draw |p| alone.
    """
    cdef Call call = Call.__new__(Call)
    cdef Request* request = &call.request
    cdef uint64_t tickets[MOST]
    cdef int64_t trials = 0
    cdef int i
    request.weight, request.shape, request.kinetic = weight, SIZES, kinetic
    for i in range(4):
        if not call.take(gas[i], 0, request.gas + i, call.numbers + i):
            return None
    if frame is not None and not call.take_frame(frame[0], frame[1], frame[2]):
        return None
    if not call.is_sound(size):
        return None
    for i in range(-1, 2):
        if not default_nodes(i, weight) and (
            request.gas[3].stride or (<const double*>request.gas[3].data)[0] == i
        ):
            return None  # the default table for this statistics is not loaded yet
    with bit_generator.lock:
        outside_words(unwrap(bit_generator), tickets, max(call.n, 1))
    return call.redeem(Key(0, 0), 0, tickets, &trials)


def from_one_law(cursor, velocity, u, dsigma, size):
    """Draw four-momenta from a sampler's distribution and stream, or return None."""
    cdef Call call = Call.__new__(Call)
    cdef PreparedLaw law = cursor.law
    cdef uint64_t tickets[MOST]
    cdef int64_t trials = 0
    call.request.prepared, call.request.weight = &law.prepared, law.prepared.law.weight
    if not (call.take_frame(velocity, u, dsigma) and call.is_sound(size)):
        return None
    cdef Key key
    key.cipher, key.name = cursor.key
    cdef Py_ssize_t n = max(call.n, 1)
    cdef uint64_t position = cursor.reserve(n)
    stream_words(&key, position, tickets, n)
    result = call.redeem(key, position, tickets, &trials)
    cursor.record(n, trials)
    return result
