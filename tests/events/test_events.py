"""Hadron events against direct integration."""

import pickle
import re
import tracemalloc

import numpy as np
import pytest
from cooper_frye import HADRONS, HBAR_C, Spectrum, assert_poisson, rapidity, wave_cells
from digests import digest
from numpy.testing import assert_allclose, assert_array_equal
from oracle import ALPHA, Gas, assert_mean, fit_uniform
from outside_files import SURFACES, needs_outside_files

import qstat
from qstat.events import BlastWave, HadronGas, Surface, generate, yields
from qstat.events.output.sequence import candidates_per_event

WAVE = {"T": 0.155, "radius": 8.0, "tau": 10.0, "rho": 0.9, "eta_max": 0.5}
GAS = HadronGas(HADRONS)


def random_cells(n, dimensions, seed=1):
    """Time-like and space-like, outward and inward, each with its own T and potentials."""
    rng = np.random.default_rng(seed)
    return {
        "x": np.column_stack([rng.uniform(5, 9, n), rng.uniform(-4, 4, (n, dimensions - 1))]),
        "dsigma": rng.normal([0.4, 0.3, 0, 0][:dimensions], 0.7, (n, dimensions)),
        "u": rng.normal([0.3, 0, 0.2][: dimensions - 1], 0.4, (n, dimensions - 1)),
        "T": rng.uniform(0.12, 0.17, n),
        "mu_B": rng.uniform(-0.3, 0.5, n),
        "mu_S": rng.uniform(-0.05, 0.15, n),
        "mu_Q": rng.uniform(-0.05, 0.1, n),
    }


def lab_cells(cells, factor=1):
    pad = [(0, 0), (0, 4 - cells["x"].shape[1])]
    thermal = (
        np.broadcast_to(cells[name], len(cells["x"])) for name in ("T", "mu_B", "mu_S", "mu_Q")
    )
    return list(
        zip(np.pad(cells["u"], pad), np.pad(cells["dsigma"] * factor, pad), *thermal, strict=True)
    )


@pytest.mark.parametrize(
    "changes", [{}, {"n": 2, "a": 0.85, "rho2": 0.15, "mu_B": 0.3, "mu_S": 0.08, "mu_Q": 0.05}]
)
def test_blast_wave(changes):
    source = BlastWave(**WAVE | changes)
    events = generate(source, GAS, 12_000, rng=1)
    for pdg in HADRONS:
        spectrum = Spectrum(pdg, wave_cells(**WAVE | changes))
        spectrum.check(events)
        assert yields(source, GAS)[pdg] == pytest.approx(spectrum.number, rel=2e-3)

    h = events.particles
    assert_allclose(np.sqrt(h["t"] ** 2 - h["z"] ** 2), 10, rtol=1e-14)
    eta = np.arctanh(h["z"] / h["t"])
    assert fit_uniform(eta + 0.5) > ALPHA
    assert_mean((rapidity(h) - eta) * eta, 0)
    assert 0.9999 < np.hypot(h["x"] / source.a, h["y"] * source.a).max() / 8 <= 1
    assert np.mean(h["x"] * h["px"]) > 0.3 < np.mean(h["y"] * h["py"])


def test_the_comparison_exposes_a_temperature_one_percent_off():
    with pytest.raises(AssertionError):
        Spectrum(211, wave_cells(**WAVE)).check(
            generate(BlastWave(**WAVE | {"T": 0.15655}), GAS, 2000, rng=1)
        )


@pytest.mark.parametrize("own_laws", [False, True])
@pytest.mark.parametrize("dimensions", [3, 4])
def test_surface_with_space_like_cells(dimensions, own_laws):
    cells = random_cells(40, dimensions)
    if not own_laws:
        cells |= {"T": 0.15, "mu_B": 0.2, "mu_S": 0.05, "mu_Q": -0.01}
    if dimensions == 3:
        source, factor = Surface(**cells, y_max=20), 40 * cells["x"][:, :1]
    else:
        source, factor = Surface(**cells | {"dsigma": 300 * cells["dsigma"]}), 300
    events = generate(source, GAS, 3000, rng=2)
    for pdg in HADRONS:
        spectrum = Spectrum(pdg, lab_cells(cells, factor))
        spectrum.check(events, in_rapidity=dimensions == 4)
        assert yields(source, GAS)[pdg] == pytest.approx(spectrum.number, rel=2e-3)
    h = events.particles
    assert_allclose(h["E"], np.sqrt(sum(h[k] ** 2 for k in ("mass", "px", "py", "pz"))), rtol=1e-14)
    if dimensions == 3:
        assert fit_uniform(rapidity(h) / 40 + 0.5) > ALPHA


def test_loose_bounds_change_nothing(monkeypatch):
    """With one group for very different cells, most candidates are thinned away."""
    monkeypatch.setattr("qstat.events.emission.groups._MAX_GROUPS", 1)
    cells = random_cells(10, 4)
    cells["mu_B"][0], cells["mu_Q"][1] = 1.2, 0.1  # degenerate protons, and dense pions
    events = generate(Surface(**cells), GAS, 400_000, rng=3)
    assert len(events.particles) < 0.25 * len(events) * candidates_per_event(events)
    for pdg in (211, 2212):
        Spectrum(pdg, lab_cells(cells)).check(events, in_rapidity=True)


def test_a_boost_invariant_hadron_starts_where_its_rapidity_says():
    cell = {"x": [[5, 1, 2]], "dsigma": [[40, 0, 0]], "T": 0.15, "cell_size": 0}
    h = generate(Surface(**cell), HadronGas([211]), 100_000, rng=1).particles
    assert_allclose(h["t"] ** 2 - h["z"] ** 2, 25, rtol=1e-9)
    assert (set(h["x"]), set(h["y"])) == ({1}, {2})
    along = (h["t"] * h["pz"] - h["z"] * h["E"]) / 5  # in the frame of the cell that emitted it
    assert (
        Gas(0.13957039, 0.15, statistics="bose").fit(
            np.sqrt(along**2 + h["px"] ** 2 + h["py"] ** 2)
        )
        > ALPHA
    )


def test_hadrons_are_spread_over_their_cell():
    source = Surface([[7, 1, 2, 3]], [[1000, 0, 0, 0]], T=0.155)
    h = generate(source, HadronGas(), 300, rng=1).particles
    assert set(h["t"]) == {7}
    for axis, centre in zip("xyz", (1, 2, 3), strict=True):
        assert fit_uniform((h[axis] - centre) / 10 + 0.5) > ALPHA
    assert len(np.unique(np.round([h["x"], h["y"], h["z"]], 6), axis=1).T) == len(h)


@pytest.mark.parametrize(
    ("volume", "events"), [(1e-6, 1000), (3.0, 200_000), (300, 100_000), (1e4, 10_000)]
)
def test_multiplicities_are_poisson(volume, events):
    source = Surface([[0, 0, 0, 0]], [[volume, 0, 0, 0]], T=0.155)
    found = generate(source, HadronGas([211]), events, rng=1)
    counts = np.array([len(event) for event in found])
    density = Gas(0.13957039, 0.155, statistics="bose").integral() * np.exp(-0.13957039 / 0.155)
    density *= (0.155 / HBAR_C) ** 3 / (2 * np.pi**2)
    assert len(counts) == events
    if volume < 1:
        assert not counts.any()
    else:
        assert_poisson(counts, volume * density)
        assert_mean((counts[1:] - counts.mean()) * (counts[:-1] - counts.mean()), 0)


@pytest.mark.parametrize(
    "cell", [{"dsigma": [[-1, 0.5, 0, 0]]}, {"dsigma": [[0, 0, 0, 0]]}, {"T": 1e-4}]
)
def test_a_source_that_emits_nothing_gives_empty_events(cell):
    source = Surface(**{"x": [[1, 0, 0, 0]], "dsigma": [[1, 0, 0, 0]], "T": 0.15} | cell)
    assert [len(event) for event in generate(source, GAS, 3, rng=1)] == [0, 0, 0]


@needs_outside_files
def test_the_reference_surface():
    source = Surface.read(SURFACES / "osu-hydro.dat", format="osu-hydro", T=0.1442, y_max=0.5)
    with pytest.warns(UserWarning, match="viscous"):
        pions = generate(source, HadronGas(["pi+"]), 20_000, rng=1).particles
    assert len(pions) / 20_000 == pytest.approx(195.36, abs=0.35)
    assert np.hypot(pions["px"], pions["py"]).mean() == pytest.approx(0.7099, abs=1e-3)


class TestSplitting:
    source = Surface(**random_cells(30, 3), y_max=2)

    def test_an_event_depends_on_the_seed_and_its_number_alone(self):
        whole = generate(self.source, GAS, 3000, rng=5)
        parts = [
            generate(self.source, GAS, n, rng=5, first=first)
            for first, n in ((0, 1), (1, 0), (1, 2999))
        ]
        lazy = list(whole), whole[-1], whole[100:200].particles
        assert_array_equal(np.concatenate([part.particles for part in parts]), whole.particles)
        assert_array_equal(np.concatenate(lazy[0]), whole.particles)
        assert_array_equal(lazy[1], whole[2999])
        assert_array_equal(lazy[2], np.concatenate(list(whole[100:200])))
        assert {*whole[7]["event"], *whole[100:200][7]["event"]} == {7, 107}
        assert_array_equal(pickle.loads(pickle.dumps(parts[0]))[0], whole[0])
        assert len(whole[9:3].particles) == 0
        assert generate(self.source, GAS, 1, rng=6)[0]["E"][0] != whole[0]["E"][0]
        with pytest.raises(IndexError):
            whole[3000]

    def test_an_event_larger_than_a_job(self):
        events = generate(BlastWave(**WAVE | {"radius": 400}), GAS, 2, rng=1)
        assert len(events[1]) > 2**18
        assert_array_equal(events[1], events.particles[events.particles["event"] == 1])
        assert np.unique(events.particles["px"]).size == len(events.particles)

    def test_every_path_gives_the_bits_of_this_stream_version(self, on_every_path):
        """With a mass of its own, because the PDG tables change from edition to edition."""

        def bits():
            gas, ramp = HadronGas(["p", "n~"]), np.arange(40) / 40
            object.__setattr__(
                gas, "_species", tuple(type(h)(**vars(h) | {"mass": 0.9375}) for h in gas)
            )
            sigma = np.column_stack([ramp - 0.25, 1 - ramp, ramp / 2, ramp / 4]) * 500
            surface = Surface(
                sigma, sigma, u=sigma[:, 1:] / 700, T=0.125 + ramp / 16, mu_B=ramp / 2
            )
            sources = surface, BlastWave(**WAVE, a=0.75, rho2=0.25)
            return digest(*(generate(s, gas, 200, rng=1).particles for s in sources), length=64)

        assert set(on_every_path(bits)) == {
            {1: "52b7c629f603dce8f277da03c7f42d5ad0250ce6a05756fa6cafda88ae1ccf24"}[
                qstat.STREAM_VERSION
            ]
        }


def test_memory_does_not_grow_with_cells_times_species():
    source, gas = Surface(**random_cells(100_000, 4)), HadronGas()
    tracemalloc.start()
    events = generate(source, gas, 2, rng=1)
    assert len(events.particles) > 0.3 * len(events) * candidates_per_event(events)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000 * len(gas) * 8 / 5


class TestGas:
    def test_each_state_is_counted_once(self):
        gas = HadronGas()
        codes = [hadron.pdg for hadron in gas]
        assert len(set(codes)) == len(codes) > 300
        assert {111, 211, -211, 311, -311, 333, 2212, -2112, 3334} <= set(codes)
        assert not {22, 130, 310, 411, 443, 4122, 1000010010, 1000010020} & set(codes)
        for number in ("charge", "baryon_number", "strangeness"):
            assert sum(getattr(hadron, number) * hadron.degeneracy for hadron in gas) == 0

    @pytest.mark.parametrize(
        ("particles", "message"),
        [
            (["p", 1000010010], "p is listed twice"),
            (["K0", "K(S)0"], "the same states"),
            (["gamma"], "not a hadron"),
            (["Li7"], "spin of Li7"),
            ([], "empty"),
            ("pi+", "must be a list"),
            (["pion"], "did you mean"),
        ],
    )
    def test_bad_lists(self, particles, message):
        with pytest.raises((ValueError, TypeError), match=re.escape(message)):
            HadronGas(particles)


def test_a_condensing_boson_is_named_with_its_cell():
    cells = random_cells(9, 4)
    cells["mu_S"][6], cells["mu_Q"][6] = -0.48, -0.02
    with pytest.raises(ValueError, match=r"K- has mu=0\.5 GeV in cell 6"):
        generate(Surface(**cells), GAS, 1)
    with pytest.raises(ValueError, match=r"pi\+ has mu=0\.14 GeV in the blast wave"):
        generate(BlastWave(**WAVE, mu_Q=0.14), GAS, 1)
    assert len(generate(BlastWave(**WAVE, mu_Q=GAS[0].mass), GAS, 1)[0]) > 100


@pytest.mark.parametrize(
    "change",
    [
        {"T": 0},
        {"T": np.nan},
        {"radius": -1},
        {"tau": np.inf},
        {"rho": -0.1},
        {"eta_max": 0},
        {"rho2": 2},
        {"mu_B": 300},
    ],
)
def test_bad_blast_waves(change):
    with pytest.raises(ValueError, match=f"^{next(iter(change))}="):
        BlastWave(**WAVE | change)


def test_a_temperature_in_MeV_is_caught():
    with pytest.warns(UserWarning, match="MeV") as caught:
        source = BlastWave(**WAVE | {"T": 155})
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="are T and mu in GeV"):
        generate(source, GAS, 1)


def test_too_many_hadrons_for_memory():
    events = generate(BlastWave(**WAVE), GAS, 10**9, rng=1)
    assert len(events[-1]) > 0
    with pytest.raises(ValueError, match="limit in memory"):
        _ = events.particles


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x": np.zeros((2, 5))}, "x has shape (2, 5)"),
        ({"dsigma": np.ones((2, 3))}, "dsigma has shape (2, 3)"),
        ({"dsigma": [[1, 0, 0, 0], [1, np.nan, 0, 0]]}, "dsigma=(1.0, nan, 0.0, 0.0) in cell 1"),
        ({"velocity": [[0, 0, 0], [0, 1, 0]]}, "in cell 1 must be finite with |velocity| < 1"),
        ({"u": [1e200, 0, 0]}, "in cell 0 must be finite with |u| <= 1e6"),
        ({"T": [0.1, -0.1]}, "T=-0.1 in cell 1"),
        ({"T": [0.1, 0.1, 0.1]}, "T has shape (3,)"),
        ({"y_max": 1}, "only for boost-invariant"),
        ({"cell_size": -1}, "cell_size=-1.0"),
        ({"x": np.zeros((2, 3)), "dsigma": np.ones((2, 3))}, "tau=0.0 in cell 0"),
    ],
)
def test_bad_surfaces(changes, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        Surface(**{"x": np.zeros((2, 4)), "dsigma": [1, 0, 0, 0], "T": 0.15} | changes)
