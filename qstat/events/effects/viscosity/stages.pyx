"""The stages that give momenta a viscous correction, in place of FluxWeight and Directions."""

cimport cython
from libc.stdint cimport uint64_t

from qstat._core.hadrons.batch cimport Batch
from qstat._core.hadrons.emission cimport Stage
from qstat._core.hadrons.fluid cimport Correction, FluidKernels
from qstat._core.hadrons.records cimport Cell
from qstat._core.simd.vector cimport prefetch
from qstat._core.structs cimport ROOM


cdef class _Corrected(Stage):
    """It holds a row of eight for each cell, as the struct Correction."""

    cdef const Cell* cells
    cdef const Correction* corrections
    cdef tuple memory

    def __init__(self, const Cell[::1] cells, const double[:, ::1] corrections):
        if len(corrections) != len(cells) or corrections.strides[0] != sizeof(Correction):
            raise ValueError("each cell needs a correction")
        self.memory = cells, corrections
        self.cells, self.corrections = &cells[0], <const Correction*>&corrections[0, 0]

    cdef void find(self, const Batch* batch, uint64_t* addresses) noexcept nogil:
        cdef const Correction* correction
        cdef int i
        for i in range(batch.padded):
            correction = self.corrections + (batch.cells[i] - self.cells)
            prefetch(correction)
            prefetch(&correction.shift)
            addresses[i] = <uint64_t>correction


@cython.final
cdef class MappedMomenta(_Corrected):
    """PTB: a momentum of equilibrium goes through its cell's linear map."""

    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef uint64_t addresses[ROOM]
        self.find(batch, addresses)
        (<const FluidKernels*>batch.kernels.fluids).mapped_momenta(batch, addresses)


@cython.final
cdef class WeightedMomenta(_Corrected):
    """The linear form: a momentum of equilibrium is kept with (1 + delta)/2.

    With `has_own_laws`, LawWeight has noted the T and mu of each cell. Without, the bound has them.
    """

    cdef bint has_own_laws

    def __init__(self, cells, corrections, bint has_own_laws):
        super().__init__(cells, corrections)
        self.has_own_laws = has_own_laws

    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef uint64_t addresses[ROOM]
        self.find(batch, addresses)
        cdef const FluidKernels* kernels = <const FluidKernels*>batch.kernels.fluids
        if self.has_own_laws:
            kernels.weighted_momenta(batch, addresses, batch.now.own_T, batch.now.own_mu)
        else:
            kernels.weighted_momenta(batch, addresses, batch.now.T, batch.now.mu)
