"""The envelope's parameters as the paper states them, with x = p/m."""

from libc.math cimport exp

from ...simd.vector cimport log
from ...structs cimport ScaledLaw
from ..domain cimport gas_status
from ..law cimport dropped_exponent, make_law
from ..quadrature cimport total_integral
from .roots cimport Solution, solve

FIELDS = (
    "x_m", "S_m", "x_l", "x_minus", "x_u", "decay", "x_plus", "y_minus", "y_plus", "y_inf",
    "acceptance", "log_S_m",
)


cdef void solve_row(double A, double gap, int q, int weight, double* row) noexcept nogil:
    cdef ScaledLaw law = make_law(A, gap, q, weight)
    cdef Solution found = solve(&law)
    cdef double log_S_m = log(found.S_m) - (2 + weight) * log(A) - dropped_exponent(gap, q)
    cdef double flat = found.x_plus - 0.5 * found.x_minus
    cdef double whole = flat + 1.0 / found.decay
    row[0] = found.x_m / A
    row[1] = exp(log_S_m)
    row[2] = found.x_l / A
    row[3] = found.x_minus / A
    row[4] = found.x_u / A
    row[5] = found.decay * A
    row[6] = found.x_plus / A
    # Eqs. (18), through logarithms because S_m alone may leave the range of a double.
    row[7] = exp(log_S_m + log(0.5 * row[3])) if row[3] > 0.0 else 0.0
    row[8] = exp(log_S_m + log(flat / A))
    row[9] = exp(log_S_m + log(whole / A))
    row[10] = total_integral(&law) / (found.S_m * whole)
    row[11] = log_S_m


def solve_rows(const double[:] A, const double[:] gap, int q, int weight, double[:, ::1] out):
    """Fill out[i] with the FIELDS of the law (A[i], gap[i])."""
    cdef Py_ssize_t i
    with nogil:
        for i in range(out.shape[0]):
            solve_row(A[i], gap[i], q, weight, &out[i, 0])


def status_of(double mass, double T, double mu, double q):
    """Return 0 if the paper's envelope can be solved for this gas, else a status that says why."""
    return <int>gas_status(mass, T, mu, mu - mass, q)
