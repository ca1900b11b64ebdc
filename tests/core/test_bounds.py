"""What makes rejection exact: every hat is above the density, and every squeeze below it."""

import math

import mpmath
import numpy as np
import pytest
from domain import LAST_UNIFORM, laws
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from oracle import Gas, Q, acceptance, assert_bounds

from qstat import Sampler
from qstat._core.laws import inspection
from qstat.table.defaults import load_defaults


def prepared(law, **options):
    return Sampler.from_physical(**law, **options)._cursor.law


@given(law=laws())
def test_fresh_envelope_bounds_and_touches(law):
    gas, envelope = Gas(**law), prepared(law, table=None).envelope
    assert_bounds(gas, envelope, points=200)
    assert gas.density(gas.scan(200)).max() == pytest.approx(envelope[3], rel=1e-4)
    assert acceptance(gas, envelope) > 0.49


@given(law=laws())
def test_envelope_from_the_default_table(law):
    envelope = prepared(law).envelope
    assert_bounds(Gas(**law), envelope)
    assert acceptance(Gas(**law), envelope) > 0.45


@given(law=laws())
def test_envelope_of_a_new_law_on_every_draw(law):
    load_defaults()
    gas = Gas(**law)
    envelope = inspection.looked_up(law["mass"], law["T"], law["mu"], Q[law["statistics"]], gas.w)
    assert_bounds(gas, envelope)
    assert acceptance(gas, envelope) > 0.45


@given(law=laws())
@example(  # its first strip is 2e9 wide, and lies almost wholly below p = 0
    law={"mass": 3.0, "T": 1.0, "mu": 1706.8076404970982, "statistics": "fermi", "weight": "energy"}
)
def test_strips(law):
    gas = Gas(**law)
    area, packed = inspection.strips_of(prepared(law, method="strips"))
    start, word = np.frombuffer(packed)[::2], np.frombuffer(packed, np.uint64)[1::2]
    width = (word >> np.uint64(32) << np.uint64(32)).view(float)
    stretch = (word << np.uint64(32)).view(float)
    assert len(start) < 1450  # of 1600 that there is room for
    assert gas.integral() / (area * len(start)) > 0.985

    order = np.argsort(start)
    start, width, stretch = start[order], width[order], stretch[order]
    assert start[0] <= 0
    assert (width[:-1] > 0).all()
    np.testing.assert_allclose(
        start[:-1] + width[:-1], start[1:], rtol=3e-16, atol=3e-16 * width[0]
    )

    across = np.linspace(1e-30, LAST_UNIFORM, 9, dtype=np.longdouble)[:, None]
    density = gas.density(start[:-1] + across * width[:-1])
    hat = area / width[:-1]
    assert (density <= hat).all()
    assert (
        (density >= hat / stretch[:-1]) | (stretch[:-1] > 2**53)
    ).all()  # levels start at 2**-53

    tail, lengths = -width[-1], np.linspace(0, 40, 400, dtype=np.longdouble)
    assert (gas.log_density(start[-1] + tail * lengths) <= math.log(area / tail) - lengths).all()


@settings(max_examples=settings().max_examples // 3)
@given(law=laws(["bose"]))
def test_bosons_have_one_mode_and_are_log_concave_above_it(law):
    """The claim of the paper's appendix, with derivatives taken at 60 digits."""
    gas = Gas(**law)
    with mpmath.workdps(60):
        a, gap = mpmath.mpf(float(gas.a)), mpmath.mpf(min(float(gas.gap), 1e3))

        def log_density(p):
            energy = mpmath.hypot(p, a)
            z = p * p / (energy + a) + gap
            return mpmath.log(p * p * energy**gas.w / mpmath.expm1(z))

        falling = []
        for p in map(mpmath.mpf, gas.scan(2)):
            below, at, above = (log_density(p * (1 + k * mpmath.mpf(1e-12))) for k in (-1, 0, 1))
            falling.append(above < below)
            assert not falling[-1] or above + below < 2 * at
    assert falling == sorted(falling)
    assert falling[-1]


@given(law=laws(), kinetic=st.floats(-30, 400) | st.floats(-6, 6), outward=st.booleans())
def test_envelope_of_a_space_like_element(law, kinetic, outward):
    """The element's critical speed is that of a particle `kinetic` above the Fermi edge."""
    gas = Gas(**law)
    kinetic = float(gas.fermi_energy) + kinetic
    kinetic = kinetic if kinetic > 0 else math.exp(kinetic) - 1e-14
    speed = float(gas.momentum_at(kinetic) / (kinetic + gas.a)) if gas.a else 0.7
    assume(speed < 1 - 1e-6)
    s0 = speed if outward else -speed
    threshold, width, tail, height = inspection.flux_envelope(prepared(law), s0)

    above = np.concatenate(
        [width * np.linspace(1e-4, 1, 2000), width + tail * np.linspace(0, 37, 2000)]
    )
    p = threshold + above.astype(np.longdouble)
    v = p / np.hypot(p, gas.a)
    target = gas.density(p) * np.where(s0 >= v, s0, np.maximum(s0 + v, 0) ** 2 / (4 * v))
    hat = height * np.exp(np.minimum(width - above, 0) / tail)
    # Near a threshold 1e9 T high, s0 + v has few digits even in long doubles.
    assert (target <= hat * (1 + 1e-3 * (gas.fermi_energy > 1e4))).all()
    assert np.sum(target[1:] * np.diff(above)) / (height * (width + tail)) > 0.03


@given(laws(), st.integers(0, 2**32))
def test_the_rough_test_never_differs_from_the_exact_one(law, seed):
    """On either side of the edge of acceptance, from an ulp away to past the margin of doubt."""
    gas, rng, own = Gas(**law), np.random.default_rng(seed), prepared(law)
    kinetic = [*10 ** rng.uniform(-20, 2.8, 60), *gas.fermi_energy + rng.uniform(-50, 50, 60)]
    ratios = 1 + rng.choice([-1, 1], 120) * 10 ** rng.choice(
        [-16, -9, -5, -4.2, -3.9, -3.6, -2], 120
    )
    for p, ratio in zip(gas.momentum_at(np.abs(kinetic)), ratios, strict=True):
        found, expected = inspection.verdicts(own, p, ratio)
        assert found == expected


def test_elementary_functions_are_good_to_three_ulp():
    rng = np.random.default_rng(0)
    for x in [
        *rng.uniform(-45, 709, 3000),
        *rng.uniform(-1, 1, 3000),
        *10 ** rng.uniform(-300, 0, 999),
    ]:
        assert abs(inspection.own_expm1(x) - math.expm1(x)) <= 3 * math.ulp(math.expm1(x))
    for x in [*10 ** rng.uniform(-300, 300, 3000), *rng.uniform(0.5, 2, 3000), 1.0]:
        assert abs(inspection.own_log(x) - math.log(x)) <= 3 * math.ulp(math.log(x))
    for word in rng.integers(0, 2**64, 3000, np.uint64).tolist():
        angle = (((word >> 12) + 0.5) / 2**52 - 0.5) * math.pi / 2
        point = [math.cos(angle) * (-1) ** (word & 1), math.sin(angle)][:: -1 if word & 2 else 1]
        assert inspection.own_circle(word) == pytest.approx(point, rel=7e-16, abs=0)
