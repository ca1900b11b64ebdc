"""Surface.matched_to, the flag --match-gas, and the key match_gas."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import thermal_oracle
from cooper_frye import HBAR_C
from digests import digest
from hydro_files import production_rows, write
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up_gases import box
from numpy.testing import assert_allclose, assert_array_equal
from oracle import assert_mean
from outside_files import SURFACES, needs_outside_files

from qstat import campaign
from qstat.events import HadronGas, Surface, generate
from qstat.events.sources import cells_of
from qstat.warnings import EnergyMismatchWarning, RepairedInputWarning

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(emission is ideal|open at both|shear tensor|does not go)"
)

GAS = HadronGas.standard()
FEW = HadronGas([211, -211, 321, -321, 2212, -2212, 2112, 3122, -3122])
COLUMNS = "tau x y eta ds0 ds1 ds2 ds3 u1 u2 u3 T"


def surface_of(folder, volume=1.0, u=0.0, bad_cells="error", **columns):
    """Return cells at tau = 1 in the units of vHLLE, with a wrong T and the given columns."""
    *values, volume, u = np.broadcast_arrays(*columns.values(), np.atleast_1d(volume), u)
    zero = np.zeros(volume.size)
    rows = [1 + zero, *[zero] * 3, volume, *[zero] * 3, u, zero, zero, 0.1 + zero, *values]
    np.savetxt(folder / "surface.dat", np.transpose(rows))
    names = " ".join([COLUMNS, *columns])
    return Surface.read(folder / "surface.dat", "vhlle", columns=names, bad_cells=bad_cells)


def state_of(surface, gas=GAS, **options):
    return gas.at(cells_of(surface).T, *cells_of(surface).mu, **options)


def music_rows(count):
    rows = production_rows(count)
    noise = np.random.default_rng(2).random((2, count))
    rows[:, 12] *= 1.5 + 0.3 * noise[0]
    rows[:, 29] = rows[:, 14] * HBAR_C * (0.3 + 0.05 * noise[1])
    return rows


def test_the_gas_has_the_cells_densities_by_the_oracle(tmp_path):
    given = {"e": [0.05, 0.3], "n_B": [0.01, -0.1], "n_S": [0.002, 0], "n_Q": [-0.001, -0.05]}
    cells = cells_of(surface_of(tmp_path, **given).matched_to(FEW))
    found = [thermal_oracle.totals(FEW, T, *mu) for T, mu in zip(cells.T, cells.mu.T, strict=True)]
    assert_allclose(np.transpose(found)[[0, 3, 4, 5]], list(given.values()), rtol=2e-7, atol=1e-9)


@pytest.mark.parametrize("widths", [False, True])
@pytest.mark.parametrize("has_charges", [False, True])
def test_a_large_surface_of_music(tmp_path, widths, has_charges):
    rows, noise = music_rows(20_000), np.random.default_rng(3).random((2, 20_000))
    n_Q, n_S = has_charges * np.array([rows[:, 29] * (0.3 + 0.1 * noise[0]), 0.002 * noise[1]])
    rows = np.insert(rows, [30, 30], np.column_stack([n_Q, n_S]), axis=1)  # the XSCAPE branch's
    surface = Surface.read(write(tmp_path / "a", rows.tobytes()))
    cells = cells_of(surface.matched_to(GAS, widths=widths, Q_over_B=0.45))
    state = GAS.at(cells.T[::20], *cells.mu[:, ::20], widths=widths)
    assert_allclose(state.energy_density, rows[::20, 12] * HBAR_C, rtol=3e-5)
    expected = np.array([rows[:, 29], n_S, n_Q if has_charges else 0.45 * rows[:, 29]])
    assert_allclose([state.n_B, state.n_S, state.n_Q], expected[:, ::20], atol=3e-6)
    assert_allclose(cells_of(surface).T, rows[:, 13] * HBAR_C, rtol=1e-6)


@settings(max_examples=settings().max_examples // 4)
@given(st.floats(0.01, 0.25), st.floats(0, 1), st.floats(0.3, 0.6), st.booleans())
def test_it_finds_the_state_of_a_neutral_gas_again(tmp_path_factory, T, share, ratio, widths):
    T += 0.002 * widths
    state = GAS.neutral(T, share * (1.1 - 2.5 * T), ratio, widths=widths)
    surface = surface_of(tmp_path_factory.getbasetemp(), e=state.energy_density, n_B=state.n_B)
    found = state_of(surface.matched_to(GAS, widths=widths, Q_over_B=ratio), widths=widths)
    assert_allclose([found.T[0], found.energy_density[0]], [T, state.energy_density], rtol=2e-5)
    assert found.n_B[0] == pytest.approx(state.n_B, rel=1e-6, abs=1e-9 * state.energy_density)


@pytest.mark.parametrize("widths", [False, True])
def test_events_carry_the_energy_and_the_charges_of_time_like_cells(tmp_path, widths):
    e, n_B = np.linspace(0.2, 0.5, 300), np.linspace(0, 0.15, 300)
    surface = surface_of(tmp_path, volume=3.0, e=e, n_B=n_B)
    with pytest.warns(EnergyMismatchWarning, match=r"matched_to\(gas\) \(--match-gas\)"):
        generate(surface, GAS, 1)
    events = generate(surface.matched_to(GAS, widths=widths), GAS, 3000, rng=1, widths=widths)
    hadrons = events.particles
    codes, which = np.unique(hadrons["pdg"], return_inverse=True)
    known = {h.pdg: (h.baryon_number, h.strangeness) for h in GAS}
    B, S = np.array([known[code] for code in codes])[which].T
    for values, density in (hadrons["E"], e), (B, n_B), (S, 0 * e), (hadrons["charge"], 0.4 * n_B):
        assert_mean(np.bincount(hadrons["event"], values), 3 * density.sum())


def test_a_moving_cell_carries_its_baryon_number(tmp_path):
    surface = surface_of(tmp_path, volume=500.0, u=0.75, e=0.3, n_B=0.1).matched_to(GAS)
    hadrons = generate(surface, GAS, 3000, rng=1).particles
    B = np.sign(hadrons["pdg"]) * (abs(hadrons["pdg"]) % 10_000 > 1000)
    assert_mean(np.bincount(hadrons["event"], B), 500 * 1.25 * 0.1)


@needs_outside_files
@pytest.mark.parametrize("name", ["music-3d.txt.dat", "music-3d.bin.dat"])
def test_a_real_run_of_music(name):
    state = state_of(Surface.read(SURFACES / name).matched_to(GAS))
    assert_allclose(
        state.energy_density, np.loadtxt(SURFACES / "music-3d.txt.dat")[:, 12] * HBAR_C, 3e-5
    )
    assert not np.any([state.mu_B, state.mu_S, state.mu_Q])


def test_n_B_in_the_column_of_the_bulk_pressure(tmp_path):
    rows = music_rows(50).astype(float)
    T, mu = rows[:, 13] * HBAR_C, rows[:, 14:17].T * HBAR_C
    rows[:, 28] = n_B = GAS.at(T, *mu).n_B
    with pytest.warns(UserWarning, match="is taken as n_B"):
        surface = Surface.read(write(tmp_path / "a", rows[:, :29]), "music")
    assert_allclose(state_of(surface.matched_to(GAS)).n_B, n_B, rtol=1e-4)


def test_missing_columns(tmp_path):
    with pytest.raises(ValueError, match="no column e"):
        box().matched_to(GAS)
    with pytest.raises(ValueError, match="no column e"):
        surface_of(tmp_path, n_B=0.1).matched_to(GAS)
    for more in {}, {"n_B": 0.0}:
        with pytest.raises(ValueError, match="no column n_B, or only zeros"):
            surface_of(tmp_path, e=0.3, mu_B=0.1, **more).matched_to(GAS)
    state = state_of(surface_of(tmp_path, e=0.3, n_B=0.1, n_Q=0.0).matched_to(GAS))
    assert state.n_Q == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    "bad", [{"e": 0}, {"e": -1}, {"e": 1e39}, {"n_B": 0.4}, {"n_B": 0.31}, {"n_Q": 1.5}]
)
def test_a_cell_without_a_solution_is_a_bad_cell(tmp_path, bad):
    columns = {"e": np.linspace(0.3, 0.4, 500), "n_B": np.full(500, 0.1), "n_Q": np.full(500, 0.04)}
    for name, value in bad.items():
        columns[name][1] = value
    with pytest.raises(
        ValueError, match=r"no T and mu that give the e=.* cell 1 \(line 2\); bad_c"
    ):
        surface_of(tmp_path, **columns).matched_to(GAS)
    with pytest.warns(RepairedInputWarning, match="skipped 1 bad cell of 500"):
        surface = surface_of(tmp_path, bad_cells="skip", **columns).matched_to(GAS)
    assert_allclose(
        state_of(surface.matched_to(GAS)).energy_density, np.delete(columns["e"], 1), 3e-5
    )
    assert cells_of(surface).name(1) == "cell 2 (line 3)"


def test_bad_arguments(tmp_path):
    surface = surface_of(tmp_path, e=0.3)
    with pytest.raises(TypeError, match="gas must be a HadronGas"):
        surface.matched_to("standard")
    with pytest.raises(ValueError, match="Q_over_B=nan must be"):
        surface.matched_to(GAS, Q_over_B=np.nan)


def test_the_bits_are_pinned(tmp_path, on_every_path):
    path = write(tmp_path / "a", music_rows(3000).tobytes())

    def numbers():
        surface = pickle.loads(pickle.dumps(Surface.read(path)))
        found = [cells_of(surface.matched_to(GAS, widths=w, threads=2)) for w in (False, True)]
        return digest(*(array for cells in found for array in (cells.T, cells.mu)))

    assert set(on_every_path(numbers)) == {"fcaf3ea7e5402121820fe027c0916d93"}


@pytest.mark.parametrize("selection", [[], ["pi+", "p"]])
def test_the_command_line_and_campaigns_match_the_whole_gas(cli, selection):
    write(Path("a.dat"), music_rows(300).tobytes())
    whole = GAS.known_to("smash")
    surface = Surface.read("a.dat").matched_to(whole, widths=True)
    gas = whole.without([h.pdg for h in whole if h.name not in selection]) if selection else whole
    line = (
        "events --surface a.dat --gas standard --known-to smash --widths --match-gas -n 3 --seed 1"
    )
    assert cli(f"{line} -o a.oscar" + " --particles pi+ p" * bool(selection))[0] == 0
    generate(surface, gas, 3, rng=1, widths=True).write("b.oscar")
    assert Path("a.oscar").read_bytes() == Path("b.oscar").read_bytes()
    assert "does not apply to a blast wave" in cli("events --T 0.15 --match-gas")[2]

    Path("plan.toml").write_text(
        "seed = 1\n[[job]]\nname = 'a'\nsource = 'surface'\nsurface = 'a.dat'\ngas = 'standard'\n"
        "known_to = 'smash'\nwidths = true\nmatch_gas = true\ncount = 50\nshard_size = 20\n"
        + f"particles = {selection}"
        * bool(selection)
    )
    campaign.run("plan.toml", "out")
    [point] = campaign.load("out")
    assert_array_equal(
        point.read(), generate(surface, gas, 50, rng=point.seed, widths=True).particles
    )
    assert '"format_version": 4' in Path("out/manifest.json").read_text()
    assert cli("verify out")[0] == 0
