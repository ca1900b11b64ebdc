"""Draws whose law, flow or surface element may differ from one to the next.

A law is one distribution with its parameters. A ticket is the random word that decides a draw.
"""

from libc.string cimport memcpy

from ..laws.one_law cimport BOUNDED, STILL, WHOLE, PreparedLaw, batch_size, redeem, spread_law
from ..laws.rejection.grid cimport default_cells
from ..random.tickets cimport ticket_cipher
from ..simd.dispatch cimport kernels_for
from ..simd.vector cimport maximum, minimum, prefetch
from ..status cimport BOUNDED_FLUX, NO_FLUX, OK
from ..structs cimport (
    BATCH, ONE_LAW, OWN_BINS, OWN_FLUXES, OWN_LAWS, ROOM, WIDEST, Extras, Frames, Gases, Kernels,
    Key, Layout, Trials,
)


cdef struct Batch:
    Frames frames
    Trials trials
    double copies[4][ROOM]  # mass, T, mu and q, if kernels cannot read the caller's arrays
    double a[ROOM]  # a copy of trials.a, which the rejection loop overwrites
    double p[ROOM]
    uint64_t spare_tickets[ROOM]
    const uint64_t* tickets
    Gases gases
    const Kernels* kernels
    int size
    int space_like
    bint unusual  # the gases need kernels/extras.pyx
    double bounds[2][ROOM]
    Extras extras


cdef inline int padded(int n) noexcept nogil:
    return (n + WIDEST - 1) // WIDEST * WIDEST if n > 1 else 1


cdef inline void repeat(double value, double* target, int start, int n) noexcept nogil:
    cdef int i
    for i in range(start, padded(n)):
        target[i] = value


cdef inline void take(const Column* column, Py_ssize_t start, double* target, int n) noexcept nogil:
    """Copy n values, and repeat the last so that spare lanes hold a valid one."""
    cdef Py_ssize_t i, stride = column.stride
    cdef const char* source = column.data + start * stride
    if stride == 0:
        repeat((<const double*>source)[0], target, 0, n)
        return
    for i in range(n):
        target[i] = (<const double*>(source + i * stride))[0]
    repeat(target[n - 1], target, n, n)


cdef inline void take_vectors(
    const Column* columns, int length, Py_ssize_t start, double* targets, int n
) noexcept nogil:
    """Copy n vectors into one column for each component, in one pass if they are contiguous."""
    cdef const double* source = <const double*>(columns.data + start * columns.stride)
    cdef Py_ssize_t i, axis
    cdef bint packed = True
    for axis in range(length):
        packed &= columns[axis].stride == length * <Py_ssize_t>sizeof(double)
        packed &= columns[axis].data == columns.data + axis * sizeof(double)
    if not packed or n % WIDEST:
        for axis in range(length):
            take(columns + axis, start, targets + axis * ROOM, n)
        return
    for i in range(n // 2):
        prefetch(source + (2 * i + BATCH) * length)
        for axis in range(length):
            targets[axis * ROOM + 2 * i] = source[2 * i * length + axis]
            targets[axis * ROOM + 2 * i + 1] = source[(2 * i + 1) * length + axis]


cdef inline const double* view(
    const Column* column, Py_ssize_t start, bint again, double* copy, int n
) noexcept nogil:
    if column.stride == sizeof(double) and n == padded(n):
        return <const double*>column.data + start
    if column.stride or not again:
        take(column, start, copy, n)
    return copy


cdef inline bint varies(const Column* columns, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        if columns[i].stride:
            return True
    return False


cdef Fault read_extras(
    const Request* request, Py_ssize_t start, bint again, Batch* batch
) noexcept nogil:
    batch.extras.low = NULL
    if request.bounded:
        batch.extras.low = view(&request.bounds[0], start, again, batch.bounds[0], batch.size)
        batch.extras.high = view(&request.bounds[1], start, again, batch.bounds[1], batch.size)
    return batch.kernels.check_extras(&batch.gases, &batch.extras, batch.size)


cdef inline bint is_confined(const Request* request) noexcept nogil:
    return request.prepared != NULL and request.prepared.extent != WHOLE


cdef inline bint is_still(const Request* request, const Batch* batch, int i) noexcept nogil:
    return request.prepared.extent == STILL if request.prepared else not batch.extras.moving[i]


cdef void check_crossings(const Request* request, const Batch* batch, Fault* fault) noexcept nogil:
    """Refuse a space-like element with bounds, or one that a gas at rest never crosses."""
    cdef int i
    for i in range(batch.size if fault.status == OK else fault.index):
        if batch.frames.interval[i] > 0.0:
            if request.bounded or (request.prepared and request.prepared.extent == BOUNDED):
                fault[0] = Fault(BOUNDED_FLUX, i)
                return
            if is_still(request, batch, i) and batch.frames.s0[i] <= 0.0:
                fault[0] = Fault(NO_FLUX, i)
                return


cdef Fault read_batch(
    const Request* request, Py_ssize_t start, bint drawing, bint again, Batch* batch
) noexcept nogil:
    """Read and check one batch. If `again`, the values that all draws share are already there."""
    cdef int n = batch.size
    cdef Fault fault = Fault(OK, 0)
    cdef bint moving = request.shape >= FROM_U, from_velocity = request.shape == FROM_VELOCITY
    if not request.prepared:
        batch.gases.mass = view(&request.gas[0], start, again, batch.copies[0], n)
        batch.gases.T = view(&request.gas[1], start, again, batch.copies[1], n)
        batch.gases.mu = view(&request.gas[2], start, again, batch.copies[2], n)
        batch.gases.q = view(&request.gas[3], start, again, batch.copies[3], n)
        batch.unusual = request.bounded or batch.kernels.check_gases(&batch.gases, n).status != OK
        if batch.unusual:
            fault = read_extras(request, start, again, batch)
    if moving and (varies(request.frame, 7) or not (again and drawing)):
        take_vectors(request.frame, 3, start, batch.frames.u[0], n)
        take_vectors(request.frame + 3, 4, start, batch.frames.sigma[0], n)
        if not drawing and batch.kernels.plain_frames(&batch.frames, from_velocity, n):
            return Fault(fault.status, fault.index + start)
        batch.space_like = batch.kernels.rest_frames(&batch.frames, from_velocity, n)
    if fault.status == OK:
        if not request.prepared and (drawing or batch.space_like):
            if batch.unusual:
                batch.kernels.scale_extras(&batch.gases, &batch.extras, &batch.trials, n)
                batch.gases.T = batch.extras.unit
            else:
                batch.kernels.scale_gases(&batch.gases, &batch.trials, n)
        if moving:
            fault = batch.kernels.check_frames(&batch.frames, &batch.trials, layout_of(request), n)
        if batch.space_like and (batch.unusual or is_confined(request)):
            check_crossings(request, batch, &fault)
    fault.index += start
    return fault


cdef inline Layout layout_of(const Request* request) noexcept nogil:
    return ONE_LAW if request.prepared else OWN_LAWS


cdef inline void open_batch(const Request* request, Py_ssize_t n, Batch* batch) noexcept nogil:
    batch.space_like = 0
    batch.size = 0
    batch.unusual = False
    batch.gases.kinetic = request.kinetic
    if request.prepared:
        spread_law(request.prepared, &batch.trials)
        repeat(request.prepared.law.a, batch.a, 0, <int>min(n, BATCH))
        repeat(request.prepared.unit, batch.copies[1], 0, <int>min(n, BATCH))
        batch.gases.T = batch.copies[1]


cdef inline bint resize(Batch* batch, int size) noexcept nogil:
    """Set the batch's size, and return whether the last batch's shared values can be reused."""
    cdef bint again = size <= batch.size
    batch.size = size
    batch.kernels = kernels_for(size)
    return again


cdef Fault check(const Request* request, Py_ssize_t n) noexcept nogil:
    """Return the first fault among n draws, or the status OK."""
    cdef Batch batch
    cdef Fault fault = Fault(OK, 0)
    cdef Py_ssize_t start = 0
    cdef bint again
    open_batch(request, n, &batch)
    while start < n and fault.status == OK:
        again = resize(&batch, <int>min(n - start, BATCH))
        fault = read_batch(request, start, False, again, &batch)
        start += batch.size
    return fault


cdef int64_t draw_sizes(
    const Request* request, uint64_t cipher, uint64_t position, Batch* batch
) noexcept nogil:
    """Fill batch.p with momenta in the rest frame. Return the number of trials."""
    cdef Trials fluxes
    cdef int i, waiting = 0, n = batch.size
    cdef Layout layout = OWN_LAWS
    cdef int64_t trials = 0
    if not request.prepared:
        batch.kernels.look_up(
            default_cells(request.weight), batch.gases.q, &batch.trials, request.weight, n
        )
        if request.bounded:
            batch.kernels.bin_envelopes(&batch.trials, request.weight, n)
            layout = OWN_BINS
        if request.shape != SIZES:
            memcpy(batch.a, batch.trials.a, padded(n) * sizeof(double))
    if batch.space_like or not request.prepared:
        memcpy(batch.trials.ticket, batch.tickets, n * sizeof(uint64_t))
    # Only a space-like element changes the law of |p|.
    if batch.space_like:
        waiting = batch.kernels.flux_envelopes(
            &batch.frames, &batch.trials, layout_of(request), request.weight, &fluxes, n
        )
        repeat(1.0, batch.p, n, n)
    if waiting < n and request.prepared:
        trials = redeem(
            request.prepared, cipher, position, batch.tickets, 1.0, batch.p, n
        ) - waiting
    elif waiting < n:
        trials = batch.kernels.draw_envelope(
            &batch.trials, layout, request.weight, cipher, 1.0, batch.p, n
        ) - waiting
    if waiting:
        trials += kernels_for(waiting).draw_envelope(
            &fluxes, OWN_FLUXES, request.weight, cipher, 1.0, batch.p, waiting
        )
    if batch.unusual:
        for i in range(n):
            batch.p[i] *= batch.extras.moving[i]
    elif waiting and is_confined(request):  # bounds were refused, so the gas is at rest
        repeat(0.0, batch.p, 0, n)
    return trials


cdef void write_batch(
    const Request* request, uint64_t cipher, Batch* batch, double* out
) noexcept nogil:
    cdef double ragged[4 * BATCH]
    cdef int i, n = batch.size
    if request.shape == SIZES:
        for i in range(n):
            out[i] = batch.p[i] * batch.gases.T[i]
        if batch.unusual and request.bounded:  # rounding must not carry a draw out of its bin
            for i in range(n):
                out[i] = minimum(maximum(out[i], batch.extras.low[i]), batch.extras.top[i])
        return
    batch.kernels.orient(
        NULL if request.shape == AT_REST else &batch.frames, cipher, batch.tickets, batch.p,
        batch.a, batch.gases.T, out if n == padded(n) else &ragged[0], n,
    )
    if n != padded(n):
        memcpy(out, ragged, 4 * n * sizeof(double))


cdef Fault draw(
    const Request* request, uint64_t cipher, uint64_t position, Tickets tickets, double* out,
    Py_ssize_t n, int64_t* trials,
) noexcept nogil:
    """Make n draws, the first at `position` in the stream, and add their trials to `trials`."""
    cdef Batch batch
    cdef Fault fault = Fault(OK, 0)
    cdef Py_ssize_t start = 0
    cdef int size
    open_batch(request, n, &batch)
    while start < n:
        size = <int>min(n - start, BATCH)
        if request.prepared:
            size = batch_size(request.prepared, position + start, size, BATCH)
        fault = read_batch(request, start, True, resize(&batch, size), &batch)
        if fault.status != OK:
            break
        batch.tickets = batch.spare_tickets
        if tickets.fetch:
            tickets.fetch(tickets.source, batch.spare_tickets, size)
        elif size == padded(size):
            batch.tickets = tickets.words + start
        else:
            memcpy(batch.spare_tickets, tickets.words + start, size * sizeof(uint64_t))
        repeat(0.0, <double*>batch.spare_tickets, size, size)
        trials[0] += draw_sizes(request, cipher, position + start, &batch)
        write_batch(request, cipher, &batch, out + start * (1 if request.shape == SIZES else 4))
        start += size
    return fault


cdef Request request_of(PreparedLaw law, int weight, int shape, bint kinetic, columns):
    """Build a Request from float64 columns: the gas (if `law` is None), any bounds, any frame."""
    cdef Request request
    cdef const double[:] values
    cdef Column column
    cdef int i, first = 0 if law is None else 4
    cdef int frame = first + len(columns) - (7 if shape >= FROM_U else 0)  # its first column
    request.prepared = NULL if law is None else &law.prepared
    request.weight = weight
    request.shape = shape
    request.kinetic = kinetic
    request.bounded = frame > 4
    for i in range(len(columns)):
        values = columns[i]
        column = Column(<const char*>&values[0], values.strides[0])
        if first + i < 4:
            request.gas[first + i] = column
        elif first + i < frame:
            request.bounds[i - 4] = column
        else:
            request.frame[first + i - frame] = column
    return request


def check_columns(PreparedLaw law, int weight, int shape, bint kinetic, columns, Py_ssize_t n):
    """Return the status and the index of the first fault. The status is 0 if there is no fault."""
    cdef Request request = request_of(law, weight, shape, kinetic, columns)
    cdef Fault fault
    with nogil:
        fault = check(&request, n)
    return fault.status, fault.index


def draw_columns(
    PreparedLaw law, int weight, int shape, bint kinetic, columns, tuple key, uint64_t position,
    const uint64_t[::1] tickets, double[::1] out,
):
    """Draw into `out`. Return the first fault's status and index, and the number of trials."""
    cdef Request request = request_of(law, weight, shape, kinetic, columns)
    cdef Key stream = Key(key[0], key[1])
    cdef Fault fault
    cdef int64_t trials = 0
    with nogil:
        fault = draw(
            &request, ticket_cipher(&stream), position, at_hand(&tickets[0]), &out[0],
            tickets.shape[0], &trials,
        )
    return fault.status, fault.index, trials
