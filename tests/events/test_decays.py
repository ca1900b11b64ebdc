"""Decays: what they conserve, their phase space, and the events that they leave."""

import pickle
import warnings

import numpy as np
import pytest
from cooper_frye import HBAR_C, gauss, rapidity
from digests import digest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up_gases import box, gas_of, in_frame_of, momenta, positions, square, state
from numpy.testing import assert_allclose, assert_array_equal
from oracle import ALPHA, assert_mean, fit_cdf, fit_uniform
from outside_files import TABLES, needs_outside_files
from scipy import stats
from scipy.integrate import cumulative_trapezoid

from qstat.events import BlastWave, HadronGas, Surface, generate, yields
from qstat.events.gas import table_of

STANDARD = HadronGas.standard()
WAVE = BlastWave(T=0.155, radius=4, tau=8, rho=0.9, eta_max=0.5)


def read(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return HadronGas.read(TABLES / name, name.split("/")[0])


def both(source, gas, n, **options):
    """The primordial hadrons and the final ones."""
    first = generate(source, gas, n, rng=1, widths=options.get("widths", False)).particles
    return first, generate(source, gas, n, rng=1, decays=True, **options).particles


def single_decays(masses, n, parent=1.0):
    """About n parents, and their daughters in a row each."""
    codes = range(1001, 1001 + len(masses))
    gas = gas_of(state(999, parent, 0.004, [(1.0, *codes)]), *map(state, codes, masses))
    source = box(n / yields(box(1.0), gas)[999], velocity=[0.3, -0.2, 0.6])
    first, final = both(source, gas, 1)
    return first, final.reshape(-1, len(masses))


def assert_each_tree_conserves(first, final, table):
    """Final hadrons come in the order of their ancestors, so running sums of energy meet."""
    ends = np.searchsorted(np.cumsum(final["E"]), np.cumsum(first["E"]) - 1e-7)
    starts = np.r_[0, ends[:-1] + 1]
    assert ends[-1] == len(final) - 1
    assert_array_equal(final["ancestor"], np.repeat(first["pdg"], ends - starts + 1))
    error = np.add.reduceat(momenta(final), starts) - momenta(first)
    assert np.abs(error / first["E"][:, None]).max() < 1e-12
    assert_array_equal(np.add.reduceat(final["charge"], starts), first["charge"])

    def column(hadrons, name):
        codes, which = np.unique(hadrons["pdg"], return_inverse=True)
        return np.array([getattr(table[code], name) for code in codes])[which]

    for name in "baryon_number", "strangeness":
        assert_array_equal(np.add.reduceat(column(final, name), starts), column(first, name))
    assert_array_equal(column(final, "charge"), final["charge"])
    assert_allclose(square(momenta(final)), final["mass"] ** 2, rtol=0, atol=1e-11)


@pytest.mark.parametrize("widths", [False, True])
@pytest.mark.parametrize(
    "name",
    [
        "standard",
        "names",
        pytest.param("smash/particles.txt", marks=needs_outside_files),
        pytest.param("iss/pdg-s95pv1.dat", marks=[needs_outside_files, pytest.mark.deep]),
    ],
)
def test_every_decay_conserves_and_the_means_are_those_of_yields(name, widths):
    gas = read(name) if "/" in name else STANDARD if name == "standard" else HadronGas()
    source, options = box(100, T=0.2, mu_B=0.2), {"widths": widths, "stable": [311, -311]}
    first, final = both(source, gas, 1000, **options)
    assert_each_tree_conserves(
        first[first["event"] < 200], final[final["event"] < 200], table_of(gas)
    )
    expected = yields(source, gas, decays=True, **options)
    assert set(np.unique(final["pdg"])) <= set(expected)
    common = [code for code in expected if expected[code] > 0.2]
    counts = [np.bincount(final["event"][final["pdg"] == code], minlength=1000) for code in common]
    assert_mean(np.transpose(counts), [expected[code] for code in common])


@pytest.mark.deep
@pytest.mark.parametrize("widths", [False, True])
def test_the_means_to_a_part_in_a_thousand(widths):
    expected = yields(box(), HadronGas(), decays=True, widths=widths)
    events = generate(box(), HadronGas(), 100_000, rng=2, decays=True, widths=widths)
    counts = [(event["pdg"][:, None] == list(expected)).sum(axis=0) for event in events]
    assert_mean(counts, list(expected.values()))


def test_decays_conserve_at_any_rapidity():
    source = BlastWave(T=0.155, radius=0.1, tau=1, rho=3, eta_max=30)
    first, final = both(source, STANDARD, 3000)
    scale = np.bincount(first["event"], first["E"], 3000)
    assert scale.max() > 1e12
    for name in "E", "px", "py", "pz":
        before, after = (np.bincount(h["event"], h[name], 3000) for h in (first, final))
        assert (abs(after - before) <= 1e-13 * (1000 if name in ("px", "py") else scale)).all()


def test_hadrons_that_do_not_decay_are_untouched():
    first, final = both(WAVE, STANDARD, 20, stable=["phi(1020)", 3212])
    assert final.dtype.descr == [*first.dtype.descr, ("ancestor", "<i8")]
    spared = final[final["pdg"] == final["ancestor"]]
    assert {211, 333, 3212} <= set(spared["pdg"])
    assert_array_equal(spared[list(first.dtype.names)], first[np.isin(first["pdg"], spared["pdg"])])
    assert not {-3212, 221, 113, 311, -311} & set(final["pdg"])
    assert {22, 111, 130, 310} <= set(final["pdg"])


def test_two_bodies_are_isotropic_and_start_where_the_parent_decays():
    first, final = single_decays([0.14, 0.5], 100_000)
    p = in_frame_of(momenta(first), momenta(final[:, 0]))
    size = np.sqrt((1 - 0.64**2) * (1 - 0.36**2)) / 2
    assert_allclose(np.linalg.norm(p, axis=1), size, rtol=1e-10)
    for axis in *np.eye(3), momenta(first)[:, 1:]:
        cosine = (p * axis).sum(axis=1) / (size * np.linalg.norm(axis, axis=-1))
        assert fit_uniform((cosine + 1) / 2) > ALPHA
    assert_array_equal(positions(final[:, 0]), positions(final[:, 1]))
    flight = positions(final[:, 0]) - positions(first)
    proper = flight[:, 0] / first["E"]
    assert_allclose(flight, momenta(first) * proper[:, None], rtol=1e-9, atol=1e-12)
    assert fit_uniform(np.exp(-proper * 0.004 / HBAR_C)) > ALPHA
    assert_mean(proper, HBAR_C / 0.004)


def momentum(mass, a, b):
    return (
        np.sqrt(np.maximum(mass - a - b, 0) * (mass + a + b) * abs(mass**2 - (a - b) ** 2)) / mass
    )


def phase_space(mass, masses):
    """Its volume, up to a constant, by recursion."""
    if len(masses) == 2:
        return momentum(mass, *masses) / mass
    low, high = sum(masses[1:]), np.maximum(mass - masses[0], sum(masses[1:]))[..., None]
    angle, weights = gauss([0, np.pi], 20)
    rest = low + (high - low) * (1 - np.cos(angle)) / 2 + 1e-12
    integrand = momentum(mass[..., None], masses[0], rest) * rest * phase_space(rest, masses[1:])
    return (integrand * (high - low) * np.sin(angle)) @ weights / mass


@pytest.mark.parametrize(
    "masses", [(0.1, 0.3, 0.02), (0, 0.14, 0.14, 0.3), (0.14, 0.1, 0, 0.2, 0.14), (0.0,) * 5]
)
def test_every_daughter_has_the_spectrum_of_phase_space(masses):
    first, final = single_decays(masses, 40_000)
    for i, own in enumerate(masses):
        others = masses[:i] + masses[i + 1 :]
        grid = np.linspace(sum(others) + 1e-9, 1 - own, 600)
        density = grid * momentum(1.0, own, grid) * phase_space(grid, others)
        cdf = cumulative_trapezoid(density, grid, initial=0)
        rest = np.sqrt(square(momenta(first) - momenta(final[:, i])))
        assert fit_cdf(rest, lambda m, g=grid, c=cdf: np.interp(m, g, c / c[-1]), grid) > ALPHA
        assert_mean(in_frame_of(momenta(first), momenta(final[:, i])), 0)


def test_the_dalitz_plot_is_flat():
    a, b, c = 0.14, 0.3, 0.05
    p = momenta(single_decays((a, b, c), 200_000)[1])

    def limits(s):
        second, third = (s - a * a + b * b) / (2 * s**0.5), (1 - s - c * c) / (2 * s**0.5)
        p2, p3 = np.sqrt(abs(second**2 - b * b)), np.sqrt(abs(third**2 - c * c))
        return (second + third) ** 2 - (p2 + p3) ** 2, (second + third) ** 2 - (p2 - p3) ** 2

    grid = np.linspace((a + b) ** 2, (1 - c) ** 2, 5000)
    area = cumulative_trapezoid(np.diff(limits(grid), axis=0)[0], grid, initial=0)
    s12, s23 = square(p[:, 0] + p[:, 1]), square(p[:, 1] + p[:, 2])
    low, high = limits(s12)
    x, y = np.interp(s12, grid, area / area[-1]), (s23 - low) / (high - low)
    counts = np.histogram2d(x, y, 8, [[0, 1], [0, 1]])[0]
    assert counts.sum() == len(p)
    assert stats.chisquare(counts.ravel()).pvalue > ALPHA


class TestBroadDaughters:
    PION, RHO = state(111, 0.14), state(113, 0.77, 0.15, [(1.0, 111, 111)])

    @pytest.mark.parametrize(("parent", "widths"), [(0.78, False), (1.3, True)])
    def test_their_mass_is_breit_wigner_times_momentum(self, parent, widths):
        gas = gas_of(state(223, parent, 0.001, [(1.0, 113, 111)]), self.RHO, self.PION)
        source = box(50_000 / yields(box(1.0), gas)[223])
        final = both(source, gas, 1, widths=widths, stable=[113])[1]
        m = np.linspace(0.28, min(parent - 0.14, 1.07), 2000)
        density = m * momentum(parent, m, 0.14) / ((m**2 - 0.77**2) ** 2 + (0.77 * 0.15) ** 2)
        cdf = cumulative_trapezoid(density, m, initial=0)
        assert fit_cdf(final["mass"][::2], lambda x: np.interp(x, m, cdf / cdf[-1]), m) > ALPHA

    def test_without_widths_they_stay_at_a_pole_that_fits(self):
        gas = gas_of(state(223, 1.3, 0.001, [(1.0, 113, 111)]), self.RHO, self.PION)
        assert set(both(box(1e5), gas, 1, stable=[113])[1]["mass"]) == {0.77, 0.14}

    @pytest.mark.parametrize(("parent", "kaons"), [(1.0, 0.0), (1.2, 0.6)])
    def test_a_channel_is_closed_only_if_no_mass_could_open_it(self, parent, kaons):
        """At its pole, the daughter is too light for two kaons."""
        broad = state(9010221, 0.98, 0.07, [(0.7, 111, 111), (0.3, 321, 321)])
        gas = gas_of(
            state(223, parent, 0, [(1.0, 9010221, 111)]), broad, self.PION, state(321, 0.5)
        )
        first, final = both(box(1e7), gas, 1)
        assert_each_tree_conserves(first, final, table_of(gas))
        found = np.sum(final["pdg"] == 321) / len(first)
        assert found == pytest.approx(kaons, abs=4.5 * kaons**0.5 * 1.2 / len(first) ** 0.5)
        means = yields(box(), gas, decays=True)
        assert means[321] == pytest.approx(kaons * yields(box(), gas)[223], rel=1e-12)


@pytest.mark.parametrize(("states", "alike"), [(1, True), (3, False), (5, True), (7, False)])
def test_a_pair_of_neutral_kaons_has_the_C_of_its_parent(states, alike):
    kaons = state(311, 0.498), state(-311, 0.498)
    gas = gas_of(state(333, 1.02, 0.004, [(1.0, 311, -311)], states), *kaons)
    pairs = both(box(1e7 / states), gas, 1)[1]["pdg"].reshape(-1, 2)
    assert set(pairs.ravel()) == {310, 130}
    assert ((pairs[:, 0] == pairs[:, 1]) == alike).all()
    assert_mean(pairs == 310, 0.5)


def test_single_neutral_kaons_are_short_or_long_by_chance():
    final = both(box(1e6), HadronGas([311, -311, 313]), 1)[1]
    for ancestor in 311, -311, 313:
        kaons = final[(final["ancestor"] == ancestor) & np.isin(final["pdg"], [310, 130])]
        assert_mean(kaons["pdg"] == 310, 0.5)


class TestWindow:
    GAS = HadronGas([113, 223, 2224])

    @pytest.mark.parametrize("kind", ["blast wave", "surface"])
    def test_it_holds_what_a_long_source_sends_into_it(self, kind):
        long = BlastWave(T=0.155, radius=30, tau=10, rho=0.7, n=0, eta_max=5)
        source = BlastWave(T=0.155, radius=30, tau=10, rho=0.7, n=0, y_max=0.25)
        if kind == "surface":
            source = Surface(
                [[10, 0, 0]], [[np.pi * 900, 0, 0]], u=[np.sinh(0.7), 0], T=0.155, y_max=0.25
            )
        inside, wide = both(source, self.GAS, 80)[1], both(long, self.GAS, 25)[1]
        assert fit_uniform(2 * rapidity(inside) + 0.5) > ALPHA
        wide = wide[abs(rapidity(wide)) < 1.5]
        for code in 211, 2212:
            a, b = (h[(h["pdg"] == code)] for h in (inside, wide))
            assert abs(len(a) / 40 - len(b) / 75) < 4.5 * np.sqrt(len(a) / 40**2 + len(b) / 75**2)
            for value in (
                lambda h: np.hypot(h["px"], h["py"]),
                lambda h: np.arctanh(h["z"] / h["t"]) - rapidity(h),
                lambda h: h["t"] ** 2 - h["z"] ** 2,
            ):
                assert stats.ks_2samp(value(a), value(b)).pvalue > ALPHA

    def test_daughters_cross_the_widest_with_their_positions(self):
        gas = gas_of(state(223, 0.78, 0.0, [(1.0, 111, 111)]), state(111, 0.14))
        source = BlastWave(T=0.155, radius=5, tau=10, rho=0, y_max=30)
        first, final = both(source, gas, 100)
        parents, y = np.repeat(first, 2), rapidity(final)
        assert abs(y).max() <= 30 + 1e-12
        shift = 60 * np.round((y - rapidity(parents)) / 60)
        assert 100 < np.count_nonzero(shift) < len(final) / 20
        eta = np.sign(parents["z"]) * np.log((parents["t"] + abs(parents["z"])) / 10) + shift
        assert_allclose(final["t"], 10 * np.cosh(eta), rtol=1e-10)
        assert_allclose(final["px"].reshape(-1, 2).sum(axis=1), first["px"], atol=1e-14)


@needs_outside_files
def test_the_reference_mean_pt():
    source = BlastWave(T=0.155, radius=8, tau=10, rho=np.arctanh(0.6), n=0, y_max=0.5)
    final = generate(source, read("iss/pdg-urqmd_v3.3+.dat"), 1000, rng=1, decays=True).particles
    pions = final[abs(final["pdg"]) == 211]
    assert np.hypot(pions["px"], pions["py"]).mean() == pytest.approx(0.5255, abs=0.002)


class TestSplitting:
    SOURCE = BlastWave.from_velocity(0.1, 3, 5, 0.8, T_chem=0.16, y_max=0.5)

    def events(self, n, **options):
        return generate(self.SOURCE, STANDARD, n, rng=3, decays=True, widths=True, **options)

    def test_an_event_depends_on_the_seed_and_its_number_alone(self):
        whole = self.events(1200).particles
        parts = self.events(1), self.events(0, first=1), self.events(1199, first=1, threads=3)
        assert_array_equal(np.concatenate([part.particles for part in parts]), whole)
        assert_array_equal(self.events(1200)[777], whole[whole["event"] == 777])

    def test_too_little_room_at_first_changes_nothing(self, monkeypatch):
        events = self.events(100)
        whole = events[:].particles
        monkeypatch.setattr(events._emitter, "_growth", 0.0)
        assert_array_equal(events.particles, whole)

    def test_a_pickle_keeps_the_switches(self):
        events = self.events(3, stable=[333])
        assert_array_equal(pickle.loads(pickle.dumps(events)).particles, events[:].particles)

    @pytest.mark.parametrize("newer", [{"unheard_of": True}, {"viscosity": "unheard of"}])
    def test_a_pickle_with_a_newer_switch_is_refused(self, newer):
        unpickle, (*arguments, options, threads), _ = self.events(3).__reduce__()
        with pytest.raises(ValueError, match=r"newer qstat|unheard of"):
            unpickle(*arguments, options | newer, threads)

    def test_tables_with_the_same_species_do_not_share_a_set_up(self):
        source = box(1e5)
        for code in 111, 221:
            gas = gas_of(state(223, 0.78, 0.0, [(1.0, code, code)]), state(code, 0.14))
            assert set(generate(source, gas, 1, decays=True)[0]["pdg"]) == {code}

    def test_every_path_gives_the_bits_of_this_stream_version(self, on_every_path):
        gas = gas_of(
            state(225, 1.25, 0.25, [(0.5, 113, 113), (0.25, 311, -311), (0.25, *[111] * 5)], 5),
            state(113, 0.75, 0.125, [(0.75, 111, 111), (0.25, 111, 111, 22)]),
            *map(state, (111, 22, 311, -311), (0.125, 0.0, 0.5, 0.5)),
        )

        def bits():
            wave = BlastWave.from_velocity(0.125, 8, 8, 0.75, T_chem=0.25, y_max=1, rho2=0.125)
            surface = Surface(
                [[4, 0, 0, 1]] * 2, [[900, 0, 0, 0], [0, 2000, 0, 0]], T=[0.25, 0.1875]
            )
            runs = (
                generate(source, gas, 100, rng=1, decays=True, widths=widths).particles
                for source in (wave, surface)
                for widths in (False, True)
            )
            return digest(*runs, length=64)

        assert set(on_every_path(bits)) == {
            "8f7d937f93101c275052eacfe90643cecb5d9f123fa8078c3f4376d2e2eae179"
        }


@st.composite
def tables(draw):
    """States that decay into earlier ones, however barely."""
    states = [state(1000, 0.0), state(1001, draw(st.floats(1e-3, 0.3)))]
    lowest = {each.pdg: each.mass for each in states}
    for code in range(1002, 1002 + draw(st.integers(1, 4))):
        daughters = st.lists(st.sampled_from(sorted(lowest)), min_size=2, max_size=5)
        channels = draw(st.lists(daughters, min_size=1, max_size=3))
        least = max(sum(lowest[daughter] for daughter in channels[0]), 0.01)
        mass = least * (1 + 10 ** draw(st.floats(-14, 0.3)))
        width = mass * draw(st.sampled_from([0, 1e-300, 0.009, 0.01, 0.3, 2]))
        states.insert(0, state(code, mass, width, [(1 / len(channels), *c) for c in channels]))
        lowest[code] = table_of(gas_of(*states)).lowest_mass(code)
    return gas_of(*states)


@settings(max_examples=settings.default.max_examples // 6)
@given(tables(), st.booleans())
def test_any_table_conserves_and_agrees_with_yields(gas, widths):
    T = min(gas[0].mass / 3, 1.0)
    source = box(2 / yields(box(1.0, T), gas, widths=widths)[gas[0].pdg], T)
    first, final = both(source, gas, 400, widths=widths)
    assert np.isfinite(positions(final)).all()
    for name in "E", "px", "pz":
        before, after = (np.bincount(h["event"], h[name], 400) for h in (first, final))
        assert_allclose(after, before, rtol=0, atol=1e-11 * first["E"].max())
    for code, mean in yields(source, gas, decays=True, widths=widths).items():
        counts = np.bincount(final["event"][final["pdg"] == code], minlength=400)
        assert abs(counts.mean() - mean) < 5 * counts.std() / 20 + 0.1


@pytest.mark.parametrize("daughters", [(1001, 111), (22, 22, 111)])
def test_photons_on_a_threshold_stay_finite(daughters):
    broad = state(1001, 0.5, 0.1, [(1.0, 22, 22)])
    parent = state(1002, np.nextafter(0.14, 1), 0.0, [(1.0, *daughters)])
    gas = gas_of(parent, broad, state(111, 0.14), state(22, 0.0))
    first, final = both(BlastWave(0.155, 5, 10, 0.5, y_max=0.5), gas, 10)
    assert np.isfinite([momenta(final), positions(final)]).all()
    assert final["px"].sum() == pytest.approx(first["px"].sum(), abs=1e-10)


def test_a_tree_that_could_explode_is_refused():
    states = [state(code, 1.0, 0.5, [(1.0, code + 1, code + 1)]) for code in range(1000, 1040)]
    with pytest.raises(ValueError, match="X1030 can pass through 2047 particles"):
        generate(box(), gas_of(*states, state(1040, 0.0)), 1, decays=True)


def test_a_source_that_emits_nothing_has_empty_events():
    events = generate(box(T=1e-4), STANDARD, 2, decays=True, widths=True)
    assert (len(events.particles), events.particles.dtype.names[-1]) == (0, "ancestor")


@pytest.mark.parametrize("call", [yields, lambda *given, **more: generate(*given, 1, **more)])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"decays": "no"}, "decays='no' must be True or False"),
        ({"widths": 0.1}, "widths=0.1 must be True or False"),
        ({"stable": [333]}, "stable needs decays=True"),
        ({"decays": True, "stable": "phi(1020)"}, "must be a list"),
        ({"decays": True, "stable": [443]}, "stable: particle=443 is not in the gas's"),
        ({"decays": True, "stable": [1.5]}, "stable: particle=1.5 must be a name"),
    ],
)
def test_bad_switches(call, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(WAVE, STANDARD, **options)
