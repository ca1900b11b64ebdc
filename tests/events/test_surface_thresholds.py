"""Each check of a surface file passes a file just inside its limit, and not one just beyond."""

import numpy as np
import pytest
from hydro_files import Fireball, write
from made_up_gases import box

from qstat.events import HadronGas, Surface
from qstat.events.mismatches import on_energy
from qstat.events.options import Options
from qstat.events.pipeline import means_for
from qstat.events.sources import cells_of, read_files
from qstat.events.sources.files import consistency, formats
from qstat.events.sources.files.layout import layouts_of

MUSIC = layouts_of(formats.MUSIC, formats.MUSIC.text)[1]  # with 29 columns


def limit(inside, beyond):
    """Run a test with each `value`, and say whether it is `beyond` the limit."""
    cases = [(value, False) for value in inside] + [(value, True) for value in beyond]
    return pytest.mark.parametrize(("value", "beyond"), cases)


@pytest.fixture
def verdict(tmp_path):
    """Return the error or the remarks that some rows draw, as one text."""

    def read(rows, format, **options):
        try:
            reading = read_files([str(write(tmp_path / "a", rows))], format, **options)
        except ValueError as error:
            return f"error: {error}"
        return "; ".join(map(str, reading.remarks))

    return read


def with_rapidity(slope, eta_max):
    """A fireball whose flow has this multiple of eta as its rapidity along the beam."""
    ball = Fireball()
    ball.x[:, 3] *= eta_max / 2
    across, lag = np.sqrt(1 + (ball.u[:, 1:3] ** 2).sum(axis=1)), (slope - 1) * ball.x[:, 3]
    ball.u[:, 0], ball.u[:, 3] = across * np.cosh(lag), across * np.sinh(lag)
    return ball


@pytest.mark.parametrize(
    ("slope", "start"), [(0.65, ""), (0.55, "the flow's"), (0.45, "the flow's"), (0.35, "error:")]
)
@pytest.mark.parametrize("eta_max", [0.4, 2])
def test_a_flow_that_lags_behind_eta(verdict, slope, start, eta_max):
    found = verdict(with_rapidity(slope, eta_max).vhlle(), "vhlle")
    assert found.startswith(start)
    assert bool(found) == bool(start)


@limit([0.061, 0.39], [0.059, 0.41])
def test_an_unusual_temperature(value, beyond):
    ball = Fireball()
    ball.T[:] = value
    assert bool(consistency.unusual_temperature(MUSIC, ball.music().T)) == beyond


@limit([0.0031, 99], [0.0029, 101])
def test_the_energy_density_over_T_to_the_fourth(verdict, value, beyond):
    ball = Fireball(mu_B=0.0)
    ball.e = value * 0.15**4 / 0.1973269804**3
    assert ("does not go with its energy density" in verdict(ball.music(), "music")) == beyond


def with_enthalpy(over_energy):
    rows = Fireball().music()
    rows[:, 17] *= over_energy / 1.16
    return rows


@limit([0.11, 9.9], [0.09, 10.1])
def test_an_absurd_enthalpy(verdict, value, beyond):
    assert ("(e + P)/e" in verdict(with_enthalpy(value), "music")) == beyond


@limit([1.02, 1.49], [1.005, 1.51])
def test_the_enthalpy_that_confirms_a_layout(value, beyond):
    assert consistency.has_pressure(MUSIC, with_enthalpy(value).T) != beyond


@limit([0.51], [0.49])
def test_matter_that_is_too_dilute(value, beyond):
    ball = Fireball()
    ball.e = value * 0.15**4 / 0.1973269804**3
    assert consistency.is_too_dilute(MUSIC, ball.music().T) == beyond


def shear_with_trace(share):
    """Return a tensor at rest whose trace is this share of its norm."""
    return np.diag([1, -1, share * np.sqrt(2 / (1 - share**2))]) / 1000


@limit([0.16], [0.17])  # the limit is 0.164 for these 480 cells
def test_a_trace_that_shows_misplaced_columns(value, beyond):
    ball = Fireball()
    ball.u[:], ball.at_rest[:] = [1, 0, 0, 0], shear_with_trace(value)
    assert bool(consistency.wrong_shear(MUSIC, ball.music().T)) == beyond


@limit([0.09], [0.11])
def test_a_trace_that_is_more_than_interpolation_leaves(value, beyond):
    cells = cells_of(box(shear=np.pad(shear_with_trace(value), (1, 0))))
    _, remarks = means_for(cells, HadronGas([211]), Options(viscosity="ptb"))
    assert ["traceless" in str(remark) for remark in remarks] == [True] * beyond


@limit([0.33], [0.36])  # the limit is 0.346 for these 480 cells
def test_a_milne_flow_that_equals_eta(verdict, value, beyond):
    ball = Fireball()
    ball.x[:, 3] *= value / ball.x[:, 3].std()
    across = np.sqrt(1 + (ball.u[:, 1:3] ** 2).sum(axis=1))
    ball.u[:, 0], ball.u[:, 3] = across * np.cosh(ball.x[:, 3]), across * np.sinh(ball.x[:, 3])
    assert ("its u^eta is as large" in verdict(ball.music(), "music")) == beyond


@limit([(2, 0), (3, 0.002), (23, 0.1), (100, 0.45)], [(3, 0.001), (27, 0.1), (100, 0.35)])
def test_a_ring_of_inward_elements(value, beyond):
    """More cells are stronger evidence, and a ring that is not closed needs more of it."""
    count, gap = value
    angle = 2 * np.pi * np.arange(count) / count
    x = np.column_stack([1 + 0 * angle, np.cos(angle), np.sin(angle), 0 * angle])
    dsigma = x * [0, -1, -1, 0] + [0, gap, 0, 0]
    cells = cells_of(Surface(x, dsigma, T=0.15, coordinates="cartesian"))
    assert consistency.encloses_negative_volume(cells) == beyond


@limit([(25, 2.0), (100, 1.24), (100, 0.76)], [(26, 2.0), (100, 1.26), (100, 0.74)])
def test_how_much_of_the_volume_has_another_energy_density(value, beyond):
    percent, ratio = value
    assert bool(on_energy(np.where(np.arange(100) < percent, ratio, 1.0))) == beyond


@limit([-11.9, 11.9], [-12.1, 12.1])
def test_the_largest_eta(verdict, value, beyond):
    rows = Fireball().music()
    rows[5, 3] = value
    assert ("must be within 12 of 0" in verdict(rows, "music")) == beyond


@limit([(0, 0.139), (0.354, 0.139), (0.493, 0)], [(0, 0.14), (0.365, 0.129), (0.494, 0)])
def test_potentials_at_which_pions_or_kaons_condense(verdict, value, beyond):
    rows = Fireball().music()
    rows[5, 15:17] = np.array(value) / 0.1973269804
    assert ("exceeds" in verdict(rows, "music", bad_cells="skip")) == beyond
