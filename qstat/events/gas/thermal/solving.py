"""Newton's method for the T and the potentials at which a gas has given densities.

The variables are 1/T, mu_B/T, mu_S/T, mu_Q/T and ln(gamma_s), of which the last is always given.
Each equation compares the logarithms of two positive sums, the *gains* and the *losses*, such as
the strangeness and the antistrangeness. So it is nearly linear in the variables.
"""

from __future__ import annotations

import numpy as np

from qstat._support.arrays import Floats
from qstat.events.gas.thermal.model import DEEPEST, Model
from qstat.events.numerics.reproducible import log, product, solve_definite, sums_along

_MOST_STEPS, _LAST_STEP = 100, 1e-5  # the final error is about the square of the last step
_LEAST_GAP = 1e-6  # a search that drives a boson's (m - mu)/T below this has no solution
_ROUNDING = 1e-14  # a smaller mismatch of an equation is taken as none
_HOTTEST = 1e3  # GeV
_STRIDES = np.array([0.0, 3, 3, 3, 3])  # a step may change a variable by this, plus half its value


def _as_points(x: Floats) -> Floats:
    """Turn rows of the variables into points."""
    points: Floats = x / x[:, :1]
    points[:, 0] = 1 / x[:, 0]
    return points


def solved_in_turn(models: list[Model], first: Floats, goals: Floats, fixed: int) -> Floats:
    """Return the variables of each solution with the last model, or NaN where there is none.

    Searches start at `first`, and then at the solution with the model before. A row of `goals` has
    e, n_B, n_S, n_Q - r n_B, and r. The first `fixed` variables keep their values, and as many of
    the equations are left out.
    """
    x = first
    for model in models:
        x = _solved(model, np.where(np.isnan(x), first, x), goals, fixed)
    return x


def _solved(model: Model, x: Floats, goals: Floats, fixed: int) -> Floats:
    result, active = np.full_like(x, np.nan), np.arange(len(x))
    _, columns, is_boson = model.lightest
    to_gaps, least_gaps = (
        np.vstack([columns[:1], -columns[1:]]),
        np.where(is_boson, _LEAST_GAP, -DEEPEST),
    )
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS if len(x) else 0):
            gaps, beta = product(x, to_gaps), x[:, 0]
            goes_on = (gaps >= least_gaps).all(axis=1)
            if not fixed:
                goes_on &= (beta >= 1 / _HOTTEST) & (beta <= 1 / model.coldest)
            if not goes_on.all():
                x, gaps, goals, active = x[goes_on], gaps[goes_on], goals[goes_on], active[goes_on]
            if not active.size:
                break
            step = _newton_step(model, x, goals, fixed)
            size = np.maximum(np.abs(step[:, 1:]).max(axis=1), np.abs(step[:, 0] / x[:, 0]))
            if (is_done := size <= _LAST_STEP).any():
                result[active[is_done]] = (x + step)[is_done]
                if is_done.all():
                    break
                step[is_done] = np.nan  # which ends their search
            # A step may also use up at most 90% of any boson's gap.
            closing = (product(step, to_gaps) / gaps)[:, is_boson].min(axis=1, initial=0) / -0.9
            stride = (np.abs(step) / (np.abs(x) / 2 + _STRIDES)).max(axis=1, initial=1)
            x = x + step / np.maximum(closing, stride)[:, None]
    return result


def _newton_step(model: Model, x: Floats, goals: Floats, fixed: int) -> Floats:
    sides = _sides(model, x, goals, fixed)
    if not model.carries.all():  # a charge that no species carries is balanced if none is wanted
        sides[0, :, :, ~model.carries[fixed:]] += 1e-200
    values = np.where(sides[0] > 1e-290, sides[0], np.nan)
    ratio = values[:, 1] / values[:, 0]
    mismatch = np.where(np.abs(ratio - 1) < _ROUNDING, 0, log(ratio))
    shares = sides[1:] / values
    slopes = shares[:, :, 0] - shares[:, :, 1]
    step = np.zeros(x.shape)
    step[:, fixed:4] = solve_definite(slopes.transpose(2, 0, 1), mismatch.T).T
    return step


def _sides(model: Model, x: Floats, goals: Floats, fixed: int) -> Floats:
    """Return the equations' gains and losses.

    The first axis has their values, and then their derivatives by each unknown. The other axes are
    the point, gains or losses, and the equation.
    """
    charges = model.charges.T[max(fixed - 1, 0) : 3, None]
    sums = np.full((5 - fixed, len(x), 8), np.nan)
    for chosen, found in model.by_species(_as_points(x), 2 if fixed else 7):
        numbers = [found[:1], found[1] * charges]
        if not fixed:
            numbers.insert(1, -found[3:4])  # dn/d(1/T) is -de/d(mu/T)
        sums[:, chosen] = product(np.concatenate(numbers), model.gains_and_losses)
        if not fixed:
            energies = np.concatenate([found[2:3], -found[4:5], found[3] * charges])
            sums[:, chosen, 0] = sums_along(energies, 2)
    sides = sums.reshape(len(sums), len(x), 2, 4)
    sides[..., 3] += goals[:, 4:] * sides[:, :, ::-1, 1]
    if goals[:, :4].any():
        sides[0] += np.maximum(np.stack([-goals[:, :4], goals[:, :4]], axis=1), 0)
    return sides[..., fixed:]
