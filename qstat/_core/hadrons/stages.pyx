"""The stages of ideal emission, in order. batch.pxd defines candidate, bounding law and ticket."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from ..laws.rejection.grid cimport default_cells
from ..random.alias cimport Alias, build_aliases
from ..simd.dispatch cimport kernels_for
from ..structs cimport BATCH, OWN_LAWS, ROOM, WIDEST, Frames, Gases, Kernels, Trials
from .batch cimport FOR_COOLING, Batch, Candidates, Choices
from .emission cimport Stage, kept_candidates
from .records cimport Cell, Species


cdef inline int64_t[:, :, ::1] alias_tables(const double[:, ::1] weights):
    cdef int64_t[:, :, ::1] tables = np.empty((weights.shape[0], weights.shape[1], 2), np.int64)
    cdef int64_t[::1] stack = np.empty(weights.shape[1], np.int64)
    cdef Py_ssize_t row
    for row in range(weights.shape[0]):
        build_aliases(&weights[row, 0], <Alias*>&tables[row, 0, 0], &stack[0], weights.shape[1])
    return tables


@cython.final
cdef class Picking(Stage):
    """Pick a cell by its rate, then a species by its rate in the bounding gas of that cell."""

    cdef Choices choices
    cdef tuple memory

    def __init__(
        self, const Cell[::1] cells, cell_rates, const Species[::1] species, species_rates, group_T,
        group_mu,
    ):
        cdef int64_t[:, :, ::1] cell_aliases = alias_tables(cell_rates[None, :])
        cdef int64_t[:, :, ::1] species_aliases = alias_tables(species_rates)
        cdef double[:, :, ::1] laws = np.stack(np.broadcast_arrays(group_T[:, None], group_mu), 2)
        self.memory = cells, species, cell_aliases, species_aliases, laws
        self.choices = Choices(
            &cells[0], <double*>&cell_aliases[0, 0, 0], cells.shape[0], &species[0],
            species.shape[0], <double*>&species_aliases[0, 0, 0], &laws[0, 0, 0],
        )

    cdef void apply(self, Batch* batch) noexcept nogil:
        batch.hadron_kernels.pick(&self.choices, batch)


cdef enum:
    KNOWN = 7  # consecutive columns that a stage can look up, instead of computing them


cdef void note_columns(const double* columns, double[:, ::1] rows) noexcept:
    cdef Py_ssize_t i, j
    for i in range(rows.shape[0]):
        for j in range(KNOWN):
            rows[i, j] = columns[j * ROOM + i]


@cython.final
cdef class RestFrames(Stage):
    """Take each surface element to the rest frame. With `cells`, do so only once for each cell."""

    cdef const Cell* cells
    cdef double[:, ::1] known

    def __init__(self, const Cell[::1] cells=None):
        cdef Frames frames
        cdef const Cell* cell
        cdef Py_ssize_t i, j, start
        if cells is None:
            return
        self.cells, self.known = &cells[0], np.zeros((len(cells), KNOWN + 1))
        for start in range(0, len(cells), BATCH):
            for i in range(BATCH):
                cell = &cells[min(start + i, len(cells) - 1)]
                for j in range(3):
                    frames.u[j][i] = cell.u[j]
                for j in range(4):
                    frames.sigma[j][i] = cell.sigma[j]
            kernels_for(WIDEST).rest_frames(&frames, False, BATCH)
            note_columns(frames.boost, self.known[start:start + BATCH])

    @cython.wraparound(False)
    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef uint64_t at[ROOM]
        cdef int i
        if not self.cells:
            batch.space_like = batch.kernels.rest_frames(&batch.frames, False, batch.padded) > 0
            return
        for i in range(batch.padded):
            at[i] = <uint64_t>(&self.known[0, 0] + (KNOWN + 1) * (batch.cells[i] - self.cells))
        batch.hadron_kernels.fetch(at, KNOWN, batch.frames.boost, batch.padded)
        i = 0
        while i < batch.padded and not batch.frames.interval[i] > 0.0:
            i += 1
        batch.space_like = i < batch.padded


cdef void find_envelopes(
    const Kernels* kernels, const Gases* gases, Trials* trials, int n
) noexcept nogil:
    kernels.scale_gases(gases, trials, n)
    kernels.look_up(default_cells(0), gases.q, trials, 0, n)


@cython.final
cdef class Sizes(Stage):
    """Draw |p| in the rest frame from the bounding law.

    If given, `laws` has the rows mass, T, mu and q, and a column for each (group, species) pair,
    with the species varying fastest. Each law's envelope is then looked up only once.
    """

    cdef bint are_known
    cdef double[:, ::1] known

    def __init__(self, laws=None):
        cdef Trials trials
        cdef Gases gases
        cdef const double[:, ::1] padded
        cdef Py_ssize_t i
        if laws is None:
            return
        self.are_known, self.known = True, np.zeros((len(laws[0]), KNOWN + 1))
        padded = np.take(laws, np.arange(len(laws[0]) + BATCH), axis=1, mode="clip")
        for i in range(0, len(self.known), BATCH):
            gases = Gases(&padded[0, i], &padded[1, i], &padded[2, i], &padded[3, i], False)
            find_envelopes(kernels_for(WIDEST), &gases, &trials, BATCH)
            note_columns(trials.a, self.known[i:i + BATCH])

    @cython.wraparound(False)
    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef Candidates* now = &batch.now
        cdef Gases gases = Gases(&now.mass[0], &now.T[0], &now.mu[0], &now.q[0], False)
        cdef uint64_t at[ROOM]
        cdef int i, n = batch.padded
        if self.are_known:
            for i in range(n):
                at[i] = <uint64_t>(&self.known[0, 0] + (KNOWN + 1) * batch.laws[i])
            batch.hadron_kernels.fetch(at, KNOWN, batch.trials.a, n)
        else:
            find_envelopes(batch.kernels, &gases, &batch.trials, n)
        memcpy(batch.a, batch.trials.a, n * sizeof(double))
        memcpy(batch.trials.ticket, batch.tickets, n * sizeof(uint64_t))
        batch.kernels.draw_envelope(&batch.trials, OWN_LAWS, 0, batch.cipher, 1.0, batch.size, n)


@cython.final
cdef class Cooling(Stage):
    """Once the masses are settled, give the candidates another T and a fresh ticket."""

    cdef double T

    def __init__(self, double T):
        self.T = T

    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef uint64_t unused[ROOM]
        cdef int i
        batch.hadron_kernels.more_words(
            batch.cipher, batch.tickets, FOR_COOLING, 0, batch.tickets, unused, batch.padded
        )
        for i in range(batch.padded):
            batch.now.T[i] = self.T


@cython.final
cdef class FluxWeight(Stage):
    """Lower the chance at space-like elements, whose rates assume the speed of light."""

    cdef void apply(self, Batch* batch) noexcept nogil:
        if batch.space_like:
            batch.hadron_kernels.weigh_fluxes(
                &batch.now, &batch.frames, batch.a, batch.size, batch.padded
            )


@cython.final
cdef class LawWeight(Stage):
    """Lower the chance by the ratio of the cell's occupation number to the bounding law's."""

    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef const Cell* cell
        cdef const Species* species
        cdef int i
        for i in range(batch.padded):
            cell, species = batch.cells[i], batch.species[i]
            batch.now.own_T[i] = cell.T
            batch.now.own_mu[i] = (
                species.baryon_number * cell.mu[0] + species.strangeness * cell.mu[1]
                + species.charge * cell.mu[2]
            )
        batch.hadron_kernels.weigh_laws(&batch.now, batch.size, batch.padded)


@cython.final
cdef class Directions(Stage):
    """Draw a direction weighted by the flux through the element, and boost with the flow."""

    cdef void apply(self, Batch* batch) noexcept nogil:
        batch.kernels.orient(
            &batch.frames, batch.cipher, batch.tickets, batch.size, batch.a, batch.now.T, batch.p,
            batch.padded,
        )


@cython.final
cdef class Placing(Stage):
    """Keep each candidate with its chance, and write it as a hadron."""

    cdef int geometry

    def __init__(self, int geometry):
        self.geometry = geometry

    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef int kept[BATCH]
        batch.kept = kept_candidates(batch, kept)
        batch.hadron_kernels.rapidities(&batch.now, batch.padded)
        batch.hadron_kernels.place(self.geometry, batch, kept)
