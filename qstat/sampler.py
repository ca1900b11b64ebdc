"""Sampler: one law and one random stream."""

from __future__ import annotations

import math
from functools import cached_property, partial
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from qstat._broadcast import Request
from qstat._core.laws.one_law import Cursor, PreparedLaw
from qstat._core.particles.plain import from_one_law
from qstat._core.random.stream import key_from, own_tickets, split_key
from qstat._parameters import NO_MU, STATISTICS, WEIGHTS, Law, Seed, as_bit_generator
from qstat._support.arguments import as_choice, as_integer
from qstat._support.arrays import (
    Output,
    Size,
    as_scalar,
    flat_view,
    is_direct,
    output_for,
    put_flat,
)
from qstat._support.threads import as_threads, run_in_pieces
from qstat._support.units import warn_if_too_hot
from qstat._version import STREAM_VERSION
from qstat.distribution import Distribution
from qstat.table._defaults import Default, TableArgument, grid_for

# The position in a stream at which each method turns to strips. For "auto" it is about where the
# paper's loop has cost as much as their set-up. It is part of the stream's definition.
_STRIPS_FROM = {"auto": 4096, "envelope": 2**63, "strips": 0}
METHODS = tuple(_STRIPS_FROM)

_MAX_CHILDREN = 10_000_000
_JOB = 1 << 20
_COPIED_JOB = 1 << 16  # where draws pass through a buffer, which should stay in cache
_PICKLE_VERSION = 2


class Sampler:
    """Exact draws from a relativistic Bose-Einstein, Fermi-Dirac or Maxwell-Jüttner law.

    With x = p/mc and E = sqrt(1 + x^2), the density is x^2 E^w / (exp(A (E - M)) + q).
    `from_physical` and `from_particle` take quantities with units instead.

    Parameters
    ----------
    A
        m/T, from 1e-12 to 1e30.
    M
        mu/m. Bosons need M <= 1.
    statistics
        ``"bose"``, ``"fermi"`` or ``"boltzmann"``, their full names, or q = -1, +1 or 0.
    weight
        ``"number"`` (w = 0, the paper's f) or ``"energy"`` (w = 1, its S).
    bounds
        (low, high), the limits of x; high may be infinite. Bounded draws always come from
        strips, however narrow the bin or far out in the tail.
    method
        ``"envelope"`` is the paper's rejection from a linear, a flat and an exponential piece,
        which accepts about 0.9 of its trials. ``"strips"`` lays about a thousand strips over
        the density, accepts over 0.98, and rarely evaluates it. ``"auto"`` takes the first 4096
        draws from the envelope and the rest from strips. All are exact.
    table
        Where the envelope comes from: qstat's own tables by default, a `Table` or its path, or
        None for a fresh solve.
    rng
        A seed or a NumPy generator, as for `numpy.random.default_rng`. The sampler takes two
        words from it and then runs a stream of its own.

    Examples
    --------
    >>> sampler = Sampler(A=2 / 3, M=0, statistics="bose", weight="energy", rng=42)
    >>> x = sampler.sample(1_000_000)
    >>> round(float(x.mean()), 1), round(sampler.distribution.mean(), 3)
    (5.8, 5.815)
    """

    def __init__(
        self,
        A: float,
        M: float = 0.0,
        *,
        statistics: str | int,
        weight: str = "number",
        bounds: tuple[float, float] | None = None,
        method: str = "auto",
        table: TableArgument = Default.TABLE,
        rng: Seed | None = None,
    ) -> None:
        self._start(Law.from_ratios(A, M, statistics, weight), bounds, method, table, rng)

    @classmethod
    def from_physical(
        cls,
        mass: float,
        T: float,
        mu: float = NO_MU,
        *,
        kinetic_mu: float | None = None,
        statistics: str | int,
        weight: str = "number",
        bounds: tuple[float, float] | None = None,
        method: str = "auto",
        table: TableArgument = Default.TABLE,
        rng: Seed | None = None,
    ) -> Sampler:
        """A sampler of momenta in the one unit of `mass`, `T` and `mu` (c = k_B = 1).

        The mass and T may be 0. `mu` includes the rest mass; give `kinetic_mu` instead for
        mu - mass. The other arguments are those of `Sampler`, with `bounds` in the same unit.

        Examples
        --------
        >>> pions = Sampler.from_physical(mass=0.13957, T=0.155, statistics="bose", rng=1)
        >>> pions.sample((100, 50)).shape
        (100, 50)
        """
        law = Law.from_physical(mass, T, mu, statistics, weight, kinetic_mu)
        sampler = cls.__new__(cls)
        sampler._start(law, bounds, method, table, rng)
        return sampler

    @classmethod
    def from_particle(
        cls,
        particle: str | int,
        T: float,
        mu: float = NO_MU,
        *,
        kinetic_mu: float | None = None,
        statistics: str | int | None = None,
        weight: str = "number",
        bounds: tuple[float, float] | None = None,
        method: str = "auto",
        table: TableArgument = Default.TABLE,
        rng: Seed | None = None,
    ) -> Sampler:
        """A sampler of momenta in GeV for a known species, with `T` and `mu` in GeV.

        Parameters
        ----------
        particle
            A PDG name or code, as for `qstat.species.find`.
        statistics
            By default, the one that the particle's spin gives.

        The other arguments are those of `from_physical`.

        Examples
        --------
        >>> pions = Sampler.from_particle("pi+", T=0.155, rng=1)
        >>> round(pions.mass, 5), pions.statistics
        (0.13957, 'bose')
        """
        from qstat import species

        found = species.find(particle)
        statistics = found.statistics if statistics is None else statistics
        law = Law.from_physical(found.mass, T, mu, statistics, weight, kinetic_mu)
        if found.is_hadron:
            warn_if_too_hot(law.T, stacklevel=2)
        sampler = cls.__new__(cls)
        sampler._start(law, bounds, method, table, rng)
        return sampler

    def _start(
        self, law: Law, bounds: object, method: str, table: TableArgument, rng: Seed | None
    ) -> None:
        self._law = law if bounds is None else law.within(bounds)
        self._method = as_choice("method", method, METHODS)
        self._cursor = Cursor(self._prepare(table), key_from(as_bit_generator(rng)))

    def _prepare(self, table: TableArgument) -> PreparedLaw:
        law = self._law
        grid = grid_for(table, law.q, law.weight)
        prepared = PreparedLaw(
            law.a, law.gap, law.q, law.weight, law.unit, _STRIPS_FROM[self._method], grid
        )
        if law.bounds or (law.stand_in and law.is_still):
            prepared.confine(*law.support)
        return prepared

    @overload
    def sample(
        self,
        size: None = None,
        *,
        out: None = None,
        dtype: DTypeLike | None = None,
        threads: int = 1,
    ) -> float: ...
    @overload
    def sample(
        self,
        size: Size,
        *,
        out: Output | None = None,
        dtype: DTypeLike | None = None,
        threads: int = 1,
    ) -> Output: ...
    @overload
    def sample(
        self, size: None = None, *, out: Output, dtype: DTypeLike | None = None, threads: int = 1
    ) -> Output: ...
    def sample(
        self,
        size: Size | None = None,
        *,
        out: Output | None = None,
        dtype: DTypeLike | None = None,
        threads: int = 1,
    ) -> Any:
        """Draw momenta p = |p| in the rest frame of the gas.

        Parameters
        ----------
        size
            The shape of the result. Without `size` and `out`, the result is one float.
        out
            An array of float64 or float32 to fill and return. It may have any strides.
        dtype
            float64, the default, or float32 for the same draws, rounded.
        threads
            The number of threads. Neither it nor the way draws are split over calls changes
            the numbers.

        Examples
        --------
        >>> a, b = (Sampler(A=1, statistics="fermi", rng=7) for _ in range(2))
        >>> [a.sample(), *a.sample(2)] == list(b.sample(3))
        True
        """
        if size is None and out is None and dtype is None:
            if threads != 1:
                as_threads(threads)
            return self._cursor.next()
        return self._fill(size, out, dtype, threads, kinetic=False)

    def kinetic_energies(
        self,
        size: Size | None = None,
        *,
        out: Output | None = None,
        dtype: DTypeLike | None = None,
        threads: int = 1,
    ) -> Any:
        """Draw kinetic energies E - m, to full precision however cold the gas is.

        The arguments are those of `sample`. A dimensionless sampler gives units of mc^2.

        Examples
        --------
        >>> cold = Sampler.from_physical(mass=1e12, T=1, statistics="boltzmann", rng=1)
        >>> round(float(cold.kinetic_energies(1_000_000).mean()), 2)
        1.5
        """
        return self._fill(size, out, dtype, threads, kinetic=True)

    def _fill(
        self,
        size: Size | None,
        out: Output | None,
        dtype: DTypeLike | None,
        threads: int,
        kinetic: bool,
    ) -> Any:
        threads = as_threads(threads)
        result = output_for(size, out, dtype)
        fill, first = self._cursor.fill, self._cursor.reserve(result.size)
        if (out is None and dtype is None) or is_direct(result):
            flat = flat_view(result)
            run_in_pieces(
                flat.size, _JOB, threads, lambda a, b: partial(fill, first + a, kinetic, flat[a:b])
            )
        else:
            job = partial(self._fill_by_copy, result, first, kinetic)
            run_in_pieces(result.size, _JOB, threads, lambda a, b: partial(job, a, b))
        return as_scalar(result) if size is None and out is None else result

    def _fill_by_copy(self, out: Output, first: int, kinetic: bool, begin: int, end: int) -> None:
        buffer = np.empty(min(end - begin, _COPIED_JOB))
        for start in range(begin, end, _COPIED_JOB):
            self._cursor.fill(first + start, kinetic, buffer[: end - start])
            put_flat(out, start, buffer[: end - start])

    def four_momenta(
        self,
        size: Size | None = None,
        *,
        velocity: ArrayLike | None = None,
        u: ArrayLike | None = None,
        dsigma: ArrayLike | None = None,
        out: Output | None = None,
        dtype: DTypeLike | None = None,
        threads: int = 1,
    ) -> Output:
        """Draw four-momenta (E, px, py, pz) of the particles that cross a surface element.

        The law is Cooper and Frye's, dN ~ max(p.dsigma, 0) f(p.u) d^3p/E, where f is this
        sampler's law in the rest frame of the matter, with its weight and its bounds.

        Parameters
        ----------
        size, out, dtype, threads
            As for `sample`. The result, and `out`, have a further axis of length 4.
        velocity, u
            The flow of the matter, as (vx, vy, vz) or as gamma times that, up to gamma = 1e8.
            By default it is at rest.
        dsigma
            The covariant element: p.dsigma = E dsigma[0] + px dsigma[1] + py dsigma[2] +
            pz dsigma[3]. Only its direction matters. The default, (1, 0, 0, 0), is a volume at
            one lab time, so the mean velocity of the particles equals that of the flow.

        Arrays of flows and elements, with the components along the last axis, give each particle
        its own.

        Raises
        ------
        ValueError
            If the flow is too fast, or the element emits nothing or too little to sample. A
            sampler with bounds refuses space-like elements.

        Examples
        --------
        >>> pions = Sampler.from_physical(mass=0.13957, T=0.155, statistics="bose", rng=1)
        >>> p = pions.four_momenta(1_000_000, velocity=(0.3, -0.4, 0.5))
        >>> (p[:, 1:] / p[:, :1]).mean(axis=0).round(2)
        array([ 0.3, -0.4,  0.5])
        """
        threads, cursor = as_threads(threads), self._cursor
        if out is None and dtype is None:
            drawn = from_one_law(cursor, velocity, u, dsigma, size)
            if drawn is not None:
                return drawn
        request = Request(cursor.law, self._law.weight)
        request.add_frames(velocity, u, dsigma)
        result = request.checked_output(size, out, dtype, threads)
        draws = result.size // 4
        tickets = partial(own_tickets, cursor.key)
        trials = request.fill(result, cursor.key, cursor.reserve(draws), tickets, threads)
        cursor.record(draws, trials)
        return result

    def spawn(self, n: int) -> list[Sampler]:
        """`n` samplers of the same law, with streams independent of this one and of each other.

        Every call gives new children, and none depends on how much this sampler has drawn.

        Examples
        --------
        >>> first, second = Sampler(A=1, statistics="bose", rng=1).spawn(2)
        >>> first.sample() != second.sample()
        True
        """
        n = as_integer("n", n, 0, _MAX_CHILDREN)
        first = self._cursor.reserve_children(n)
        return [self._with_key(split_key(self._cursor.key, first + i)) for i in range(n)]

    def _with_key(self, key: tuple[int, int]) -> Sampler:
        other = type(self).__new__(type(self))
        other._law, other._method = self._law, self._method
        other._cursor = Cursor(self._cursor.law, key)
        return other

    @cached_property
    def distribution(self) -> Distribution:
        """The law's pdf, cdf, moments and thermodynamics."""
        return Distribution(self._law)

    @property
    def acceptance_rate(self) -> float:
        """The measured share of trials accepted so far; NaN until the first draw."""
        draws, trials = self._cursor.draws, self._cursor.trials
        return draws / trials if trials else math.nan

    @property
    def envelope_source(self) -> str:
        """``"table"`` if the envelope was borrowed from a table, and ``"solve"`` if not."""
        return "table" if self._cursor.law.from_table else "solve"

    @property
    def A(self) -> float:
        """m/T, which is infinite at T = 0 unless the mass is 0."""
        return self._law.ratio

    @property
    def M(self) -> float | None:
        """mu/m, or None for massless particles."""
        return self._law.mu / self._law.mass if self._law.mass else None

    @property
    def mass(self) -> float:
        """The mass, which is 1 for a dimensionless sampler."""
        return self._law.mass

    @property
    def T(self) -> float:
        """The temperature, in the unit of the mass."""
        return self._law.T

    @property
    def mu(self) -> float:
        """The chemical potential, in the unit of the mass."""
        return self._law.mu

    @property
    def kinetic_mu(self) -> float:
        """mu - mass."""
        return self._law.excess

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The limits of the momentum, if there are any."""
        return self._law.bounds

    @property
    def statistics(self) -> str:
        """``"bose"``, ``"fermi"`` or ``"boltzmann"``."""
        return STATISTICS[self._law.q]

    @property
    def weight(self) -> str:
        """``"number"`` or ``"energy"``."""
        return WEIGHTS[self._law.weight]

    @property
    def method(self) -> str:
        """``"auto"``, ``"envelope"`` or ``"strips"``."""
        return self._method

    def __repr__(self) -> str:
        constructor = "" if self._law.dimensionless else ".from_physical"
        return f"{type(self).__name__}{constructor}({self._law}, method={self._method!r})"

    def __getstate__(self) -> dict[str, Any]:
        cursor = self._cursor
        return {
            "version": 1 if self._law.in_first_domain else _PICKLE_VERSION,
            "stream_version": STREAM_VERSION,
            "law": self._law.arguments(),
            "method": self._method,
            "envelope": (cursor.law.envelope, cursor.law.from_table),
            "key": cursor.key,
            "counts": (cursor.position, cursor.children, cursor.draws, cursor.trials),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] > _PICKLE_VERSION or state["stream_version"] > STREAM_VERSION:
            raise ValueError("this Sampler was pickled by a newer qstat: upgrade to resume it")
        self._law = Law.from_arguments(**state["law"])
        self._method = state["method"]
        prepared = self._prepare(None)
        prepared.restore(*state["envelope"])
        cursor = self._cursor = Cursor(prepared, state["key"])
        cursor.position, cursor.children, cursor.draws, cursor.trials = state["counts"]


def seek(sampler: Sampler, position: int) -> None:
    """Go to a position in the stream. For campaigns, whose shards are stretches of one stream."""
    sampler._cursor.position = position
