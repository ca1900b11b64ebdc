# A list that gives a default table's column directly from the gap (m - mu)/T, for single draws.
#
# Finding the column from c takes an exponential and a square root, which would stall the draw.

from libc.stdint cimport int16_t

from ...simd.vector cimport minimum, vec
from ..density cimport ScaledLaws, scaled_laws
from .cells cimport column_of


cdef enum:
    GAP_STEPS = 512  # for each unit of the gap
    LAST_STEP = 4 * GAP_STEPS  # this step has no upper end
    UNSETTLED = -1


cdef struct Columns:
    int16_t of[3][LAST_STEP + 1]  # by q + 1 and the step


cdef inline int column_at(double gap, int q) noexcept nogil:
    cdef ScaledLaws laws = scaled_laws(1.0, gap, q, 0)
    return <int>column_of(&laws, q)


cdef inline void list_columns(Columns* columns) noexcept nogil:
    """List the column for each step of the gap, or UNSETTLED if the step spans several columns.

    Columns are monotonic in the gap except for rounding, which the margins far exceed.
    """
    cdef int q, step, first, last
    for q in range(-1, 2):
        for step in range(LAST_STEP + 1):
            first = column_at((step - 1e-6) / <int>GAP_STEPS, q)
            last = column_at((step + 1.000001) / <int>GAP_STEPS if step < LAST_STEP else 1e300, q)
            columns.of[q + 1][step] = first if first == last else UNSETTLED


cdef inline vec listed_column(
    const Columns* columns, const ScaledLaws* laws, double gap, int q
) noexcept nogil:
    """Return column_of(laws, q) for laws with this gap, from the list where possible."""
    cdef int column = UNSETTLED
    if gap >= 0.0:
        column = columns.of[q + 1][<int>minimum(gap * <int>GAP_STEPS, <int>LAST_STEP)]
    return column_of(laws, q) if column == UNSETTLED else <vec>column
