"""Envelopes from a table, without interpolation.

A node's envelope, stretched and raised by known factors, bounds the density of any other law of
the same statistics. docs/internals/tables.md has the argument.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from ...simd.vector cimport expm1, maximum
from ...structs cimport (
    BOSE_COLUMNS, COLUMNS, DILUTE_COLUMNS, EDGE_STEPS, FERMI_COLUMNS, PIVOT, ROWS,
)
from ..density cimport headroom, stretched
from ..law cimport density_at, make_law


cdef Envelope cells[2][ROWS * COLUMNS]
cdef const Nodes* defaults[2][3]
cdef list keep_alive = []


cdef inline double least_inverse(const ScaledLaw* law) noexcept nogil:
    return law.c + expm1(-law.edge) if law.edge > 0.0 else law.c


@cython.final
cdef class Grid:
    """The nodes of a table, in units of T.

    `gap` and the parameters have a row for each A, with gaps ascending. `M_range` is None for a
    table whose second axis is the gap itself.
    """

    def __init__(
        self, const double[::1] A, const double[:, :] gap, const double[:, :] x_m,
        const double[:, :] x_minus, const double[:, :] x_plus, const double[:, :] decay,
        int q, int weight, M_range,
    ):
        cdef Py_ssize_t row, column, rows = gap.shape[0], columns = gap.shape[1]
        cdef double[::1] memory = np.empty(rows * columns * sizeof(Node) // sizeof(double))
        cdef Node* node = <Node*>&memory[0]
        cdef ScaledLaw law
        self.storage = (A, memory)
        self.q = q
        self.weight = weight
        self.view = Nodes(&A[0], node, rows, columns, A[0], A[rows - 1], 0.0, 0.0, INFINITY)
        if M_range is not None:
            self.view.slope_low = 1.0 - M_range[1]
            self.view.slope_high = 1.0 - M_range[0]
        else:
            self.view.gap_low = gap[0, 0] if q else -INFINITY
            if A[0] <= 1e-12:
                self.view.a_low = 0.0
        for row in range(rows):
            for column in range(columns):
                law = make_law(A[row], gap[row, column], q, weight)
                node.gap = gap[row, column]
                node.edge = law.edge
                node.lowest = least_inverse(&law)
                # The height is not taken from S_m, which underflows in a dilute gas.
                node.envelope = Envelope(
                    law.a * x_minus[row, column], law.a * x_plus[row, column],
                    law.a / decay[row, column],
                    density_at(&law, law.a * x_m[row, column]) * headroom(law.edge),
                )
                node += 1


cdef inline Py_ssize_t last_at_most(
    const double* values, Py_ssize_t step, Py_ssize_t n, double x
) noexcept nogil:
    """Return the index of the last of n ascending values that is at most x, or 0."""
    cdef Py_ssize_t half, found = 0
    while n > 1:
        half = n // 2
        found += half if values[(found + half) * step] <= x else 0
        n -= half
    return found


cdef inline Envelope borrowed(
    const Node* node, double node_mass, const ScaledLaw* law, double lowest
) noexcept nogil:
    cdef Envelope envelope = node.envelope
    if node_mass < law.a:
        envelope = stretched(envelope, sqrt(law.a / node_mass), law.weight)
    # The ratio of two occupation numbers is monotonic, so it peaks at p = 0 or at infinity.
    cdef double ratio = node.lowest / lowest if node.lowest > lowest else 1.0
    if law.edge > node.edge:
        ratio = maximum(ratio, (1.0 + expm1(law.edge - node.edge)) * headroom(law.edge))
    envelope.height *= ratio
    return envelope


cdef inline double squared_integral(const ScaledLaw* law) noexcept nogil:
    """Estimate the square of the integral of D, to within a factor of ten."""
    cdef double kinetic = law.edge + 1.2
    cdef double shifted = kinetic + 0.6 + 0.2 * law.weight
    cdef double p2 = shifted * shifted + 2.0 * law.a * kinetic
    cdef double energy = law.a + shifted if law.weight else 1.0
    return p2 * p2 * p2 * energy * energy * (1.0 / 9.0)


cdef inline bint covers(const Nodes* grid, double a, double gap) noexcept nogil:
    cdef double slack = 1e-14 * (a + fabs(gap)) if gap < INFINITY else 0.0
    return (
        grid.a_low * (1.0 - 1e-14) <= a <= grid.a_high * (1.0 + 1e-14)
        and gap + slack >= grid.gap_low + a * grid.slope_low
        and (grid.slope_high == INFINITY or gap - slack <= a * grid.slope_high)
    )


cdef bint table_envelope(
    const Nodes* grid, const ScaledLaw* law, double gap, Envelope* out
) noexcept nogil:
    """Borrow the tightest envelope of the four nodes around a law.

    Return False outside the grid, and where the grid is so coarse that a solve is cheaper than the
    rejections would be.
    """
    if not covers(grid, law.a, gap):
        return False
    cdef Py_ssize_t lighter = last_at_most(grid.masses, 1, grid.rows, law.a)
    cdef Py_ssize_t heavier = lighter + (grid.masses[lighter] < law.a and lighter + 1 < grid.rows)
    cdef double lowest = least_inverse(law), expected = squared_integral(law)
    cdef double area, best = INFINITY
    cdef const Node* nodes
    cdef Envelope envelope
    cdef Py_ssize_t row, column
    cdef int corner
    for corner in range(4):
        # The usual winner comes first.
        row = lighter if (law.a > PIVOT) != (corner & 1) else heavier
        nodes = grid.nodes + row * grid.columns
        column = last_at_most(&nodes.gap, sizeof(Node) // sizeof(double), grid.columns, gap)
        column = min(column + corner // 2, grid.columns - 1)
        envelope = borrowed(nodes + column, grid.masses[row], law, lowest)
        area = envelope.height * (envelope.x_plus - 0.5 * envelope.x_minus + envelope.tail)
        if area * area < best:
            best = area * area
            out[0] = envelope
        if best < 4.0 * expected:
            break
    return best < 100.0 * expected


def default_axes(int q):
    """Return the A and gap axes of a default table, whose nodes cells.pxd finds by arithmetic."""
    # Decimal's logarithms are correctly rounded, so every processor writes the shipped tables.
    from decimal import Decimal

    steps = np.arange(1.0, ROWS)
    A = np.concatenate([[1e-12], PIVOT * steps / (ROWS - steps), [1e12]])
    if q < 0:
        squares = (np.arange(BOSE_COLUMNS) / <double>BOSE_COLUMNS) ** 2
        return A, np.array([float(-(1 - Decimal(x)).ln()) for x in squares])
    if q == 0:
        return A, np.zeros(1)
    edges = (1.0 + np.arange(3 * EDGE_STEPS, 0, -1) / <double>EDGE_STEPS) ** 2 - 1.0
    ratios = <double>DILUTE_COLUMNS / np.arange(DILUTE_COLUMNS, 0, -1)
    dilute = [float(Decimal(x).ln()) for x in ratios]
    return A, np.concatenate([-edges, dilute, [40.0]])  # exp(-40) is lost beside 1


def install_default(Grid grid):
    """Make a default table available to C callers and to the vector look-up."""
    cdef Py_ssize_t columns = (BOSE_COLUMNS, 1, FERMI_COLUMNS)[grid.q + 1]
    cdef Py_ssize_t first = (0, BOSE_COLUMNS, BOSE_COLUMNS + 1)[grid.q + 1]
    cdef Py_ssize_t row, node_row, column, cell
    cdef double factor
    if (grid.view.rows, grid.view.columns) != (ROWS + 1, columns):
        raise ValueError("this is not the grid of a default table")
    keep_alive.append(grid)
    for row in range(ROWS):
        node_row = row + 1 if row < ROWS // 2 else row
        factor = 1.0 if row < ROWS // 2 else sqrt(PIVOT / grid.view.masses[row])
        for column in range(columns):
            # Fermi cells count up with the occupation, against the gap.
            cell = row * COLUMNS + first + (columns - 1 - column if grid.q > 0 else column)
            cells[grid.weight][cell] = stretched(
                grid.view.nodes[node_row * columns + column].envelope, factor, grid.weight
            )
    defaults[grid.weight][grid.q + 1] = &grid.view


cdef const Nodes* default_nodes(int q, int weight) noexcept nogil:
    return defaults[weight][q + 1]


cdef const Envelope* default_cells(int weight) noexcept nogil:
    return cells[weight]


def installed_nodes(int q, int weight):
    """Return the masses, the nodes and the five limits of an installed default table, as floats.

    libqstat holds these numbers, and those of installed_cells, as constants.
    """
    cdef const Nodes* grid = default_nodes(q, weight)
    cdef Py_ssize_t size = grid.rows * grid.columns * sizeof(Node)
    return (
        np.frombuffer((<const char*>grid.masses)[:grid.rows * sizeof(double)]),
        np.frombuffer((<const char*>grid.nodes)[:size]).reshape(grid.rows, grid.columns, -1),
        np.array([grid.a_low, grid.a_high, grid.gap_low, grid.slope_low, grid.slope_high]),
    )


def installed_cells(int weight):
    """Return the cells of the installed default tables, with a row for each envelope."""
    cdef bytes data = (<const char*>default_cells(weight))[:ROWS * COLUMNS * sizeof(Envelope)]
    return np.frombuffer(data).reshape(ROWS * COLUMNS, -1)
