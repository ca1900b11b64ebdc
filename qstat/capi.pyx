"""The cimport API, built on the same kernels as the Python API, and documented in capi.pxd.

A law is one distribution with its parameters. A ticket is the random word that decides a draw.
"""

from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy

from qstat._core.laws cimport one_law
from qstat._core.laws.density cimport ScaledLaws, scaled_laws, spread
from qstat._core.laws.domain cimport gas_status, plainly_inside
from qstat._core.laws.rejection.cells cimport cell_address, cell_envelopes
from qstat._core.laws.rejection.columns cimport Columns, list_columns, listed_column
from qstat._core.laws.rejection.grid cimport Nodes, default_cells, default_nodes
from qstat._core.laws.rejection.squeeze cimport Strip, locate, under_squeeze
from qstat._core.laws.rejection.strips cimport build_strips
from qstat._core.laws.rejection.trial cimport Envelopes
from qstat._core.particles cimport requests
from qstat._core.particles.frames cimport Direction, direction_of
from qstat._core.particles.requests cimport AT_REST, FROM_U, Column, Request, Tickets
from qstat._core.particles.single cimport write_four_momentum
from qstat._core.particles.single_frame cimport (
    Outflow, Passage, outflow_of, set_passage, size_through,
)
from qstat._core.particles.single_size cimport size_under
from qstat._core.random.stream cimport bitgen_t, child_key, outside_words, stream_words
from qstat._core.random.tickets cimport ticket_cipher
from qstat._core.simd.dispatch cimport kernels_for
from qstat._core.simd.vector cimport vec
from qstat._core.structs cimport BLOCK, WIDEST, Directions, Envelope, Key, Strips

from qstat._core.simd.dispatch import active_path
from qstat.table.defaults import load_defaults

API_VERSION = 1  # QSTAT_API_VERSION of include/qstat.h

# Nothing can be loaded or reported once the GIL is released.
active_path()
load_defaults()


cdef extern from *:
    """
    static uint64_t qs_serials;
    #define qs_new_serial() __atomic_add_fetch(&qs_serials, 1, __ATOMIC_RELAXED)
    """
    uint64_t new_serial "qs_new_serial"() nogil


cdef enum:
    TURNS = 32  # how many directions are computed ahead at a time


cdef struct Stream:
    Key key
    uint64_t cipher
    bitgen_t* outside
    uint64_t position
    uint64_t loaded  # one more than the number of the block in `words`
    uint64_t words[BLOCK]
    # During a streak of draws from one law, the next values are computed ahead by vector kernels.
    uint64_t serial  # the serial number of the streak's law
    uint64_t streak_start
    uint64_t ahead_end
    double ahead[BLOCK + WIDEST]  # in units of T
    # Directions are computed ahead too: each depends only on its ticket.
    uint64_t turned  # one more than the number of the group in `turns`
    double turns[3][TURNS]


cdef struct Law:
    one_law.Prepared prepared
    Outflow outflow  # set only if the strips are built
    uint64_t serial  # new with every preparation, and 0 while unprepared


cdef const Envelope* CELLS[2]
cdef Columns COLUMNS
cdef double NO_FLOW[3]
cdef double FIXED_TIME[4]
cdef const char* MESSAGES[16]
# draw_afresh is called through a pointer, because inlining it would slow draw()'s usual case.
cdef int (*slow_draw)(const Law*, Stream*, double*) noexcept nogil


cdef void set_up() noexcept nogil:
    """Fill this module's variables. Python calls this on import, and libqstat on first use."""
    global slow_draw
    slow_draw = draw_afresh
    CELLS[:] = [default_cells(NUMBER), default_cells(ENERGY)]
    list_columns(&COLUMNS)
    NO_FLOW[:] = [0.0, 0.0, 0.0]
    FIXED_TIME[:] = [1.0, 0.0, 0.0, 0.0]
    MESSAGES[:] = [
        b"no error",
        b"mass must be finite and not negative",
        b"T must be positive and finite, from 1e-280 to 1e280",
        b"mu must be finite",
        b"statistics must be BOSE, BOLTZMANN or FERMI",
        b"mass/T must be 0 or from 1e-12 to 1e30, with mass at most 1e293",
        b"bosons need mu <= mass",
        b"fermions need (mu - mass)/T <= 1e9",
        b"u must be finite with |u| <= 1e8",
        b"dsigma must be finite",
        b"dsigma emits nothing: p.dsigma <= 0 for every particle",
        b"dsigma emits too little to sample",
        b"weight must be NUMBER or ENERGY",
        b"a pointer is NULL, a count is negative or an option is unknown",
        b"the law has not been prepared",
        b"out of memory",
    ]


set_up()


cdef const char* message(int status) noexcept nogil:
    if 0 <= status <= NO_MEMORY:
        return MESSAGES[status]
    return b"unknown status"


cdef Stream* stream_new(uint64_t seed, uint64_t sequence) noexcept nogil:
    cdef Stream* stream = <Stream*>malloc(sizeof(Stream))
    stream_seed(stream, seed, sequence)
    return stream


cdef int stream_seed(Stream* stream, uint64_t seed, uint64_t sequence) noexcept nogil:
    if not stream:
        return BAD_ARGUMENT
    stream.key = Key(seed, sequence)
    stream.cipher = ticket_cipher(&stream.key)
    stream.outside = NULL
    stream.position = stream.loaded = stream.serial = stream.ahead_end = stream.turned = 0
    return OK


cdef Stream* stream_split(Stream* parent, uint64_t index) noexcept nogil:
    if not parent or index >> 63:
        return NULL
    cdef Key key = parent.key
    if parent.outside:
        outside_words(parent.outside, &key, 2)
    key = child_key(&key, index)
    return stream_new(key.cipher, key.name)


cdef Stream* stream_from_bitgen(void* bitgen) noexcept nogil:
    cdef bitgen_t* outside = <bitgen_t*>bitgen
    if not outside or not (outside.next_uint64 or outside.next_double):
        return NULL
    cdef Stream* stream = stream_new(0, 0)
    if stream:
        stream.outside = outside
    return stream


cdef void stream_free(Stream* stream) noexcept nogil:
    free(stream)


cdef inline uint64_t next_ticket(Stream* stream) noexcept nogil:
    cdef uint64_t ticket, position = stream.position
    if stream.outside:
        outside_words(stream.outside, &ticket, 1)
        return ticket
    if stream.loaded != position // BLOCK + 1:
        stream_words(&stream.key, position - position % BLOCK, stream.words, BLOCK)
        stream.loaded = position // BLOCK + 1
    stream.position = position + 1
    return stream.words[position % BLOCK]


cdef void turn_ahead(Stream* stream, uint64_t group) noexcept nogil:
    cdef Directions made
    cdef const uint64_t* tickets = stream.words + group * TURNS % BLOCK
    kernels_for(TURNS).directions(stream.cipher, tickets, &made, TURNS)
    memcpy(stream.turns[0], made.u, TURNS * sizeof(double))
    memcpy(stream.turns[1], made.x, TURNS * sizeof(double))
    memcpy(stream.turns[2], made.y, TURNS * sizeof(double))
    stream.turned = group + 1


cdef inline Direction last_direction(Stream* stream, uint64_t ticket) noexcept nogil:
    """Return the direction for `ticket`, which must be the stream's latest."""
    cdef uint64_t position = stream.position - 1, i = position % TURNS
    if stream.outside or position < WIDEST:  # a stream may be seeded anew for every few draws
        return direction_of(stream.cipher, ticket)
    if stream.turned != position // TURNS + 1:
        turn_ahead(stream, position // TURNS)
    return Direction(stream.turns[0][i], stream.turns[1][i], stream.turns[2][i])


cdef Law* law_new() noexcept nogil:
    return <Law*>calloc(1, sizeof(Law))


cdef void law_free(Law* law) noexcept nogil:
    if law:
        free(law.prepared.strips)
    free(law)


cdef int law_prepare(
    Law* law, double mass, double T, double mu, int statistics, int weight, int options
) noexcept nogil:
    if not law:
        return BAD_ARGUMENT
    law.serial = 0
    if options & ~(FRESH_SOLVE | ENVELOPE_ONLY):
        return BAD_ARGUMENT
    if weight != NUMBER and weight != ENERGY:
        return BAD_WEIGHT
    cdef int status = <int>gas_status(mass, T, mu, statistics)
    if status != OK:
        return status
    cdef const Nodes* table = NULL
    if not options & FRESH_SOLVE:
        table = default_nodes(statistics, weight)
    one_law.prepare(&law.prepared, fabs(mass) / T, (mass - mu) / T, statistics, weight, T, table)
    law.prepared.strips_from = 1ULL << 63
    cdef ScaledLaws laws = spread(&law.prepared.law)
    if not options & ENVELOPE_ONLY:
        if not law.prepared.strips:
            law.prepared.strips = <Strips*>malloc(sizeof(Strips))
        if not law.prepared.strips:
            return NO_MEMORY
        build_strips(&law.prepared.law, law.prepared.strips)
        law.prepared.strips_from = 0
        law.outflow = outflow_of(&laws, law.prepared.envelope.height)
    law.serial = new_serial()
    return OK


cdef inline int usable(
    const Law* law, const Stream* stream, Py_ssize_t n, const double* p
) noexcept nogil:
    if not (law and stream and (p or n == 0)) or n < 0:
        return BAD_ARGUMENT
    return OK if law.serial else NOT_PREPARED


cdef double size_afresh(const Law* law, Stream* stream, uint64_t ticket) noexcept nogil:
    """Draw |p|/T for `ticket`, which must be the stream's latest."""
    cdef const one_law.Prepared* prepared = &law.prepared
    cdef uint64_t position = stream.position - 1
    if stream.serial != law.serial:
        stream.serial, stream.streak_start, stream.ahead_end = law.serial, position, 0
    cdef int n, offset = position % BLOCK
    if not stream.outside and position - stream.streak_start >= WIDEST:
        # Compute no more values than the streak has had, so at most half of the work is wasted.
        n = <int>min(position - stream.streak_start, <uint64_t>(BLOCK - offset))
        n = one_law.batch_size(prepared, 0, n, BLOCK)
        one_law.redeem(
            prepared, stream.cipher, 0, stream.words + offset, 1.0, stream.ahead + offset, n
        )
        stream.ahead_end = position + n
        return stream.ahead[offset]
    cdef ScaledLaws laws = spread(&prepared.law)
    cdef const Envelope* own = &prepared.envelope
    cdef Envelopes hat = Envelopes(own.x_minus, own.x_plus, own.tail, own.height)
    if prepared.strips_from:
        return size_under(&hat, &laws, NULL, stream.cipher, ticket)
    cdef Strip strip = locate(prepared.strips.cells, prepared.strips.count, ticket)
    cdef vec size
    if not under_squeeze(&strip, &size):
        one_law.redeem(prepared, stream.cipher, 0, &ticket, 1.0, <double*>&size, 1)
    return size


cdef inline bint is_ahead(const Law* law, const Stream* stream) noexcept nogil:
    return law.serial == stream.serial and stream.position < stream.ahead_end


cdef int draw_afresh(const Law* law, Stream* stream, double* p) noexcept nogil:
    cdef int status = usable(law, stream, 1, p)
    if status == OK:
        p[0] = size_afresh(law, stream, next_ticket(stream)) * law.prepared.unit
    return status


cdef int draw(const Law* law, Stream* stream, double* p) noexcept nogil:
    if law and stream and p and is_ahead(law, stream):
        p[0] = stream.ahead[stream.position % BLOCK] * law.prepared.unit
        stream.position += 1
        return OK
    return slow_draw(law, stream, p)


cdef int fill(const Law* law, Stream* stream, Py_ssize_t n, double* p) noexcept nogil:
    cdef int status = usable(law, stream, n, p)
    if status == OK:
        one_law.fill(&law.prepared, &stream.key, stream.outside, stream.position, False, p, n)
        stream.position += n
    return status


cdef inline int status_once(
    double mass, double T, double mu, int q, int weight, const Stream* stream, const double* p
) noexcept nogil:
    if not (stream and p):
        return BAD_ARGUMENT
    if weight != NUMBER and weight != ENERGY:
        return BAD_WEIGHT
    return OK if plainly_inside(mass, T, mu, q) else <int>gas_status(mass, T, mu, q)


cdef inline Envelopes table_hat(const ScaledLaws* laws, double gap, int q) noexcept nogil:
    cdef uint64_t at = cell_address(CELLS[laws.weight], laws, listed_column(&COLUMNS, laws, gap, q))
    return cell_envelopes(&at, laws)


cdef int draw_once(
    double mass, double T, double mu, int statistics, int weight, Stream* stream, double* p
) noexcept nogil:
    cdef int status = status_once(mass, T, mu, statistics, weight, stream, p)
    if status != OK:
        return status
    cdef uint64_t ticket = next_ticket(stream)
    cdef double gap = (mass - mu) / T
    cdef ScaledLaws laws = scaled_laws(mass / T, gap, statistics, weight)
    cdef Envelopes hat = table_hat(&laws, gap, statistics)
    p[0] = size_under(&hat, &laws, NULL, stream.cipher, ticket) * T
    return OK


cdef int draw_four_momentum(
    const Law* law, const double* u, const double* dsigma, Stream* stream, double* p
) noexcept nogil:
    cdef int status = usable(law, stream, 1, p)
    if status != OK:
        return status
    cdef ScaledLaws laws = spread(&law.prepared.law)
    cdef Passage passage
    cdef bint moving = u or dsigma
    if moving:
        status = set_passage(&passage, &laws, u, dsigma)
        if status != OK:
            return status
    cdef bint ahead = is_ahead(law, stream)
    cdef double size = stream.ahead[stream.position % BLOCK] if ahead else 0.0
    cdef uint64_t ticket = next_ticket(stream)
    cdef const Outflow* known = NULL
    if moving and passage.space_like:
        if law.prepared.strips_from == 0:
            known = &law.outflow
        size = size_through(
            &passage, &laws, law.prepared.envelope.height, known, stream.cipher, ticket
        )
    elif not ahead:
        size = size_afresh(law, stream, ticket)
    cdef Direction direction = last_direction(stream, ticket)
    write_four_momentum(
        &passage.frame if moving else NULL, &direction, laws.a, size, law.prepared.unit, p
    )
    return OK


cdef int draw_four_momentum_once(
    double mass, double T, double mu, int statistics, int weight, const double* u,
    const double* dsigma, Stream* stream, double* p,
) noexcept nogil:
    cdef int status = status_once(mass, T, mu, statistics, weight, stream, p)
    if status != OK:
        return status
    cdef double gap = (mass - mu) / T
    cdef ScaledLaws laws = scaled_laws(mass / T, gap, statistics, weight)
    cdef Passage passage
    cdef bint moving = u or dsigma
    if moving:
        status = set_passage(&passage, &laws, u, dsigma)
        if status != OK:
            return status
    cdef uint64_t ticket = next_ticket(stream)
    cdef Direction direction = last_direction(stream, ticket)
    cdef Envelopes hat = table_hat(&laws, gap, statistics)
    cdef double size
    if moving and passage.space_like:
        size = size_through(&passage, &laws, hat.height, NULL, stream.cipher, ticket)
    else:
        size = size_under(&hat, &laws, NULL, stream.cipher, ticket)
    write_four_momentum(&passage.frame if moving else NULL, &direction, laws.a, size, T, p)
    return OK


cdef void next_tickets(void* stream, uint64_t* tickets, int n) noexcept nogil:
    cdef int i
    for i in range(n):
        tickets[i] = next_ticket(<Stream*>stream)


cdef int fill_four_momenta(
    const Law* law, const double* u, const double* dsigma, Stream* stream, Py_ssize_t n, double* p
) noexcept nogil:
    cdef int i, status = usable(law, stream, n, p)
    if status != OK:
        return status
    cdef int64_t trials = 0
    cdef Request request
    request.prepared, request.weight = &law.prepared, law.prepared.law.weight
    request.kinetic = request.bounded = False
    request.shape = FROM_U if u or dsigma else AT_REST
    for i in range(3):
        request.frame[i] = Column(<const char*>(u + i if u else &NO_FLOW[i]), 0)
    for i in range(4):
        request.frame[3 + i] = Column(<const char*>(dsigma + i if dsigma else &FIXED_TIME[i]), 0)
    if n == 0:
        return requests.check(&request, 1).status
    # All draws share one frame, so any fault is found before the first draw.
    return requests.draw(
        &request, stream.cipher, 0, Tickets(NULL, next_tickets, stream), p, n, &trials
    ).status
