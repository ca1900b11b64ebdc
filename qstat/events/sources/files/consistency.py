"""Checks that the columns of a surface file are consistent with each other.

Each check judges the file as a whole, so it uses the typical cell: real surfaces have outliers
at their edges. Most checks take a sample of the rows, and return a complaint or None.
"""

from __future__ import annotations

import math
import re

import numpy as np

from qstat._support.arrays import Floats
from qstat._support.units import HBAR_C
from qstat.events.numerics.reproducible import exp
from qstat.events.sources.cells import SHEAR_ROWS, Cells
from qstat.events.sources.files.formats import VHLLE, VHLLE_MILNE
from qstat.events.sources.files.layout import Layout
from qstat.events.sources.files.motion import wrong_flow

_METRIC = np.array([1.0, -1.0, -1.0, -1.0])[:, None]
#: The words of a heading that are unambiguous, and the names of their columns.
_HEADINGS = {
    "tau": "tau", "x": "x", "y": "y", "eta": "eta", "ux": "u1", "uy": "u2", "vx": "vx", "vy": "vy",
    "mub": "mu_B", "mus": "mu_S", "muq": "mu_Q", "muc": "mu_Q",
}  # fmt: skip


def _median(values: Floats) -> float:
    """Return the median of the finite values, or else NaN, which causes no complaint."""
    values = np.sort(values[np.isfinite(values)])
    return float(values[values.size // 2]) if values.size else math.nan


def misplaced_name(layout: Layout, heading: list[str]) -> str | None:
    """Complain if the file's heading has a well-known name in another column than the layout."""
    for column, word in enumerate(heading):
        plain = re.sub(r"[\[(].*|[\W_]", "", word.lower())
        for letter, spelling in (("τ", "tau"), ("η", "eta"), ("μ", "mu")):
            plain = plain.replace(letter, spelling)
        name = _HEADINGS.get(plain, "")
        if name in layout and layout.columns[column] != name:
            source = "the argument columns" if layout.is_given else layout.format.name
            return (
                f"its heading has {word[:40]!r} in column {column + 1}, but {source} has that "
                f"in {layout.place(name)}"
            )
    return None


def unusual_temperature(layout: Layout, sample: Floats) -> str | None:
    """Complain if T is unusual for freeze-out. This is no error, but it tells formats apart."""
    T = _median(layout.thermal(sample)[0]) if "T" in layout else math.nan
    return f"T would be {T:.3g} GeV" if T < 0.06 or T > 0.4 else None


def wrong_energy(layout: Layout, sample: Floats) -> str | None:
    """Complain of an implausible e/T^4 or (e + P)/e. Between a dilute gas of pions and free
    quarks, e/T^4 is from 0.1 to 20."""
    matter = layout.matter(sample)
    if "T" not in layout or matter.energy is None or not matter.energy.any():
        return None
    T, mu = layout.thermal(sample)
    ratio = _median(matter.energy * HBAR_C**3 / (T + np.abs(mu[0]) / 6) ** 4)
    if ratio < 0.003 or ratio > 100:
        return (
            f"T = {_median(T):.3g} GeV does not go with its energy density of "
            f"{_median(matter.energy):.3g} GeV/fm^3"
        )
    if matter.enthalpy is not None and matter.enthalpy.any():
        ratio = _median(matter.enthalpy / matter.energy)
        if ratio < 0.1 or ratio > 10:
            return f"its columns give (e + P)/e = {ratio:.3g}"
    return None


def pressure_over_energy(layout: Layout, sample: Floats) -> float:
    """Return the typical P/e of the file, or NaN if it lacks either."""
    energy, enthalpy = layout.matter(sample)
    return math.nan if energy is None or enthalpy is None else _median(enthalpy / energy) - 1


def has_pressure(layout: Layout, sample: Floats) -> bool:
    """Tell whether the columns give a physical P/e. Misassigned columns hardly ever do."""
    return 0.01 < pressure_over_energy(layout, sample) < 0.5


def is_too_dilute(layout: Layout, sample: Floats) -> bool:
    """Tell whether e/T^4 is lower than for a gas of only pions at any usual freeze-out."""
    energy = layout.matter(sample).energy
    assert energy is not None
    return _median(energy * HBAR_C**3 / layout.thermal(sample)[0] ** 4) < 0.5


def unconfirmed_potentials(layout: Layout, sample: Floats) -> str | None:
    """Complain if e + P is 0: nothing then confirms that the columns before it are potentials."""
    energy, enthalpy = layout.matter(sample)
    if energy is None or enthalpy is None or enthalpy.any() or not energy.any():
        return None
    return "its columns give e + P = 0" if layout.thermal(sample)[1].any() else None


def wrong_shear(layout: Layout, sample: Floats) -> str | None:
    """Complain if the shear tensor is far from traceless and transverse to the flow.

    Interpolation to the surface leaves a few percent; a wrong order of columns leaves far more.
    """
    if (stress := layout.stress(sample)) is None:
        return None
    u, shear = layout.four_velocity(sample), stress[SHEAR_ROWS]
    along_flow = np.abs((shear * (u * _METRIC)).sum(axis=1)).max(axis=0) / u[0]
    trace = np.abs((np.diagonal(shear).T * _METRIC).sum(axis=0))
    off = _median(np.maximum(along_flow, trace) / np.sqrt((shear * shear).sum(axis=(0, 1))))
    if off > 0.15 + 0.3 / math.sqrt(max(trace.size, 1)):
        return f"its shear tensor is not traceless and transverse to the flow (off by {off:.0%})"
    return None


def ratio_to_baryon_density(layout: Layout, sample: Floats) -> float:
    """Return the median ratio of the column Pi to a hadron gas's n_B, where mu_B is not 0.

    n_B is the net nucleon density times a fit to the standard gas, good to 20% up to T = 0.18 GeV.
    """
    (T, mu), (column,) = layout.thermal(sample), layout.take(sample, "Pi")
    if not (mu[0].any() and column.any()):
        return math.nan
    T, mu_B, mu_S, mass = T / HBAR_C, mu[0] / HBAR_C, mu[1] / HBAR_C, 0.939 / HBAR_C
    square = np.square(T * (HBAR_C / 0.155))
    states = mass * T / (2 * math.pi)
    states = 4 * states * np.sqrt(states) * (1 + 15 * T / (8 * mass))
    mu = mu_B - mu_S / 3
    density = states * (1 + 3.1 * square * square) * (exp((mu - mass) / T) - exp((-mu - mass) / T))
    return _median((column / density)[np.abs(mu_B) > 1e-6 * T])


def complaints(layout: Layout, sample: Floats, names: list[str], cartesian: bool) -> list[str]:
    """Return every reason to doubt that the sampled rows have this layout."""
    found = [check(layout, sample) for check in (unusual_temperature, wrong_energy, wrong_shear)]
    found.append(misplaced_name(layout, names))
    # In the other cases the coordinates may be at fault, and not the layout.
    if not (cartesian or layout.format in (VHLLE, VHLLE_MILNE)):
        found.append(wrong_flow(layout, sample, cartesian))
    return [complaint for complaint in found if complaint]


def encloses_negative_volume(cells: Cells) -> bool:
    """Tell whether dsigma points inwards in the transverse plane, as if it were contravariant.

    By Gauss's law, x dsigma_x + y dsigma_y sums to twice the enclosed volume. That needs the
    surface to be closed around the beam, which makes the sums of dsigma_x and dsigma_y vanish, but
    it may be open at its first and last times and along the beam.
    """
    x, sigma = cells.position[1:3], cells.sigma[1:3]
    centre, gap = x.mean(axis=1), sigma.sum(axis=1)
    if np.einsum("ij,ij", x, sigma) - centre @ gap >= 0:
        return False
    x = x - centre[:, None]
    terms, opening = (x * sigma).sum(axis=0), np.abs(gap).sum() / np.abs(sigma).sum()
    significance = -terms.sum() / max(math.sqrt(terms @ terms), 1e-300)
    if not ((opening < 1e-3 and significance > 1.5) or (opening < 0.3 and significance > 5)):
        return False
    # A single sheet that freezes from the inside out rightly has inward elements.
    t, z = cells.position[0], cells.position[3]
    forward = cells.sigma[0] * t + cells.sigma[3] * z
    if (forward < 0).any() or not forward.any():
        return True
    square, weights = (x * x).sum(axis=0), forward / forward.sum()
    times = (t, np.sqrt(np.abs(t * t - z * z)))
    spread = square - weights @ square
    return all(weights @ (spread * (time - weights @ time)) < -1e-9 for time in times)
