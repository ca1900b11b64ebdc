"""Every function of the cimport API, wrapped thinly for the tests."""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport uint64_t

from qstat.capi cimport (
    Law, Stream, density, draw, draw_between, draw_four_momentum, draw_four_momentum_once,
    draw_once, fill, fill_each, fill_four_momenta, fill_four_momenta_each, flux, kinetic_mu,
    law_free, law_new, law_prepare, law_prepare_kinetic, message, stream_free, stream_from_bitgen,
    stream_new, stream_restore, stream_save, stream_seed, stream_split,
)


cdef struct bitgen_t:
    void* state
    void* next_uint64
    void* next_uint32
    double (*next_double)(void*) noexcept nogil
    void* next_raw


cdef double next_float(void* inner) noexcept nogil:
    """A generator with only 24 bits."""
    return <int>((<bitgen_t*>inner).next_double((<bitgen_t*>inner).state) * 2**24) / 2.0**24


cdef const double* pointer(array) except? NULL:
    """Return the address of a contiguous array of doubles, or NULL if it is None or empty."""
    if array is None or not array.size:
        return NULL
    assert array.flags.c_contiguous
    cdef const double[::1] values = array.reshape(-1)
    return &values[0]


def explain(int status):
    return message(status).decode()


def density_of(mass, T, excess, q, weight, low, high, double[::1] out):
    return density(mass, T, excess, q, weight, low, high, &out[0])


def kinetic_mu_of(mass, T, number_density, q, double[::1] out):
    return kinetic_mu(mass, T, number_density, q, &out[0])


def flux_of(mass, T, excess, q, u, dsigma, double[::1] out):
    return flux(mass, T, excess, q, pointer(u), pointer(dsigma), &out[0])


cdef class Client:
    cdef Law* law
    cdef Stream* stream
    cdef bitgen_t floats

    def __cinit__(self, uint64_t seed=0, uint64_t sequence=0):
        self.law = law_new()
        self.stream = stream_new(seed, sequence)

    def __dealloc__(self):
        law_free(self.law)
        stream_free(self.stream)

    cdef replace(self, Stream* stream):
        stream_free(self.stream)
        self.stream = stream

    def seed(self, uint64_t seed, uint64_t sequence):
        return stream_seed(self.stream, seed, sequence)

    def split(self, uint64_t index):
        self.replace(stream_split(self.stream, index))

    def borrow(self, bit_generator, floats_only=False):
        cdef void* bitgen = PyCapsule_GetPointer(bit_generator.capsule, b"BitGenerator")
        self.floats = bitgen_t(bitgen, NULL, NULL, next_float, NULL)
        self.replace(stream_from_bitgen(<void*>&self.floats if floats_only else bitgen))

    def prepare(self, double mass, double T, double mu, int q, int weight, int options):
        return law_prepare(self.law, mass, T, mu, q, weight, options)

    def draw(self, double[::1] out):
        return max([draw(self.law, self.stream, &out[i]) for i in range(out.shape[0])])

    def fill(self, double[::1] out, Py_ssize_t n):
        return fill(self.law, self.stream, n, &out[0])

    def draw_once(self, double mass, double T, double mu, int q, int weight, double[::1] out):
        return draw_once(mass, T, mu, q, weight, self.stream, &out[0])

    def four(self, u, dsigma, double[::1] out):
        return draw_four_momentum(self.law, pointer(u), pointer(dsigma), self.stream, &out[0])

    def fill_four(self, u, dsigma, double[:, ::1] out):
        return fill_four_momenta(
            self.law, pointer(u), pointer(dsigma), self.stream, out.shape[0], &out[0, 0]
        )

    def four_once(self, mass, T, mu, q, weight, u, dsigma, double[::1] out):
        return draw_four_momentum_once(
            mass, T, mu, q, weight, pointer(u), pointer(dsigma), self.stream, &out[0]
        )

    def prepare_kinetic(self, mass, T, excess, q, weight, options):
        return law_prepare_kinetic(self.law, mass, T, excess, q, weight, options)

    def between(self, mass, T, excess, q, weight, low, high, double[::1] out):
        """Fill `out` by one call for each value."""
        return max([
            draw_between(mass, T, excess, q, weight, low, high, self.stream, &out[i])
            for i in range(out.shape[0])
        ])

    def each(self, mass, T, excess, q, weight, out):
        return fill_each(
            len(out), pointer(mass), pointer(T), pointer(excess), q, weight, self.stream,
            <double*>pointer(out),
        )

    def four_each(self, mass, T, excess, q, weight, u, dsigma, out):
        return fill_four_momenta_each(
            len(out), pointer(mass), pointer(T), pointer(excess), q, weight, pointer(u),
            pointer(dsigma), self.stream, <double*>pointer(out),
        )

    def save(self, uint64_t[::1] state):
        return stream_save(self.stream, &state[0])

    def restore(self, const uint64_t[::1] state):
        return stream_restore(self.stream, &state[0])

    def with_null_pointers(self):
        cdef double p[4]
        cdef double one = 1
        cdef uint64_t state[4]
        stream_save(self.stream, state)
        law_free(NULL)
        stream_free(NULL)
        assert stream_split(NULL, 0) == NULL and stream_from_bitgen(NULL) == NULL
        return {
            stream_seed(NULL, 0, 0), law_prepare(NULL, 1, 1, 0, 0, 0, 0),
            draw(NULL, self.stream, p), draw(self.law, NULL, p),
            fill(self.law, self.stream, 1, NULL),
            draw_once(1, 1, 0, 0, 0, NULL, p), draw_four_momentum(NULL, NULL, NULL, self.stream, p),
            draw_four_momentum_once(1, 1, 0, 0, 0, NULL, NULL, self.stream, NULL),
            law_prepare_kinetic(NULL, 1, 1, 0, 0, 0, 0), density(1, 1, 0, 0, 0, 0, 1, NULL),
            kinetic_mu(1, 1, 1, 0, NULL), flux(1, 1, 0, 0, NULL, NULL, NULL),
            draw_between(1, 1, 0, 0, 0, 0, 1, NULL, p),
            draw_between(1, 1, 0, 0, 0, 0, 1, self.stream, NULL),
            fill_each(1, NULL, &one, &one, 0, 0, self.stream, p),
            fill_each(1, &one, NULL, &one, 0, 0, self.stream, p),
            fill_each(1, &one, &one, NULL, 0, 0, self.stream, p),
            fill_each(1, &one, &one, &one, 0, 0, NULL, p),
            fill_each(1, &one, &one, &one, 0, 0, self.stream, NULL),
            fill_each(-1, &one, &one, &one, 0, 0, self.stream, p),
            fill_four_momenta_each(1, NULL, &one, &one, 0, 0, NULL, NULL, self.stream, p),
            fill_four_momenta_each(1, &one, &one, &one, 0, 0, NULL, NULL, self.stream, NULL),
            fill_four_momenta_each(-1, &one, &one, &one, 0, 0, NULL, NULL, self.stream, p),
            stream_save(NULL, state), stream_save(self.stream, NULL),
            stream_restore(NULL, state), stream_restore(self.stream, NULL),
        }
