"""The state of a gas at given T and chemical potentials, as `HadronGas.at` returns it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from qstat._support.arguments import as_flag
from qstat._support.arrays import Floats, as_reals
from qstat._support.threads import slices
from qstat._support.units import if_too_hot
from qstat.events.gas.by_species import BySpecies, names_in
from qstat.events.gas.decays.choices import Codes, Names, Weak, stable_and_weak
from qstat.events.gas.decays.tables import decays_of
from qstat.events.gas.decays.weak import with_weak_decays
from qstat.events.gas.strangeness import LEAST_GAMMA_S, MOST_GAMMA_S, UNKNOWN_CONTENT
from qstat.events.gas.thermal.model import DEEPEST, Model
from qstat.events.gas.thermal.solving import solved_in_turn
from qstat.warnings import warn

_MOST_POINTS = 1_000_000
_RANGES = {
    "T": (1e-4, 1e3),
    **dict.fromkeys(("mu_B", "mu_S", "mu_Q"), (-100, 100)),
    "gamma_s": (LEAST_GAMMA_S, MOST_GAMMA_S),
    "Q_over_B": (0, 1),
}
_ARGUMENTS = ("T", "mu_B", "mu_S", "mu_Q", "gamma_s")
Values = TypeVar("Values", float, Floats)


class GasState(Generic[Values]):
    """A hadron gas at rest, at some temperatures and chemical potentials.

    `HadronGas.at` and `HadronGas.neutral` return it. Each value is a float if their arguments were
    numbers, and otherwise an array with the shape to which those broadcast. The totals are sums
    over the species of the gas, before any decay.

    Attributes
    ----------
    T
        The temperature, in GeV.
    mu_B
        The baryon chemical potential, in GeV.
    mu_S
        The strangeness chemical potential, in GeV.
    mu_Q
        The charge chemical potential, in GeV.
    gamma_s
        The strangeness saturation.
    """

    T: Values
    mu_B: Values
    mu_S: Values
    mu_Q: Values
    gamma_s: Values

    def __init__(
        self, model: Model, values: Floats, shape: tuple[int, ...], at: Callable[..., object]
    ) -> None:
        self._model, self._values, self._shape, self._at = model, values, shape, at
        self.T, self.mu_B, self.mu_S, self.mu_Q, self.gamma_s = self._shaped(values.copy())
        self._points = values.T.copy()
        self._points[:, 4] = values[0] * np.log(values[4])
        self._require_normal_gas()

    @property
    def energy_density(self) -> Values:
        """The energy density, in GeV/fm^3."""
        return self._totals[0]

    @property
    def pressure(self) -> Values:
        """The pressure, in GeV/fm^3."""
        return self._totals[1]

    @property
    def entropy_density(self) -> Values:
        """The entropy density, in 1/fm^3."""
        return self._totals[2]

    @property
    def n_B(self) -> Values:
        """The net density of baryon number, in 1/fm^3."""
        return self._totals[3]

    @property
    def n_S(self) -> Values:
        """The net density of strangeness, in 1/fm^3."""
        return self._totals[4]

    @property
    def n_Q(self) -> Values:
        """The net density of electric charge, in e/fm^3."""
        return self._totals[5]

    def densities(
        self, *, decays: bool = False, stable: Names = None, weak: Weak = False
    ) -> BySpecies[Values]:
        """Compute the number density of each species, in 1/fm^3.

        Parameters
        ----------
        decays
            If True, every density includes the feed-down from decays. The result then holds the
            decay products too. Unlike that of `yields`, it keeps the species that decay, which are
            counted before they do.
        stable, weak
            As for `generate`.

        Returns
        -------
        BySpecies
            The density for each PDG code; a species can also be looked up by its name.

        Examples
        --------
        >>> from qstat.events import HadronGas
        >>> state = HadronGas.standard().at(0.155)
        >>> final = state.densities(decays=True)
        >>> round(final["pi+"], 4), round(final["phi(1020)"], 4)
        (0.1233, 0.0029)
        """
        model = self._model
        ends = stable_and_weak(model.table, as_flag("decays", decays), stable, weak)
        if decays:
            names = _feeding(model, 0, *ends)[0]
            result = np.full((len(names), len(self._points)), np.nan)
            for chosen, nodes, found in model.at_nodes(self._points, 1):
                result[:, chosen] = _feeding(model, nodes.fineness, *ends)[1] @ found[0].T
        else:
            names = model.names
            result = np.full((len(names), len(self._points)), np.nan)
            for chosen, found in model.by_species(self._points, 1):
                result[:, chosen] = found[0].T
        self._require_resolved(result[0])
        return BySpecies(zip(names, self._shaped(np.maximum(result, 0)), strict=True), names)

    @cached_property
    def _totals(self) -> list[Values]:
        result = np.full((6, len(self._points)), np.nan)
        for chosen, found in self._model.by_species(self._points, 7):
            result[:3, chosen] = found[[2, 5, 6]].sum(axis=2)
            result[3:, chosen] = (found[0] @ self._model.charges[:, :3]).T
        self._require_resolved(result[0])
        return self._shaped(result)

    def _shaped(self, rows: Floats) -> list[Any]:
        return list(rows.reshape(len(rows), *self._shape)) if self._shape else rows[:, 0].tolist()

    def _require_normal_gas(self) -> None:
        """Refuse points at which a boson condenses, or a fermion is too degenerate."""
        kinds, columns, is_boson = self._model.lightest
        for piece in slices(len(self._points), 1 << 14):
            points = self._points[piece]
            mu = points[:, 1:] @ columns[1:]
            if (beyond := mu > columns[0] + points[:, :1] * (DEEPEST * ~is_boson)).any():
                point, i = np.argwhere(beyond)[0]
                rule = (
                    "bosons need mu <= mass"
                    if is_boson[i]
                    else f"the limit is mass + {DEEPEST:g} T"
                )
                raise ValueError(
                    f"{self._model.hadrons[kinds[i]].name} has mu={mu[point, i]:.10g} GeV at "
                    f"{self._place(piece.start + point)}, and its mass={columns[0, i]:.10g}: {rule}"
                )

    def _require_resolved(self, row: Floats) -> None:
        if math.isnan(row.sum()):
            raise ValueError(
                f"at {self._place(int(np.argmax(np.isnan(row))))} a broad state is too close to "
                "condensing, or too degenerate, for its width to be summed: use yields"
            )

    def _place(self, point: int) -> str:
        pairs = zip(_ARGUMENTS, self._values[:, point], strict=True)
        return ", ".join(f"{name}={value:g}" for name, value in pairs)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the state as the public call that makes it, which every later release accepts."""
        values = dict(zip(_ARGUMENTS, self._shaped(self._values), strict=True))
        return partial(self._at, **values, widths=self._model.widths), ()

    def __repr__(self) -> str:
        return (
            f"<GasState of shape {self._shape}>"
            if self._shape
            else f"<GasState at {self._place(0)}>"
        )


def checked_values(model: Model, **given: ArrayLike) -> tuple[Floats, tuple[int, ...]]:
    """Return a flat row for each argument, and the shape to which they broadcast."""
    arrays = {name: as_reals(name, value) for name, value in given.items()}
    shapes = {array.shape for array in arrays.values()}
    try:
        shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else shapes.pop()
    except ValueError:
        found = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise ValueError(f"the shapes do not broadcast: {found}") from None
    if (count := math.prod(shape)) > _MOST_POINTS:
        raise ValueError(f"the arguments give {count} points, and the limit is {_MOST_POINTS}")
    values = np.empty((len(arrays), *shape))
    for row, array in enumerate(arrays.values()):
        values[row] = array
    values = values.reshape(len(arrays), count)
    ends = (
        zip(values.min(axis=1).tolist(), values.max(axis=1).tolist(), strict=True) if count else ()
    )
    for name, (least, most) in zip(given, ends, strict=False):
        low, high = _RANGES[name]
        if not (low <= least and most <= high):
            unit = " GeV" * (name == "T" or name.startswith("mu"))
            wrong = most if low <= least else least
            raise ValueError(f"{name}={wrong!r} must be from {low:g} to {high:g}{unit}")
        if name == "T":
            if least < model.coldest:
                raise ValueError(f"T={least!r} must be at least {model.coldest} GeV with widths")
            warn(if_too_hot(most))
        elif name == "gamma_s" and not (model.knows_strange_quarks or least == most == 1):
            raise ValueError(UNKNOWN_CONTENT)
    return values, shape


def neutral_values(models: list[Model], values: Floats) -> Floats:
    """Turn rows of T, mu_B, Q_over_B and gamma_s into those of a neutral `GasState`."""
    T, mu_B, Q_over_B, gamma_s = values
    first, goals = np.zeros((2, T.size, 5))
    first[:, 0], first[:, 1], first[:, 4], goals[:, 4] = 1 / T, mu_B / T, np.log(gamma_s), Q_over_B
    x = solved_in_turn(models, first, goals, fixed=2)
    if (failed := np.flatnonzero(np.isnan(x[:, 2]))).size:
        T, mu_B, Q_over_B, gamma_s = values[:, failed[0]]
        raise ValueError(
            f"no mu_S and mu_Q make the gas neutral at T={T:g}, mu_B={mu_B:g}, "
            f"Q_over_B={Q_over_B:g}, gamma_s={gamma_s:g}: a boson would condense, or the species "
            "that could balance a charge are missing or too rare"
        )
    return np.array([T, mu_B, x[:, 2] * T, x[:, 3] * T, gamma_s])


@lru_cache(maxsize=16)
def _feeding(model: Model, fineness: int, stable: Codes, weak: Codes) -> tuple[Any, Any]:
    """Return the names of all species, and the matrix from the nodes' densities to theirs."""
    from scipy.sparse import csr_array  # on use, to keep start-up short

    table = with_weak_decays(model.table(), weak)
    codes, counts = decays_of(table, model.codes, stable).all_counts(model.node_shares(fineness))
    return names_in(table, codes), csr_array(counts)
