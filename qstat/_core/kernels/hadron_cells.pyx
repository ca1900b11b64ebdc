"""Pick the cell and species of each candidate (trial hadron), and place the kept ones in space."""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from ..hadrons.batch cimport (
    CELL_WORD, MORE, SPECIES_WORD, TICKET, WORDS, Batch, Candidates, Choices,
)
from ..hadrons.records cimport BLAST_WAVE, BOOST_INVARIANT, CARTESIAN, Cell, Hadron, Species
from ..random.choice cimport index_in, slot_of
from ..simd.vector cimport (
    LANES, Aligned, bits, load, load_pairs, mul32, open_unit, pair_address, prefetch, splat, sqrt,
    store, store_rows, uload, ustore, usplat, uvec, vec, vectors,
)
from ..structs cimport ROOM


cdef enum:
    CACHED_CELLS = 4096  # with more cells than this, `pick` prefetches them


cdef struct Slots:  # each candidate's slot in an alias table
    uint64_t at[ROOM]
    uint64_t index[ROOM]
    double rest[ROOM]  # a uniform deviate that decides between the slot and its alias
    Aligned aligned


cdef struct Rows:
    double places[4 * ROOM]
    double momenta[4 * ROOM]
    Aligned aligned


cdef inline void load_fields(const uint64_t* at, Py_ssize_t skip, int n, vec* v) noexcept nogil:
    """Load n doubles from `skip` bytes past each lane's address. An odd n reads one more."""
    cdef vec spare
    cdef int k
    for k in range((n + 1) // 2):
        load_pairs(at, skip // 8 + 2 * k, v + 2 * k, v + 2 * k + 1 if 2 * k + 1 < n else &spare)


cdef inline void load_rows(const void* rows, int width, vec* v) noexcept nogil:
    """Load one row of `width` doubles per lane, so that v[j] holds column j."""
    cdef uint64_t at[LANES]
    cdef int lane
    for lane in range(LANES):
        at[lane] = <uint64_t>(<const double*>rows + lane * width)
    load_fields(at, 0, width, v)


cdef inline Py_ssize_t offset(const void* field, const void* record) noexcept nogil:
    return <const char*>field - <const char*>record


cdef inline void find_slots(
    const double* table, uvec row, int64_t n, uvec word, Slots* slots, Py_ssize_t i
) noexcept nogil:
    """Draw a slot of an alias table. Each lane's n slots start at the index `row` in `table`."""
    cdef vec rest
    cdef uvec slot = slot_of(n, word, &rest)
    ustore(slots.index + i, slot)
    ustore(slots.at + i, pair_address(table, row + slot))
    store(slots.rest + i, rest)


cdef inline uvec chosen(const Slots* slots, Py_ssize_t i) noexcept nogil:
    return index_in(slots.at + i, uload(slots.index + i), load(slots.rest + i))


cdef inline uvec address(const void* records, uint64_t size, uvec index) noexcept nogil:
    return usplat(<uint64_t>records) + mul32(index, usplat(size))


cdef void pick(const Choices* given, Batch* batch) noexcept nogil:
    """Pick each candidate's cell and species. Each pass stores the addresses for the next pass."""
    cdef Choices choices = given[0]
    cdef Candidates* now = &batch.now
    cdef const Cell* cell = choices.cells
    cdef Slots slots
    cdef uint64_t rows[ROOM]
    cdef uint64_t* cells = <uint64_t*>batch.cells
    cdef uint64_t* species = <uint64_t*>batch.species
    cdef vec v[WORDS]
    cdef uvec index
    cdef Py_ssize_t i, j, k, n = batch.padded
    for k in range(vectors(n)):
        i = k * LANES
        load_rows(batch.words[i], WORDS, v)
        store(batch.tickets + i, v[TICKET])
        store(rows + i, v[SPECIES_WORD])
        for j in range(4):
            store(now.words[j] + i, v[MORE + j])
        index = usplat(0)
        find_slots(choices.cell_aliases, index, choices.cell_count, bits(v[CELL_WORD]), &slots, i)
    if choices.cell_count > CACHED_CELLS:
        for i in range(n):
            prefetch(<const void*>slots.at[i])
    for k in range(vectors(n)):
        ustore(cells + k * LANES, address(cell, sizeof(Cell), chosen(&slots, k * LANES)))
    if choices.cell_count > CACHED_CELLS:
        for i in range(n):
            for j in range(3):
                prefetch(<const char*>cells[i] + 64 * j)
    for k in range(vectors(n)):
        i = k * LANES
        load_fields(cells + i, offset(cell.u, cell), 3, v)
        load_fields(cells + i, offset(cell.sigma, cell), 4, v + 3)
        load_fields(cells + i, offset(&cell.span, cell), 1, v + 7)
        for j in range(3):
            store(batch.frames.u[j] + i, v[j])
        for j in range(4):
            store(batch.frames.sigma[j] + i, v[3 + j])
        store(now.span + i, v[7])
        store(now.chance + i, splat(1.0))
        load_fields(cells + i, offset(&cell.group, cell) - 8, 2, v)  # group is the last field
        index = mul32(bits(v[1]), usplat(choices.species_count))
        find_slots(
            choices.species_aliases, index, choices.species_count, uload(rows + i), &slots, i
        )
        ustore(rows + i, index)
    for k in range(vectors(n)):
        i = k * LANES
        index = chosen(&slots, i)
        ustore(species + i, address(choices.species, sizeof(Species), index))
        index = uload(rows + i) + index
        ustore(batch.laws + i, index)
        ustore(rows + i, pair_address(choices.laws, index))
    for k in range(vectors(n)):
        i = k * LANES
        load_fields(species + i, offset(&choices.species.mass, choices.species), 2, v)  # mass, q
        load_fields(rows + i, 0, 2, v + 2)
        store(now.mass + i, v[0])
        store(now.q + i, v[1])
        store(now.T + i, v[2])
        store(now.mu + i, v[3])


cdef void fetch(const uint64_t* at, int count, double* columns, int n) noexcept nogil:
    """Copy the row at each address into `count` columns. Rows must be padded to an even length."""
    cdef vec first, second
    cdef Py_ssize_t i, j, k
    for j in range(0, count, 2):
        for k in range(vectors(n)):
            i = k * LANES
            load_pairs(at + i, <int>j, &first, &second)
            store(columns + j * ROOM + i, first)
            if j + 1 < count:
                store(columns + (j + 1) * ROOM + i, second)


cdef inline vec across(vec centre, vec size, const uint64_t* words) noexcept nogil:
    return centre + size * (open_unit(uload(words)) - 0.5)


cdef inline void disperse(int geometry, const Batch* batch, Py_ssize_t i, Rows* out) noexcept nogil:
    """Spread hadrons over their cells, and along the beam."""
    cdef const Candidates* now = &batch.now
    cdef const Cell* cell = batch.cells[0]
    cdef vec place[4]
    cdef vec p[4]
    cdef vec size, transverse, cosh = load(now.cosh + i), sinh = load(now.sinh + i)
    load_fields(<const uint64_t*>batch.cells + i, offset(cell.position, cell), 4, place)
    load_fields(<const uint64_t*>batch.cells + i, offset(&cell.size, cell), 1, &size)
    load_rows(batch.p + 4 * i, 4, p)
    cdef vec t = place[0], z = place[3], energy = p[0], pz = p[3], mass = load(now.mass + i)
    cdef vec x = across(place[1], size, now.words[0] + i)
    cdef vec y = across(place[2], size, now.words[1] + i)
    if geometry == BLAST_WAVE:
        x, y = load(now.x + i), load(now.y + i)
    if geometry == BOOST_INVARIANT:
        # Boost the hadron, and its point of emission with it, to rapidity zero.
        transverse = sqrt(mass * mass + p[1] * p[1] + p[2] * p[2])
        t, z = t / transverse * energy, -(t / transverse) * pz
        energy, pz = transverse, splat(0.0)
    if geometry >= BOOST_INVARIANT:
        energy, pz = cosh * energy + sinh * pz, cosh * pz + sinh * energy
    if geometry == CARTESIAN:
        z = across(z, size, now.words[2] + i)
    else:
        t, z = cosh * t + sinh * z, cosh * z + sinh * t
    store_rows(out.places + 4 * i, t, x, y, z)
    store_rows(out.momenta + 4 * i, energy, p[1], p[2], pz)


cdef void place(int geometry, Batch* batch, const int* kept) noexcept nogil:
    """Write the candidates listed in `kept` to batch.out as hadrons."""
    cdef Rows rows
    cdef Hadron* out = batch.out
    cdef Py_ssize_t i, k, line
    for k in range(vectors(batch.padded)):
        for line in range((LANES * <int>sizeof(Hadron) + 63) // 64):
            prefetch(<const char*>(out + k * LANES) + 64 * line)
        disperse(geometry, batch, k * LANES, &rows)
    for k in range(batch.kept):
        i = kept[k]
        out[k].pdg, out[k].charge = batch.species[i].pdg, batch.species[i].charge
        memcpy(&out[k].t, rows.places + 4 * i, 4 * sizeof(double))
        memcpy(&out[k].E, rows.momenta + 4 * i, 4 * sizeof(double))
        out[k].mass, out[k].event = batch.now.mass[i], batch.events[i]
