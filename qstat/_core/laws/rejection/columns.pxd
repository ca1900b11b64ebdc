# The column of a cell straight from the gap, for single draws.
#
# Through c it takes an exponential and a root, for which the rest of the draw would have to wait.

from libc.stdint cimport int16_t

from ...simd.vector cimport minimum, vec
from ..density cimport ScaledLaws, scaled_laws
from .cells cimport column_of


cdef enum:
    GAP_STEPS = 512  # for each unit of the gap
    LAST_STEP = 4 * GAP_STEPS  # it has no upper end
    UNSETTLED = -1


cdef struct Columns:
    int16_t of[3][LAST_STEP + 1]  # by q + 1 and the step


cdef inline int column_at(double gap, int q) noexcept nogil:
    cdef ScaledLaws laws = scaled_laws(1.0, gap, q, 0)
    return <int>column_of(&laws, q)


cdef inline void list_columns(Columns* columns) noexcept nogil:
    """Columns are monotonic in the gap but for rounding, which the margins far exceed."""
    cdef int q, step, first, last
    for q in range(-1, 2):
        for step in range(LAST_STEP + 1):
            first = column_at((step - 1e-6) / <int>GAP_STEPS, q)
            last = column_at((step + 1.000001) / <int>GAP_STEPS if step < LAST_STEP else 1e300, q)
            columns.of[q + 1][step] = first if first == last else UNSETTLED


cdef inline vec listed_column(
    const Columns* columns, const ScaledLaws* laws, double gap, int q
) noexcept nogil:
    """column_of, for laws with this gap."""
    cdef int column = UNSETTLED
    if gap >= 0.0:
        column = columns.of[q + 1][<int>minimum(gap * <int>GAP_STEPS, <int>LAST_STEP)]
    return column_of(laws, q) if column == UNSETTLED else <vec>column
