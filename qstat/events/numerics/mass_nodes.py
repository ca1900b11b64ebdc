"""Quadratures over mass, cut from thousands of nodes to a few, with the same bits everywhere."""

from __future__ import annotations

from qstat._support.arrays import Floats
from qstat.events.numerics.chebyshev import chebyshev_nodes, polynomials, transform
from qstat.events.numerics.reproducible import exp, log, product


def fewer_nodes(masses: Floats, weights: Floats, order: int, scale: float) -> tuple[Floats, Floats]:
    """Return `order` masses, each with a row of weights, that preserve sums of smooth functions.

    `masses` ascend, and `weights` has a row for each. The new masses crowd within `scale` of the
    lightest, where a thermal weight is steepest.
    """
    nodes, rows = mass_polynomials(masses, order, scale)
    return nodes, product(transform(order).T, product(rows, weights))


def mass_polynomials(masses: Floats, order: int, scale: float) -> tuple[Floats, Floats]:
    """Return the nodes of `fewer_nodes`, and their Chebyshev polynomials at the `masses`."""
    u = log(1 + (masses - masses[0]) / scale)
    nodes = masses[0] + scale * (exp(u[-1] * (1 + chebyshev_nodes(order)) / 2) - 1)
    return nodes, polynomials(2 * u / (u[-1] or 1) - 1, order)
