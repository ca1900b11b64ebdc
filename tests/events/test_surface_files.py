"""The readers of osu-hydro, MUSIC and vHLLE surfaces."""

import re

import numpy as np
import pytest
from cooper_frye import HADRONS, HBAR_C, Spectrum, rapidity
from hydro_files import FLAT, FULL, MU, Milne, as_text, write
from numpy.testing import assert_allclose, assert_array_equal
from outside_files import SURFACES, needs_outside_files

from qstat.events import HadronGas, Surface, generate

GAS = HadronGas(HADRONS)


@pytest.fixture
def read(tmp_path):
    def read(data, format, **options):
        return Surface.read(write(tmp_path / "surface.dat", data), format, **options)

    return read


@pytest.fixture(scope="module")
def spectra():
    return {(s, pdg): s.spectrum(pdg) for s in (FLAT, FULL) for pdg in (211, -321, 2212)}


@pytest.mark.parametrize(
    ("surface", "data", "format", "options"),
    [
        pytest.param(FLAT, FLAT.osu(), "osu-hydro", {"T": 0.15, **MU}, id="osu-hydro"),
        pytest.param(
            FLAT,
            FLAT.osu().astype("<f8").tobytes(),
            "osu-hydro",
            {"T": 0.15, **MU},
            id="binary osu-hydro",
        ),
        pytest.param(FLAT, FLAT.music(), "music", {"y_max": 0.5}, id="boost-invariant MUSIC"),
        pytest.param(FLAT, FLAT.vhlle(17), "vhlle", {}, id="a slice of vHLLE"),
        pytest.param(FULL, FULL.music(), "MUSIC", {}, id="MUSIC"),
        pytest.param(FULL, FULL.music(34), "music", {}, id="MUSIC with diffusion"),
        pytest.param(FULL, FULL.music(34).astype("<f4").tobytes(), "music", {}, id="binary MUSIC"),
        pytest.param(
            FULL, FULL.music(72).astype("<f4").tobytes(), "music", {}, id="MUSIC with vorticity"
        ),
        pytest.param(FULL, FULL.vhlle(), "vhlle", {}, id="vHLLE"),
        pytest.param(FULL, FULL.vhlle(29), "vHLLE", {}, id="extended vHLLE"),
    ],
)
def test_every_format_gives_the_same_physics(read, spectra, surface, data, format, options):
    events = generate(read(data, format, **options), GAS, 2500, rng=1)
    for pdg in (211, -321, 2212):
        spectra[surface, pdg].check(events, in_rapidity=surface is FULL)


@pytest.mark.parametrize("width", [34, 36, 72, 74])
@pytest.mark.parametrize("n", [1, 2, 17, 18, 36, 37, 1258])
def test_a_binary_length_that_fits_several_widths(read, n, width):
    assert len(read(Milne(False, n).music(width).astype("<f4").tobytes(), "music")) == n


def test_a_binary_width_is_settled_on_the_whole_file(read):
    """The vorticity of the first cells looks like another cell."""
    rows = Milne(False, 3000).music(72)
    rows[:1000, 36:] = rows[:1000, :36]
    with pytest.raises(ValueError, match="is not a four-velocity"):
        read(rows.astype("<f4").tobytes(), "music")


def test_hadrons_stay_at_the_proper_time_of_their_cell(read):
    h = generate(read(FULL.music()[3:4], "music", cell_size=0.5), GAS, 500, rng=1).particles
    tau, x, _, eta = FULL.x[3]
    assert_allclose(np.sqrt(h["t"] ** 2 - h["z"] ** 2), tau, rtol=1e-13)
    assert 0.24 < np.abs(np.arctanh(h["z"] / h["t"]) - eta).max() * tau < 0.25
    assert 0.24 < np.abs(h["x"] - x).max() < 0.25


@needs_outside_files
def test_the_reference_cell():
    events = generate(Surface.read(SURFACES / "music-one-cell.dat", "music"), GAS, 300, rng=1)
    Spectrum(211, [((0, 0, 0), (50_000, 0, 0, 0), 0.77693144 * HBAR_C, 0, 0, 0)]).check(
        events, True
    )


TEXT = as_text(FULL.music())
VARIATIONS = {
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "BOM": TEXT.encode("utf-8-sig"),
    "BOM before a comment": ("# a\n" + TEXT).encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 unmarked": TEXT.encode("utf-16-be"),
    "Latin-1 comment": ("# Jüttner\n" + TEXT).encode("latin-1"),
    "comments and blanks": "\n  # τ x y\n\n" + TEXT.replace("\n", " # note\n \t\n").rstrip(),
    "tabs": TEXT.replace(" ", "\t"),
    "Fortran D": TEXT.replace("e", "D"),
    "Fortran without a letter": re.sub(r"e([-+])", r"\g<1>0", TEXT),
    "Ctrl-Z": TEXT + "\x1a",
}


@pytest.mark.parametrize("data", VARIATIONS.values(), ids=VARIATIONS)
def test_ordinary_variations(read, data):
    clean, varied = (
        generate(read(each, "music"), GAS, 3, rng=1).particles for each in (TEXT, data)
    )
    assert_array_equal(varied, clean)


def spoiled(rows, column, word, line=5000):
    """A long file with a header, whose given line has a word replaced or removed."""
    lines = ["# header", "", *as_text(rows).splitlines() * (6000 // len(rows))]
    words = lines[line - 1].split()
    words[column : column + 1] = word.split()
    return "\n".join([*lines[: line - 1], " ".join(words), *lines[line:]])


@pytest.mark.parametrize(
    ("format", "column", "word", "message"),
    [
        ("music", 27, "", "line 5000 has 27 columns instead of 28"),
        ("music", 27, "0 0", "line 5000 has 29 columns instead of 28"),
        ("music", 5, "NaN", "line 5000 has nan in column 6"),
        ("music", 25, "-inf", "line 5000 has -inf in column 26"),
        ("music", 5, "1,5", "line 5000 has '1,5' in column 6"),
        ("music", 5, "1_5", "line 5000 has '1_5'"),
        ("music", 5, "*******", "line 5000 has '*******'"),
        ("music", 9, "7", "(line 5000) is not a four-velocity"),
        ("music", 0, "0", "(line 5000) must be positive"),
        ("music", 3, "1e3", "eta=1000.0 in cell 4997 (line 5000)"),
        ("music", 13, "0", "T=0.0 in cell 4997 (line 5000)"),
        ("vhlle", 8, "0.5", "(line 5000) is not a four-velocity"),
        ("osu-hydro", 6, "1.0", "(line 5000) must be finite with |velocity| < 1"),
    ],
)
def test_a_fault_is_named_with_its_line(read, format, column, word, message):
    rows = {"music": FULL.music(), "vhlle": FULL.vhlle(), "osu-hydro": FLAT.osu()}[format]
    with pytest.raises(ValueError, match=r"surface\.dat.*" + re.escape(message)):
        read(spoiled(rows, column, word), format, **({"T": 0.15} if format == "osu-hydro" else {}))


@pytest.mark.parametrize(
    ("data", "format", "options", "message"),
    [
        ("", "music", {}, "no cells"),
        ("# only this\n", "music", {}, "no cells"),
        (TEXT[:-300], "music", {}, "line 24 has 16 columns"),
        (TEXT, "vhlle", {}, "line 1 has 28 columns instead of 27 or 29 or 17"),
        ("1" * 100_000, "music", {}, "line 1 is longer"),
        (FULL.music(34).astype("<f4").tobytes()[:-9], "music", {}, "cell 23 is truncated"),
        (FULL.music(34).astype("<f8").tobytes(), "music", {}, ": cell "),
        (FULL.vhlle().tobytes(), "vhlle", {}, "not a text file"),
        (TEXT, "music", {"T": 0.15}, "each cell has its own T"),
        (TEXT, "music", {"y_max": 1}, "(line 1) must be 0 if y_max is given"),
        (FULL.vhlle(), "vhlle", {"y_max": 1}, "only for boost-invariant"),
        (FLAT.osu(), "osu-hydro", {}, "pass T"),
        (FLAT.osu(), "osu-hydro", {"T": 0.15, "y_max": 0}, "y_max=0.0"),
        (TEXT, "vishnu", {}, "format='vishnu'"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_other_faults(read, data, format, options, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(data, format, **options)


def test_a_condensing_boson_is_named_with_its_line(read):
    with pytest.raises(ValueError, match=r"pi\+ has .* in cell 4997 \(line 5000\)"):
        generate(read(spoiled(FULL.vhlle(), 14, "0.2"), "vhlle"), GAS, 1)


def test_osu_hydro_takes_its_temperature_from_a_comment_unless_told(read):
    text = "# e = 0.19\n# T =  1.5D-01\n" + as_text(FLAT.osu())
    assert set(read(text, "osu-hydro")._cells.T) == {0.15}
    assert set(read(text, "osu-hydro", T=0.14)._cells.T) == {0.14}
    h = generate(read(text, "osu-hydro", y_max=2), GAS, 50, rng=1).particles
    assert 1.99 < np.abs(rapidity(h)).max() <= 2


@pytest.mark.filterwarnings("ignore:.*not traceless")
@pytest.mark.parametrize(
    ("format", "width", "column"), [("music", 29, 28), ("vhlle", 27, 16), ("vhlle", 29, 26)]
)
def test_any_viscous_column_draws_the_remark(read, format, width, column):
    rows = getattr(FULL, format)(width)
    rows[5, column] = 0.01
    surface = read(rows, format)
    with pytest.warns(UserWarning, match="viscous"):
        generate(surface, GAS, 1)


def test_remarks_are_made_once(read):
    rows = FULL.vhlle()
    rows[:, 20] = 0.01
    with pytest.warns(UserWarning, match="not traceless") as caught:
        read(spoiled(rows, 20, "0.02"), "vhlle")
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(UserWarning, match="give y_max"):
        read(FLAT.music(), "music")
