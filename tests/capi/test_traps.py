"""Every C function with floating-point traps on, inside the domain and outside it."""

import ctypes
import platform

import numpy as np
import pytest
from domain import random_bins, wide_mixture
from extensions import HERE, c_library

INF, NAN, TINY, HUGE = np.inf, np.nan, 5e-324, np.finfo(float).max
ODD = [0, -0.0, TINY, -TINY, 1e-300, 1e-280, 1e-160, 1, -1, 1e160, 1e280, 1e293, HUGE, -HUGE]
ODD += [INF, -INF, NAN, np.uint64(0x7FF0_0000_0000_0001).view(float)]  # the last NaN signals
WITH_LAW = ["draw", "fill", "draw_four_momentum", "fill_four_momenta"]
CALLS = ["law_prepare", *WITH_LAW, "law_prepare_kinetic", *WITH_LAW, "fill_each"]
CALLS += ["fill_four_momenta_each", "draw_once", "draw_four_momentum_once", "draw_between"]
CALLS += ["density", "flux", "kinetic_mu"]
# These are the structs of traps_client.c.
SCALARS = ["mass", "T", "kinetic_mu", "mu", "density", "low", "high"]
CASE = np.dtype(
    [(name, "f8") for name in SCALARS]
    + [("u", "f8", 3), ("dsigma", "f8", 4)]
    + [(name, "i4") for name in ("q", "weight", "options", "frame")]
)
RESULT = np.dtype([("p", "f8", 4 * 19), ("status", "i4"), ("moved", "i4")])

pytestmark = pytest.mark.skipif(
    platform.libc_ver()[0] != "glibc", reason="feenableexcept is glibc's"
)


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    library = c_library(HERE / "traps_client.c", tmp_path_factory.mktemp("traps"))
    assert library.start() == 0

    def run(cases, traps, divisor=1.0):
        """Return the results, and the number of calls that came back with the modes unchanged."""
        results = np.zeros((len(cases), len(CALLS)), RESULT)
        given = ctypes.c_double(divisor), cases.ctypes, len(cases), results.ctypes
        return results, library.survey(traps, *given)

    if run(np.zeros(1, CASE), traps=True, divisor=0.0)[1]:
        pytest.skip("this processor has no floating-point traps")
    return run


def valid_cases(n, seed):
    """Return cases with valid gases, a quarter of them massless or with mu = m, and any frames."""
    rng, laws, cases = np.random.default_rng(seed), wide_mixture(n, seed), np.zeros(n, CASE)
    cases["low"], cases["high"] = random_bins(laws, seed)
    cases["mass"], cases["T"], cases["kinetic_mu"], cases["q"] = laws.values()
    cases["T"][::11], cases["low"][::11] = 0, 0
    cases["mu"] = cases["mass"] + cases["kinetic_mu"]
    cases["density"] = laws["T"] ** 3 * 10 ** rng.uniform(-30, 30, n)
    cases["u"] = rng.normal(size=(n, 3)) * rng.choice([0, 1e-200, 0.1, 1, 1e4, 2e7], (n, 1))
    dsigma = rng.normal(size=(n, 4)) * rng.choice([0, 1, 1], (n, 4))
    dsigma[::7, 0] = np.copysign(np.linalg.norm(dsigma[::7, 1:], axis=1), dsigma[::7, 0])
    cases["dsigma"] = dsigma * rng.choice([1e-300, 1, 1, 1e300], (n, 1))
    cases["weight"], cases["options"], cases["frame"] = rng.integers(0, [2, 4, 4], (n, 3)).T
    return cases


def sharp_cases(n, seed):
    """Return Fermi spheres, in whose last strip the density falls by hundreds of decades."""
    cases = valid_cases(n, seed)
    cases["q"], cases["options"], cases["low"], cases["high"] = 1, 0, 0, INF
    cases["kinetic_mu"] = cases["T"] * 10 ** np.random.default_rng(seed).uniform(5, 17, n)
    return cases


def odd_cases(n, seed):
    """Return cases in which any argument may be extreme or invalid."""
    rng, cases = np.random.default_rng(seed), valid_cases(n, seed)
    for name in [*SCALARS, "u", "dsigma"]:
        chosen = rng.random(cases[name].shape) < (0.3 if name in SCALARS else 0.08)
        cases[name][chosen] = rng.choice(ODD, chosen.sum())
    cases["q"][::97], cases["weight"][::101], cases["options"][::103] = 2, -1, 4
    return cases


@pytest.mark.parametrize(
    ("make", "seed", "least"),
    [
        (valid_cases, 1, 0.5),
        (sharp_cases, 1, 0.5),
        (odd_cases, 2, 0.15),
        *[pytest.param(odd_cases, seed, 0.15, marks=pytest.mark.deep) for seed in range(3, 40)],
    ],
)
def test_traps_change_nothing(survey, on_every_path, make, seed, least):
    cases = make(3000, seed)
    expected, _ = survey(cases, traps=False)
    for found, calls in on_every_path(lambda: survey(cases, traps=True)):
        case, call = divmod(calls, len(CALLS))
        assert calls == found.size, f"{CALLS[call]} trapped or changed the modes: {cases[case]}"
        assert np.array_equal(found.view("u8"), expected.view("u8"))

    failed = expected["status"] != 0
    assert np.mean(~failed, axis=0).min() > least
    assert not expected["p"][failed].any()
    assert not expected["moved"][failed].any()
    assert np.isfinite(expected["p"][:, : CALLS.index("density")]).all()
    assert (expected["p"][:, CALLS.index("density") : CALLS.index("kinetic_mu")] >= 0).all()
    assert not np.isnan(expected["p"]).any()
