"""Many draws from one law (a distribution with its parameters): set-up, batches and a cursor.

Each draw depends only on its ticket, which is one 64-bit word of a random stream.
"""

from numpy import empty

cimport cython
from cpython.buffer cimport PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

from ..random.stream cimport outside_words, stream_words
from ..random.tickets cimport ticket_cipher
from ..simd.dispatch cimport kernels_for
from ..simd.vector cimport Aligned
from ..structs cimport BATCH, BLOCK, ONE_LAW, STRIP_BATCH, WIDEST
from .bins cimport lift
from .density cimport ScaledLaws, spread
from .law cimport make_law
from .rejection.grid cimport Grid, table_envelope
from .rejection.roots cimport find_mode, fresh_envelope
from .rejection.strips cimport build_bin_strips, build_strips


cdef struct Scratch:
    uint64_t tickets[STRIP_BATCH]
    double ragged[STRIP_BATCH]
    Aligned aligned


cdef bint prepare(
    Prepared* prepared, double a, double gap, int q, int weight, double unit, const Nodes* table
) noexcept nogil:
    """Set the law and its envelope. Return whether the envelope came from the table."""
    prepared.law = make_law(a, gap, q, weight)
    prepared.unit = unit
    prepared.extent = WHOLE
    if table and table_envelope(table, &prepared.law, gap, &prepared.envelope):
        return True
    prepared.envelope = fresh_envelope(&prepared.law)
    return False


cdef void confine(Prepared* prepared, double low, double high) noexcept nogil:
    """Keep the draws within bounds, or at rest if both are 0. prepared.strips must be allocated."""
    cdef double origin = low / prepared.unit, mode = find_mode(&prepared.law)
    cdef ScaledLaws laws = spread(&prepared.law)
    lift(&laws, origin)
    prepared.law.c, prepared.law.edge = laws.c, laws.edge
    prepared.extent = BOUNDED if high else STILL
    prepared.low, prepared.high, prepared.strips_from = low, high, 0
    build_bin_strips(
        &prepared.law, mode, origin, (high - low) / prepared.unit if high else 1.0, prepared.strips
    )


cdef void spread_law(const Prepared* prepared, Trials* trials) noexcept nogil:
    """Copy the law and its envelope into every lane of `trials`, for the layout ONE_LAW."""
    cdef int i
    for i in range(WIDEST):
        trials.a[i] = prepared.law.a
        trials.c[i] = prepared.law.c
        trials.edge[i] = prepared.law.edge
        trials.x_minus[i] = prepared.envelope.x_minus
        trials.x_plus[i] = prepared.envelope.x_plus
        trials.tail[i] = prepared.envelope.tail
        trials.height[i] = prepared.envelope.height


cdef int batch_size(
    const Prepared* prepared, uint64_t position, Py_ssize_t wanted, int most
) noexcept nogil:
    """Return how many draws from `position` on can share a batch. A batch never mixes methods."""
    if position < prepared.strips_from:
        most = <int>min(<uint64_t>min(most, BATCH), prepared.strips_from - position)
    return <int>min(wanted, most)


cdef int64_t redeem_in_bin(
    const Prepared* prepared, uint64_t cipher, const uint64_t* tickets, double unit, double* out,
    int n,
) noexcept nogil:
    """Turn tickets into momenta in a bin. `unit` is prepared.unit, or 1 for units of T."""
    cdef double scale = prepared.unit if unit == 1.0 else 1.0
    cdef int64_t trials = kernels_for(n).draw_strips(
        &prepared.law, prepared.strips, cipher, tickets, unit, out, n
    )
    kernels_for(n).place_in_bin(prepared.low / scale, prepared.high / scale, out, n)
    return trials


cdef int64_t redeem(
    const Prepared* prepared, uint64_t cipher, uint64_t position, const uint64_t* tickets,
    double unit, double* out, int n,
) noexcept nogil:
    """Turn one batch of tickets into momenta. Return the number of trials."""
    cdef Trials trials
    if prepared.extent != WHOLE:
        return redeem_in_bin(prepared, cipher, tickets, unit, out, n)
    if position >= prepared.strips_from:
        return kernels_for(n).draw_strips(
            &prepared.law, prepared.strips, cipher, tickets, unit, out, n
        )
    spread_law(prepared, &trials)
    memcpy(trials.ticket, tickets, n * sizeof(uint64_t))
    return kernels_for(n).draw_envelope(&trials, ONE_LAW, prepared.law.weight, cipher, unit, out, n)


cdef int64_t fill(
    const Prepared* prepared, const Key* key, bitgen_t* outside, uint64_t position, bint kinetic,
    double* out, Py_ssize_t n,
) noexcept nogil:
    """Fill `out` with n draws of a stream, from `position` on. Return the number of trials.

    If `outside` is not NULL, that generator supplies the tickets in place of the stream.
    """
    cdef Scratch scratch
    cdef double* values
    cdef uint64_t cipher = ticket_cipher(key)
    cdef int64_t trials = 0
    cdef int size, most
    cdef Py_ssize_t blocks
    cdef bint plain = prepared.extent == WHOLE and not (outside or kinetic)
    while n:
        if plain and position >= prepared.strips_from and position % BLOCK == 0 and n >= BLOCK:
            blocks = n // BLOCK
            trials += kernels_for(n).draw_blocks(
                &prepared.law, prepared.strips, key, position // BLOCK, blocks, prepared.unit, out
            )
            position += blocks * BLOCK
            out += blocks * BLOCK
            n -= blocks * BLOCK
            continue
        # Batches end where the generator's blocks do.
        most = STRIP_BATCH if position >= prepared.strips_from else BATCH
        size = batch_size(prepared, position, n, most - position % most)
        values = &scratch.ragged[0] if size % WIDEST else out  # kernels write whole vectors
        if outside:
            outside_words(outside, scratch.tickets, size)
        else:
            stream_words(key, position, scratch.tickets, size)
        trials += redeem(
            prepared, cipher, position, scratch.tickets, 1.0 if kinetic else prepared.unit, values,
            size,
        )
        if kinetic and prepared.extent != STILL:
            kernels_for(size).kinetic_energies(prepared.law.a, prepared.unit, values, size)
        if values != out:
            memcpy(out, values, size * sizeof(double))
        position += size
        out += size
        n -= size
    return trials


@cython.final
cdef class PreparedLaw:
    """A law, ready to draw from. Samplers that were spawned from one another share it."""

    def __init__(
        self, double a, double gap, int q, int weight, double unit, uint64_t strips_from, Grid grid
    ):
        self.from_table = prepare(
            &self.prepared, a, gap, q, weight, unit, NULL if grid is None else &grid.view
        )
        self.prepared.strips_from = strips_from

    def __dealloc__(self):
        free(self.prepared.strips)

    cdef int reach(self, uint64_t end) except -1:
        """Build the strips (once, under the GIL) if a draw before position `end` needs them."""
        if end > self.prepared.strips_from and not self.prepared.strips:
            self.prepared.strips = <Strips*>malloc(sizeof(Strips))
            if not self.prepared.strips:
                raise MemoryError
            build_strips(&self.prepared.law, self.prepared.strips)
        return 0

    def confine(self, double low, double high):
        """Keep the draws within bounds, or at rest if both are 0. Call this once, before use."""
        self.prepared.strips = <Strips*>malloc(sizeof(Strips))
        if not self.prepared.strips:
            raise MemoryError
        confine(&self.prepared, low, high)

    @property
    def envelope(self):
        """The envelope's x_minus, x_plus, 1/lambda and height, in units of T."""
        cdef Envelope* found = &self.prepared.envelope
        return found.x_minus, found.x_plus, found.tail, found.height

    def restore(self, tuple envelope, bint from_table):
        self.prepared.envelope = Envelope(envelope[0], envelope[1], envelope[2], envelope[3])
        self.from_table = from_table


cdef enum:
    AHEAD = 64  # single draws are made this many at a time
    FEW = 256  # a call for up to this many draws is short enough to keep the GIL


@cython.final
cdef class Cursor:
    """A law and a position in a stream. Threads may share a cursor: changes hold the GIL."""

    cdef readonly PreparedLaw law
    cdef readonly tuple key
    cdef public uint64_t position, children, draws, trials
    cdef Key stream
    cdef uint64_t ahead_start, ahead_end
    cdef double ahead[AHEAD]

    def __init__(self, PreparedLaw law not None, tuple key):
        self.law = law
        self.key = key
        self.stream = Key(key[0], key[1])

    cpdef uint64_t reserve(self, uint64_t n) except? 0:
        """Claim the next n draws, and return the position of the first."""
        cdef uint64_t start = self.position
        if n > (1ULL << 63) - start:
            raise ValueError("the stream ends after 2**63 draws: spawn a new sampler")
        self.law.reach(start + n)
        self.position = start + n
        return start

    def reserve_children(self, uint64_t n):
        self.children += n
        return self.children - n

    def record(self, uint64_t draws, uint64_t trials):
        self.draws += draws
        self.trials += trials

    def next(self):
        cdef uint64_t position = self.reserve(1)
        if not self.ahead_start <= position < self.ahead_end:
            self.ahead_start = position - position % AHEAD
            self.law.reach(self.ahead_start + AHEAD)
            self.ahead_end = self.ahead_start + AHEAD
            self.trials += fill(
                &self.law.prepared, &self.stream, NULL, self.ahead_start, False, self.ahead, AHEAD
            )
            self.draws += AHEAD
        return self.ahead[position - self.ahead_start]

    def few(self, size, threads, bint kinetic):
        """Return a new array of the next draws if `size` is a small int, and there is one thread.

        For any other arguments, invalid ones included, draw nothing and return None.
        """
        if not (type(size) is int and 0 < size <= FEW and type(threads) is int and threads == 1):
            return None
        cdef Py_buffer out
        cdef Py_ssize_t n = size
        result = empty(size)
        cdef uint64_t position = self.reserve(n)
        PyObject_GetBuffer(result, &out, PyBUF_WRITABLE)
        self.trials += fill(
            &self.law.prepared, &self.stream, NULL, position, kinetic, <double*>out.buf, n
        )
        self.draws += n
        PyBuffer_Release(&out)
        return result

    def fill(self, uint64_t position, bint kinetic, double[::1] out):
        """Fill `out` with the draws from `position` on, which must already be reserved."""
        cdef int64_t trials
        with nogil:
            trials = fill(
                &self.law.prepared, &self.stream, NULL, position, kinetic, &out[0], out.shape[0]
            )
        self.draws += out.shape[0]
        self.trials += trials
