"""The stages that give each candidate a momentum."""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from ..laws.rejection.grid cimport default_cells
from ..structs cimport OWN_LAWS, Gases
from .batch cimport Batch, Candidates
from .emission cimport Stage


@cython.final
cdef class Sizes(Stage):
    """The element and |p| in the rest frame, from the bounding law."""

    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef Candidates* now = &batch.now
        cdef Gases gases = Gases(&now.mass[0], &now.T[0], &now.mu[0], &now.q[0])
        cdef int n = batch.padded
        batch.space_like = batch.kernels.rest_frames(&batch.frames, False, n)
        batch.kernels.scale_gases(&gases, &batch.trials, n)
        batch.kernels.look_up(default_cells(0), now.q, &batch.trials, 0, n)
        memcpy(batch.a, batch.trials.a, n * sizeof(double))
        memcpy(batch.trials.ticket, batch.tickets, n * sizeof(uint64_t))
        batch.kernels.draw_envelope(&batch.trials, OWN_LAWS, 0, batch.cipher, 1.0, batch.size, n)


@cython.final
cdef class Directions(Stage):
    """A direction by the flux through the element, and the boost with the flow."""

    cdef void apply(self, Batch* batch) noexcept nogil:
        batch.kernels.orient(
            &batch.frames, batch.cipher, batch.tickets, batch.size, batch.a, batch.now.T, batch.p,
            batch.padded,
        )
