"""Files whose columns the user names, iS3D's short layouts, and advice on unknown layouts."""

import re

import numpy as np
import pytest
from cooper_frye import HBAR_C
from hydro_files import Fireball, as_text, write
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from qstat import campaign
from qstat.events import HadronGas, Surface, generate
from qstat.events.sources import cells_of
from qstat.warnings import IgnoredInputWarning, MisreadFileWarning

BALL, SLICE = Fireball(), Fireball(layers=0)
CELL = "tau x y eta ds0 ds1 ds2 ds3"
SHEAR = "pi00 pi01 pi02 pi03 pi11 pi12 pi13 pi22 pi23 pi33"
MUSIC = f"{CELL} u0 u1 u2 u3 e T mu_B mu_S mu_Q _ {SHEAR} Pi"
SHORT = f"{CELL} u1 u2 u3 e T P pi11 pi12 pi13 pi22 pi23 Pi"
VHLLE = f"{CELL} u0 u1 u2 u3 T mu_B mu_Q mu_S pi00 pi10 pi11 pi20 pi21 pi22 pi30 pi31 pi32 pi33 Pi"
#: For each format, some rows and the names of their columns.
FILES = {
    "music": (BALL.music(), MUSIC),
    "is3d": (BALL.is3d(28, -0.002), f"{CELL} u0 u1 u2 u3 e T P {SHEAR} Pi mu_B n_B"),
    "vhlle": (BALL.vhlle(29), f"{VHLLE} e n_B"),
    "vhlle-milne": (BALL.vhlle_milne(), VHLLE),
    "osu-hydro": (SLICE.osu(), "tau x y ds0 ds1 ds2 vx vy pi00 pi01 pi02 pi11 pi12 pi22 pi33 Pi"),
}
FIELDS = "geometry", "position", "sigma", "u", "T", "mu", "stress"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("columns") / "surface.dat"
    return lambda data, *format, **options: cells_of(
        Surface.read(write(path, data), *format, **options)
    )


def assert_same(found, expected, tolerance=1e-10):
    for name in FIELDS:
        assert_allclose(getattr(found, name), getattr(expected, name), tolerance, tolerance / 10)


def short_is3d(ball=BALL, width=20):
    """Return rows as cpu-vh writes them: with no u^tau, and five components of the shear."""
    return np.delete(ball.is3d(32, -0.002), [8, 15, 16, 17, 18, 24, 28], axis=1)[:, :width]


@settings(max_examples=40)
@given(st.sampled_from(list(FILES)), st.randoms(use_true_random=False))
def test_any_order_without_what_follows_gives_the_same_cells(read, format, random):
    rows, names = FILES[format][0], FILES[format][1].split()
    options = {"T": 0.15} if format == "osu-hydro" else {}
    expected = read(rows[:, :27] if format == "is3d" else rows, format, **options)
    spare = ["u0", *(name for name in names if re.fullmatch(r"pi(0.|.0)", name))]
    spare.append(random.choice(["pi11", "pi22", "pi33"]))
    left_out = random.sample(spare, random.randint(0, len(spare)))
    kept = [i for i, name in enumerate(names) if name not in left_out] + [len(names)] * 2
    random.shuffle(kept)
    rows, names = np.column_stack([rows, np.full(len(rows), 7.0)]), [*names, "_"]
    assert_same(read(rows[:, kept], format, columns=[names[i] for i in kept], **options), expected)


@pytest.mark.parametrize("width", [20, 25])
@pytest.mark.parametrize("format", [None, "is3d"])
def test_the_layouts_of_cpu_vh_are_recognised(read, width, format):
    assert_same(read(short_is3d(BALL, width), format), read(BALL.is3d(27 - (width == 20), -0.002)))
    flat = read(short_is3d(SLICE, width), format, y_max=1)
    assert_same(flat, read(SLICE.is3d(27 - (width == 20), -0.002), y_max=1))


def test_their_diffusion_and_their_pressure_are_checked(read):
    rows = short_is3d(width=25)
    rows[3, 24] = 1e-3
    with pytest.warns(IgnoredInputWarning, match="baryon diffusion"):
        read(rows)
    with pytest.raises(ValueError, match="20 columns, which fits no format"):
        read(np.roll(short_is3d(), 1, axis=1))


def test_the_example_of_the_manual(read):
    assert_same(read(short_is3d(), "is3d", columns=SHORT.replace(" ", ", ")), read(short_is3d()), 0)


def test_a_binary_file(read):
    rows = BALL.music(34).astype("<f4")
    expected, names = read(rows.tobytes()), MUSIC.split()[::-1]
    assert_same(read(rows[:, 28::-1].tobytes(), "music", columns=names), expected, 0)
    with pytest.raises(ValueError, match="makes no sense, nor do most others, when read as 29"):
        read(rows.tobytes(), "music", columns=names)
    with pytest.raises(ValueError, match="not a text file"):
        read(rows.tobytes(), "vhlle", columns=names)


def test_what_the_columns_lack_may_be_an_argument(read):
    rows, names = SLICE.music()[:, [0, 1, 2, 4, 5, 6, 9, 10]], "tau x y ds0 ds1 ds2 u1 u2"
    cells = read("# T = 150 MeV\n" + as_text(rows), "music", columns=names, mu_B=0.25, y_max=2)
    expected = read(SLICE.music(), y_max=2)
    assert_array_equal(cells.sigma, expected.sigma)
    assert (set(cells.T), set(cells.mu[0]), cells.stress) == ({0.15}, {0.25}, None)
    with pytest.raises(ValueError, match="does not give a temperature"):
        read(rows, "music", columns=names)
    assert set(read(short_is3d(), mu_S=0.01).mu[1]) == {0.01}
    with pytest.raises(ValueError, match="each cell has its own mu_B"):
        read(short_is3d(width=25), mu_B=0.1)


def test_the_names_settle_whether_a_column_is_pi_or_n_B(read):
    rows = Fireball(mu_B=0.05).music()
    rows[:, 28] = 0.003 / HBAR_C
    with pytest.warns(IgnoredInputWarning, match="taken as n_B.* columns") as caught:
        assert not read(rows).stress[10].any()
    format, names = re.findall(r'"(.*?)"', str(caught[0].message))
    assert_allclose(read(rows, format, columns=names).stress[10], 0.003)
    assert not read(rows, format, columns=names.replace("Pi", "n_B")).stress[10].any()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("pi11 pi12", "pi12 pi11", "not traceless and transverse"),
        (
            "e T mu_B mu_S",
            "e mu_S mu_B T",
            "does not go with its energy density .*as named",
        ),
        ("e T mu_B mu_S", "_ mu_S mu_B T", "T would be 0.0"),
        ("u1 u2 u3", "u3 u2 u1", "not traceless and transverse"),
    ],
)
def test_the_checks_still_run(read, old, new, message):
    rows = BALL.music()
    rows[:, 14:16] = 0, 0.02 / HBAR_C
    with pytest.warns(MisreadFileWarning, match=message):
        read(rows, "music", columns=MUSIC.replace(old, new))


def test_a_heading_and_the_flow_are_held_against_the_names(read):
    text = MUSIC.replace("x y", "y x") + "\n" + as_text(BALL.music())
    with pytest.warns(MisreadFileWarning, match="'y' in column 2, but the argument columns has"):
        read(text, "music", columns=MUSIC)
    with pytest.raises(ValueError, match="is not a four-velocity"):
        read(BALL.music(), "music", columns=MUSIC.replace("u0 u1", "u1 u0"))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (SHORT + " _", "line 1 has 20 columns, but the argument columns names 21"),
        (SHORT.replace(" e ", " T "), "has T twice"),
        (SHORT.replace("pi13", "pi21"), "has pi12 twice"),
        (SHORT.replace("tau", "Tau"), "'Tau': write tau"),
        (SHORT.replace("eta", "z"), "'z': write eta"),
        (SHORT.replace(" e ", " energy "), "'energy', which is none of tau x y"),
        (SHORT.replace("u3", "_"), "lacks u3"),
        (SHORT.replace("eta", "_"), "lacks eta"),
        (SHORT.replace("u1 u2 u3", "vx vy _"), "only without eta"),
        (SHORT.replace("pi23", "pi00"), "lacks pi23"),
        (SHORT.replace("pi22", "_"), "lacks pi22 and pi33"),
        (SHORT.replace("T P", "_ (e+P)/T"), "lacks T"),
        (SHORT + " _" * 1000, "the limit is 1000"),
        ("", "lacks tau"),
        (5, "must be names"),
        ([1, 2], "must be names"),
    ],
    ids=lambda value: str(value)[-16:],
)
def test_bad_names(read, columns, message):
    with pytest.raises((ValueError, TypeError), match=re.escape(message)):
        read(short_is3d(), "is3d", columns=columns)


def test_the_names_need_a_format(read):
    with pytest.raises(ValueError, match="columns needs a format"):
        read(short_is3d(), columns=SHORT)


def with_more(rows, count):
    return np.column_stack([rows, np.full((len(rows), count), 0.01)])


@pytest.mark.parametrize(
    ("rows", "right", "expected"),
    [
        (with_more(short_is3d(), 6), "is3d", short_is3d()),  # as wide as two other layouts
        (with_more(short_is3d(width=25), 6), "is3d", short_is3d(width=25)),
        (with_more(short_is3d(), 1), "is3d", short_is3d()),
        (with_more(BALL.music(30), 1), "music", BALL.music(30)),
        (with_more(BALL.music(34), 6), "music", BALL.music(34)),
        (with_more(BALL.vhlle(29), 2), "vhlle", BALL.vhlle(29)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("ignore:.*baryon diffusion")
def test_further_columns_get_advice_that_reads_them(read, rows, right, expected):
    for given_format in None, right:
        with pytest.raises(ValueError, match="the argument columns") as caught:
            read(rows, given_format)
        format, names = re.findall(r'"(.*?)"', str(caught.value))
        assert format == right
        if len(names.split()) == rows.shape[1]:
            assert_same(read(rows, format, columns=names), read(expected))


@pytest.mark.parametrize("format", [None, "music", "music-old", "is3d", "vhlle"])
@pytest.mark.parametrize("rows", [BALL.music()[:, 1:], BALL.music()[:, :27], BALL.vhlle()[:, ::-1]])
@pytest.mark.filterwarnings("error::qstat.warnings.MisreadFileWarning")
def test_no_format_is_advised_that_would_misread_a_file(read, rows, format):
    with pytest.raises((ValueError, MisreadFileWarning)) as caught:
        read(rows, format)
    assert "fits format=" not in str(caught.value)
    assert caught.type is MisreadFileWarning or "the argument columns" in str(caught.value)


@pytest.mark.filterwarnings("ignore:.*(emission is ideal|not conserved across)")
def test_on_the_command_line_and_in_a_campaign(cli, tmp_path):
    path, names = write(tmp_path / "a.dat", short_is3d()[:, ::-1]), SHORT.split()[::-1]
    surface = Surface.read(path, "is3d", columns=names)
    options = "--format", "is3d", "--columns", " ".join(names)
    assert "3+1-dimensional" in cli("inspect a.dat", *options)[1]
    assert cli("events --surface a.dat --particles p -n 3 --seed 1 -o a.npy", *options)[0] == 0
    expected = generate(surface, HadronGas(["p"]), 3, rng=1).particles
    assert_array_equal(np.load("a.npy"), expected)

    found = []
    for number, columns in enumerate([names, ", ".join(names)]):
        keys = 'source = "surface"', 'surface = "a.dat"', 'surface_format = "is3d"', "count = 3"
        plan = "\n".join(["seed = 1", "[[job]]", 'name = "a"', *keys, f"columns = {columns!r}"])
        campaign.run(write(tmp_path / "plan.toml", plan), f"out{number}")
        found.append(campaign.load(f"out{number}")[0].read())
    assert_array_equal(*found)
    assert (found[0]["pdg"] == 2212).sum() == pytest.approx(len(expected), rel=0.3)
