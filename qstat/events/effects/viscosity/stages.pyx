"""The stages that give momenta a viscous correction, in place of FluxWeight and Directions."""

cimport cython
from libc.stdint cimport uint64_t

from qstat._core.hadrons.batch cimport Batch
from qstat._core.hadrons.emission cimport Stage
from qstat._core.hadrons.fluid cimport Correction, FluidKernels
from qstat._core.hadrons.records cimport Cell, Species
from qstat._core.simd.vector cimport prefetch
from qstat._core.structs cimport ROOM


cdef class _Corrected(Stage):
    """A stage with a row for each cell: the struct Correction, cut after its last term in use."""

    cdef const Cell* cells
    cdef const double* rows
    cdef Py_ssize_t width
    cdef tuple memory

    def __init__(self, const Cell[::1] cells, const double[:, ::1] rows):
        if len(rows) != len(cells) or rows.shape[1] not in (6, 8, 10):
            raise ValueError("each cell needs a correction")
        self.memory = cells, rows
        self.cells, self.rows, self.width = &cells[0], &rows[0, 0], rows.shape[1]

    cdef void find(self, const Batch* batch, uint64_t* addresses) noexcept nogil:
        cdef const double* row
        cdef int i
        for i in range(batch.padded):
            row = self.rows + self.width * (batch.cells[i] - self.cells)
            prefetch(row)
            prefetch(row + self.width - 1)
            addresses[i] = <uint64_t>row


@cython.final
cdef class MappedMomenta(_Corrected):
    """The stage for PTB, which applies the cell's linear map to each equilibrium momentum."""

    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef uint64_t addresses[ROOM]
        self.find(batch, addresses)
        (<const FluidKernels*>batch.kernels.fluids).mapped_momenta(batch, addresses)


@cython.final
cdef class WeightedMomenta(_Corrected):
    """The stage for the linear and Grad forms: keep a momentum with probability (1 + delta)/2.

    With `has_own_laws`, LawWeight has noted each cell's T and mu. Otherwise they equal the bound's.
    """

    cdef bint has_own_laws

    def __init__(self, cells, corrections, bint has_own_laws):
        super().__init__(cells, corrections)
        self.has_own_laws = has_own_laws

    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef uint64_t addresses[ROOM]
        cdef double of_energy[ROOM]
        cdef bint is_grad = self.width * sizeof(double) == sizeof(Correction)
        cdef const Species* species
        cdef const double* terms
        cdef int i
        self.find(batch, addresses)
        for i in range(batch.padded if is_grad else 0):
            species, terms = batch.species[i], (<Correction*>addresses[i]).terms
            of_energy[i] = (
                species.baryon_number * terms[1] + species.strangeness * terms[2]
                + species.charge * terms[3]
            )
        (<const FluidKernels*>batch.kernels.fluids).weighted_momenta(
            batch, addresses, &batch.now.own_T[0] if self.has_own_laws else &batch.now.T[0],
            &batch.now.own_mu[0] if self.has_own_laws else &batch.now.mu[0],
            &of_energy[0] if is_grad else NULL,
        )
