"""Turn classes of charges into hadrons, by trying candidates of each class until one is kept."""

import numpy as np

cimport cython
from cpython.ref cimport PyObject
from cpython.sequence cimport PySequence_Fast_ITEMS
from libc.stdint cimport int32_t, int64_t, uint64_t

from qstat._core.hadrons.batch cimport (
    CELL_WORD, FOR_FILLING, SPECIES_WORD, TICKET, WORDS, Batch, HadronKernels,
)
from qstat._core.hadrons.emission cimport Stage, kept_candidates
from qstat._core.hadrons.records cimport Hadron, Origin
from qstat._core.random.alias cimport Alias, build_aliases, choose
from qstat._core.random.tickets cimport ticket_cipher
from qstat._core.simd.dispatch cimport kernels_for
from qstat._core.structs cimport BATCH, ROOM, WIDEST, Key


cdef struct Waiting:  # the hadrons for which no candidate has been kept yet
    uint64_t tickets[ROOM]
    int64_t places[BATCH]
    int count


@cython.final
cdef class Tables:
    """Alias tables for consecutive runs of weights. Run i begins at starts[i]."""

    cdef const Alias* aliases
    cdef const int64_t* starts
    cdef const int64_t* values
    cdef tuple memory

    def __init__(self, const double[::1] weights, const int64_t[::1] starts, values):
        cdef int64_t[:, ::1] aliases = np.empty((len(weights), 2), np.int64)
        cdef int64_t[::1] stack = np.empty(len(weights), np.int64)
        cdef const int64_t[::1] flat = values.reshape(-1)
        cdef Py_ssize_t i
        for i in range(len(starts) - 1):
            if starts[i + 1] > starts[i]:
                build_aliases(
                    &weights[starts[i]], <Alias*>&aliases[starts[i], 0], &stack[0],
                    starts[i + 1] - starts[i],
                )
        self.memory = aliases, starts, flat
        self.aliases, self.starts, self.values = <Alias*>&aliases[0, 0], &starts[0], &flat[0]

    cdef inline int64_t entry(self, int64_t run, uint64_t word) noexcept nogil:
        cdef int64_t first = self.starts[run]
        return first + choose(self.aliases + first, self.starts[run + 1] - first, word)


cdef inline uint64_t word_for(int64_t index, uint64_t step) noexcept nogil:
    """Return the random word that picks `index` from n equal weights, where `step` is 2^64/n."""
    return index * step + (step >> 1)


@cython.final
cdef class Filling:
    """Run the stages of emission, but dictate each candidate's cell and species.

    `Picking` must have equal weights, so that a chosen word selects a known entry. `kinds` has a
    run of (group, species) pairs for each class, and `cells` has a run of cells for each group.
    """

    cdef tuple owned
    cdef PyObject** stages
    cdef int count
    cdef Tables kinds, cells
    cdef uint64_t cell_step, species_step

    def __init__(
        self, stages, Tables kinds, Tables cells, int64_t cell_count, int64_t species_count
    ):
        self.owned = tuple([<Stage?>stage for stage in stages])
        self.kinds, self.cells = kinds, cells
        self.stages, self.count = PySequence_Fast_ITEMS(self.owned), <int>len(self.owned)
        cdef uint64_t most = 0xFFFFFFFFFFFFFFFFULL
        # A blast wave has one cell, and uses the cell's random word for something else.
        self.cell_step = most // cell_count if cell_count > 1 else 0
        self.species_step = most // species_count

    cdef void steer(self, Batch* batch, Waiting* waiting, const int32_t* classes) noexcept nogil:
        """Derive each candidate's random words from the ticket of the hadron's previous try."""
        cdef uint64_t words[WORDS][ROOM]
        cdef const int64_t* kind
        cdef int i, j, n = waiting.count
        batch.count, batch.padded = n, (n + WIDEST - 1) // WIDEST * WIDEST
        for i in range(n, batch.padded):
            waiting.tickets[i], waiting.places[i] = waiting.tickets[0], waiting.places[0]
        for j in range(WORDS // 2):
            batch.hadron_kernels.more_words(
                batch.cipher, waiting.tickets, FOR_FILLING, j, words[2 * j], words[2 * j + 1],
                batch.padded,
            )
        for i in range(batch.padded):
            for j in range(WORDS):
                batch.words[i][j] = words[j][i]
            kind = self.kinds.values + 2 * self.kinds.entry(
                classes[waiting.places[i]], words[SPECIES_WORD][i]
            )
            batch.words[i][SPECIES_WORD] = word_for(kind[1], self.species_step)
            if self.cell_step:
                batch.words[i][CELL_WORD] = word_for(
                    self.cells.values[self.cells.entry(kind[0], words[CELL_WORD][i])],
                    self.cell_step,
                )

    @cython.wraparound(False)
    def emit(
        self, tuple key, int64_t first_event, const int64_t[::1] starts, const int32_t[::1] classes,
        const uint64_t[::1] tickets, int64_t start, int64_t stop, Hadron[::1] out,
        Origin[::1] origins=None,
    ):
        """Make hadrons `start` to `stop`, and return their number. Events begin at `starts`."""
        cdef Key stream = Key(key[0], key[1])
        cdef Batch batch
        cdef Waiting waiting
        cdef Hadron made[BATCH]
        cdef Origin noted[BATCH]
        cdef int kept[BATCH + 1]
        cdef int64_t event = np.searchsorted(starts, start, "right") - 1, place = start
        cdef int i, k, left
        if out.shape[0] < stop - start or origins is not None and len(origins) < stop - start:
            raise ValueError("there is no room for the hadrons")
        batch.cipher = ticket_cipher(&stream)
        batch.kernels = kernels_for(WIDEST)
        batch.hadron_kernels = <const HadronKernels*>batch.kernels.hadrons
        batch.out, batch.origins = made, NULL if origins is None else noted
        waiting.count = 0
        with nogil:
            while place < stop or waiting.count:
                while place < stop and waiting.count < BATCH:
                    while starts[event + 1] == place:
                        event += 1
                    i = waiting.count
                    waiting.tickets[i], waiting.places[i] = tickets[place], place
                    batch.events[i] = <int32_t>(first_event + event)
                    waiting.count += 1
                    place += 1
                self.steer(&batch, &waiting, &classes[0])
                for i in range(self.count):
                    (<Stage>self.stages[i]).apply(&batch)
                kept[kept_candidates(&batch, kept)] = BATCH
                for k in range(batch.kept):
                    out[waiting.places[kept[k]] - start] = made[k]
                    if batch.origins:
                        origins[waiting.places[kept[k]] - start] = noted[k]
                k = left = 0
                for i in range(batch.count):
                    waiting.tickets[left] = batch.words[i][TICKET]
                    waiting.places[left], batch.events[left] = waiting.places[i], batch.events[i]
                    left += kept[k] != i
                    k += kept[k] == i
                waiting.count = left
        return stop - start
