import pickle

import numpy as np
import pytest
from cooper_frye import Spectrum
from digests import digest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up_gases import box
from numpy.testing import assert_allclose, assert_array_equal
from oracle import ALPHA, assert_mean, fit_counts
from outside_files import TABLES, needs_outside_files
from scipy import stats
from viscous_oracle import Medium, moving, rows_of

from qstat.events import BlastWave, HadronGas, Surface, generate, yields
from qstat.events.gas import table_of

GAS = HadronGas.standard()
ZERO = {"B": 0, "Q": 0, "S": 0}
CODES = (211, 111, 321, -321, 2212, -2212, 3122, 3312, 2224)
MU = {"mu_B": 0.3, "mu_S": 0.07, "mu_Q": -0.01}


class Fourier:
    """The conditioned Poisson ensemble, from the law of the totals on a periodic lattice."""

    def __init__(self, gas, means, totals):
        self.index = {hadron.pdg: i for i, hadron in enumerate(gas)}
        self.charges = rows_of(gas)[:, [3 + "BSQ".index(name) for name in totals]].astype(int)
        self.means, self.totals = np.asarray(means), np.array(list(totals.values()))
        shape = [int(7 * np.sqrt(self.means @ q**2)) + 20 for q in self.charges.T]
        rates = np.zeros(shape)
        np.add.at(rates, tuple(self.charges.T), self.means)
        self.law = np.fft.ifftn(np.exp(np.fft.fftn(rates) - rates.sum())).real

    def factorial_moment(self, code, order):
        i = self.index[code]
        at = [tuple((self.totals - k * self.charges[i]) % self.law.shape) for k in (order, 0)]
        return self.means[i] ** order * self.law[at[0]] / self.law[at[1]]

    def check(self, events, codes=CODES):
        for code in codes:
            counts, mean = count(events, code), self.factorial_moment(code, 1)
            if mean * len(events) > 100:
                assert_mean(counts, mean)
            if (pairs := self.factorial_moment(code, 2)) * len(events) > 100:
                assert_mean((counts - mean) ** 2, pairs + mean - mean**2)


def count(events, code):
    hadrons = events.particles
    return np.bincount(hadrons["event"][hadrons["pdg"] == code], minlength=len(events))


def totals_of(events, gas):
    """A row of B, S and Q for each event."""
    hadrons = events.particles
    codes, which = np.unique(hadrons["pdg"], return_inverse=True)
    known = {s.pdg: (s.baryon_number, s.strangeness, s.charge) for s in table_of(gas)}
    charges = np.array([known.get(code, (0, 0, 0)) for code in codes]).reshape(-1, 3)[which]
    return np.transpose([np.bincount(hadrons["event"], q, len(events)) for q in charges.T])


def assert_totals(events, gas, totals):
    for name, total in totals.items():
        assert set(totals_of(events, gas)[:, "BSQ".index(name)]) == {total}


def in_box(gas, volume, T=0.155, mu=(0, 0, 0)):
    return volume * Medium(rows_of(gas), T, mu).dn.sum(axis=1)


class TestEnsemble:
    @pytest.mark.parametrize(
        ("volume", "mu", "totals", "n"),
        [
            (3, {}, {"B": 2, "Q": 2, "S": 0}, 60_000),
            (20, {}, ZERO, 60_000),
            (300, MU, {"B": 30, "Q": 9, "S": -2}, 5000),
            (1000, {}, ZERO, 1500),
            pytest.param(6000, MU, {"B": 790, "Q": 330, "S": 0}, 2000, marks=pytest.mark.deep),
            (60, {}, {"S": 0}, 15_000),
            (60, MU, {"Q": -3}, 15_000),
            (60, MU, {"B": 3, "Q": 4}, 15_000),
        ],
    )
    def test_yields_and_variances(self, volume, mu, totals, n):
        source = box(volume, **mu)
        oracle = Fourier(GAS, in_box(GAS, volume, mu=list(mu.values()) or (0, 0, 0)), totals)
        events = generate(source, GAS, n, rng=1, conserve=totals)
        assert_totals(events, GAS, totals)
        oracle.check(events)
        means = yields(source, GAS, conserve=totals)
        expected = [oracle.factorial_moment(code, 1) for code in means]
        assert_allclose(list(means.values()), expected, rtol=2e-6, atol=1e-12)

    @pytest.mark.parametrize(
        ("names", "totals"),
        [
            (["p", "p~", "deuteron", "pi+", "pi-"], {"B": 6, "Q": 3}),
            (["p", "p~", "Lambda", "Lambda~"], {"B": 2, "S": -1, "Q": 1}),
            (["K+", "K-", "pi0"], {"B": 0, "S": 1, "Q": 1}),
            (["p"], {"B": 4}),
        ],
    )
    def test_of_a_few_species(self, names, totals):
        gas, source = HadronGas(names), box(500, mu_B=0.2)
        oracle = Fourier(gas, in_box(gas, 500, mu=(0.2, 0, 0)), totals)
        events = generate(source, gas, 20_000, rng=2, conserve=totals)
        assert_totals(events, gas, totals)
        means = [oracle.factorial_moment(hadron.pdg, 1) for hadron in gas]
        assert_allclose(list(yields(source, gas, conserve=totals).values()), means, rtol=1e-6)
        if len(gas) > 1:
            oracle.check(events, [hadron.pdg for hadron in gas])

    @pytest.mark.parametrize(("volume", "total"), [(30, 0), (800, -9)])
    def test_pairs_follow_bessels_law(self, volume, total):
        gas = HadronGas(["pi+", "pi-"])
        counts = count(generate(box(volume), gas, 30_000, rng=3, conserve={"Q": total}), 211)
        k, mean = np.arange(200), in_box(gas, volume)[0]
        law = stats.poisson.pmf(k, mean) * stats.poisson.pmf(k - total, mean)
        used = law > 1e-3 * law.sum()
        assert (
            fit_counts(np.bincount(counts, minlength=200)[used], law[used] / sum(law[used])) > ALPHA
        )

    @needs_outside_files
    @pytest.mark.filterwarnings("ignore::UserWarning")
    def test_the_published_suppression(self):
        gas = HadronGas.read(TABLES / "iss" / "pdg-urqmd_v3.3+.dat", "iss")
        exact, free = yields(box(20), gas, conserve=ZERO), yields(box(20), gas)
        ratios = [exact[code] / free[code] for code in (211, 321, 2212, 3312, 3334)]
        assert_allclose(ratios, [0.79272, 0.57924, 0.30416, 0.14664, 0.05754], atol=2e-5)

    def test_a_huge_volume(self):
        source = box(1e6, **MU)
        exact, free = yields(source, GAS, conserve="mean"), yields(source, GAS)
        assert_allclose(list(exact.values()), list(free.values()), rtol=2e-4)
        means = np.rint(np.array(list(free.values())) @ rows_of(GAS)[:, 3:])
        assert_array_equal(
            totals_of(generate(source, GAS, 1, rng=1, conserve="mean"), GAS), [means]
        )


#: u, dsigma, T and mu: time-like, space-like, and facing inwards.
CELLS = [
    ((0.6, 0.1, -0.2), (30, -5, 0, 4), 0.15, 0.2, 0.05, -0.01),
    ((-0.8, 0.3, 0), (10, -50, 20, 10), 0.13, 0.4, 0.08, 0),
    ((0, 0.2, 0.1), (-40, 10, 90, -30), 0.17, 0, 0, 0.02),
]


def varying(copies=1, **stress):
    u, dsigma, T, mu_B, mu_S, mu_Q = (
        np.repeat(column, copies, 0) for column in zip(*CELLS, strict=True)
    )
    T = T + np.linspace(0, 1e-2 * (copies > 1), T.size)
    x = np.arange(T.size)[:, None] * [0, 1, 0, 0]
    thermal = {"T": T, "mu_B": mu_B, "mu_S": mu_S, "mu_Q": mu_Q}
    return Surface(x, dsigma / copies, u=u, **thermal, cell_size=0, **stress)


def viscous(copies=1):
    shear = [moving(np.diag([0.004, 0.002, -0.006]), cell[0]) for cell in CELLS]
    return varying(copies, shear=np.repeat(shear, copies, 0), bulk=-0.008)


class TestSources:
    def test_cells_with_their_own_laws(self):
        codes, totals = (211, -321, 2212), {"B": 1, "Q": 2}
        gas, events = HadronGas(codes), 60_000
        spectra = [Spectrum(code, CELLS) for code in codes]
        oracle = Fourier(gas, [spectrum.number for spectrum in spectra], totals)
        events = generate(varying(), gas, events, rng=4, conserve=totals)
        oracle.check(events, codes[:2])
        for spectrum in spectra:  # exact charges change the number of a species, and nothing else
            spectrum.number, free = oracle.factorial_moment(spectrum.pdg, 1), spectrum.number
            spectrum.weights *= spectrum.number / free
            spectrum.check(events, in_rapidity=True)
            cells = events.particles["x"][events.particles["pdg"] == spectrum.pdg].astype(int)
            shares = np.array([Spectrum(spectrum.pdg, [cell]).number for cell in CELLS]) / free
            assert fit_counts(np.bincount(cells), shares) > ALPHA

    @pytest.mark.parametrize(
        ("source", "options"),
        [
            (varying(200), {}),
            (varying(), {"widths": True}),
            (viscous(), {"viscosity": "ptb"}),
            pytest.param(
                viscous(), {"viscosity": "linear", "widths": True}, marks=pytest.mark.deep
            ),
            (BlastWave(0.155, 2, 3, 0.9, 0.5, rho2=0.1, mu_B=0.2), {}),
            (BlastWave.from_velocity(0.1, 2, 3, 0.8, y_max=0.5, T_chem=0.155), {"widths": True}),
        ],
    )
    def test_condition_the_free_events(self, source, options):
        totals = {"B": 2, "Q": 1, "S": 0}
        oracle = Fourier(GAS, list(yields(source, GAS, **options).values()), totals)
        events = generate(source, GAS, 10_000, rng=5, conserve=totals, **options)
        assert_totals(events, GAS, totals)
        oracle.check(events)
        free = generate(source, GAS, 10_000, rng=6, **options).particles
        for code, name in (211, "E"), (211, "x"), (2212, "px"), (113, "mass"):
            samples = (h[name][h["pdg"] == code] for h in (events.particles, free))
            assert stats.ks_2samp(*samples, method="asymp").pvalue > ALPHA

    @pytest.mark.parametrize(
        "source",
        [BlastWave(0.155, 2, 3, 0.9, y_max=0.5), pytest.param(viscous(), marks=pytest.mark.deep)],
    )
    def test_decays_keep_the_totals(self, source):
        options = {"conserve": {"B": 1, "Q": -1, "S": 0}, "widths": True, "stable": [311, -311]}
        options |= {"decays": True, "viscosity": "ptb" if isinstance(source, Surface) else None}
        events, means = (
            generate(source, GAS, 8000, rng=7, **options),
            yields(source, GAS, **options),
        )
        assert_totals(events, GAS, options["conserve"])
        for code in 211, -211, 321, 2212, -2212, 3122:
            assert_mean(count(events, code), means[code])
        del options["decays"], options["stable"]
        primordial = generate(source, GAS, 8000, rng=7, **options).particles
        pions = events.particles[events.particles["ancestor"] == 211]
        assert_array_equal(pions["px"], primordial["px"][primordial["pdg"] == 211])

    def test_hadrons_are_in_random_order(self):
        events = generate(box(200), GAS, 4000, rng=8, conserve=ZERO)
        first = np.array([event["mass"][0] for event in events])
        assert_mean(first, events.particles["mass"].mean())

    def test_mean_may_stand_for_one_charge(self):
        mean = round(in_box(GAS, 400, mu=list(MU.values())) @ rows_of(GAS)[:, 3])
        events = generate(box(400, **MU), GAS, 20, rng=1, conserve={"B": "mean", "S": 1})
        assert_totals(events, GAS, {"B": mean, "S": 1})
        assert len(set(totals_of(events, GAS)[:, 2])) > 1

    @pytest.mark.parametrize("volume", [0, -1, 1e-9])
    def test_an_empty_source(self, volume):
        assert not generate(box(volume), GAS, 100, rng=1, conserve=ZERO).particles.size
        assert sum(yields(box(volume), GAS, conserve="mean").values()) < 1e-9


def test_an_event_depends_on_its_seed_and_number(on_every_path):
    def events(**options):
        gas = HadronGas([211, -211, 321, -321, 2212, 113])
        return generate(viscous(3), gas, rng=5, conserve="mean", viscosity="ptb", **options)

    whole, *others = on_every_path(lambda: events(n=300).particles.tobytes())
    assert others == [whole] * len(others)
    assert pickle.loads(pickle.dumps(events(n=300))).particles.tobytes() == whole
    assert events(n=20_000, threads=2).particles.tobytes().startswith(whole)
    assert whole.endswith(events(n=1, first=299).particles.tobytes())


def test_the_stream_never_changes():
    thermal = {"T": [0.15625, 0.125], "mu_B": 0.25, "bulk": -0.00390625}
    shear = np.diag([0, 1, 1, -2]) / 512
    surface = Surface([[4, 0, 0, 1]] * 2, [[40, 0, 0, 0], [0, 90, 0, 0]], **thermal, shear=shear)
    zero = {"conserve": ZERO}
    cases = {"viscosity": "ptb"}, {"viscosity": "linear"}, zero, zero | {"viscosity": "ptb"}
    runs = [generate(surface, GAS, 100, rng=1, **options).particles for options in cases]
    assert digest(*runs, length=64) == (
        "5c8dc68a19d0c51bc8ba8e54a3662a5b085056df21e22c20a1650cee3144724b"
    )


def test_a_strongly_suppressed_species_keeps_its_relative_accuracy():
    source = box(1000, 0.05)
    found = yields(source, HadronGas.standard(), conserve=ZERO)
    assert found[3334] == pytest.approx(2.29925e-23, rel=3e-6, abs=0)
    # A proton comes only with an antiproton, so its mean is z I_1(2z)/I_0(2z), about z^2.
    gas, source = HadronGas([2212, -2212]), box(1000, 0.01)
    expected = yields(source, gas)[2212] ** 2
    assert yields(source, gas, conserve={"B": 0})[2212] == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_yields_of_a_gas_whose_events_take_too_many_tries():
    gas, source = HadronGas([2212, -2212, 3122, -3122, 211, -211]), box(1e7)
    # The totals make each number equal to its antiparticle's, and z I_1(2z)/I_0(2z) is z - 1/4.
    free, exact = yields(source, gas), yields(source, gas, conserve=ZERO)
    assert_allclose([free[code] - exact[code] for code in free], 0.25, atol=1e-3)
    with pytest.raises(ValueError, match="limit of work"):
        generate(source, gas, 1, conserve=ZERO)


@settings(max_examples=60)
@given(
    st.sets(st.sampled_from([211, -211, 111, 321, -311, 2212, -2112, 3334, 2224]), min_size=1),
    st.floats(-1, 3),
    st.dictionaries(st.sampled_from("BQS"), st.integers(-3, 3) | st.just("mean"), min_size=1),
)
def test_totals_are_met_or_refused(codes, log_volume, totals):
    gas, source = HadronGas(sorted(codes)), box(10**log_volume)
    try:
        events = generate(source, gas, 3, rng=1, conserve=totals)
    except ValueError as error:
        assert "hardly ever" in str(error)  # noqa: PT017
        return
    means = np.array(list(yields(source, gas, conserve=totals).values())) @ rows_of(gas)[:, 3:]
    found = totals_of(events, gas)
    for name, total in totals.items():
        axis = "BSQ".index(name)
        assert_allclose(found[:, axis], means[axis], atol=1e-6)
        assert total in ("mean", found[0, axis])


@pytest.mark.parametrize(
    ("source", "names", "conserve", "message"),
    [
        (box(100), None, {"B": 60}, r"B=60 where the mean is 0 and the spread 2.19"),
        (box(100), None, {"Q": 10**9}, "hardly ever"),
        (box(0), None, {"Q": 1}, "Q=1 where the mean is 0 and the spread 0"),
        (box(100), ["pi+", "pi-"], {"B": 1, "Q": 0}, "B=1 where the mean is 0 and the spread 0"),
        (box(100), ["p"], {"B": -1}, "hardly ever"),
        (box(100), ["K+", "K-"], {"S": 1, "Q": 0}, "hardly ever"),
        (box(1e5), [2224, -2224], {"Q": 1}, "hardly ever"),
        (box(1e9), None, ZERO, "the limit with conserve"),
        (box(), None, {"C": 0}, "conserve has the key 'C'"),
        (box(), None, {"B": 0.5}, r"conserve\['B'\]=0.5"),
        (box(), None, {"B": True}, r"conserve\['B'\]=True"),
        (box(), None, {"B": "average"}, "'mean'"),
        (box(), None, {"B": 10**30}, r"conserve\['B'\]"),
        (box(), None, "BQS", "conserve='BQS' must be"),
        (box(), None, True, "conserve=True must be"),
    ],
)
@pytest.mark.parametrize("call", [yields, lambda *both, **options: generate(*both, 1, **options)])
def test_refusals(call, source, names, conserve, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(source, HadronGas(names) if names else GAS, conserve=conserve)
