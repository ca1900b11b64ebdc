"""Files that hold a slice in eta of a boost-invariant flow."""

import json
import re

import numpy as np
import pytest
from hydro_files import Fireball, in_cartesian_positions, write
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from oracle import assert_mean
from outside_files import SURFACES, needs_outside_files
from scipy.spatial import ConvexHull

from qstat import campaign
from qstat.events import HadronGas, Surface, generate, yields
from qstat.events.sources import cells_of, read_files
from qstat.events.sources.files.slices import _hull_volume
from qstat.warnings import MisreadFileWarning

pytestmark = pytest.mark.filterwarnings("ignore:.*(emission is ideal$|not conserved across)")
GAS, REAL = HadronGas([211, 2212]), SURFACES / "vhlle-slice.dat.xz"


def vhlle(ball):
    """Return vHLLE's rows, with the tensor on the Milne axes boosted along the beam."""
    rows, (eta,) = ball.vhlle(), set(ball.x[:, 3])
    boost, (i, j) = np.eye(4), np.tril_indices(4)
    boost[::3, ::3] = [[np.cosh(eta), np.sinh(eta)], [np.sinh(eta), np.cosh(eta)]]
    rows[:, 16:26] = (boost @ ball.shear(ball.u) @ boost)[:, i, j]
    return rows


WRITERS = {
    "music": lambda ball: ball.music(),
    "music-old": lambda ball: ball.old_music(),
    "is3d": lambda ball: ball.is3d(),
    "vhlle": vhlle,
    "vhlle-milne": lambda ball: ball.vhlle_milne(),
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("slices") / "surface.dat"


def layered(write_rows, layers=1, step=0.2, middle=0.1, **grid):
    """Return the rows of a boost-invariant fireball, in layers that are each `step` wide."""
    parts = []
    for layer in range(layers):
        ball = Fireball(layers=0, **grid)
        ball.x[:, 3], ball.sigma = middle + step * (layer - (layers - 1) / 2), step * ball.sigma
        parts.append(write_rows(ball))
    return np.concatenate(parts)


@settings(max_examples=30)
@given(st.sampled_from(list(WRITERS)), st.integers(1, 4), st.floats(0.01, 1), st.floats(-3, 3))
def test_any_slice_gives_the_cells_at_eta_zero(path, format, layers, step, middle):
    expected = read_files([write(path, Fireball(layers=0).music())], y_max=2).cells
    rows = layered(WRITERS[format], layers, step, middle)
    cells = cells_of(Surface.read(write(path, rows), format, eta_width=layers * step, y_max=2))
    assert (cells.geometry, cells.y_max, cells.has_milne_stress) == (expected.geometry, 2, False)
    for name, factor in ("position", 1), ("u", 1), ("stress", 1), ("sigma", layers):
        found = factor * getattr(cells, name)
        assert_allclose(found, np.tile(getattr(expected, name), layers), 1e-9, 1e-10)


def test_a_slice_in_cartesian_coordinates(path):
    rows = layered(WRITERS["vhlle"], 3, middle=0.8)
    expected = cells_of(Surface.read(write(path, rows), eta_width=0.6))
    rows = in_cartesian_positions(rows)
    cells = cells_of(Surface.read(write(path, rows), eta_width=0.6, coordinates="cartesian"))
    for name in "position", "u", "sigma", "stress":
        assert_allclose(getattr(cells, name), getattr(expected, name), 1e-9, 1e-10)
    with pytest.warns(MisreadFileWarning, match="open at both ends"):
        Surface.read(path, coordinates="cartesian")


@needs_outside_files
def test_a_real_run_of_vhlle(cli):
    surface = Surface.read(REAL, eta_width=0.2)
    assert surface.boost_invariant
    assert list(yields(surface, GAS).values()) == pytest.approx([58.335, 4.2057], rel=2e-5)
    h = generate(
        Surface.read(REAL, eta_width=0.2, y_max=2), HadronGas([211]), 4000, rng=1
    ).particles
    pt = np.hypot(h["px"], h["py"])
    assert_mean(np.transpose([pt, (h["px"] ** 2 - h["py"] ** 2) / pt**2]), [0.5180, 0.0511])
    assert len(h) / 4000 == pytest.approx(4 * 58.335, rel=0.004)
    with pytest.warns(MisreadFileWarning, match=r"eta_width .* about 0.2$"):
        Surface.read(REAL)
    assert "boost-invariant\n" in cli("inspect --eta-width 0.2", str(REAL))[1]


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize(("layers", "step", "middle"), [(1, 0.2, 0.1), (3, 0.1, -2), (5, 1, 0)])
def test_without_the_width_there_is_a_warning_with_an_estimate(path, format, layers, step, middle):
    rows, rng = layered(WRITERS[format], layers, step, middle, sectors=24), np.random.default_rng(1)
    if format == "music":  # a slight gradient along the beam
        rows[:, 3] += rng.uniform(-0.005, 0.005, len(rows))
        rows[:, 7] += 1e-3 * rows[:, 4]
    with pytest.warns(MisreadFileWarning, match="open at both ends.* eta_width") as caught:
        Surface.read(write(path, rows), format)
    estimate = float(re.search(r"about ([\d.]+)$", str(caught[0].message))[1])
    assert estimate == pytest.approx(layers * step, rel=0.1)
    with pytest.raises(ValueError, match=r"y_max.*give its eta_width"):
        Surface.read(path, format, y_max=1)


def test_a_large_slice_is_judged_from_some_of_its_cells_and_without_scipy(path, python):
    rows = layered(lambda ball: ball.music(34), 4, sectors=24)
    copies = 1 + 100_000 // len(rows)
    rows[:, 4:8] /= copies
    write(path, np.tile(rows.astype("<f4"), (copies, 1)).tobytes())
    code = f"""
import sys, warnings, qstat.events
with warnings.catch_warnings(record=True) as caught:
    qstat.events.Surface.read({str(path)!r})
    qstat.events.Surface.read({str(path)!r}, eta_width=2)
print("scipy" in sys.modules, *(each.message for each in caught))
"""
    said = python(code)
    assert said.startswith("False")
    estimates = map(float, re.findall(r"about ([\d.]+)", said))
    assert list(estimates) == pytest.approx([0.8, 0.8], rel=0.1)


@given(st.integers(4, 400), st.booleans())
def test_the_volume_of_a_hull_is_close_to_scipys(count, is_round):
    rng = np.random.default_rng(count)
    points = rng.normal(size=(3, count)) if is_round else rng.random((3, count))
    points *= [[1e-3], [5], [20]]
    assert 0.95 < _hull_volume(points) / ConvexHull(points.T).volume < 1 + 1e-9
    assert np.isnan(_hull_volume(np.array([*points[:2], points[0] - points[1]])))


def with_caps(*ends):
    """Return three layers, with cells that close them at the ends of these signs."""
    rows = layered(WRITERS["music"], 3, middle=0)
    volume = np.sum(rows[:, 1:3] * rows[:, 5:7]) / 2 / 0.6
    caps = np.repeat(rows[:1], len(ends), axis=0)
    caps[:, 3:8] = np.reshape(
        [[0.3 * end, 0, 0, 0, end * rows[0, 0] * volume] for end in ends], (-1, 5)
    )
    return np.concatenate([rows, caps])


@pytest.mark.parametrize("ends", [(1,), (-1,), (1, -1)])
def test_a_surface_that_is_closed_at_one_end_draws_no_warning(path, ends):
    assert not Surface.read(write(path, with_caps(*ends))).boost_invariant


@needs_outside_files
def test_the_middle_of_a_real_fireball_is_open_and_the_whole_is_not_invariant(path):
    rows = np.loadtxt(SURFACES / "music-3d.txt.dat")
    with pytest.warns(MisreadFileWarning, match="open at both ends"):
        Surface.read(write(path, rows[np.abs(rows[:, 3]) < 0.7]))
    with pytest.warns(MisreadFileWarning, match="is not boost-invariant"):
        Surface.read(write(path, rows), eta_width=np.ptp(rows[:, 3]))


def test_a_width_is_held_against_the_file(path):
    write(path, layered(WRITERS["vhlle"], 3, sectors=24))
    with pytest.raises(ValueError, match=r"span 0\.4 in eta, which is more than eta_width=0\.2"):
        Surface.read(path, eta_width=0.2)
    for width in 0.41, 1.1:
        with pytest.warns(MisreadFileWarning, match=f"suggest a width of about 0.6.* not {width}"):
            Surface.read(path, eta_width=width)
    for width in 0.48, 0.95:
        Surface.read(path, eta_width=width)


@pytest.mark.parametrize("width", [0, -1, np.nan, np.inf, "wide"])
def test_a_bad_width(path, width):
    with pytest.raises((ValueError, TypeError), match="eta_width"):
        Surface.read(write(path, layered(WRITERS["music"])), eta_width=width)


def test_a_file_without_eta_takes_none(path):
    with pytest.raises(ValueError, match="boost-invariant: eta_width does not apply"):
        Surface.read(write(path, Fireball(layers=0).osu()), T=0.15, eta_width=1)


def test_bad_cells_of_a_slice_can_be_skipped(path):
    rows = layered(WRITERS["vhlle"], sectors=24)
    rows[5, 3], rows[9, 12] = np.nan, 0
    with pytest.warns(UserWarning, match="skipped 2 bad cells"):
        assert len(Surface.read(write(path, rows), eta_width=0.2, bad_cells="skip")) == 286


def test_on_the_command_line_and_in_a_campaign(cli, tmp_path):
    path = write(tmp_path / "a.dat", layered(WRITERS["vhlle"]))
    mean = yields(Surface.read(path, eta_width=0.2, y_max=2), GAS)[211]
    line = (
        "events --surface a.dat --eta-width 0.2 --y-max 2 --particles 211 -n 50 --seed 1 -o a.npy"
    )
    assert cli(line)[0] == 0
    keys = 'source = "surface"', 'surface = "a.dat"', "eta_width = 0.2", "y_max = 2", "count = 50"
    plan = "\n".join(["seed = 1", "[[job]]", 'name = "a"', "particles = [211]", *keys])
    campaign.run(write(tmp_path / "plan.toml", plan), "out")
    for hadrons in np.load("a.npy"), campaign.load("out")[0].read():
        assert len(hadrons) == pytest.approx(50 * mean, abs=4 * np.sqrt(50 * mean))
    assert cli("verify out")[0] == 0
    # The third release would pass over eta_width, so it must refuse the folder.
    assert json.loads((tmp_path / "out/manifest.json").read_text())["format_version"] == 4
