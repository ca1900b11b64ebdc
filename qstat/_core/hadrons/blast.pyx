"""The stages that give a blast wave's candidates (trial hadrons) their points and their flow."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t

from ..random.alias cimport Alias, build_aliases, choose
from ..simd.vector cimport open_unit
from ..structs cimport BATCH
from .batch cimport CELL_WORD, Batch, Blast, Candidates
from .emission cimport Stage, kept_candidates
from .records cimport Patch


@cython.final
cdef class BlastFlow(Stage):
    """Draw a uniform point of the ellipse, to be kept with the probability gamma/gamma_max."""

    cdef Blast blast

    def __init__(self, radius_x, radius_y, rho, rho2, power, gamma_max):
        self.blast = Blast(radius_x, radius_y, rho, rho2, power, gamma_max)

    cdef void apply(self, Batch* batch) noexcept nogil:
        batch.hadron_kernels.blast_cells(&self.blast, &batch.now, &batch.frames, batch.padded)


@cython.final
cdef class PatchFlow(Stage):
    """Draw a point of the ellipse with a bound on gamma per patch, to waste fewer candidates."""

    cdef Blast blast
    cdef bint is_velocity
    cdef const Patch[::1] patches
    cdef int64_t[:, ::1] aliases

    def __init__(
        self, radius_x, radius_y, edge, rho2, power, is_velocity, patches, const double[::1] rates
    ):
        cdef int64_t[::1] stack = np.empty(len(rates), np.int64)
        self.blast = Blast(radius_x, radius_y, edge, rho2, power, 0.0)
        self.is_velocity = is_velocity
        self.patches = patches
        self.aliases = np.empty((len(rates), 2), np.int64)
        build_aliases(&rates[0], <Alias*>&self.aliases[0, 0], &stack[0], len(rates))

    @cython.wraparound(False)
    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef const Alias* aliases = <const Alias*>&self.aliases[0, 0]
        cdef Candidates* now = &batch.now
        cdef const Patch* patch
        cdef int i
        for i in range(batch.padded):
            # A blast wave has one cell, so the word that would choose it is free.
            patch = &self.patches[choose(aliases, self.patches.shape[0], batch.words[i][CELL_WORD])]
            now.x[i] = patch.area + patch.area_range * open_unit(now.words[0][i])
            now.y[i] = patch.slope + patch.slope_range * open_unit(now.words[1][i])
            now.chance[i] = patch.bound
        batch.hadron_kernels.patch_cells(
            &self.blast, self.is_velocity, now, &batch.frames, batch.padded
        )


@cython.final
cdef class FlowPoints(Stage):
    """After a boost-invariant Placing, move each hadron to its point of the ellipse."""

    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef int kept[BATCH]
        cdef int k
        for k in range(kept_candidates(batch, kept)):
            batch.out[k].x, batch.out[k].y = batch.now.x[kept[k]], batch.now.y[kept[k]]
