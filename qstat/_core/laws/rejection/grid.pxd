from ...structs cimport Envelope, ScaledLaw


cdef struct Node:
    double gap
    double edge
    double lowest  # the density's denominator at p = 0
    Envelope envelope


cdef struct Nodes:
    const double* masses
    const Node* nodes  # one row for each mass; gaps ascend along a row
    Py_ssize_t rows
    Py_ssize_t columns
    # The grid covers a_low <= a <= a_high and gap_low + a slope_low <= gap <= a slope_high.
    double a_low
    double a_high
    double gap_low
    double slope_low
    double slope_high


cdef class Grid:
    cdef Nodes view
    cdef object storage
    cdef readonly int q
    cdef readonly int weight


cdef bint table_envelope(
    const Nodes* grid, const ScaledLaw* law, double gap, Envelope* out
) noexcept nogil
cdef const Nodes* default_nodes(int q, int weight) noexcept nogil
cdef const Envelope* default_cells(int weight) noexcept nogil
