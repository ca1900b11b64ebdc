"""Reading a surface, with all checks."""

import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.events import made_up_surface
from benchmarks.timing import compare, row
from qstat.events import Surface

_HBAR_C = 0.19732698


def osu_hydro_rows(parts: int) -> np.ndarray:
    """With a stress that is transverse to the flow, and as many digits as a real one has."""
    x, dsigma, v = made_up_surface(parts).values()
    rng = np.random.default_rng(1)
    xx, xy, yy, bulk = rng.normal(0, 0.005, (4, len(x)))
    tx, ty = v[:, 0] * xx + v[:, 1] * xy, v[:, 0] * xy + v[:, 1] * yy
    tt = v[:, 0] * tx + v[:, 1] * ty
    return np.column_stack([x, dsigma, v, tt, tx, ty, xx, xy, yy, tt - xx - yy, bulk])


def music_rows(parts: int) -> np.ndarray:
    """The same surface, spread over eta."""
    osu = osu_hydro_rows(parts)
    eta, *small = np.random.default_rng(2).uniform(-1, 1, (7, len(osu)))
    small = 1e-3 * np.array(small)
    gamma = 1 / np.sqrt(1 - np.sum(osu[:, 6:8] ** 2, axis=1) - small[0] ** 2)
    u = gamma * [np.ones(len(osu)), *osu[:, 6:8].T, small[0]]
    thermal = np.array([[0.26], [0.15], [0.02], [0.005], [-0.001], [2.0 * _HBAR_C]]) * (1 + small)
    tt, tx, ty, xx, xy, yy, zz, bulk = osu[:, 8:].T
    stress = np.array([tt, tx, ty, 1e-3 * tx, xx, xy, 1e-3 * xy, yy, 1e-3 * yy, zz, bulk])
    return np.column_stack(
        [osu[:, :3], 4 * eta, osu[:, 3:6], small[1], u.T, thermal.T / _HBAR_C, stress.T / _HBAR_C]
    )


def rows() -> Iterator[str]:
    cases = {
        "MUSIC, 29 columns of 11 digits": (music_rows(100), "%.10e", {}),
        "osu-hydro, 16 columns of 17 digits": (osu_hydro_rows(100), "%23.16E", {"T": 0.15}),
    }
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(viscous|open at both ends)")
        path = Path(scratch, "surface.dat")
        for name, (table, style, options) in cases.items():
            np.savetxt(path, table, style)
            found = compare(partial(Surface.read, path, **options), partial(np.loadtxt, path), 9)
            yield row(
                f"{len(table):,} cells of {name}, over `numpy.loadtxt`", found, "×", most=0.25
            )
