"""Surface files that used to be misread in silence, and sound ones that must raise no alarm."""

import re
import warnings

import numpy as np
import pytest
from cooper_frye import HBAR_C, Spectrum, rapidity
from hydro_files import FULL, MU, Fireball, Milne, as_text, in_cartesian_positions, write
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from oracle import ALPHA, assert_mean, fit_uniform
from outside_files import SURFACES, needs_outside_files

from qstat.events import HadronGas, Surface, generate, yields
from qstat.events.sources.cells import SHEAR_ROWS
from qstat.events.sources.files.formats import SURFACE_FORMATS
from qstat.events.sources.files.layout import layouts_of
from qstat.events.sources.files.reading import read_files

pytestmark = pytest.mark.filterwarnings("ignore:.*(emission is ideal$|not conserved across)")
GAS = HadronGas([211, -321, 2212])
BALL, SLICE = Fireball(), Fireball(layers=0)
OSU_ROW = "10 0 0 50 0 0 0 0" + " 0" * 8 + "\n"


@pytest.fixture
def read(tmp_path):
    return lambda data, *format, **options: Surface.read(
        write(tmp_path / "surface.dat", data), *format, **options
    )


def pions(surface):
    return yields(surface, GAS)[GAS[0].pdg]


def hadrons(surface, n=3):
    return generate(surface, GAS, n, rng=1).particles


def flipped(rows, columns=np.s_[4:6]):
    rows = rows.copy()
    rows[:, columns] *= -1
    return rows


@needs_outside_files
@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("music-3d.txt.dat", {}, 8.1617),
        ("music-3d.bin.dat", {}, 8.1617),
        ("osu-hydro.dat", {}, 195.36),
        ("osu-hydro-contravariant.dat", {"contravariant": True}, 195.36),
    ],
)
def test_real_files(name, options, expected):
    assert pions(Surface.read(SURFACES / name, **options)) == pytest.approx(expected, rel=2e-4)


@needs_outside_files
@pytest.mark.parametrize(
    "name", ["osu-hydro.dat", "osu-hydro-contravariant.dat", "music-3d.txt.dat"]
)
def test_parts_of_real_files(read, name):
    rows, options = np.loadtxt(SURFACES / name), {"T": 0.15} if "osu" in name else {}
    tau, x, y = rows[:, :3].T
    closed = [tau > 0, tau < np.median(tau), tau > np.median(tau), np.s_[::3], np.s_[:200]]
    for part in [
        *closed,
        x > 0,
        y < -3,
        np.hypot(x, y) < 4,
        np.s_[7:8],
        np.s_[-3:],
        np.s_[500:520],
    ]:
        if len(rows[part]):
            with warnings.catch_warnings(record=True) as caught:
                warnings.filterwarnings("always", ".*(contravariant|eta = 0)")
                read(rows[part], **options)
            alarmed = any("contravariant" in str(each.message) for each in caught)
            if "contravariant" not in name or any(part is each for each in closed):
                assert alarmed == ("contravariant" in name), part


class TestFormats:
    @pytest.mark.parametrize(
        ("data", "format"),
        [
            *((BALL.music(width), "music") for width in (28, 29, 30, 32, 33, 34)),
            *((BALL.music(width).astype("<f4").tobytes(), "music") for width in (34, 36, 72, 74)),
            *((BALL.vhlle(width), "vhlle") for width in (17, 27, 29)),
            (Fireball(mu_B=0).vhlle(), "vhlle"),
            (Fireball(mu_B=0.75).vhlle(), "vhlle"),
            (BALL.vhlle()[:1], "vhlle"),
            (BALL.music()[:1], "music"),
            (FULL.vhlle(29), "vhlle"),
            (FULL.music(29), "music"),
            (SLICE.osu(), "osu-hydro"),
            (SLICE.osu().tobytes(), "osu-hydro"),
        ],
        ids=lambda value: value if isinstance(value, str) else "",
    )
    def test_are_recognised_and_not_taken_for_each_other(self, read, data, format):
        options = {"T": 0.15} if format == "osu-hydro" else {}
        assert_array_equal(hadrons(read(data, **options)), hadrons(read(data, format, **options)))
        for other in SURFACE_FORMATS.keys() - {format}:
            with pytest.raises(ValueError, match=f'fits .*format="{format}"'):
                read(data, other)

    def test_an_ambiguous_file_names_the_candidates(self, read):
        row = np.zeros((1, 29))
        row[0, [0, 4, 8, 12, 13]] = 10, 5, 1, 0.15, 0.76
        with pytest.raises(ValueError, match='ambiguous: give format="music" or format="vhlle"'):
            read(row)
        assert pytest.approx(0.76 * HBAR_C) == read(row, "music")._cells.T
        assert read(row, "vhlle")._cells.T == 0.15
        names = ["tau", "x", "y", "eta", *"abcdefgh", "T", "mu_B", "mu_Q", "mu_S", *"p" * 13]
        assert read(" ".join(names) + "\n" + as_text(row))._cells.T == 0.15

    def test_files_that_fit_none(self, read):
        with pytest.raises(ValueError, match="line 1 has 20 columns, which fits no format"):
            read(np.ones((3, 20)))
        with pytest.raises(ValueError, match="fits no format well"):
            read(BALL.music(28)[:, :27])  # as wide as vHLLE's
        with pytest.raises(ValueError, match="no four-velocity in columns 9 to 12"):
            read(BALL.music()[:, ::-1])
        with pytest.raises(ValueError, match="neither text nor a binary surface"):
            read(bytes(10_000))

    @pytest.mark.parametrize(
        ("rows", "name"),
        [(SLICE.osu(), "osu-hydro"), (BALL.music(), "music"), (BALL.vhlle(), "vhlle")],
    )
    def test_the_shear_tensor_has_each_codes_order_and_unit(self, rows, name):
        layouts = layouts_of(SURFACE_FORMATS[name], SURFACE_FORMATS[name].text)
        (layout,) = (each for each in layouts if len(each.columns) == rows.shape[1])
        expected = (SLICE if name == "osu-hydro" else BALL).shear(layout.four_velocity(rows.T).T)
        assert_allclose(layout.stress(rows.T)[SHEAR_ROWS].T, expected, atol=1e-11)


class TestAgainstItself:
    def test_a_temperature_in_the_wrong_unit(self, read):
        rows = Fireball(mu_B=0).music(28)
        rows[:, 13] *= HBAR_C
        with pytest.warns(UserWarning, match="T = 0.0296 GeV does not go with its energy density"):
            read(rows, "music")

    def test_cold_and_dense_matter_is_no_such_case(self, read):
        rows = Fireball(mu_B=0.85).music(28)
        rows[:, 13] /= 4
        assert len(read(rows, "music")) == BALL.n

    def test_a_shear_tensor_in_another_order(self, read):
        rows = BALL.vhlle(27)
        i, j = np.triu_indices(4)
        rows[:, 16:26] = BALL.shear(rows[:, 8:12])[:, i, j]
        with pytest.warns(UserWarning, match="not traceless and transverse to the flow"):
            read(rows, "vhlle")

    def test_a_cartesian_flow_in_a_MUSIC_file(self, read):
        rows = BALL.music(28)
        rows[:, 8:12], rows[:, 18:] = BALL.vhlle()[:, 8:12], 0
        with pytest.warns(UserWarning, match="Cartesian components"):
            read(rows, "music")

    def test_a_heading_in_another_order(self, read):
        with pytest.warns(UserWarning, match="'x' in column 1, but osu-hydro has that in column 2"):
            read("x y tau " + "a " * 13 + "\n" + OSU_ROW, T=0.15)

    @settings(max_examples=15)
    @given(seed=st.integers(0, 2**32), n=st.integers(1, 60))
    def test_any_part_of_a_sound_surface_is_read_without_a_word(self, tmp_path_factory, seed, n):
        path, rng = tmp_path_factory.getbasetemp() / "part.dat", np.random.default_rng(seed)
        for rows, name in ((BALL.music(), "music"), (BALL.vhlle(), "vhlle"), (SLICE.osu(), "osu")):
            start = rng.integers(len(rows))
            for part in (rng.permutation(rows)[:n], rows[start : start + n]):
                reading = read_files([write(path, part)], T=0.15 if name == "osu" else None)
                assert reading.format.startswith(name)
                assert [r for r in reading.remarks if not str(r).endswith("y_max")] == []


class TestContravariantElements:
    @pytest.mark.parametrize("part", [np.s_[:], np.s_[:8], np.s_[:40], np.s_[-48:]])
    def test_are_noticed_and_read(self, read, part):
        rows = SLICE.osu()[part]
        with pytest.warns(UserWarning, match="give contravariant=True"):
            read(flipped(rows), T=0.15)
        right = read(flipped(rows), T=0.15, contravariant=True)
        assert_array_equal(hadrons(right, 30), hadrons(read(rows, T=0.15), 30))
        with pytest.warns(UserWarning, match="leave out contravariant=True"):
            read(rows, T=0.15, contravariant=True)

    @pytest.mark.parametrize("rows", [BALL.music(), BALL.vhlle()], ids=["music", "vhlle"])
    def test_in_three_dimensions(self, read, rows):
        with pytest.warns(UserWarning, match="give contravariant=True"):
            read(flipped(rows, np.s_[5:8]))
        right = read(flipped(rows, np.s_[5:8]), contravariant=True)
        assert_array_equal(hadrons(right), hadrons(read(rows)))

    def test_in_arrays(self):
        x, sigma = FULL.x, FULL.sigma
        right = Surface(x, flipped(sigma, np.s_[1:]), T=0.15, contravariant=True)
        assert_array_equal(hadrons(right), hadrons(Surface(x, sigma, T=0.15)))

    def test_a_sheet_that_freezes_from_the_inside_out_has_inward_elements(self, read):
        x, y = (each.ravel() for each in np.mgrid[-5:6, -5:6])
        rows = np.zeros((x.size, 16))
        rows[:, :6] = np.transpose([8 + 0.05 * (x * x + y * y), x, y, 1 + 0 * x, -x / 10, -y / 10])
        assert len(read(rows, T=0.15)) == x.size


class TestCoordinates:
    def test_a_cartesian_cell_emits_where_it_is(self, read):
        row = np.zeros((1, 27))
        row[0, [0, 3, 4, 8, 11, 12]] = 20, 3, 500, np.hypot(1, 0.15), 0.15, 0.15
        with pytest.raises(ValueError, match=r'flow contradicts.*coordinates="cartesian"'):
            read(row, "vhlle")
        h = hadrons(read(row, "vhlle", coordinates="cartesian", cell_size=0))
        assert (set(h["t"]), set(h["z"])) == ({20}, {3})
        h = hadrons(read(row, "vhlle", coordinates="milne", cell_size=0))
        assert_allclose(h["t"], 20 * np.cosh(3))

    def test_whole_cartesian_files(self, read):
        vhlle, music = in_cartesian_positions(BALL.vhlle(27)), BALL.music(28)
        music[:, :12], music[:, 18:] = vhlle[:, :12], 0
        arrays = Surface(vhlle[:, :4], vhlle[:, 4:8], u=vhlle[:, 9:12], T=0.15, **MU)
        for rows in (vhlle, music):
            with pytest.raises(ValueError, match='coordinates="cartesian"'):
                read(rows)
            cells = read(rows, coordinates="cartesian")._cells
            for name in ("geometry", "position", "sigma", "u", "T", "mu", "size"):
                assert_allclose(getattr(cells, name), getattr(arrays._cells, name), rtol=1e-9)
        with pytest.raises(ValueError, match="flow contradicts"):
            read(vhlle[np.abs(vhlle[:, 3]) < 3])
        with pytest.warns(UserWarning, match='is coordinates="cartesian" right'):
            read(BALL.vhlle(), coordinates="cartesian")
        with pytest.raises(ValueError, match="does not apply"):
            read(OSU_ROW, T=0.15, coordinates="cartesian")

    def test_the_cartesian_build_that_leaves_the_diagonal_of_its_shear_unset(self, read):
        rows = in_cartesian_positions(BALL.vhlle(27))
        rows[:, [16, 18, 21, 25]] = 0.5
        rows = rows[np.abs(rows[:, 3]) < 12]
        with pytest.raises(ValueError, match='give coordinates="cartesian"'):
            read(rows)
        with pytest.warns(UserWarning, match="not traceless"):
            assert len(read(rows, coordinates="cartesian")) == len(rows)

    @pytest.mark.parametrize("flow", ["u", "velocity"])
    def test_milne_arrays(self, flow):
        given = {"u": FULL.u[:, 1:], "velocity": FULL.u[:, 1:] / FULL.u[:, :1]}[flow]
        surface = Surface(FULL.x, FULL.sigma, **{flow: given}, T=FULL.T, **MU, coordinates="milne")
        sigma, u = np.transpose(list(FULL.cartesian()), (1, 2, 0))
        assert_allclose(surface._cells.sigma, sigma, rtol=1e-11)
        assert_allclose(surface._cells.u, u[1:], rtol=1e-11)
        FULL.spectrum(211).check(generate(surface, GAS, 1000, rng=1), in_rapidity=True)

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({"x": [[1, 0, 0]], "coordinates": "cartesian"}, "each (t, x, y, z)"),
            ({"x": [[0, 0, 0, 0]]}, "tau=0.0 in cell 0"),
            ({"x": [[1, 0, 0, 13]]}, "eta=13.0 in cell 0"),
            ({"x": [[1, 0, 0, 1]], "y_max": 1}, "must be 0 if y_max is given"),
            ({"coordinates": "polar"}, "coordinates='polar'"),
            ({"contravariant": "no"}, "must be True or False"),
            ({"bad_cells": "drop"}, "bad_cells='drop'"),
        ],
    )
    def test_bad_arrays(self, options, message):
        usual = {"x": [[1, 0, 0, 0]], "dsigma": [1, 0, 0, 0], "T": 0.15, "coordinates": "milne"}
        with pytest.raises((ValueError, TypeError), match=re.escape(message)):
            Surface(**usual | options)


class TestFlowAlongTheBeam:
    @staticmethod
    def rows(u, sigma=(50, 0, 0)):
        row = Milne(True, 1).music()
        row[0, :12], row[0, 14:17] = [10, 0, 0, 0, *sigma, 0, np.sqrt(1 + np.dot(u, u)), *u], 0
        return row

    def test_a_small_one(self, read):
        rows = self.rows([0, 0, 1e-3])
        assert pions(read(rows, "music", y_max=0.5)) == pytest.approx(20.4, abs=0.05)
        for data in (rows, rows.repeat(2, axis=0)):
            with pytest.warns(UserWarning, match="every cell lies at eta = 0"):
                read(data, "music")

    @pytest.mark.parametrize("u_eta", [1e-3, -1.5])
    def test_is_exact(self, read, u_eta):
        """The slices at all eta give, at any y, what the one at eta = 0 gives at all y."""
        u, sigma = [0.5, -0.2, u_eta], (40, 70, 0)
        surface = read(self.rows(u, sigma), "music", y_max=2, cell_size=0)
        events = generate(surface, GAS, 600, rng=1)
        spectrum = Spectrum(211, [(u, 40 * np.array([*sigma, 0]), 0.15, 0, 0, 0)])
        spectrum.check(events)
        h = events.particles[events.particles["pdg"] == 211]
        assert fit_uniform(rapidity(h) / 4 + 0.5) > ALPHA
        ahead = rapidity(h) - np.arctanh(h["z"] / h["t"])
        expected = [spectrum.mean(spectrum.y), spectrum.mean(spectrum.y**2)]
        assert_mean(np.transpose([ahead, ahead**2]), expected)
        arrays = {"x": [10, 0, 0, 0], "dsigma": [*sigma, 0], "u": u, "T": surface._cells.T}
        same = Surface(**arrays, y_max=2, cell_size=0, coordinates="milne")
        assert_array_equal(hadrons(same), hadrons(surface))


class TestComments:
    @pytest.mark.parametrize(
        "comments",
        [
            "# T = 150 MeV",
            "#T=0.15GeV",
            "# T = 1.5D-01 gev",
            "# t = 0.6\n# T = 0.15",
            "# T = temperature\n# T = 0.15",
            "# e = 0.2, T = 150 MeV; mu_B = 0",
            "# t = 0.6, T = 0.5\n# T = 0.15",
            "T = 150 MeV",
            "# comment = 1\n" * 2000 + "# T = 0.15",
        ],
        ids=lambda text: text[:30],
    )
    def test_that_give_the_temperature(self, read, comments):
        assert read(f"{comments}\n{OSU_ROW}")._cells.T == 0.15

    @pytest.mark.parametrize(
        ("comments", "message"),
        [
            ("# t = 0.6", "does not give a temperature"),
            ("# initial T = 0.5", "does not give a temperature"),
            ("# T = 0.76 1/fm", "'T = 0.76 1/fm' gives no temperature"),
            ("# T = 0,15", "'T = 0,15' gives no temperature"),
            ("# T = 150 mev", "ambiguous"),
            ("# T = nan", "T=nan"),
            ("# T = 0.15\n" + OSU_ROW * 9000 + "# T = 0.16", "both T = 0.15 and T = 0.16"),
        ],
        ids=lambda text: text[:20],
    )
    def test_that_do_not(self, read, comments, message):
        with pytest.raises(ValueError, match=re.escape(message)):
            read(f"{comments}\n{OSU_ROW}")

    @pytest.mark.parametrize(
        ("comment", "name"), [("mu_B = 0.3", "mu_B"), ("muS=50 MeV", "mu_S"), ("μ = 0.3", "mu_B")]
    )
    def test_a_potential_is_not_ignored_in_silence(self, read, comment, name):
        text = f"# T = 0.15\n# {comment}\n{OSU_ROW}"
        with pytest.warns(UserWarning, match=f"is not used.*pass {name}"):
            assert not read(text)._cells.mu.any()
        assert read(text, **{name: 0.1})._cells.mu.sum() == 0.1

    @pytest.mark.parametrize("word", ["#DIV/0!", "#N/A", "#VALUE!", "#WERT!", "########", "1.#INF"])
    @pytest.mark.parametrize("line", [1, 3])
    def test_a_failed_number_is_no_comment(self, read, word, line):
        text = OSU_ROW * (line - 1) + OSU_ROW.replace("10", word) + OSU_ROW
        with pytest.raises(ValueError, match=re.escape(f"line {line} has '{word}' in column 1")):
            read(text, T=0.15)

    def test_nor_is_it_in_the_last_column(self, read):
        with pytest.raises(ValueError, match=re.escape("'-1.#IND' in column 16")):
            read(OSU_ROW + OSU_ROW[:-2] + "-1.#IND\n", T=0.15)

    def test_other_comments_stay_comments(self, read):
        text = f"########\n#NOTE!\n#INFO\n#{OSU_ROW}## {OSU_ROW}{OSU_ROW}#N/Avogadro\n"
        assert len(read(text, T=0.15)) == 1
