"""The stage that draws masses from Breit-Wigner distributions."""

cimport cython

from qstat._core.hadrons.batch cimport MASS_WORD, Batch, Masses
from qstat._core.hadrons.breit_wigner cimport g_of, inverse_excess
from qstat._core.hadrons.emission cimport Stage
from qstat._core.hadrons.records cimport MassBin, Species
from qstat._core.simd.vector cimport maximum, minimum, open_unit


def bound_bins(MassBin[::1] bins, const double[::1] low, const double[::1] high):
    """Set each bin's range of g and its bound (breit_wigner.pxd), from its pole, width and ends."""
    cdef MassBin* part
    cdef double top, above, below
    cdef Py_ssize_t i
    for i in range(bins.shape[0]):
        part = &bins[i]
        part.g, part.g_range, part.bound = 0.0, 0.0, 1.0
        if high[i] > low[i]:
            part.g = g_of(low[i], part.pole, part.width)
            top = g_of(high[i], part.pole, part.width)
            part.g_range = top - part.g
            # The excess peaks at g = 1/2 and -1/2.
            above, below = minimum(maximum(0.5, part.g), top), minimum(maximum(-0.5, part.g), top)
            part.bound = 1.0 / minimum(inverse_excess(above), inverse_excess(below))


@cython.final
cdef class MassWeight(Stage):
    """Draw each candidate's mass within its bin, after |p| was drawn at the bin's lowest mass.

    The chance of keeping the candidate falls by the ratio of the occupation numbers at both masses.
    """

    cdef const Species[::1] species
    cdef const MassBin[::1] bins

    def __init__(self, species, bins):
        self.species = species
        self.bins = bins

    @cython.wraparound(False)
    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef Masses masses
        cdef const MassBin* part
        cdef int i
        for i in range(batch.padded):
            part = &self.bins[batch.species[i] - &self.species[0]]
            masses.g[i] = part.g + part.g_range * open_unit(batch.words[i][MASS_WORD])
            masses.bound[i], masses.pole[i], masses.width[i] = part.bound, part.pole, part.width
        batch.hadron_kernels.weigh_masses(&batch.now, &masses, batch.a, batch.size, batch.padded)
