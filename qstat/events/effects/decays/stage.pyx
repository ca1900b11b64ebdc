"""The stage that prepares hadrons for their decays."""

cimport cython
from libc.stdint cimport uint64_t

from qstat._core.hadrons.batch cimport FOR_DECAYS, Batch
from qstat._core.hadrons.emission cimport Stage, kept_candidates
from qstat._core.hadrons.records cimport Species
from qstat._core.structs cimport BATCH, ROOM


@cython.final
cdef class Origins(Stage):
    """After placing, note each hadron's species, and seed the generator of its tree."""

    cdef const Species[::1] species

    def __init__(self, species):
        self.species = species

    @cython.wraparound(False)
    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef uint64_t seeds[4][ROOM]
        cdef int kept[BATCH]
        cdef int i, j, k
        for j in range(2):
            batch.hadron_kernels.more_words(
                batch.cipher, batch.tickets, FOR_DECAYS, j, seeds[2 * j], seeds[2 * j + 1],
                batch.padded,
            )
        for k in range(kept_candidates(batch, kept)):
            i = kept[k]
            for j in range(4):
                batch.origins[k].seed[j] = seeds[j][i]
            batch.origins[k].tau = batch.cells[i].position[0]
            batch.origins[k].species = batch.species[i] - &self.species[0]
