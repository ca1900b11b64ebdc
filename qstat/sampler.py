"""Sampler: one distribution and one random stream."""

from __future__ import annotations

import math
from functools import cached_property, partial
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from qstat._broadcast import Request
from qstat._core.laws.one_law import Cursor, PreparedLaw
from qstat._core.particles.plain import from_one_law
from qstat._core.random.stream import key_from, own_tickets, split_key
from qstat._parameters import (
    NO_MU,
    STATISTICS,
    WEIGHTS,
    CheckedLaw,
    Seed,
    Statistics,
    Weight,
    as_bit_generator,
)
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
from qstat._support.units import if_too_hot
from qstat._version import STREAM_VERSION
from qstat.distribution import Distribution
from qstat.table.defaults import Default, TableArgument, grid_for
from qstat.warnings import warn

Method: TypeAlias = Literal["auto", "envelope", "strips"]

# The position in a stream at which each method turns to strips. For "auto" it is about where the
# paper's loop has cost as much as their set-up. It is part of the stream's definition.
_STRIPS_FROM: dict[Method, int] = {"auto": 4096, "envelope": 2**63, "strips": 0}
METHODS = tuple(_STRIPS_FROM)

_MAX_CHILDREN = 10_000_000
_JOB = 1 << 20
_COPIED_JOB = 1 << 16  # where draws pass through a buffer, which should stay in cache
_PICKLE_VERSION = 2


class Sampler:
    """A sampler of one relativistic Bose-Einstein, Fermi-Dirac or Maxwell-Jüttner distribution.

    This constructor is dimensionless. It draws x = p/mc, exactly, from the density
    ``x^2 E^w / (exp(A (E - M)) + q)``, where ``E = sqrt(1 + x^2)``. To work in a unit of energy,
    use `from_physical` or `from_particle`.

    Parameters
    ----------
    A
        The mass over the temperature, m/T, from 1e-12 to 1e30.
    M
        The chemical potential over the mass, mu/m. Bosons need M <= 1.
    statistics
        ``"bose"`` (q = -1), ``"fermi"`` (q = +1) or ``"boltzmann"`` (q = 0). The full name of the
        distribution, or the number q, also works.
    weight
        ``"number"`` counts every particle once (w = 0, the paper's f). ``"energy"`` weights it by
        its energy (w = 1, the paper's S).
    bounds
        The limits (low, high) of x; high may be infinite. The range may be very narrow or far out
        in the tail. Draws within bounds always use the method ``"strips"``.
    method
        The rejection method; all are exact. ``"envelope"`` is the paper's, and accepts about 90% of
        its trials. Its envelope, or comparison function, has a linear, a flat and an exponential
        piece. ``"strips"`` covers the density with about a thousand strips, accepts over 98%, and
        rarely evaluates the density. ``"auto"`` uses the envelope for the first 4096 draws, and
        strips for the rest.
    table
        The precomputed envelopes to use: a `Table`, or the path of one. By default they are qstat's
        own. With None, the sampler solves for its envelope.
    rng
        A seed or a NumPy generator, as for `numpy.random.default_rng`. The sampler takes two 64-bit
        numbers from it to seed a random stream of its own.

    See Also
    --------
    qstat.sample : Draw with other parameters for each particle.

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
        statistics: Statistics | int,
        weight: Weight = "number",
        bounds: tuple[float, float] | None = None,
        method: Method = "auto",
        table: TableArgument = Default.TABLE,
        rng: Seed | None = None,
    ) -> None:
        self._start(CheckedLaw.from_ratios(A, M, statistics, weight), bounds, method, table, rng)

    @classmethod
    def from_physical(
        cls,
        mass: float,
        T: float,
        mu: float = NO_MU,
        *,
        kinetic_mu: float | None = None,
        statistics: Statistics | int,
        weight: Weight = "number",
        bounds: tuple[float, float] | None = None,
        method: Method = "auto",
        table: TableArgument = Default.TABLE,
        rng: Seed | None = None,
    ) -> Sampler:
        """Make a sampler from a mass, a temperature and a chemical potential.

        Give all of them in one unit of energy, with c = k_B = 1. The momenta are in that unit too.

        Parameters
        ----------
        mass, T
            The rest mass and the temperature. Either may be 0.
        mu
            The chemical potential, which includes the rest mass. The default is 0.
        kinetic_mu
            The chemical potential without the rest mass, mu - mass. Give it in place of `mu`.
        bounds
            The limits (low, high) of the momentum; high may be infinite.
        statistics, weight, method, table, rng
            As for `Sampler`.

        Examples
        --------
        >>> pions = Sampler.from_physical(mass=0.13957, T=0.155, statistics="bose", rng=1)
        >>> pions.sample((100, 50)).shape
        (100, 50)
        """
        law = CheckedLaw.from_physical(mass, T, mu, statistics, weight, kinetic_mu)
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
        statistics: Statistics | int | None = None,
        weight: Weight = "number",
        bounds: tuple[float, float] | None = None,
        method: Method = "auto",
        table: TableArgument = Default.TABLE,
        rng: Seed | None = None,
    ) -> Sampler:
        """Make a sampler for a known particle species. Its momenta are in GeV.

        Parameters
        ----------
        particle
            A PDG name or code, as for `qstat.species.find`.
        T, mu, kinetic_mu, bounds
            As for `from_physical`, in GeV.
        statistics
            As for `Sampler`. By default it follows from the particle's spin.
        weight, method, table, rng
            As for `Sampler`.

        Examples
        --------
        >>> pions = Sampler.from_particle("pi+", T=0.155, rng=1)
        >>> round(pions.mass, 5), pions.statistics
        (0.13957, 'bose')
        """
        from qstat import species

        found = species.find(particle)
        statistics = found.statistics if statistics is None else statistics
        law = CheckedLaw.from_physical(found.mass, T, mu, statistics, weight, kinetic_mu)
        if found.is_hadron:
            warn(if_too_hot(law.T))
        sampler = cls.__new__(cls)
        sampler._start(law, bounds, method, table, rng)
        return sampler

    def _start(
        self, law: CheckedLaw, bounds: object, method: str, table: TableArgument, rng: Seed | None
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
        size: Size | None = None,
        *,
        out: Output | None = None,
        dtype: DTypeLike | None = None,
        threads: int = 1,
    ) -> Output: ...
    def sample(
        self,
        size: Size | None = None,
        *,
        out: Output | None = None,
        dtype: DTypeLike | None = None,
        threads: int = 1,
    ) -> float | Output:
        """Draw magnitudes of the momentum in the rest frame of the gas.

        They are in the unit of the mass, or in units of mc for a dimensionless sampler.

        Parameters
        ----------
        size
            The shape of the result. Without `size` and `out`, the result is one float.
        out
            An array of float64 or float32 to fill and return. It may have any strides.
        dtype
            The type of the result: float64, the default, or float32 for the same draws, rounded.
        threads
            The number of threads. The draws do not depend on it, nor on how they are divided among
            calls.

        See Also
        --------
        kinetic_energies, four_momenta, qstat.sample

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

    @overload
    def kinetic_energies(
        self,
        size: None = None,
        *,
        out: None = None,
        dtype: DTypeLike | None = None,
        threads: int = 1,
    ) -> float: ...
    @overload
    def kinetic_energies(
        self,
        size: Size | None = None,
        *,
        out: Output | None = None,
        dtype: DTypeLike | None = None,
        threads: int = 1,
    ) -> Output: ...
    def kinetic_energies(
        self,
        size: Size | None = None,
        *,
        out: Output | None = None,
        dtype: DTypeLike | None = None,
        threads: int = 1,
    ) -> float | Output:
        """Draw kinetic energies E - m, to full precision however cold the gas is.

        They are in the unit of the mass, or in units of mc^2 for a dimensionless sampler.

        Parameters
        ----------
        size, out, dtype, threads
            As for `sample`.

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
    ) -> float | Output:
        if out is None and dtype is None:
            drawn = self._cursor.few(size, threads, kinetic)
            if drawn is not None:
                return drawn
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
        """Draw four-momenta (E, px, py, pz) from a moving gas, or through a surface element.

        They follow the Cooper-Frye formula, ``dN ~ max(p.dsigma, 0) f(p.u) d^3p/E``, and are in
        the unit of the mass. Here f is this sampler's distribution in the rest frame of the gas,
        with its weight and its bounds. To give each particle its own flow or surface element, pass
        arrays with the components along the last axis.

        Parameters
        ----------
        size, out, dtype, threads
            As for `sample`. The result, and `out`, have a further axis of length 4.
        velocity, u
            The flow of the gas: either its velocity (vx, vy, vz) in units of c, or u, which is the
            Lorentz factor gamma times that. gamma may be up to 1e8. By default the gas is at rest.
        dsigma
            The surface element, with covariant components:
            ``p.dsigma = E dsigma[0] + px dsigma[1] + py dsigma[2] + pz dsigma[3]``. Only its
            direction matters. The default, (1, 0, 0, 0), is a volume at one time in the lab frame,
            so the mean velocity of the particles equals that of the flow.

        Raises
        ------
        ValueError
            If the flow is too fast, if the element emits nothing or too little to sample, or if the
            element is space-like and the sampler has bounds.

        See Also
        --------
        qstat.four_momenta : Draw with another distribution for each particle.
        flux : The number of particles to draw.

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
        """Make samplers of the same distribution, each with an independent random stream.

        Every call gives new streams. They do not depend on how much this sampler has drawn.

        Parameters
        ----------
        n
            The number of samplers.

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
        """The distribution that is sampled, with its pdf, cdf, moments and thermodynamics."""
        return Distribution(self._law)

    @property
    def acceptance_rate(self) -> float:
        """The fraction of trials that were accepted so far. It is NaN until the first draw."""
        draws, trials = self._cursor.draws, self._cursor.trials
        return draws / trials if trials else math.nan

    @property
    def envelope_source(self) -> Literal["table", "solve"]:
        """This is ``"table"`` if the envelope came from a table, and ``"solve"`` if not."""
        return "table" if self._cursor.law.from_table else "solve"

    @property
    def A(self) -> float:
        """The ratio m/T. It is infinite at T = 0, unless the mass is 0."""
        return self._law.ratio

    @property
    def M(self) -> float | None:
        """The ratio mu/m, or None for massless particles."""
        return self._law.mu / self._law.mass if self._law.mass else None

    @property
    def mass(self) -> float:
        """The rest mass, in the unit in which it was given. It is 1 for a dimensionless sampler."""
        return self._law.mass

    @property
    def T(self) -> float:
        """The temperature, in the unit of the mass."""
        return self._law.T

    @property
    def mu(self) -> float:
        """The chemical potential, including the rest mass, in the unit of the mass."""
        return self._law.mu

    @property
    def kinetic_mu(self) -> float:
        """The chemical potential without the rest mass, mu - mass, in the unit of the mass."""
        return self._law.excess

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The limits (low, high) of the momentum, in the unit of the mass, or None."""
        return self._law.bounds

    @property
    def statistics(self) -> Statistics:
        """The statistics, which is ``"bose"``, ``"fermi"`` or ``"boltzmann"``."""
        return STATISTICS[self._law.q]

    @property
    def weight(self) -> Weight:
        """The weight of the distribution, which is ``"number"`` or ``"energy"``."""
        return WEIGHTS[self._law.weight]

    @property
    def method(self) -> Method:
        """The rejection method, which is ``"auto"``, ``"envelope"`` or ``"strips"``."""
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
        self._law = CheckedLaw.from_arguments(**state["law"])
        self._method = state["method"]
        prepared = self._prepare(None)
        prepared.restore(*state["envelope"])
        cursor = self._cursor = Cursor(prepared, state["key"])
        cursor.position, cursor.children, cursor.draws, cursor.trials = state["counts"]


def seek(sampler: Sampler, position: int) -> None:
    """Go to a position in the stream. For campaigns, whose shards are stretches of one stream."""
    sampler._cursor.position = position
