"""The cimport API, built on the same kernels as the Python API, and documented in capi.pxd.

A law is one distribution with its parameters. A ticket is the random word that decides a draw.
Arithmetic that could trap lies between enter() and leave(), which turn a caller's floating-point
traps off; see _core/float_modes.h.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport UINT64_MAX, int64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy

from qstat._core.float_modes cimport Modes, enter, inside, leave
from qstat._core.laws cimport one_law
from qstat._core.laws.above_mu cimport Gas, given_gas
from qstat._core.laws.bin_density cimport density_in_bin
from qstat._core.laws.cold cimport Scaled, cold_status, scale_gas
from qstat._core.laws.density cimport ScaledLaws, scaled_laws, spread
from qstat._core.laws.domain cimport gas_status, plainly_inside
from qstat._core.laws.number_density cimport cell_status, find_excess, whole_density
from qstat._core.laws.rejection.cells cimport cell_address, cell_envelopes
from qstat._core.laws.rejection.columns cimport Columns, list_columns, listed_column
from qstat._core.laws.rejection.grid cimport Nodes, default_cells, default_nodes
from qstat._core.laws.rejection.squeeze cimport Strip, locate, under_squeeze
from qstat._core.laws.rejection.strips cimport build_strips
from qstat._core.laws.rejection.trial cimport Envelopes
from qstat._core.laws.wide cimport narrow
from qstat._core.messages cimport message_of
from qstat._core.particles cimport requests
from qstat._core.particles.flux_integral cimport mean_flux
from qstat._core.particles.frames cimport Direction, direction_of
from qstat._core.particles.requests cimport AT_REST, FROM_U, SIZES, Column, Request, Tickets
from qstat._core.particles.single cimport write_four_momentum
from qstat._core.particles.single_frame cimport (
    Outflow, Passage, outflow_of, set_passage, size_through,
)
from qstat._core.particles.single_size cimport size_under
from qstat._core.random.saved cimport read_state, write_state
from qstat._core.random.stream cimport bitgen_t, child_key, outside_words, stream_words
from qstat._core.random.tickets cimport ticket_cipher
from qstat._core.simd.dispatch cimport kernels_for
from qstat._core.simd.vector cimport vec
from qstat._core.structs cimport BATCH, BLOCK, WIDEST, Directions, Envelope, Key, Strips

from qstat._core.simd.dispatch import active_path
from qstat.table.defaults import load_defaults

API_VERSION = 2  # QSTAT_API_VERSION of include/qstat.h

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


set_up()


cdef const char* message(int status) noexcept nogil:
    return message_of(status)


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


cdef int stream_save(const Stream* stream, uint64_t state[4]) noexcept nogil:
    if not (stream and state):
        return BAD_ARGUMENT
    if stream.outside:
        return CANNOT_SAVE
    write_state(&stream.key, stream.position, state)
    return OK


cdef int stream_restore(Stream* stream, const uint64_t state[4]) noexcept nogil:
    if not (stream and state):
        return BAD_ARGUMENT
    cdef Key key = Key(0, 0)
    cdef uint64_t position = 0
    cdef int status = read_state(state, &key, &position)
    if status == OK:
        stream_seed(stream, key.cipher, key.name)
        stream.position = position
    return status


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


cdef inline bint is_weight(int weight) noexcept nogil:
    return weight == NUMBER or weight == ENERGY


cdef int prepare(
    Law* law, double mass, double T, double mu, bint kinetic, int q, int weight, int options
) noexcept nogil:
    """Prepare a law. If `kinetic`, then `mu` is mu - m and the whole domain is allowed."""
    if not law:
        return BAD_ARGUMENT
    law.serial = 0
    if options & ~(FRESH_SOLVE | ENVELOPE_ONLY):
        return BAD_ARGUMENT
    if not is_weight(weight):
        return BAD_WEIGHT
    cdef int status = <int>(
        cold_status(mass, T, mu, mu, q) if kinetic else gas_status(mass, T, mu, mu - mass, q)
    )
    if status != OK:
        return status
    cdef Scaled gas
    if kinetic:
        gas = scale_gas(fabs(mass), T, mu, q)
    else:
        gas = Scaled(T, fabs(mass) / T, (mass - mu) / T, 1.0)
    cdef const Nodes* table = NULL
    if not options & FRESH_SOLVE:
        table = default_nodes(q, weight)
    one_law.prepare(&law.prepared, gas.a, gas.gap, q, weight, gas.unit, table)
    law.prepared.strips_from = UINT64_MAX
    cdef ScaledLaws laws = spread(&law.prepared.law)
    if not (options & ENVELOPE_ONLY and gas.moving):
        if not law.prepared.strips:
            law.prepared.strips = <Strips*>malloc(sizeof(Strips))
        if not law.prepared.strips:
            return NO_MEMORY
        if gas.moving:
            build_strips(&law.prepared.law, law.prepared.strips)
        else:
            one_law.confine(&law.prepared, 0.0, 0.0)
        law.prepared.strips_from = 0
        law.outflow = outflow_of(&laws, law.prepared.envelope.height)
    law.serial = new_serial()
    return OK


cdef int law_prepare(
    Law* law, double mass, double T, double mu, int statistics, int weight, int options
) noexcept nogil:
    cdef Modes callers = enter()
    mass, T, mu = inside(mass), inside(T), inside(mu)
    return leave(callers, prepare(law, mass, T, mu, False, statistics, weight, options))


cdef int law_prepare_kinetic(
    Law* law, double mass, double T, double kinetic_mu, int statistics, int weight, int options
) noexcept nogil:
    cdef Modes callers = enter()
    mass, T, kinetic_mu = inside(mass), inside(T), inside(kinetic_mu)
    return leave(callers, prepare(law, mass, T, kinetic_mu, True, statistics, weight, options))


cdef inline int usable(
    const Law* law, const Stream* stream, Py_ssize_t n, const double* p
) noexcept nogil:
    if not (law and stream and (p or n == 0)) or n < 0:
        return BAD_ARGUMENT
    return OK if law.serial else NOT_PREPARED


cdef inline uint64_t streak_length(const Law* law, Stream* stream) noexcept nogil:
    """Return how many draws in a row from this law came before the latest, or 0 for a bitgen."""
    cdef uint64_t position = stream.position - 1
    if stream.serial != law.serial:
        stream.serial, stream.streak_start, stream.ahead_end = law.serial, position, 0
    return 0 if stream.outside else position - stream.streak_start


cdef inline bint squeezed(
    const Law* law, Stream* stream, uint64_t ticket, vec* size
) noexcept nogil:
    """Return whether a strip's squeeze settles the draw, and if so set `size`. This cannot trap."""
    cdef const one_law.Prepared* prepared = &law.prepared
    if prepared.strips_from or prepared.extent == one_law.STILL:
        return False
    if streak_length(law, stream) >= WIDEST:
        return False
    cdef Strip strip = locate(prepared.strips.cells, prepared.strips.count, ticket)
    if strip.level * strip.stretch >= 1.0:
        return False
    strip.width = inside(strip.width)  # beyond the squeeze, the product with it may overflow
    return under_squeeze(&strip, size)


cdef double size_afresh(const Law* law, Stream* stream, uint64_t ticket) noexcept nogil:
    """Draw |p|/T for `ticket`, which must be the stream's latest."""
    cdef const one_law.Prepared* prepared = &law.prepared
    cdef uint64_t position = stream.position - 1, streak = streak_length(law, stream)
    cdef int n, offset = position % BLOCK
    if streak >= WIDEST:
        # Compute no more values than the streak has had, so at most half of the work is wasted.
        n = one_law.batch_size(prepared, 0, <int>min(streak, <uint64_t>(BLOCK - offset)), BLOCK)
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
    cdef double size
    one_law.redeem(prepared, stream.cipher, 0, &ticket, 1.0, &size, 1)
    return size


cdef inline double guarded_size(const Law* law, Stream* stream, uint64_t ticket) noexcept nogil:
    """Draw |p|/T, and call enter() only if that is needed: it takes as long as a quick draw."""
    cdef vec size
    if squeezed(law, stream, ticket, &size):
        return size
    cdef Modes callers = enter()
    size = inside(size_afresh(law, stream, ticket))
    leave(callers, OK)
    return size


cdef inline bint is_ahead(const Law* law, const Stream* stream) noexcept nogil:
    return law.serial == stream.serial and stream.position < stream.ahead_end


cdef int draw_afresh(const Law* law, Stream* stream, double* p) noexcept nogil:
    cdef int status = usable(law, stream, 1, p)
    if status == OK:
        p[0] = guarded_size(law, stream, next_ticket(stream)) * law.prepared.unit
    return status


cdef int draw(const Law* law, Stream* stream, double* p) noexcept nogil:
    if law and stream and p and is_ahead(law, stream):
        p[0] = stream.ahead[stream.position % BLOCK] * law.prepared.unit
        stream.position += 1
        return OK
    return slow_draw(law, stream, p)


cdef int fill(const Law* law, Stream* stream, Py_ssize_t n, double* p) noexcept nogil:
    cdef int status = usable(law, stream, n, p)
    if status != OK:
        return status
    cdef Modes callers = enter()
    one_law.fill(&law.prepared, &stream.key, stream.outside, stream.position, False, p, n)
    stream.position += n
    return leave(callers, OK)


cdef inline int status_once(
    double mass, double T, double mu, int q, int weight, const Stream* stream, const double* p
) noexcept nogil:
    if not (stream and p):
        return BAD_ARGUMENT
    if not is_weight(weight):
        return BAD_WEIGHT
    if plainly_inside(mass, T, mu - mass, q):
        return OK
    return <int>gas_status(mass, T, mu, mu - mass, q)


cdef inline Envelopes table_hat(const ScaledLaws* laws, double gap, int q) noexcept nogil:
    cdef uint64_t at = cell_address(CELLS[laws.weight], laws, listed_column(&COLUMNS, laws, gap, q))
    return cell_envelopes(&at, laws)


cdef inline int one_size(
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


cdef int draw_once(
    double mass, double T, double mu, int statistics, int weight, Stream* stream, double* p
) noexcept nogil:
    cdef Modes callers = enter()
    mass, T, mu = inside(mass), inside(T), inside(mu)
    return leave(callers, one_size(mass, T, mu, statistics, weight, stream, p))


cdef inline int one_from_law(
    const Law* law, const double* u, const double* dsigma, Stream* stream, double* p
) noexcept nogil:
    cdef ScaledLaws laws = spread(&law.prepared.law)
    cdef Passage passage
    cdef int status
    cdef bint moving = u or dsigma
    if moving:
        status = set_passage(&passage, &laws, u, dsigma)
        if status != OK:
            return status
    cdef bint still = law.prepared.extent == one_law.STILL
    if moving and passage.space_like and still and passage.frame.s0 <= 0.0:
        return NO_FLUX
    cdef bint ahead = is_ahead(law, stream)
    cdef vec size = stream.ahead[stream.position % BLOCK] if ahead else 0.0
    cdef uint64_t ticket = next_ticket(stream)
    cdef const Outflow* known = NULL
    if moving and passage.space_like and not still:
        if law.prepared.strips_from == 0:
            known = &law.outflow
        size = size_through(
            &passage, &laws, law.prepared.envelope.height, known, stream.cipher, ticket
        )
    elif not (ahead or squeezed(law, stream, ticket, &size)):
        size = size_afresh(law, stream, ticket)
    cdef Direction direction = last_direction(stream, ticket)
    write_four_momentum(
        &passage.frame if moving else NULL, &direction, laws.a, size, law.prepared.unit, p
    )
    return OK


cdef inline void one_at_rest(const Law* law, Stream* stream, double* p) noexcept nogil:
    """Draw without a flow or an element. Every number here is finite, so nothing can trap."""
    cdef bint ahead = is_ahead(law, stream)
    cdef uint64_t ticket = next_ticket(stream)
    cdef double size
    if ahead:
        size = stream.ahead[(stream.position - 1) % BLOCK]
    else:
        size = guarded_size(law, stream, ticket)
    cdef Direction direction = last_direction(stream, ticket)
    write_four_momentum(NULL, &direction, law.prepared.law.a, size, law.prepared.unit, p)


cdef int draw_four_momentum(
    const Law* law, const double* u, const double* dsigma, Stream* stream, double* p
) noexcept nogil:
    cdef int status = usable(law, stream, 1, p)
    if status != OK:
        return status
    if not (u or dsigma or law.prepared.extent == one_law.STILL):
        one_at_rest(law, stream, p)
        return OK
    cdef Modes callers = enter()
    return leave(callers, one_from_law(law, u, dsigma, stream, p))


cdef inline int one_four_momentum(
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


cdef int draw_four_momentum_once(
    double mass, double T, double mu, int statistics, int weight, const double* u,
    const double* dsigma, Stream* stream, double* p,
) noexcept nogil:
    cdef Modes callers = enter()
    mass, T, mu = inside(mass), inside(T), inside(mu)
    return leave(callers, one_four_momentum(mass, T, mu, statistics, weight, u, dsigma, stream, p))


cdef void next_tickets(void* source, uint64_t* tickets, int n) noexcept nogil:
    cdef Stream* stream = <Stream*>source
    cdef int taken
    if stream.outside:
        outside_words(stream.outside, tickets, n)
        return
    while n:
        tickets[0] = next_ticket(stream)  # this loads the block, from which the rest are copied
        taken = <int>min(<uint64_t>(n - 1), BLOCK - 1 - (stream.position - 1) % BLOCK)
        memcpy(tickets + 1, stream.words + stream.position % BLOCK, taken * sizeof(uint64_t))
        stream.position += taken
        tickets += 1 + taken
        n -= 1 + taken


cdef inline Column column(const double* values, int step) noexcept nogil:
    """Describe values that lie `step` doubles apart. With the step 0, all draws share one value."""
    return Column(<const char*>values, step * sizeof(double))


cdef void set_frames(
    Request* request, const double* u, const double* dsigma, bint each
) noexcept nogil:
    """Ask for four-momenta. If `each`, every draw has its own row of u and of dsigma."""
    cdef int i
    request.shape = FROM_U if u or dsigma else AT_REST
    for i in range(3):
        request.frame[i] = column(u + i, 3 * each) if u else column(&NO_FLOW[i], 0)
    for i in range(4):
        request.frame[3 + i] = column(dsigma + i, 4 * each) if dsigma else column(&FIXED_TIME[i], 0)


cdef int serve(
    const Request* request, Py_ssize_t checked, Stream* stream, Py_ssize_t n, double* p
) noexcept nogil:
    """Check the first `checked` draws of a request, and then make n draws.

    requests.draw() checks each batch before it draws it, so a single batch needs no check here.
    """
    cdef int64_t trials = 0
    cdef Modes callers = enter()
    cdef int status = requests.check(request, checked).status if checked else OK
    if status == OK:
        status = requests.draw(
            request, stream.cipher, 0, Tickets(NULL, next_tickets, stream), p, n, &trials
        ).status
    return leave(callers, status)


cdef int fill_four_momenta(
    const Law* law, const double* u, const double* dsigma, Stream* stream, Py_ssize_t n, double* p
) noexcept nogil:
    cdef int status = usable(law, stream, n, p)
    if status != OK:
        return status
    cdef Request request
    request.prepared, request.weight = &law.prepared, law.prepared.law.weight
    request.kinetic = request.bounded = False
    set_frames(&request, u, dsigma, False)
    # All draws share one frame, so the first batch finds any error, if there is a batch.
    return serve(&request, 1 if n == 0 else 0, stream, n, p)


cdef int serve_own_laws(
    Request* request, Py_ssize_t n, const double* mass, const double* T, const double* kinetic_mu,
    int statistics, int weight, Stream* stream, double* p,
) noexcept nogil:
    """Give each of n draws its own law, and serve a request whose shape and bounds are set."""
    if not stream or n < 0 or (n and not (mass and T and kinetic_mu and p)):
        return BAD_ARGUMENT
    if not is_weight(weight):
        return BAD_WEIGHT
    if not BOSE <= statistics <= FERMI:
        return BAD_STATISTICS
    cdef double q = statistics
    request.prepared, request.weight, request.kinetic = NULL, weight, True
    request.gas[0], request.gas[1] = column(mass, 1), column(T, 1)
    request.gas[2], request.gas[3] = column(kinetic_mu, 1), column(&q, 0)
    return serve(request, n if n > BATCH else 0, stream, n, p)


cdef int draw_between(
    double mass, double T, double kinetic_mu, int statistics, int weight, double low, double high,
    Stream* stream, double* p,
) noexcept nogil:
    cdef Request request
    request.shape, request.bounded = SIZES, True
    request.bounds[0], request.bounds[1] = column(&low, 0), column(&high, 0)
    return serve_own_laws(&request, 1, &mass, &T, &kinetic_mu, statistics, weight, stream, p)


cdef int fill_each(
    ptrdiff_t n, const double* mass, const double* T, const double* kinetic_mu, int statistics,
    int weight, Stream* stream, double* p,
) noexcept nogil:
    cdef Request request
    request.shape, request.bounded = SIZES, False
    return serve_own_laws(&request, n, mass, T, kinetic_mu, statistics, weight, stream, p)


cdef int fill_four_momenta_each(
    ptrdiff_t n, const double* mass, const double* T, const double* kinetic_mu, int statistics,
    int weight, const double* u, const double* dsigma, Stream* stream, double* p,
) noexcept nogil:
    cdef Request request
    request.bounded = False
    set_frames(&request, u, dsigma, True)
    return serve_own_laws(&request, n, mass, T, kinetic_mu, statistics, weight, stream, p)


cdef int density(
    double mass, double T, double kinetic_mu, int statistics, int weight, double low, double high,
    double* density,
) noexcept nogil:
    if not density:
        return BAD_ARGUMENT
    if not is_weight(weight):
        return BAD_WEIGHT
    cdef Modes callers = enter()
    cdef Gas gas = given_gas(inside(mass), inside(T), inside(kinetic_mu), True, statistics)
    low, high = inside(low), inside(high)
    if weight == ENERGY or low != 0.0 or high != INFINITY:
        return leave(callers, density_in_bin(&gas, weight, 1.0, low, high, density))
    # The whole number density has a rule of its own, which kinetic_mu() inverts.
    cdef int status = cell_status(&gas, 1.0)
    if status == OK:
        density[0] = narrow(whole_density(&gas, 1.0))
    return leave(callers, status)


cdef int kinetic_mu(
    double mass, double T, double number_density, int statistics, double* kinetic_mu
) noexcept nogil:
    if not kinetic_mu:
        return BAD_ARGUMENT
    cdef double found = 0.0
    cdef Modes callers = enter()
    mass, T, number_density = inside(mass), inside(T), inside(number_density)
    cdef int status = find_excess(mass, T, number_density, statistics, 1.0, &found)
    if status == OK:
        kinetic_mu[0] = found
    return leave(callers, status)


cdef int flux(
    double mass, double T, double kinetic_mu, int statistics, const double* u, const double* dsigma,
    double* number,
) noexcept nogil:
    if not number:
        return BAD_ARGUMENT
    if not u:
        u = NO_FLOW
    if not dsigma:
        dsigma = FIXED_TIME
    cdef Modes callers = enter()
    cdef Gas gas = given_gas(inside(mass), inside(T), inside(kinetic_mu), True, statistics)
    return leave(callers, mean_flux(&gas, 1.0, u, False, dsigma, number))
