"""The functions that take kinetic_mu, against Python's bits and against the oracles."""

import numpy as np
import pytest
from bin_oracle import precise_densities
from domain import bounded_laws, random_bins, wide_laws, wide_mixture
from flux_oracle import precise_flux
from hypothesis import given, settings
from numpy.testing import assert_array_equal
from oracle import ALPHA, Bin, Gas, Q, assert_mean, fit_uniform

import qstat
from qstat import Sampler
from qstat._core import status as codes

INF, NAN = np.inf, np.nan
U, WALL = np.array([0.3, -0.4, 1.2]), np.array([0.1, 1.0, 0.0, 0.0])
WEIGHTS = ("number", "energy")
EVERY_Q = pytest.mark.parametrize("q", [-1, 0, 1])
#: mass, T, kinetic_mu and q
GASES = {
    "photons": (0, 1, 0, -1),
    "bosons at mu = m": (1, 0.3, 0, -1),
    "atoms": (4e9, 1e-13, -1e-14, -1),
    "classical": (3, 1, 2, 0),
    "electrons": (511e3, 1e4, 3e4, 1),
}
COLD_GASES = {
    "very degenerate": (1, 1e-13, 2, 1),
    "frozen": (3, 0, 2, 1),
    "at rest": (1, 0, -1, 1),
    "massless at rest": (0, 0, 0, -1),
}


def named(mass, T, excess, q):
    return {"mass": mass, "T": T, "kinetic_mu": excess, "statistics": q}


def positional(law):
    return law["mass"], law["T"], law["kinetic_mu"], Q[law["statistics"]]


def value_of(function, *arguments):
    out = np.zeros(1)
    assert function(*arguments, out) == codes.OK
    return out[0]


def columns(n, q, seed):
    """Return the mass, T and kinetic_mu of n laws from the whole domain, T = 0 included."""
    laws = wide_mixture(4 * n + 50, seed)
    mass, T, excess = (laws[key][laws["statistics"] == q][:n] for key in list(laws)[:3])
    T[700::97] = 0  # the first batches of 256 have no cold law, and may take the quicker kernels
    return mass, T, excess


def warm_columns(n, q):
    rng = np.random.default_rng(1)
    mass, T = rng.choice([0, 0.138, 0.938, 1e15], n), rng.uniform(0.1, 0.2, n)
    return mass, T, T * np.minimum(rng.uniform(-3, 4, n), 0 if q < 0 else INF)


class TestLawPrepareKinetic:
    @pytest.mark.parametrize("gas", GASES | COLD_GASES)
    @pytest.mark.parametrize(
        ("options", "same"),
        [
            (0, {"method": "strips"}),
            (2, {"method": "envelope"}),
            (3, {"method": "envelope", "table": None}),
        ],
    )
    def test_it_gives_the_bits_of_sampler(self, client, gas, options, same):
        law, p, four = (GASES | COLD_GASES)[gas], np.empty(1500), np.empty((300, 4))
        assert client.prepare_kinetic(1, 0, 0, 0, 0, 0) == 0  # nothing of this law may remain
        assert client.prepare_kinetic(*law, 1, options) == 0
        sampler = Sampler.from_physical(**named(*law), weight="energy", rng=1, **same)
        assert client.draw(p[:400]) == client.fill(p[400:], 1100) == 0
        assert_array_equal(p, sampler.sample(1500))
        for u, dsigma in [(None, None), (U, None), (None, WALL), (U, WALL)]:
            assert not any(client.four(u, dsigma, row) for row in four[:30])
            assert client.fill_four(u, dsigma, four[30:]) == 0
            assert_array_equal(four, sampler.four_momenta(300, u=u, dsigma=dsigma))

    @settings(max_examples=settings().max_examples // 3)
    @given(law=wide_laws(sharpest=30))
    def test_the_whole_domain(self, module, law):
        client, p = module.Client(*np.random.PCG64(1).random_raw(2).tolist()), np.empty(40)
        assert client.prepare_kinetic(*positional(law), WEIGHTS.index(law["weight"]), 0) == 0
        assert client.draw(p) == 0
        assert_array_equal(p, Sampler.from_physical(**law, method="strips", rng=1).sample(40))

    @pytest.mark.parametrize("gas", GASES)
    def test_the_draws_follow_the_law(self, client, gas):
        (mass, T, excess, q), p = GASES[gas], np.empty(2 * 10**6)
        assert client.prepare_kinetic(mass, T, excess, q, 0, 0) == client.fill(p, p.size) == 0
        assert Gas(**named(mass, T, excess, q)).fit(p) > ALPHA
        assert Gas(**named(mass, 1.01 * T, excess, q)).fit(p) < ALPHA

    def test_zero_temperature_fills_the_fermi_sphere(self, client):
        p = np.empty(10**5)
        assert client.prepare_kinetic(3, 0, 2, 1, 0, 0) == client.fill(p, p.size) == 0
        assert fit_uniform((p / 4) ** 3) > ALPHA > fit_uniform((p / 4.04) ** 3)

    def test_a_gas_at_rest_moves_with_the_flow(self, client):
        p = np.zeros((1, 4))
        assert client.prepare_kinetic(2, 0, 0, -1, 0, 0) == 0
        assert client.four(-U, WALL, p[0]) == client.fill_four(-U, WALL, p) == codes.NO_FLUX
        assert not p.any()
        assert client.four(U, WALL, p[0]) == 0
        assert p[0] == pytest.approx([2 * np.sqrt(1 + U @ U), *2 * U])


class TestIntegrals:
    @given(law=bounded_laws())
    def test_they_have_the_bits_of_python(self, module, law):
        gas, (low, high) = positional(law), law["bounds"]
        for weight, density in enumerate([qstat.number_density, qstat.energy_density]):
            found = value_of(module.density_of, *gas, weight, low, high)
            whole = (low, high) == (0, INF)
            assert found == density(**named(*gas), bounds=None if whole else (low, high))
        number = value_of(module.density_of, *gas, 0, 0, INF)
        assert number == qstat.number_density(**named(*gas))
        found = value_of(module.kinetic_mu_of, *gas[:2], number, gas[3])
        assert found == qstat.chemical_potential(*gas[:2], number, statistics=gas[3], kinetic=True)
        for u, dsigma in [(None, None), (U, None), (None, WALL), (-U, WALL)]:
            found = value_of(module.flux_of, *gas, u, dsigma)
            assert found == qstat.flux(**named(*gas), u=u, dsigma=dsigma)

    @pytest.mark.parametrize("gas", GASES | COLD_GASES)
    def test_they_agree_with_the_oracles(self, module, gas):
        mass, T, excess, q = law = (GASES | COLD_GASES)[gas]
        typical = np.sqrt((T + abs(excess)) * (T + abs(excess) + 2 * mass))
        for bounds in [(0, typical / 2), (typical / 2, INF), (0, INF)]:
            expected = precise_densities(mass, T, kinetic_mu=excess, q=q, bounds=bounds)
            found = [value_of(module.density_of, *law, weight, *bounds) for weight in (0, 1)]
            assert found == pytest.approx(expected, rel=1e-10, abs=0)
        found = value_of(module.kinetic_mu_of, mass, T, expected[0] * (1 - 1e-12), q)
        assert found == pytest.approx(excess if expected[0] else 0, rel=1e-11, abs=1e-10 * T)
        expected = precise_flux(**named(*law), u=0 * U, dsigma=WALL * [0, 1, 1, 1])
        found = value_of(module.flux_of, *law, None, WALL * [0, 1, 1, 1])
        assert found == pytest.approx(expected, rel=3e-9, abs=0)

    def test_nothing_is_not_an_error(self, module):
        assert value_of(module.kinetic_mu_of, 1, 1, 0, 1) == -INF
        assert value_of(module.density_of, 1, 1, -INF, 1, 0, 0, INF) == 0
        assert value_of(module.density_of, 1, 1, 0, 1, 1, 2, 2) == 0
        assert value_of(module.flux_of, 1, 1, -INF, 1, U, WALL) == 0
        assert value_of(module.flux_of, 1, 1, 0, 1, U, np.array([-1.0, 0, 0, 0])) == 0


class TestDrawBetween:
    @pytest.mark.parametrize("weight", [0, 1])
    def test_it_gives_the_bits_of_python(self, client, weight):
        laws, source, p = wide_mixture(2000, 1), np.random.PCG64(5), np.empty((2000, 1))
        low, high = random_bins(laws, 2)
        client.borrow(source)
        for *law, start, end, out in zip(*laws.values(), low, high, p, strict=True):
            assert client.between(*law, weight, start, end, out) == 0
        expected = qstat.sample(**laws, weight=WEIGHTS[weight], bounds=(low, high), rng=5)
        assert_array_equal(p[:, 0], expected)

    @pytest.mark.parametrize(
        ("gas", "weight", "bounds"),
        [
            ("photons", 1, (300, INF)),
            ("bosons at mu = m", 0, (0, INF)),
            ("classical", 0, (2, 12)),
            ("electrons", 1, (1.9e5, INF)),
        ],
    )
    def test_the_draws_follow_the_law(self, client, gas, weight, bounds):
        (mass, T, excess, q), p = GASES[gas], np.empty(15 * 10**5)
        assert client.between(mass, T, excess, q, weight, *bounds, p) == 0
        assert bounds[0] <= p.min() < p.max() <= bounds[1]
        right, wrong = (
            Bin(**named(mass, factor * T, excess, q), weight=WEIGHTS[weight], bounds=bounds).fit(p)
            for factor in (1, 1.01)
        )
        assert right > ALPHA > wrong

    def test_zero_temperature(self, client):
        p = np.empty(10**5)
        assert client.between(3, 0, 2, 1, 0, 2, INF, p) == 0
        assert fit_uniform((p**3 - 2**3) / (4**3 - 2**3)) > ALPHA
        assert client.between(3, 0, 0, -1, 0, 0, INF, p[:9]) == 0
        assert not p[:9].any()


class TestFillEach:
    @EVERY_Q
    @pytest.mark.parametrize("make", [warm_columns, lambda n, q: columns(n, q, 1)])
    def test_it_gives_the_bits_of_python_on_every_path(self, client, on_every_path, q, make):
        laws, rng, weight = make(2003, q), np.random.default_rng(2), abs(q)
        u, dsigma = rng.normal(size=(2003, 3)), rng.normal(size=(2003, 4))
        dsigma[:, 0] = -np.sum(u * dsigma[:, 1:], axis=1) / np.sqrt(1 + np.sum(u * u, axis=1)) + 1
        frames = [(None, None), (u, None), (None, np.abs(dsigma)), (u, dsigma)]

        def draw():
            source, p, four = np.random.PCG64(5), np.empty(2003), np.empty((4, 2003, 4))
            client.borrow(source)
            assert client.each(*laws, q, weight, p) == 0
            for frame, out in zip(frames, four, strict=True):
                assert client.four_each(*laws, q, weight, *frame, out) == 0
            return p, four

        same = named(*laws, q) | {"weight": WEIGHTS[weight], "rng": np.random.PCG64(5)}
        sizes = qstat.sample(**same)
        vectors = [qstat.four_momenta(**same, u=u, dsigma=dsigma) for u, dsigma in frames]
        for p, four in on_every_path(draw):
            assert_array_equal(p, sizes)
            assert_array_equal(four, vectors)

    def test_it_gives_the_bits_of_single_calls_however_it_is_split(self, module):
        mass, T, mu = np.random.default_rng(1).uniform([1, 0.1, 0], [2, 1, 9], (3000, 3)).T.copy()
        whole, split, p = module.Client(1, 2), module.Client(1, 2), np.empty((2, 3000))
        assert not any(whole.draw_once(mass[i], T[i], mu[i], 1, 0, p[0, i:]) for i in range(3000))
        for part in np.split(np.arange(3000), [0, 1, 8, 264, 521, 1024, 1536]):
            out = np.full(part.size + 8, -1.0)
            assert split.each(mass[part], T[part], (mu - mass)[part], 1, 0, out[:-8]) == 0
            assert_array_equal(out, [*p[0, part], *[-1] * 8])

    @EVERY_Q
    def test_each_particle_follows_its_own_law(self, client, q):
        """Twelve laws take turns, so a draw from a neighbour's law would show."""
        laws, p = warm_columns(12, q), np.empty((10**5, 12))
        assert client.each(*(np.tile(each, len(p)) for each in laws), q, 0, p.reshape(-1)) == 0

        def fit(factor):
            levels = []
            for mass, T, excess, drawn in zip(*laws, p.T, strict=True):
                gas = Gas(**named(mass, factor * T, excess, q))
                grid = gas.scan() * gas.T
                levels.append(np.interp(drawn, grid, gas.cdf(grid)))
            return fit_uniform(np.concatenate(levels))

        assert fit(1) > ALPHA > fit(1.01)

    @EVERY_Q
    def test_each_four_momentum_crosses_its_own_element(self, client, q):
        """The oracle gives the mean weight that turns an element's particles into another's."""
        n, (mass, T, excess) = 10**6, np.array([[0.138, 0.938], [0.15, 0.1], [-0.01, -0.3]])
        u, dsigma = np.array([U / 4, -U / 9]), np.array([WALL, [-0.2, 0, 0, 1]])
        laws = [np.tile(each, n) for each in (mass, T, excess)]
        frames, p = [np.tile(each, (n, 1)) for each in (u, dsigma)], np.empty((n, 2, 4))
        assert client.four_each(*laws, q, 0, *frames, p.reshape(-1, 4)) == 0
        for i, other in enumerate(dsigma - [[0.8, 0, 0, 0], [0.5, 0, 0, 0]]):
            weights = np.maximum(p[:, i] @ other, 0) / (p[:, i] @ dsigma[i])
            right, wrong = (
                precise_flux(**law, u=u[i], dsigma=other)
                / precise_flux(**law, u=u[i], dsigma=dsigma[i])
                for law in (named(mass[i], factor * T[i], excess[i], q) for factor in (1, 1.01))
            )
            assert_mean(weights, right)
        with pytest.raises(AssertionError):
            assert_mean(weights, wrong)


class TestErrors:
    @pytest.fixture
    def out(self, client):
        """An output that the test must not change. Nor may it move the client's stream."""
        before, after, out = np.zeros(4, np.uint64), np.zeros(4, np.uint64), np.zeros((1000, 4))
        assert client.save(before) == 0
        yield out
        assert client.save(after) == 0
        assert_array_equal(after, before)
        assert not out.any()

    @pytest.mark.parametrize(
        ("law", "status"),
        [
            *[((mass, 1, 0, 0), codes.BAD_MASS) for mass in (-1, INF, NAN)],
            *[((0, T, 0, 0), codes.BAD_TEMPERATURE) for T in (-1, 1e-300, 1e300, INF, NAN)],
            *[((1, 1, excess, 1), codes.BAD_MU) for excess in (INF, NAN)],
            *[((1, 1, 0, q), codes.BAD_STATISTICS) for q in (-2, 2)],
            *[((mass, 1, 0, 0), codes.BAD_RATIO) for mass in (1e-13, 1e31)],
            *[((1, T, 1e-300, -1), codes.CONDENSED) for T in (0, 1)],
            *[((1, 0, excess, 1), codes.TOO_DEGENERATE) for excess in (1e-31, 1e300)],
        ],
    )
    def test_a_bad_gas(self, module, client, out, law, status):
        found = {
            client.prepare_kinetic(*law, 0, 0),
            client.between(*law, 0, 0, INF, out[0]),
            module.density_of(*law, 0, 0, INF, out[0]),
            module.density_of(*law, 1, 1, 2, out[0]),
            module.flux_of(*law, U, WALL, out[0]),
        }
        if status <= codes.BAD_RATIO and status != codes.BAD_MU:
            found.add(module.kinetic_mu_of(*law[:2], 1e-9, law[3], out[0]))
        for n, bad in [(1, 0), (256, 255), (257, 256), (1000, 3), (1000, 999)]:
            laws = np.repeat([[1.0], [1.0], [0.0]], n, axis=1)
            laws[:, bad] = law[:3]
            found.add(client.each(*laws, law[3], 0, out.reshape(-1)[:n]))
            found.add(client.four_each(*laws, law[3], 0, np.ones((n, 3)), None, out[:n]))
        assert found == {status}
        assert client.draw(out[0]) == codes.NOT_PREPARED

    def test_a_bad_weight_or_option_or_an_empty_cell(self, module, client, out):
        laws = np.ones((3, 4))
        assert {
            client.prepare_kinetic(1, 1, 0, 0, 2, 0),
            client.between(1, 1, 0, 0, -1, 0, 1, out[0]),
            client.each(*laws, 0, 2, out[0]),
            client.four_each(*laws, 0, 2, None, None, out[:4]),
            module.density_of(1, 1, 0, 0, 2, 0, 1, out[0]),
        } == {codes.BAD_WEIGHT}
        assert client.prepare_kinetic(1, 1, 0, 0, 0, 4) == codes.BAD_ARGUMENT
        assert client.prepare_kinetic(1, 1, -INF, 0, 0, 0) == codes.BAD_MU
        assert client.each(*laws[:2], -INF * laws[2], 0, 0, out[0]) == codes.BAD_MU

    @pytest.mark.parametrize("bounds", [(-1, 1), (2, 1), (NAN, 1), (0, NAN), (0, -INF)])
    def test_bad_bounds(self, module, client, out, bounds):
        assert client.between(1, 1, 0, 0, 0, *bounds, out[0]) == codes.BAD_BOUNDS
        assert module.density_of(1, 1, 0, 0, 0, *bounds, out[0]) == codes.BAD_BOUNDS

    def test_bounds_with_nothing_to_draw(self, client, out):
        assert client.between(1, 1, 0, 0, 0, 1, 1, out[0]) == codes.BAD_BOUNDS
        for T, excess, *bounds in [(0, 2, 4, 5), (0, 0, 1, 2), (1, 0, 2e9, INF), (1, 0, 0, 1e-61)]:
            assert client.between(3, T, excess, 1, 0, *bounds, out[0]) == codes.EMPTY_BOUNDS

    def test_a_bad_density(self, module, out):
        for density in (-1, INF, NAN):
            assert module.kinetic_mu_of(1, 1, density, 1, out[0]) == codes.BAD_DENSITY
        for T in (0, 1):
            assert module.kinetic_mu_of(0, T, 0.122, -1, out[0]) == codes.ABOVE_CRITICAL

    @pytest.mark.parametrize(("n", "bad"), [(1, 0), (256, 255), (1000, 999)])
    @pytest.mark.parametrize(
        ("T", "u", "dsigma", "status"),
        [
            (1, U * NAN, WALL, codes.BAD_FLOW),
            (1, U * 1e8, WALL, codes.BAD_FLOW),
            (1, U, WALL + INF, codes.BAD_SURFACE),
            (1, U, 0 * WALL, codes.NO_FLUX),
            (0, -U, WALL, codes.NO_FLUX),
            (1e-3, 0 * U, np.array([-0.9, 1, 0, 0]), codes.FAINT_FLUX),
        ],
    )
    def test_a_bad_frame(self, module, client, out, n, bad, T, u, dsigma, status):
        laws, flows, elements = np.ones((3, n)), np.zeros((n, 3)), np.tile([1.0, 0, 0, 0], (n, 1))
        laws[1:, bad], flows[bad], elements[bad] = (T, -1), u, dsigma
        assert client.four_each(*laws, 1, 0, flows, elements, out[:n]) == status
        if status in (codes.BAD_FLOW, codes.BAD_SURFACE):
            assert module.flux_of(1, T, -1, 1, u, dsigma, out[0]) == status
        else:
            assert value_of(module.flux_of, 1, T, -1, 1, u, dsigma) < 1e-200

    def test_no_particles_need_no_arrays(self, client, out):
        assert client.each(None, None, None, 0, 0, out[0, :0]) == codes.OK
        assert client.four_each(None, None, None, 0, 0, None, None, out[:0]) == codes.OK

    def test_every_status_has_its_own_message(self, module):
        assert len({module.explain(status) for status in range(codes.CANNOT_SAVE + 2)}) == 24
