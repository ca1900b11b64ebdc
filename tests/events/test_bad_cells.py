"""Cells that cannot emit are an error, or are skipped with one warning."""

import pickle
import re

import numpy as np
import pytest
from hydro_files import FULL, write
from numpy.testing import assert_array_equal

from qstat.events import BlastWave, HadronGas, Surface, generate

GAS = HadronGas([211, -321, 2212])
HINT = re.escape('bad_cells="skip"')


def hadrons(surface, gas=GAS):
    return generate(surface, gas, 5, rng=1).particles


def cells(n=10):
    """At rest, with volumes of 100, 200, ... fm^3."""
    sigma = np.zeros((n, 4))
    sigma[:, 0] = 100 * np.arange(1, n + 1)
    arrays = {"x": np.ones((n, 4)), "dsigma": sigma, "velocity": np.zeros((n, 3))}
    return arrays | {"T": np.full(n, 0.15)} | {f"mu_{c}": np.zeros(n) for c in "BSQ"}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("T", T) for T in (0, -0.1, np.nan, np.inf)),
        ("mu_B", np.nan),
        ("mu_Q", 0.15),
        ("mu_Q", -0.15),
        ("mu_S", 0.5),
        ("x", np.nan),
    ],
)
def test_the_rest_gives_the_events_of_a_surface_without_them(name, value):
    arrays = cells()
    arrays[name][[1, 8]] = value
    with pytest.raises(ValueError, match=f"in cell 1.*{HINT}"):
        hadrons(Surface(**arrays), HadronGas())
    with pytest.warns(UserWarning, match="skipped 2 bad cells of 10, with 20% of the") as caught:
        surface = Surface(**arrays, bad_cells="skip")
    assert [warning.filename for warning in caught] == [__file__]
    rest = Surface(**{key: np.delete(each, [1, 8], axis=0) for key, each in arrays.items()})
    assert_array_equal(hadrons(surface), hadrons(rest))


def test_faults_of_every_kind_make_one_warning():
    arrays = cells()
    arrays["T"][[0, 3]], arrays["mu_Q"][[3, 5]] = 0, 0.2
    arrays["dsigma"][9, 2], arrays["velocity"][8, 0] = np.nan, 2
    with pytest.warns(UserWarning, match="5 bad cells") as caught:
        assert len(hadrons(Surface(**arrays, bad_cells="skip")))
    assert len(caught) == 1
    assert "30.6% of the volume (2 of unknown volume aside)" in str(caught[0].message)


def test_a_boson_that_only_the_gas_brings():
    arrays, nuclei = cells(), HadronGas(["p", "deuteron"])
    arrays["mu_B"][4], arrays["T"][0] = 0.95, 0
    with pytest.warns(UserWarning, match="1 bad cell "):
        surface = pickle.loads(pickle.dumps(Surface(**arrays, bad_cells="skip")))
    assert len(hadrons(surface))
    with pytest.warns(UserWarning, match=r"1 bad cell of 9, with 9\.26%.*mu=1\.9 GeV in cell 4"):
        found = hadrons(surface, nuclei)
    rest = Surface(**{key: np.delete(each, [0, 4], axis=0) for key, each in arrays.items()})
    assert_array_equal(found, hadrons(rest, nuclei))


def test_nothing_to_skip_and_nothing_left():
    assert_array_equal(hadrons(Surface(**cells(), bad_cells="skip")), hadrons(Surface(**cells())))
    with pytest.raises(ValueError, match="every cell is bad: T=0"):
        Surface(**cells() | {"T": 0}, bad_cells="skip")
    with pytest.raises(ValueError, match=r"mass$"):
        hadrons(BlastWave(0.15, 5, 5, 1, 1, mu_Q=0.2))


@pytest.mark.parametrize("kind", ["music", "binary", "vhlle"])
def test_in_files(tmp_path, monkeypatch, kind):
    for module in ("columns", "binary"):
        monkeypatch.setattr(f"qstat.events.sources.files.{module}.BLOCK", 100)
    rows = np.tile(
        FULL.vhlle() if kind == "vhlle" else FULL.music(36 - 8 * (kind == "music")), (10, 1)
    )
    rows[:, 4:8] /= 100
    bad = [0, 1, 70, 210, 239]
    rows[0], rows[1, 20], rows[70, 8] = np.nan, np.nan, 9
    rows[210, 12:14], rows[239, 14:16] = -0.01, 5

    def saved(name, rows):
        return write(tmp_path / name, rows.astype("<f4").tobytes() if kind == "binary" else rows)

    with pytest.raises(ValueError, match=f"has nan in column 1; {HINT}"):
        Surface.read(saved("all", rows))
    with pytest.warns(UserWarning, match="skipped 5 bad cells of 240") as caught:
        surface = Surface.read(tmp_path / "all", bad_cells="skip")
    assert len(caught) == 1
    assert_array_equal(
        hadrons(surface), hadrons(Surface.read(saved("rest", np.delete(rows, bad, 0))))
    )


def test_a_misread_file_is_no_case_of_bad_cells(tmp_path):
    rows = FULL.music()
    rows[10:] = np.roll(rows[10:], 1, axis=1)
    with pytest.raises(ValueError, match="14 of 24 rows hold no four-velocity"):
        Surface.read(write(tmp_path / "a", rows), "music", bad_cells="skip")
