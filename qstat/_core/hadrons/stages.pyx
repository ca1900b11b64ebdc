"""The first stages: each candidate's cell and species, and the flow there."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t

from ..random.alias cimport Alias, build_aliases
from .batch cimport Batch, Blast, Choices
from .emission cimport Stage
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
    """A cell by its rate, then a species by its rate in the gas that bounds the cell's group."""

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


@cython.final
cdef class BlastFlow(Stage):
    """A blast wave has one cell. This gives each candidate its point in it, and the flow there."""

    cdef Blast blast

    def __init__(self, radius_x, radius_y, rho, rho2, power, gamma_max):
        self.blast = Blast(radius_x, radius_y, rho, rho2, power, gamma_max)

    cdef void apply(self, Batch* batch) noexcept nogil:
        batch.hadron_kernels.blast_cells(&self.blast, &batch.now, &batch.frames, batch.padded)
