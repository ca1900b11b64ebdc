# cython: boundscheck=False, wraparound=False
"""C loops over the cimport API."""

from qstat cimport capi

DEFAULTS = capi.DEFAULTS
FROM_TABLE = capi.ENVELOPE_ONLY
FROM_SOLVE = capi.ENVELOPE_ONLY | capi.FRESH_SOLVE


def prepare(const double[::1] mass, const double[::1] T, const double[::1] mu, int q, int options):
    cdef capi.Law* law = capi.law_new()
    cdef int faults = 0
    cdef Py_ssize_t i
    for i in range(mass.shape[0]):
        faults |= capi.law_prepare(law, mass[i], T[i], mu[i], q, capi.NUMBER, options)
    capi.law_free(law)
    assert not faults


def draw_once(const double[::1] mass, const double[::1] T, const double[::1] mu, int q):
    cdef capi.Stream* stream = capi.stream_new(1, 0)
    cdef int faults = 0
    cdef double p
    cdef Py_ssize_t i
    for i in range(mass.shape[0]):
        faults |= capi.draw_once(mass[i], T[i], mu[i], q, capi.NUMBER, stream, &p)
    capi.stream_free(stream)
    assert not faults


def draw(double[::1] out):
    cdef capi.Law* law = capi.law_new()
    cdef capi.Stream* stream = capi.stream_new(1, 0)
    cdef Py_ssize_t i
    cdef int faults = capi.law_prepare(law, 0.138, 0.155, 0, capi.BOSE, capi.NUMBER, capi.DEFAULTS)
    for i in range(out.shape[0]):
        faults |= capi.draw(law, stream, &out[i])
    capi.stream_free(stream)
    capi.law_free(law)
    assert not faults


def draw_four_momentum(const double[:, ::1] u, const double[:, ::1] dsigma):
    cdef capi.Law* law = capi.law_new()
    cdef capi.Stream* stream = capi.stream_new(1, 0)
    cdef double p[4]
    cdef Py_ssize_t i
    cdef int faults = capi.law_prepare(law, 0.138, 0.155, 0, capi.BOSE, capi.NUMBER, capi.DEFAULTS)
    for i in range(u.shape[0]):
        faults |= capi.draw_four_momentum(
            law, &u[i, 0], NULL if dsigma is None else &dsigma[i, 0], stream, p
        )
    capi.stream_free(stream)
    capi.law_free(law)
    assert not faults


def draw_four_momentum_once(
    const double[::1] mass, const double[::1] T, const double[::1] mu, int q,
    const double[:, ::1] u, const double[:, ::1] dsigma,
):
    cdef capi.Stream* stream = capi.stream_new(1, 0)
    cdef int faults = 0
    cdef double p[4]
    cdef Py_ssize_t i
    for i in range(mass.shape[0]):
        faults |= capi.draw_four_momentum_once(
            mass[i], T[i], mu[i], q, capi.NUMBER, &u[i, 0], &dsigma[i, 0], stream, p
        )
    capi.stream_free(stream)
    assert not faults


def fill_each(
    const double[::1] mass, const double[::1] T, const double[::1] kinetic_mu, int q,
    double[::1] out,
):
    cdef capi.Stream* stream = capi.stream_new(1, 0)
    cdef int status = capi.fill_each(
        out.shape[0], &mass[0], &T[0], &kinetic_mu[0], q, capi.NUMBER, stream, &out[0]
    )
    capi.stream_free(stream)
    assert not status


def fill_four_momenta_each(
    const double[::1] mass, const double[::1] T, const double[::1] kinetic_mu, int q,
    const double[:, ::1] u, const double[:, ::1] dsigma, double[:, ::1] out,
):
    cdef capi.Stream* stream = capi.stream_new(1, 0)
    cdef int status = capi.fill_four_momenta_each(
        out.shape[0], &mass[0], &T[0], &kinetic_mu[0], q, capi.NUMBER, &u[0, 0], &dsigma[0, 0],
        stream, &out[0, 0],
    )
    capi.stream_free(stream)
    assert not status


def draw_between(const double[::1] mass, const double[::1] T, const double[::1] kinetic_mu, int q):
    cdef capi.Stream* stream = capi.stream_new(1, 0)
    cdef int faults = 0
    cdef double p
    cdef Py_ssize_t i
    for i in range(mass.shape[0]):
        faults |= capi.draw_between(mass[i], T[i], kinetic_mu[i], q, capi.NUMBER, 1, 2, stream, &p)
    capi.stream_free(stream)
    assert not faults


def flux(
    const double[::1] mass, const double[::1] T, const double[::1] kinetic_mu, int q,
    const double[:, ::1] u, const double[:, ::1] dsigma,
):
    cdef int faults = 0
    cdef double number
    cdef Py_ssize_t i
    for i in range(mass.shape[0]):
        faults |= capi.flux(mass[i], T[i], kinetic_mu[i], q, &u[i, 0], &dsigma[i, 0], &number)
    assert not faults
