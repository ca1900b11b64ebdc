"""Files with the width of one format and the columns of another."""

from dataclasses import replace

import numpy as np
import pytest
from cooper_frye import HBAR_C
from hydro_files import FULL, MU, Fireball, in_cartesian_positions, write
from numpy.testing import assert_allclose

from qstat.events import HadronGas, Surface, yields
from qstat.events.sources import cells_of, read_files

CELL = "8 0 0 0 10 0 0 0 1 0 0 0 1.3176 0.76016 "
OLD_MUSIC_ROW = CELL + "1.01355 2" + " 0" * 11 + " 0.05"
IS3D_ROW = CELL + "0.2027" + " 0" * 11 + " 1.01355 0.05 0 0 0 0"
BULK, DENSITY, NO_CURRENT = -0.002, 0.1, (0, 0, 0, 0)
SLICE = Fireball(layers=0)


def tilted(**options):
    """A fireball whose elements have a part along eta too."""
    ball = Fireball(**options)
    ball.sigma[:, 3] = 0.7 * ball.x[:, 3] * np.abs(ball.sigma[:, 0])
    return ball


BALL = tilted()


@pytest.fixture
def read(tmp_path):
    return lambda data, *format, **options: Surface.read(
        write(tmp_path / "surface.dat", data), *format, **options
    )


@pytest.fixture
def reading(tmp_path):
    def read(data, *format, **options):
        found = read_files([str(write(tmp_path / "surface.dat", data))], *format, **options)
        return replace(found, remarks=list(map(str, found.remarks)))

    return read


def assert_holds(cells, ball, mu, bulk, rtol=1e-9):
    """The cells of a file against the fireball that was written to it."""
    sigma, u = np.transpose(list(ball.cartesian()), (1, 2, 0))
    assert_allclose(cells.position.T, in_cartesian_positions(ball.x), rtol, rtol)
    assert_allclose(cells.sigma, sigma, rtol, 100 * rtol)
    assert_allclose(cells.u, u[1:], rtol, rtol)
    assert_allclose(cells.T, ball.T, rtol)
    assert_allclose(cells.mu.T, np.tile(mu, (ball.n, 1)), rtol)
    if bulk is not None:
        assert cells.has_milne_stress or not ball.x[:, 3].any()
        i, j = np.triu_indices(4)
        assert_allclose(cells.stress[:10].T, ball.shear(ball.u)[:, i, j], rtol, rtol / 100)
        assert_allclose(cells.stress[10], bulk, rtol)


class TestOldMusic:
    def test_one_cell(self, read):
        found = yields(read(OLD_MUSIC_ROW), HadronGas([321, -321]))
        assert [found[321], found[-321]] == pytest.approx([0.82096] * 2, rel=1e-4)

    @pytest.mark.parametrize(
        ("extras", "bulk", "remarks"),
        [
            ((), 0, []),
            ((BULK / HBAR_C,), BULK, []),
            ((DENSITY,), 0, ["column 27 is taken as n_B, so it has no bulk pressure"]),
            ((BULK / HBAR_C, DENSITY), BULK, []),
            ((0, 1e-3, 0, 0), 0, ["its baryon diffusion is ignored"]),
            ((BULK / HBAR_C, *NO_CURRENT), BULK, []),
            ((DENSITY, *NO_CURRENT), 0, ["column 27 is taken as n_B, so it has no bulk pressure"]),
            ((BULK / HBAR_C, DENSITY, *NO_CURRENT), BULK, []),
            ((0, DENSITY, 1e-3, 0, 0, 0), 0, ["its baryon diffusion is ignored"]),
        ],
    )
    @pytest.mark.parametrize("format", [None, "music-old"])
    def test_every_width(self, reading, format, extras, bulk, remarks):
        found = reading(BALL.old_music(*extras), format)
        assert found.format == "music-old"
        assert [remark.partition(";")[0] for remark in found.remarks] == remarks
        assert_holds(found.cells, BALL, [0.25, 0, 0], bulk)

    @pytest.mark.parametrize("n", [1, 2, 9, 17, 18, 34, 480])
    def test_its_binary(self, reading, n):
        data = BALL.old_music(BULK / HBAR_C, DENSITY, *NO_CURRENT)[:n].astype("<f4").tobytes()
        found = reading(data)
        assert (found.format, found.cells.T.size) == ("music-old", n)
        if n == BALL.n:
            assert_holds(found.cells, BALL, [0.25, 0, 0], BULK, rtol=1e-5)
        with pytest.raises(ValueError, match=r'fits format="music-old".* before October 2018'):
            reading(data, "music")

    def test_a_cell_of_todays_binary_that_is_cut_to_its_length(self, read):
        with pytest.raises(ValueError, match="as music"):
            read(BALL.music(34)[:1, :32].astype("<f4").tobytes(), "music")

    @pytest.mark.parametrize("e", [0.03, 0.06, 0.3])
    def test_is_never_taken_for_vhlle(self, reading, e):
        """A late freeze-out has an e in 1/fm^4 that could be a T in GeV."""
        ball = Fireball(layers=0, mu_B=0)
        ball.e, ball.at_rest = e, 0 * ball.at_rest
        ball.T[:] = 0.11
        rows = ball.old_music(0.0)
        rows[:, 15] = 1.16 * e / 0.11
        assert reading(rows, "music-old").format == "music-old"
        if e < 0.1:
            with pytest.raises(ValueError, match=r'ambiguous.*"vhlle" or format="music-old"'):
                reading(rows)
        else:
            assert reading(rows).format == "music-old"


class TestIs3d:
    def test_one_cell(self, read):
        surface = read(IS3D_ROW)
        assert yields(surface, HadronGas([211]))[211] == pytest.approx(0.4081, rel=2e-4)
        assert cells_of(surface).mu[:, 0] == pytest.approx([0.2, 0, 0], rel=1e-5)

    @pytest.mark.parametrize("width", [26, 27, 32])
    @pytest.mark.parametrize("format", [None, "is3d"])
    def test_every_width(self, reading, format, width):
        found = reading(BALL.is3d(width, BULK), format)
        assert (found.format, found.remarks) == ("is3d", [])
        assert_holds(found.cells, BALL, [0.25 * (width > 26), 0, 0], BULK)

    def test_as_it_is_interpolated_and_printed(self, reading):
        rows = BALL.is3d()
        rows[::3, 8] *= 1.005
        rows[7, 29] = 1e-4
        found = reading("\n".join("".join(f"{value:15.5g}" for value in row) for row in rows))
        assert (found.format, found.remarks) == ("is3d", ["its baryon diffusion is ignored"])
        assert_holds(found.cells, BALL, [0.25, 0, 0], 0, rtol=2e-3)

    def test_a_pressure_of_zero_needs_the_format(self, reading):
        rows = SLICE.is3d()
        rows[:, 14] = 0
        assert_holds(reading(rows, "is3d", y_max=0.5).cells, SLICE, [0.25, 0, 0], 0)


@pytest.mark.parametrize("rows", [SLICE.old_music(0, DENSITY), SLICE.is3d()])
def test_boost_invariant_runs(read, rows):
    assert_holds(cells_of(read(rows, y_max=0.5)), SLICE, [0.25, 0, 0], 0)
    with pytest.warns(UserWarning, match="give y_max"):
        read(rows)


FILES = {
    "music": [BALL.music(28), BALL.music(30), BALL.music(32)],
    "music-old": [OLD_MUSIC_ROW, *(BALL.old_music(*[0] * n) for n in (0, 1, 2, 4, 5, 6))],
    "is3d": [IS3D_ROW, BALL.is3d(26), BALL.is3d(27), BALL.is3d(), SLICE.is3d()],
    "vhlle": [BALL.vhlle(27)],
}


@pytest.mark.parametrize("right", FILES)
def test_a_wrong_format_is_an_error_that_names_the_right_one(read, right):
    for data in FILES[right]:
        for wrong in {*FILES, "vhlle-milne"} - {right}:
            with pytest.raises(ValueError, match=f'fits .*format="{right}"'):
                read(data, wrong)


def test_files_of_two_layouts_make_no_surface(tmp_path):
    paths = [write(tmp_path / "a", BALL.music(28)), write(tmp_path / "b", BALL.old_music(0, 0))]
    with pytest.raises(ValueError, match=r"b' as music: .*fits format=\"music-old\""):
        Surface.read(paths)


def test_a_layout_that_is_none_of_these(read):
    rows = BALL.is3d()[:, :31]
    with pytest.raises(ValueError, match="its flow, e, T and P do not fit that layout"):
        read(rows)
    with pytest.warns(UserWarning, match=r"e \+ P = 0: are its columns and units those of music"):
        read(CELL + "1.01355 0.2027" + " 0" * 16)


class TestSoundFilesThatComeClose:
    @pytest.mark.parametrize(("column", "value"), [(14, 0.16), (15, 1.16 / 0.76)])
    def test_a_potential_of_music_that_could_be_a_pressure(self, reading, column, value):
        rows = SLICE.music(32)
        rows[:, column], rows[:, 18:] = value * rows[:, 12], 0
        assert reading(rows).format == "music"

    def test_cold_and_dense_vhlle(self, reading):
        rows = SLICE.vhlle(27)
        rows[:, 12:16], rows[:, 16:] = [0.1, 0.78, 0, 0.15], 0
        assert reading(rows).format == reading(rows, "vhlle").format == "vhlle"


def narrowed(ball, factor):
    ball.x[:, 3] *= factor
    ball.u[:, 3] *= factor
    ball.u[:, 0] = np.sqrt(1 + (ball.u[:, 1:] ** 2).sum(axis=1))
    return ball


def scattered():
    """Few cells, and a u^eta that is nearly as large as eta."""
    ball = Fireball(layers=3, rings=4, sectors=2)
    ball.x, ball.u, ball.sigma = FULL.x, FULL.u, FULL.sigma
    return ball


BALLS = [BALL, narrowed(tilted(), 0.2), narrowed(tilted(), 0.05), scattered()]


class TestVhlleMilne:
    @pytest.mark.parametrize("width", [17, 27, 29])
    @pytest.mark.parametrize("ball", BALLS)
    def test_is_read_by_its_name(self, read, ball, width):
        rows = ball.vhlle_milne(29)
        rows[:, 26] = BULK
        cells = cells_of(read(rows[:, :width], "vhlle-milne"))
        assert_holds(cells, ball, list(MU.values()), BULK if width > 17 else None)

    @pytest.mark.parametrize("format", [None, "vhlle"])
    @pytest.mark.parametrize("coordinates", [None, "milne"])
    @pytest.mark.parametrize("ball", BALLS)
    def test_is_refused_without_it(self, read, ball, format, coordinates):
        for width in 17, 27:
            with pytest.raises(ValueError, match='give format="vhlle-milne"') as caught:
                read(ball.vhlle_milne(width), format, coordinates=coordinates)
            assert 'coordinates="milne"' not in str(caught.value)

    @pytest.mark.parametrize("ball", BALLS)
    def test_the_usual_file_is_not_taken_for_it(self, read, ball):
        assert len(read(ball.vhlle(27))) == ball.n
        with pytest.raises(ValueError, match='fits format="vhlle"'):
            read(ball.vhlle(27), "vhlle-milne")

    def test_too_few_cells_to_be_sure_draw_a_warning(self, read):
        with pytest.warns(UserWarning, match='give format="vhlle-milne"'):
            read(narrowed(tilted(), 0.2).vhlle_milne()[:1])

    @pytest.mark.filterwarnings("ignore:.*open at both ends")
    def test_a_slice_of_an_asymmetric_collision_is_not_refused(self, read):
        ball = Fireball(layers=0)
        ball.x[:, 3], ball.u[:, 3] = 0.1, -0.1
        with pytest.warns(UserWarning, match="if it is from"):
            assert len(read(narrowed(ball, 1).vhlle(27))) == ball.n

    def test_with_cartesian_coordinates(self, read):
        with pytest.warns(UserWarning, match='give format="vhlle-milne"'):
            read(BALL.vhlle_milne(), coordinates="cartesian")
        with pytest.raises(ValueError, match="does not apply"):
            read(BALL.vhlle_milne(), "vhlle-milne", coordinates="cartesian")


@pytest.mark.parametrize(("width", "first"), [(34, 30), (72, 30), (36, 32), (74, 32)])
def test_the_diffusion_current_of_a_binary(reading, width, first):
    """XSCAPE has n_Q and n_S before it, and any run may have vorticity after it."""
    for column in range(29, min(first + 6, width)):
        rows = BALL.music(width)
        rows[:, column] = 0.02
        remarks = reading(rows.astype("<f4").tobytes()).remarks
        assert ("its baryon diffusion is ignored" in remarks) == (first <= column < first + 4)


def test_the_density_of_30_columns_is_no_current(reading):
    rows = BALL.music(30)
    rows[:, 29] = DENSITY
    assert reading(rows).remarks == []
