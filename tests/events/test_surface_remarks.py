"""What `generate` says when a surface's files and its events do not go together."""

import pickle

import numpy as np
import pytest
from cooper_frye import HBAR_C
from hydro_files import FULL, MU, Fireball, energy_density, write
from numpy.testing import assert_allclose
from outside_files import SURFACES, needs_outside_files
from viscous_oracle import Medium, rows_of

from qstat.events import HadronGas, Surface, generate
from qstat.events.mismatches import energy_ratios
from qstat.events.sources import cells_of

PIONS, STANDARD = HadronGas([211]), HadronGas.standard()
E = energy_density(STANDARD, 0.15, **MU)
NOT_CONSERVED = "energy is not conserved across the surface"


@pytest.fixture
def read(tmp_path):
    return lambda data, *format, **options: Surface.read(
        write(tmp_path / "surface.dat", data), *format, **options
    )


def ideal(e=E, **options):
    ball = Fireball(**options)
    ball.e, ball.at_rest = e, 0 * ball.at_rest
    return ball


def at_rest(volumes, energies):
    rows = np.tile(ideal().music(28)[0], (len(volumes), 1))
    rows[:, :12] = [1, 0, 0, 0.5, 0, 0, 0, 0, 1, 0, 0, 0]
    rows[:, 4], rows[:, 12], rows[:, 17] = volumes, energies / HBAR_C, 1.16 * energies / 0.15
    return rows


class TestViscousColumns:
    def test_draw_a_warning_only_for_ideal_events(self, read):
        ball = Fireball()
        ball.at_rest /= 4
        surface = read(ball.music())
        generate(surface, PIONS, 1, viscosity="ptb")
        for same in surface, pickle.loads(pickle.dumps(surface)):
            with pytest.warns(UserWarning, match='ignored without viscosity="ptb" or') as caught:
                generate(same, PIONS, 1)
            assert [warning.filename for warning in caught] == [__file__]

    def test_zeros_and_arrays_draw_none(self, read):
        generate(read(ideal().music()), PIONS, 1)
        generate(Surface([9, 0, 0, 0], [50, 0, 0, 0], T=0.15, bulk=-0.01), PIONS, 1)


class TestEnergy:
    @pytest.mark.parametrize(
        ("data", "format", "mu"),
        [
            (ideal().music(), None, MU),
            (ideal().music(34).astype("<f4").tobytes(), None, MU),
            (ideal().vhlle(), None, MU),
            (ideal().vhlle_milne(29), "vhlle-milne", MU),
            (ideal().old_music(), None, {"mu_B": 0.25}),
            (ideal().is3d(), None, {"mu_B": 0.25}),
            (ideal().is3d(26), None, {}),
        ],
        ids=lambda _: "",
    )
    def test_the_ratio_in_every_format(self, read, data, format, mu):
        ratios = energy_ratios(cells_of(read(data, format)), PIONS)
        assert ratios.size
        assert_allclose(ratios, E / energy_density(STANDARD, 0.15, **mu), rtol=1e-4)

    @pytest.mark.parametrize("factor", [0.5, 0.73, 1.27, 3])
    def test_more_than_a_quarter_off(self, read, factor):
        surface = read(ideal(factor * E).music())
        with pytest.warns(UserWarning, match=f"{NOT_CONSERVED}.* {factor} times") as caught:
            generate(surface, PIONS, 1)
        assert [warning.filename for warning in caught] == [__file__]

    @pytest.mark.parametrize("factor", [0.77, 1, 1.23])
    def test_less_than_that(self, read, factor):
        generate(read(ideal(factor * E).music()), PIONS, 1)

    @pytest.mark.parametrize("format", ["music", "is3d", "vhlle"])
    def test_it_holds_the_bulk_pressure_against_both_pressures(self, read, format):
        ball, bulk = ideal(4 * E, mu_B=0), -0.02
        rows = getattr(ball, format)()
        column, unit = {"music": (28, HBAR_C), "is3d": (25, HBAR_C), "vhlle": (26, 1)}[format]
        rows[:, column] = bulk / unit
        surface = read(rows)
        P = Medium(rows_of(STANDARD), 0.15, cells_of(surface).mu[:, 0]).P
        files = f" and {-bulk / (0.16 * 4 * E):.0%} of the file's" * (format != "vhlle")
        with pytest.warns(UserWarning, match=f"{-bulk / P:.0%} of the gas's pressure{files},"):
            generate(surface, PIONS, 1, viscosity="ptb")
        with pytest.warns(UserWarning, match="was made for$"):
            generate(surface, PIONS, 1, viscosity="ptb", bulk=False)

    def test_goes_by_the_volume_and_not_by_the_cells(self, read):
        is_large = np.arange(10_000) == 8765
        volumes = np.where(is_large, 99.99, 0.001)
        generate(read(at_rest(volumes, np.where(is_large, E, 2 * E))), PIONS, 1)
        with pytest.warns(UserWarning, match=r"in about 9\d% of its volume"):
            generate(read(at_rest(volumes, np.where(is_large, 2 * E, E))), PIONS, 1)

    def test_a_skipped_cell_takes_its_energy_along(self, read):
        rows = at_rest([1, 1, 100], np.array([3, 3, 1]) * E)
        rows[0, 13] = 0
        with pytest.warns(UserWarning, match="skipped 1"):
            generate(read(rows, bad_cells="skip"), PIONS, 1)

    def test_a_table_is_its_own_medium(self, read, tmp_path):
        states = "211 pi+ 0.14 0 1 0 0 0 0 3 1 0\n2212 p 0.94 0 2 1 0 0 0 2 1 0\n"
        gas = HadronGas.read(write(tmp_path / "pdg.dat", states), "iss")
        surface = read(ideal(energy_density(gas, 0.15, **MU)).music())
        generate(surface, gas.without([211]), 1)
        with pytest.warns(UserWarning, match=NOT_CONSERVED):
            generate(surface, STANDARD, 1)

    @pytest.mark.parametrize("data", [FULL.vhlle(27), FULL.vhlle(29)])
    def test_a_file_without_it(self, read, data):
        assert not energy_ratios(cells_of(read(data)), PIONS).size

    @pytest.mark.filterwarnings("ignore")
    @pytest.mark.parametrize(
        "matter",
        [(1, 1e-4, 0, 0, 0), (1, 900, 0, 0, 0), (1, 0.01, 90, 0, 0), (1, 0.1, 0, 0.6, 0),
         (-1, 0.15, 0, 0, 0), (1e300, 0.15, 0, 0, 0), (1, 0.02, 1.1, 0, 0)],
    )  # fmt: skip
    @pytest.mark.parametrize("volume", [0, 1e-12])
    def test_no_matter_is_an_error(self, read, matter, volume):
        rows = at_rest([volume], np.array([E]))
        rows[0, 12:17] = np.array(matter) / HBAR_C
        assert len(generate(read(rows, "music"), PIONS, 1)) == 1

    @needs_outside_files
    @pytest.mark.filterwarnings("ignore:.*because emission is ideal$")
    def test_real_files(self):
        generate(Surface.read(SURFACES / "music-one-cell.dat"), STANDARD, 1)
        with pytest.warns(UserWarning, match=f"{NOT_CONSERVED}: in about 100%"):
            generate(Surface.read(SURFACES / "music-3d.bin.dat"), STANDARD, 1)


def test_cells_of_an_older_pickle(read):
    surface = read(Fireball(mu_B=0.7).music())
    for name in "has_viscous_columns", "energy_sample":
        del vars(cells_of(surface))[name]
    generate(pickle.loads(pickle.dumps(surface)), PIONS, 1)
