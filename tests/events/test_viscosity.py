import pickle
import re
import warnings
from collections import Counter

import numpy as np
import pytest
from cooper_frye import HBAR_C, PT_EDGES
from hydro_files import Fireball, write
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up_gases import TABLE, box, momenta
from numpy.testing import assert_allclose, assert_array_equal
from oracle import ALPHA, assert_mean, fit_counts
from outside_files import SURFACES, needs_outside_files
from viscous_oracle import METRIC, Medium, boost, emitted, moving, rows_of

from qstat.events import BlastWave, HadronGas, Surface, generate, yields
from qstat.events.effects.viscosity.grad import grad_coefficients
from qstat.events.effects.viscosity.medium import medium_for
from qstat.events.gas import medium_of, table_of
from qstat.events.gas.mass_rules import mass_rule
from qstat.events.numerics.chebyshev import interpolated
from qstat.events.options import Options
from qstat.events.pipeline import _fireball
from qstat.events.sources.files.reading import read_files
from qstat.warnings import LargeStressWarning, warn

GAS, FEW = HadronGas.standard(), HadronGas(["pi+", "K-", "p"])
ROWS = rows_of(GAS)
SHEAR = np.array([[2, 1, -1.5], [1, 1, 2], [-1.5, 2, -3]]) * 1e-3
METHODS = ["ptb", "linear", "grad"]
methods = pytest.mark.parametrize("method", METHODS)
pytestmark = pytest.mark.filterwarnings("ignore:.*(viscous columns|stress meets the cut)")


def at_rest(shear):
    return moving(shear, [0, 0, 0])


def corrections(surface, method, gas=GAS, widths=False):
    _, found = _fireball(surface._cells, gas, Options(viscosity=method, widths=widths), 1)
    warn(found.remarks)
    return found


def expected_row(medium, method, shear, bulk):
    """The corrections of a time-like cell of unit volume, and then its volume for candidates."""
    upper = np.triu_indices(3)
    if method == "linear":
        return [*shear[upper] / (2 * medium.J), bulk / medium.K, medium.c * bulk / medium.K], 2
    if method == "grad":
        c_m, *c_charges, c_E = bulk * medium.grad
        return [*(shear / (2 * medium.J) + c_E * np.eye(3))[upper], c_m + c_E, *c_charges], 2
    factor, z = medium.scales(bulk)
    return (factor * np.eye(3) + shear / (2 * medium.beta))[upper], z


class TestCoefficients:
    @methods
    @pytest.mark.parametrize(
        ("T", "reach"),
        [
            ((0.14, 0.16), (0.4, 0.1, -0.02)),
            ((0.07, 0.2), (0.9, 0, 0)),
            ((0.15, 0.15), (0, 0, 0.139)),
        ],
    )
    def test_are_interpolated_to_1e_4(self, method, T, reach):
        n, rng = 20_000, np.random.default_rng(1)
        T, mu = rng.uniform(*T, n), rng.random((n, 3)) * reach
        scale = (T / 0.155) ** 6
        bulk = scale * rng.uniform(-0.02, 0.01, n)
        surface = Surface(
            np.zeros((n, 4)), [1, 0, 0, 0], T=T, mu_B=mu[:, 0], mu_S=mu[:, 1], mu_Q=mu[:, 2],
            shear=scale[:, None, None] * at_rest(SHEAR), bulk=bulk,
        )  # fmt: skip
        found = corrections(surface, method)
        for i in {0, 1, 2, *np.argmax([T, -T, bulk, -bulk / scale, *mu.T], axis=1)}:
            row, volume = expected_row(Medium(ROWS, T[i], mu[i]), method, scale[i] * SHEAR, bulk[i])
            slack = 1e-4 * np.abs(row).max() * (method == "grad")  # whose terms change sign
            assert_allclose(
                [*found.rows[i, : len(row)], found.volume[i]], [*row, volume], 1e-4, slack
            )

    @pytest.mark.parametrize(("name", "outputs"), [("for_linear", 4), ("bulk_scales", 2)])
    def test_are_interpolated_along_a_curve(self, name, outputs):
        x, y, noise = np.random.default_rng(1).random((3, 30_000))
        beta = 1 / (0.16 - 0.08 * x**2)
        mu = [0.8 * x, 0.2 * x * (1 - x / 2) + 0.005 * noise, -0.03 * x]
        points = np.array([beta, *(beta * mu), 3 * y - 2])[: 4 + (name == "bulk_scales")]
        function = getattr(medium_for(*medium_of(GAS), False, (True,) * 3), name)
        found = interpolated(function, points, outputs)
        assert_allclose(found[:, :1000], np.exp(function(points[:, :1000])), rtol=1e-4)

    def test_a_probe_saves_nodes_and_no_accuracy(self):
        x, *noise = np.random.default_rng(1).random((4, 30_000))
        T = 0.153 - 0.02 * x**2 + 0.002 * noise[0]
        mu = [0.45 * x, x * (0.09 + 0.02 * noise[1]), -x * (0.01 + 0.004 * noise[2])]
        points = np.array([np.ones(x.size), *mu]) / T
        medium, nodes = medium_for(*medium_of(GAS), False, (True,) * 3), Counter()
        exact = grad_coefficients(medium, points[:, :1000])
        for probe in False, True:

            def function(own, threads, probe=probe):
                nodes[probe] += own.shape[1]
                return grad_coefficients(medium, own, threads)

            found = interpolated(function, points, 7, signed=5, probe=probe)[:, :1000]
            assert_allclose([*np.log(found[:2]), *found[2:]], exact, 0, 3e-5)
        assert nodes[True] < 0.7 * nodes[False]

    @methods
    def test_follow_the_widths(self, method):
        rows = []
        for row, hadron in zip(ROWS, GAS, strict=True):
            masses, weights = mass_rule(table_of(GAS), hadron.pdg)
            parts = np.array_split(np.arange(masses.size), min(masses.size, 40))
            for m, w in ((masses[part], weights[part]) for part in parts):
                rows.append([m @ w / w.sum(), row[1] * w.sum(), *row[2:]])
        medium = Medium(np.array(rows), 0.15, (0.2, 0, 0))
        row, _ = expected_row(medium, method, SHEAR, -0.01)
        surface = box(T=0.15, mu_B=0.2, shear=at_rest(SHEAR), bulk=-0.01)
        assert_allclose(corrections(surface, method, FEW, True).rows[0, : len(row)], row, rtol=1e-3)

    @methods
    def test_belong_to_the_medium(self, method, tmp_path):
        surface = box(1, shear=at_rest(SHEAR), bulk=-0.002)
        whole = corrections(surface, method).rows
        for gas in FEW, HadronGas(), GAS.without([211]):
            assert_array_equal(corrections(surface, method, gas).rows, whole)
        table = HadronGas.read(write(tmp_path / "pdg.dat", TABLE), "iss")
        row, _ = expected_row(Medium(rows_of(table), 0.155), method, SHEAR, -0.002)
        found = corrections(surface, method, table.without([113, 211])).rows
        assert_allclose(found[0, : len(row)], row, rtol=1e-5, atol=1e-12)

    def test_a_boson_of_the_medium_may_not_condense(self):
        with pytest.raises(ValueError, match=r"pi\+ has mu=0.2 GeV in cell 0"):
            generate(box(mu_Q=0.2, bulk=0), HadronGas(["p"]), 1, viscosity="ptb")
        with pytest.raises(ValueError, match=r"T=0\.001 in cell 0 is too low"):
            generate(box(T=1e-3, mu_B=2, bulk=0), HadronGas(["p"]), 1, viscosity="ptb")


def assert_closure(surface, method, u, dsigma, medium, shear, bulk, /, **options):
    """Hadrons give back the stress, up to what the first order leaves: 5% of it."""
    hadrons = generate(surface, GAS, 1, rng=2, viscosity=method, **options).particles
    p = momenta(hadrons)
    if surface.boost_invariant:  # back to the slice at eta = 0
        tau = np.sqrt(hadrons["t"] ** 2 - hadrons["z"] ** 2)
        cosh, sinh = hadrons["t"] / tau, hadrons["z"] / tau
        p[:, 0], p[:, 3] = cosh * p[:, 0] - sinh * p[:, 3], cosh * p[:, 3] - sinh * p[:, 0]
    rest = p @ (METRIC @ boost(u) @ METRIC)
    terms = rest / np.sqrt(p @ dsigma)[:, None]
    found, errors = terms.T @ terms, np.sqrt((terms**2).T @ terms**2)
    assert abs(found[0, 0] - medium.e) < 4 * errors[0, 0] + 1e-3 * medium.e
    pressure = np.trace(found[1:, 1:]) / 3
    assert abs(pressure - medium.P - bulk) < 4 * errors[1, 1] / 1.3 + 0.05 * abs(bulk)
    margin = 4 * errors[1:, 1:] + 0.05 * np.abs(shear).max()
    assert margin.max() < 0.2 * np.abs(SHEAR * 2).max()
    assert (np.abs(found[1:, 1:] - pressure * np.eye(3) - shear) < margin).all()


class TestClosure:
    @methods
    @pytest.mark.parametrize(("u", "mu_B"), [((0, 0, 0), 0), ((0.5, -0.3, 1.2), 0.4)])
    def test_of_one_cell(self, method, u, mu_B):
        dsigma = 1.5e6 * METRIC @ boost(u)[:, 0]
        surface = Surface(
            [0, 0, 0, 0], dsigma, u=u, T=0.15, mu_B=mu_B, shear=moving(2 * SHEAR, u), bulk=-0.002
        )
        medium = Medium(ROWS, 0.15, (mu_B, 0, 0))
        assert_closure(surface, method, u, dsigma, medium, 2 * SHEAR, -0.002)

    @methods
    def test_with_a_part_switched_off(self, method):
        surface, medium = (
            box(1.5e6, 0.15, shear=at_rest(2 * SHEAR), bulk=-0.003),
            Medium(ROWS, 0.15),
        )
        cell = surface, method, (0, 0, 0), np.array([1.5e6, 0, 0, 0]), medium
        assert_closure(*cell, 0 * SHEAR, -0.003, shear=False)
        assert_closure(*cell, 2 * SHEAR, 0, bulk=False)

    @pytest.mark.parametrize(
        ("way", "method"),
        [("osu-hydro", "ptb"), ("music", "linear"), ("binary", "ptb"), ("flat", "ptb"),
         ("vhlle", "linear"), ("milne", "ptb"), ("slice", "linear")],
    )  # fmt: skip
    def test_through_every_reader(self, way, method, tmp_path):
        is_flat = way in ("osu-hydro", "flat", "slice")
        tau, eta, mu_B = 4.0, 0.0 if is_flat else 1.3, 0.4
        u, shear = np.array([0.5, -0.3, 0 if way in ("osu-hydro", "slice") else 0.4]), 2 * SHEAR
        if way == "osu-hydro":
            shear = shear * [[1, 1, 0], [1, 1, 0], [0, 0, 1]]
        own, turn = moving(shear, u), boost([0, 0, np.sinh(eta)])
        flow, pi = turn @ boost(u)[:, 0], turn @ own @ turn.T
        sigma = np.array([2e5, -5e4, 3e4, 0])  # Milne, without tau
        dsigma = tau * sigma @ np.linalg.inv(turn)
        x, bulk, path = [tau, 1, 2, eta], -0.002, tmp_path / "cell"
        music = np.concatenate(
            [x, sigma, boost(u)[:, 0], np.array([0.6, 0.15, mu_B, 0, 0, 4 * HBAR_C]) / HBAR_C,
             own[np.triu_indices(4)] / HBAR_C, [bulk / HBAR_C, 0.1, 0, 0, 0, 0]]
        )[None]  # fmt: skip
        thermal = {"T": 0.15, "mu_B": mu_B}
        if way == "osu-hydro":
            seven = own[[0, 0, 0, 1, 1, 2, 3], [0, 1, 2, 1, 2, 2, 3]]
            row = np.array([[*x[:3], *sigma[:3], *u[:2] / flow[0], *seven, bulk]])
            surface = Surface.read(write(path, row), way, **thermal)
        elif way == "vhlle":
            row = np.array([[*x, *dsigma, *flow, 0.15, mu_B, 0, 0, *pi[np.tril_indices(4)], bulk]])
            surface = Surface.read(write(path, row), way)
        elif way == "milne":
            surface = Surface(x, sigma, u=u, coordinates=way, shear=own, bulk=bulk, **thermal)
        elif way == "slice":
            surface = Surface(x[:3], sigma[:3], u=u[:2], shear=own, bulk=bulk, **thermal)
        else:
            data = music.astype("<f4").tobytes() if way == "binary" else music[:, :29]
            surface = Surface.read(write(path, data), "music", y_max=0.5 if is_flat else None)
        back = METRIC @ boost(flow[1:]) @ METRIC
        medium = Medium(ROWS, 0.15, (mu_B, 0, 0))
        assert_closure(surface, method, flow[1:], dsigma, medium, (back @ pi @ back)[1:, 1:], bulk)


#: u, dsigma, T, mu, shear and bulk: time-like, space-like, and facing inwards.
CELLS = [
    ((0.6, 0.1, -0.2), (300, -50, 0, 40), 0.15, (0.2, 0.05, -0.01), 4 * SHEAR, -0.012),
    ((-0.8, 0.3, 0), (100, -500, 200, 100), 0.14, (0.3, 0.06, 0), -3 * SHEAR, 0.008),
    ((0, 0.2, 0.1), (-400, 100, 900, -300), 0.16, (0, 0, 0.02), 5 * SHEAR[::-1, ::-1], -0.02),
]


def surface_of(cells, copies=1):
    u, dsigma, T, mu, shear, bulk = (
        np.repeat(column, copies, 0) for column in zip(*cells, strict=True)
    )
    return Surface(
        np.zeros((len(u), 4)), dsigma / copies, u=u, T=T, mu_B=mu[:, 0], mu_S=mu[:, 1],
        mu_Q=mu[:, 2], shear=list(map(moving, shear, u)), bulk=bulk,
    )  # fmt: skip


def integrated(row, cells, method):
    parts = [
        emitted(row, Medium(ROWS, T, mu), u, np.array(dsigma), shear, bulk, method)
        for u, dsigma, T, mu, shear, bulk in cells
    ]
    return (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))


class TestSpectra:
    @methods
    @pytest.mark.parametrize("cells", [CELLS, CELLS[2:]], ids=["all", "inward"])
    def test_agree_with_direct_integration(self, method, cells):
        n = 5000 * (1 + 3 * (len(cells) == 1))
        hadrons = generate(surface_of(cells), FEW, n, rng=3, viscosity=method).particles
        means = yields(surface_of(cells), FEW, viscosity=method)
        split = yields(surface_of(cells, 300), FEW, viscosity=method)

        def moments(p):
            pt, phi = np.hypot(p[1], p[2]), np.arctan2(p[2], p[1])
            return np.array(
                [*p, pt, pt**2, np.cos(2 * phi), np.sin(2 * phi), p[1] * p[3], p[3] ** 2]
            )

        for hadron, row in zip(FEW, rows_of(FEW), strict=True):
            p, weights = integrated(row, cells, method)
            found, number = momenta(hadrons[hadrons["pdg"] == hadron.pdg]).T, weights.sum()
            assert_allclose([means[hadron.pdg], split[hadron.pdg]], number, rtol=3e-4)
            assert abs(found.shape[1] - n * number) < 4.5 * np.sqrt(n * number)
            assert_mean(moments(found).T, moments(p) @ weights / number)
            # Smooth bins, which the oracle's nodes resolve.
            for centre in PT_EDGES[1:8]:
                bumps = [np.exp(-8 * np.log(moments(k)[4] / centre) ** 2) for k in (found, p)]
                if bumps[0].sum() > 100:
                    assert_mean(bumps[0], bumps[1] @ weights / number)

    @methods
    def test_with_widths_and_decays_have_the_yields(self, method):
        options = {"viscosity": method, "widths": True, "decays": True}
        surface, n = surface_of(CELLS), 1500
        hadrons = generate(surface, GAS, n, rng=4, **options).particles
        means = yields(surface, GAS, **options)
        for code in 211, -321, 2212, -3122, 22:
            counts = np.bincount(hadrons["event"][hadrons["pdg"] == code], minlength=n)
            assert_mean(counts, means[code])

    @methods
    def test_yields_of_many_masses_are_those_of_few(self, method):
        surface = surface_of(CELLS)
        whole = yields(surface, GAS, viscosity=method)
        for first in range(0, 40, 13):
            others = [hadron.pdg for i, hadron in enumerate(GAS) if i % 40 != first]
            few = yields(surface, GAS.without(others), viscosity=method)
            rtol = 3e-4 if method == "grad" else 1e-4  # its delta is cut for heavy states here
            assert_allclose([whole[code] for code in few], list(few.values()), rtol=rtol)

    @methods
    def test_without_stress_are_ideal(self, method):
        surface = surface_of([(*cell[:4], 0 * SHEAR, 0.0) for cell in CELLS])
        ideal, found = yields(surface, GAS), yields(surface, GAS, viscosity=method)
        assert_allclose(list(found.values()), list(ideal.values()), rtol=5e-5)
        codes = generate(surface, FEW, 5000, rng=1, viscosity=method).particles["pdg"]
        means = np.array([ideal[hadron.pdg] for hadron in FEW])
        assert fit_counts(np.array([sum(codes == h.pdg) for h in FEW]), means / means.sum()) > ALPHA

    @needs_outside_files
    @pytest.mark.filterwarnings("ignore:the (shear tensor|viscous stress)")
    @pytest.mark.parametrize(
        ("shear", "bulk", "frzout"),
        [(True, False, (195.6, 0.718, -0.048)), (False, True, (205.2, 0.646, -0.053)),
         (True, True, (205.5, 0.653, -0.049))],
    )  # fmt: skip
    def test_are_those_of_frzout(self, shear, bulk, frzout):
        surface, pions = Surface.read(SURFACES / "osu-hydro.dat"), HadronGas([211, -211])
        h = generate(surface, pions, 3000, rng=1, viscosity="ptb", shear=shear, bulk=bulk).particles
        square = h["px"] ** 2 + h["py"] ** 2
        assert_allclose([len(h) / 6000, np.sqrt(square).mean()], frzout[:2], rtol=0.01)
        assert np.mean((h["px"] ** 2 - h["py"] ** 2) / square) == pytest.approx(
            frzout[2], abs=0.0025
        )


class TestEdges:
    def pair(self, **stress):
        return Surface(np.zeros((2, 4)), [[300, 0, 0, 0], [100, 0, 0, 0]], T=0.15, **stress)

    @pytest.mark.parametrize("shear", [SHEAR, -SHEAR, np.diag([1, 1, -2]), np.diag([-1, -1, 2])])
    def test_ptb_leaves_no_pressure_negative(self, shear):
        medium = Medium(ROWS, 0.15)
        surface = self.pair(shear=[at_rest(SHEAR), at_rest(100 * shear)], bulk=-0.01)
        with pytest.warns(UserWarning, match="in 1 of 2 cells, with 25% of the volume") as caught:
            rows = corrections(surface, "ptb").rows
        limited = shear * (medium.P - 0.01) / -np.linalg.eigvalsh(shear)[0]
        assert len(caught) == 1
        assert_allclose(rows[0, :6], expected_row(medium, "ptb", SHEAR, -0.01)[0], atol=1e-5)
        assert_allclose(rows[1, :6], expected_row(medium, "ptb", limited, -0.01)[0], atol=1e-5)

    def test_ptb_limits_the_bulk_pressure(self):
        medium = Medium(ROWS, 0.15)
        with pytest.warns(UserWarning, match="2 of 2 cells, with 100% of the volume"):
            rows = corrections(self.pair(bulk=[-1, 1]), "ptb").rows
        limits = -0.99 * medium.P, 0.8 * (medium.e / 3 - medium.P)
        assert_allclose(rows[:, 0], [medium.scales(limit)[0] for limit in limits], rtol=1e-4)

    def test_linear_keeps_its_definition(self):
        cells = [(*CELLS[1][:4], 40 * SHEAR, -0.06)]
        with pytest.warns(UserWarning, match="100% of the volume; there the cut"):
            found = yields(surface_of(cells), FEW, viscosity="linear")
        numbers = [list(integrated(row, cells, "linear"))[1].sum() for row in rows_of(FEW)]
        assert_allclose(list(found.values()), numbers, rtol=1e-3)

    @pytest.mark.parametrize(
        ("method", "size", "bulk", "T", "mu_B"),
        [
            ("linear", 0.016, 0, 0.15, 0),
            ("grad", -0.016, 0, 0.15, 0),
            ("linear", 0.008, -0.02, 0.15, 0),
            ("grad", 0.012, -0.01, 0.12, 0.6),
        ],
    )
    def test_the_share_of_the_shear_stress_that_the_cut_leaves(self, method, size, bulk, T, mu_B):
        shear = size * np.diag([1, 1, -2])
        surface = box(1e4, T, mu_B=mu_B, shear=at_rest(shear), bulk=bulk)
        with pytest.warns(LargeStressWarning, match="carry only about") as caught:
            p = momenta(generate(surface, GAS, 300, rng=1, viscosity=method).particles)
        carried = (p[:, 1:].T / p[:, 0]) @ p[:, 1:] / 300e4
        stated = float(re.search(r"about (\d+)%", str(caught[0].message))[1]) / 100
        assert len(caught) == 1
        assert stated == pytest.approx(np.sum(carried * shear) / np.sum(shear**2), abs=0.015)

    @pytest.mark.parametrize("method", ["linear", "grad"])
    def test_a_loss_of_a_fifth_counts_for_the_surface_as_a_whole(self, method):
        def remarks(*sizes):
            shear = [at_rest(size * np.diag([1, 1, -2])) for size in sizes]
            options = Options(viscosity=method)
            return _fireball(self.pair(shear=shear)._cells, GAS, options, 1)[1].remarks

        assert not remarks(0.0083, 0.0083)  # the hadrons carry 82%
        assert remarks(0.0093, 0.0093)  # and here 78%
        assert not remarks(0.006, 0.011)  # the smaller cell loses over a quarter
        assert remarks(0, 0.011)
        assert not remarks(0, 0)

    @needs_outside_files
    @pytest.mark.parametrize(
        ("name", "options"), [("osu-hydro.dat", {}), ("vhlle-slice.dat.xz", {"eta_width": 0.2})]
    )
    def test_the_tensors_of_healthy_runs_draw_no_warning(self, name, options):
        cells = Surface.read(SURFACES / name, **options)._cells
        remarks = _fireball(cells, GAS, Options(viscosity="linear"), 1)[1].remarks
        assert not [remark for remark in remarks if "shear" in str(remark)]

    def test_a_tensor_is_made_transverse_and_traceless(self):
        u = (0.3, 0.2, 40)
        clean = moving(SHEAR, u)

        def rows(pi):
            return corrections(Surface([0] * 4, [1, 0, 0, 0], u=u, T=0.15, shear=pi), "ptb").rows

        assert_allclose(rows(clean.astype(np.float32))[0, :6], rows(clean)[0, :6], atol=1e-7)
        for spoiled in (
            moving(SHEAR + 1e-3 * np.eye(3), u),
            clean * (1 + 0.5 * np.diag([1, 0, 0, 0])),
        ):
            with pytest.warns(UserWarning, match=r"not transverse .* 1 of 1 cells.* off by \d"):
                assert_allclose(rows(spoiled)[0, :6], rows(clean)[0, :6], atol=1e-9)

    @settings(max_examples=40)
    @given(
        st.sampled_from(METHODS),
        st.floats(-4, 1),
        st.floats(-12, 25),
        st.tuples(*[st.floats(-30, 30)] * 3),
        st.tuples(*[st.floats(-3, 3)] * 4),
        st.floats(-2, 2),
    )
    def test_any_stress_gives_sound_hadrons(self, method, log_T, log_stress, u, dsigma, ratio):
        T, size = 10**log_T, 10**log_stress
        dsigma = np.array(dsigma) / max(T, 0.1) ** 3 / 100
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            surface = Surface(
                [0] * 4, dsigma, u=u, T=T, shear=moving(size * SHEAR, u), bulk=ratio * size
            )
            p = momenta(generate(surface, FEW, 5, rng=1, viscosity=method).particles)
            assert np.isfinite(list(yields(surface, FEW, viscosity=method).values())).all()
        assert np.isfinite(p).all()
        assert (p @ dsigma >= -1e-9 * p[:, 0] * np.abs(dsigma).max()).all()


class TestStreams:
    @methods
    def test_an_event_depends_on_its_seed_and_number(self, method, on_every_path):
        def events(**options):
            T, bulk = np.linspace(0.14, 0.16, 400), np.linspace(-0.01, 0, 400)
            cell = np.zeros((400, 4)), [0.3, 0.4, 0, 0]
            surface = Surface(*cell, T=T, mu_B=0.2, shear=at_rest(SHEAR), bulk=bulk)
            return generate(surface, GAS, rng=5, viscosity=method, **options)

        whole, *others = on_every_path(lambda: events(n=30).particles.tobytes())
        assert others == [whole] * len(others)
        assert pickle.loads(pickle.dumps(events(n=30))).particles.tobytes() == whole
        assert events(n=2500, threads=2).particles.tobytes().startswith(whole)
        assert whole.endswith(events(n=1, first=29).particles.tobytes())

    def test_a_stress_changes_nothing_unless_it_is_asked_for(self):
        plain = generate(box(), GAS, 5, rng=1).particles
        assert_array_equal(
            generate(box(shear=at_rest(SHEAR), bulk=1), GAS, 5, rng=1).particles, plain
        )


class TestFiles:
    @pytest.mark.parametrize(
        ("width", "value", "is_bulk"),
        [(29, -0.01, True), (29, 0.4, False), (33, 0.4, False), (30, 0.4, True), (34, 0.4, True),
         (32, 0.0, False)],
    )  # fmt: skip
    def test_column_29_of_music(self, tmp_path, width, value, is_bulk):
        rows = Fireball().music(width)
        rows[:, 28] = value / 4
        reading = read_files([str(write(tmp_path / "a", rows))], "music")
        stress = reading.cells.stress
        assert any("taken as n_B" in str(each) for each in reading.remarks) == (
            value > 0 and not is_bulk
        )
        assert_allclose(stress[10], value / 4 * HBAR_C * is_bulk)

    def test_a_doubtful_column_29_draws_a_warning(self, tmp_path):
        rows = Fireball().music(29)
        rows[:, 28] = 0.015
        with pytest.warns(UserWarning, match="column 29 is taken as the bulk pressure"):
            Surface.read(write(tmp_path / "a", rows))

    @pytest.mark.parametrize("width", [32, 33, 34])
    def test_diffusion_draws_a_warning(self, tmp_path, width):
        rows = Fireball().music(width)
        rows[7, -1] = 1e-3
        with pytest.warns(UserWarning, match="baryon diffusion is ignored"):
            Surface.read(write(tmp_path / "a", rows))

    def test_the_warning_names_the_option(self, tmp_path):
        surface = Surface.read(write(tmp_path / "a", Fireball().vhlle()))
        with pytest.warns(UserWarning, match='viscosity="ptb" or "linear"'):
            generate(surface, HadronGas([211]), 1)

    def test_a_skipped_cell_takes_its_stress_along(self, tmp_path):
        rows = Fireball().vhlle()
        clean = Surface.read(write(tmp_path / "a", rows[1:]))
        rows[0, 12] = 0
        with pytest.warns(UserWarning, match="skipped 1"):
            skipped = Surface.read(write(tmp_path / "b", rows), bad_cells="skip")
        assert_array_equal(skipped._cells.stress, clean._cells.stress)

    def test_a_file_that_is_listed_twice_draws_a_warning(self, tmp_path):
        path, empty = write(tmp_path / "a", Fireball().vhlle()), write(tmp_path / "b", "")
        Surface.read([path, empty, empty])
        with pytest.warns(UserWarning, match="listed more than once"):
            Surface.read([path, f"{tmp_path}/./a"])


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (box(bulk=0), {"viscosity": "is3d"}, "viscosity='is3d'"),
        (box(bulk=0), {"viscosity": True}, "viscosity=True"),
        (box(bulk=0), {"viscosity": "ptb", "shear": 0.1}, "shear=0.1"),
        (box(bulk=0), {"bulk": False}, "bulk=False needs viscosity"),
        (box(), {"viscosity": "ptb"}, "this surface has none"),
        (BlastWave(0.15, 5, 5, 0.5, 1), {"viscosity": "linear"}, "a blast wave has none"),
    ],
)
@pytest.mark.parametrize("call", [yields, lambda *both, **options: generate(*both, 1, **options)])
def test_bad_options(call, source, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(source, FEW, **options)


@pytest.mark.parametrize(
    ("stress", "message"),
    [
        ({"shear": SHEAR}, r"shear has shape \(3, 3\)"),
        ({"shear": np.triu(at_rest(SHEAR))}, "shear in cell 0 is not symmetric"),
        ({"shear": np.full((4, 4), np.nan)}, "shear=.* must be finite"),
        ({"bulk": np.inf}, "bulk=inf in cell 0"),
        ({"bulk": [1, 2]}, "bulk has shape"),
    ],
)
def test_bad_stress(stress, message):
    with pytest.raises(ValueError, match=message):
        box(**stress)
