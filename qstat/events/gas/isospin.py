"""How a decay into isospin multiplets divides among their charge states."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from math import factorial


def charge_shares(
    parent: Sequence[int], member: int, multiplets: Sequence[Sequence[int]]
) -> dict[tuple[int, ...], Fraction]:
    """Return the fraction of the decays of ``parent[member]`` that gives each set of daughters.

    A multiplet is a list of PDG codes by rising charge. With three daughters or more, every way of
    coupling them has equal weight. The result is empty if isospin forbids the decay.

    Examples
    --------
    >>> charge_shares([1114, 2114, 2214, 2224], 2, [[2112, 2212], [-211, 111, 211]])
    {(2112, 211): Fraction(1, 3), (2212, 111): Fraction(2, 3)}
    """
    spins = tuple(len(multiplet) - 1 for multiplet in multiplets)  # all isospins are doubled
    total = len(parent) - 1
    weights: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
    spelled: dict[tuple[int, ...], tuple[int, ...]] = {}
    for members in itertools.product(*(range(spin + 1) for spin in spins)):
        projections = tuple(2 * i - spin for i, spin in zip(members, spins, strict=True))
        if sum(projections) == 2 * member - total:
            codes = tuple(multiplet[i] for multiplet, i in zip(multiplets, members, strict=True))
            codes = spelled.setdefault(tuple(sorted(codes)), codes)
            weights[codes] += _weight(spins, projections, total)
    paths = sum(weights.values())
    return {codes: weight / paths for codes, weight in weights.items() if weight}


@cache
def _weight(spins: tuple[int, ...], projections: tuple[int, ...], total: int) -> Fraction:
    """Return the probability that a product state has the isospin `total`."""
    if len(spins) == 1:
        return Fraction(spins[0] == total)
    before, last = sum(projections[:-1]), projections[-1]
    return sum(
        (
            _weight(spins[:-1], projections[:-1], inner)
            * _squared_coefficient(inner, before, spins[-1], last, total)
            for inner in _couplings(total, spins[-1])
            if abs(before) <= inner
        ),
        Fraction(0),
    )


def _couplings(a: int, b: int) -> Iterator[int]:
    return iter(range(abs(a - b), a + b + 1, 2))


def _squared_coefficient(a: int, m_a: int, b: int, m_b: int, c: int) -> Fraction:
    """Return the squared Clebsch-Gordan coefficient <a m_a, b m_b | c>, by Racah's formula."""
    m_c = m_a + m_b
    if abs(m_c) > c:
        return Fraction(0)

    def product(*doubled: int) -> int:
        result = 1
        for n in doubled:
            result *= factorial(n // 2)
        return result

    series = sum(
        Fraction(
            (-1) ** (k // 2),
            product(k, a + b - c - k, a - m_a - k, b + m_b - k, c - b + m_a + k, c - a - m_b + k),
        )
        for k in range(max(0, b - c - m_a, a + m_b - c), min(a + b - c, a - m_a, b + m_b) + 1, 2)
    )
    triangle = Fraction(product(a + b - c, a - b + c, b + c - a), product(a + b + c + 2))
    states = product(a + m_a, a - m_a, b + m_b, b - m_b, c + m_c, c - m_c)
    return (c + 1) * triangle * states * series**2
