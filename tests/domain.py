"""Laws from all over the domain, with weight on its edges."""

import numpy as np
from hypothesis import strategies as st

LAST_UNIFORM = 1 - 2.0**-53  # no trial lies farther across a strip, whose very end is rounded


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


@st.composite
def laws(draw, statistics=("bose", "fermi", "boltzmann")):
    """Arguments of Sampler.from_physical, with T = 1."""
    mass = draw(
        st.sampled_from([0.0, 1e-12, 1.0, 3.0, 4.0, 1e12]) | decades(-12, 12) | decades(-2, 2)
    )
    kind = draw(st.sampled_from(statistics))
    gaps = st.just(0.0) | decades(-18, 3) | decades(-3, 1) | decades(3, 300)
    if kind != "bose":
        gaps |= (decades(-3, 9) | decades(-1, 2) | st.just(1e9)).map(lambda gap: -gap)
    weight = draw(st.sampled_from(["number", "energy"]))
    return {"mass": mass, "T": 1.0, "mu": mass - draw(gaps), "statistics": kind, "weight": weight}


def mixture(n, seed):
    """Arrays of n laws, as arguments of qstat.sample."""
    rng = np.random.default_rng(seed)
    q = rng.integers(-1, 2, n)
    a = np.choose(
        rng.integers(0, 5, n), [0, 10 ** rng.uniform(-12, 12, n), *10 ** rng.uniform(-2, 2, (3, n))]
    )
    gap = np.choose(
        rng.integers(0, 4, n),
        [0, 10 ** rng.uniform(-14, 4, n), *10 ** rng.uniform(-2, 1.5, (2, n))],
    )
    degenerate = -(
        10 ** np.where(rng.random(n) < 0.5, rng.uniform(-2, 2, n), rng.uniform(1, 8.99, n))
    )
    gap = np.where((q >= 0) & (rng.random(n) < 0.5), degenerate, gap)
    T = 10 ** rng.uniform(-9, 9, n)
    return {"mass": a * T, "T": T, "mu": (a - gap) * T, "statistics": q}


@st.composite
def wide_laws(draw, statistics=("bose", "fermi", "boltzmann"), sharpest=14):
    """The same as `laws`, with kinetic_mu and over the whole range of m/T."""
    mass = draw(st.sampled_from([0.0, 1e-12, 1.0, 1e30]) | decades(-12, 30) | decades(-2, 2))
    kind = draw(st.sampled_from(statistics))
    excess = st.just(0.0) | (decades(-300, 2.5) | decades(-18, 2.5) | decades(-3, 1)).map(
        lambda gap: -gap
    )
    if kind == "fermi":
        excess |= decades(-3, sharpest) | decades(-1, 2)
    weight = draw(st.sampled_from(["number", "energy"]))
    return {
        "mass": mass,
        "T": 1.0,
        "kinetic_mu": draw(excess),
        "statistics": kind,
        "weight": weight,
    }


@st.composite
def bounded_laws(draw):
    """With bins near 0, in the bulk, about the Fermi edge and far out."""
    law = draw(wide_laws(sharpest=7))
    edge = max(law["kinetic_mu"], 0.0)
    near_edge = (st.floats(-45, 45) | decades(1, 7)).map(lambda step: max(edge + step, 0))
    lowest = draw(st.just(0.0) | decades(-20, 1) | near_edge | st.floats(0, 1).map(edge.__mul__))
    width = draw(
        st.just(np.inf) | decades(-3, 3) | decades(-6, 1).map(lambda x: x * (lowest + 1e-9))
    )
    low, high = (
        np.sqrt(k * (k + 2 * law["mass"])) for k in (lowest, lowest + max(width, 1e-7 * lowest))
    )
    return law | {"bounds": (float(low), float(high))}


def wide_mixture(n, seed):
    """The same as `mixture`, with kinetic_mu and over the whole range of m/T."""
    rng, laws = np.random.default_rng(seed), mixture(n, seed + 1000)
    T, q = laws["T"], laws["statistics"]
    excess = np.where(q < 0, np.minimum(laws["mu"] - laws["mass"], 0), laws["mu"] - laws["mass"])
    mass = np.where(rng.random(n) < 0.4, T * 10 ** rng.uniform(12, 30, n), laws["mass"])
    excess = np.where((q > 0) & (rng.random(n) < 0.2), T * 10 ** rng.uniform(9, 14, n), excess)
    return {"mass": mass, "T": T, "kinetic_mu": excess, "statistics": q}


def random_bins(laws, seed):
    """Bounds for each law of a `wide_mixture`."""
    rng, n = np.random.default_rng(seed), len(laws["T"])
    edge = np.where(laws["statistics"] > 0, np.maximum(laws["kinetic_mu"] / laws["T"], 0), 0)
    lowest = np.choose(
        rng.integers(0, 5, n),
        [0, 10 ** rng.uniform(-12, 1, n), edge * rng.random(n), edge + rng.uniform(0, 8, n),
         edge + 10 ** rng.uniform(1, 6, n)],
    )  # fmt: skip
    lowest = np.where(edge > 1e9, np.minimum(lowest, 0.999 * edge), lowest)
    width = np.choose(
        rng.integers(0, 3, n),
        [np.inf, 10 ** rng.uniform(-2, 2, n), (lowest + 1e-9) * 10 ** rng.uniform(-6, 1, n)],
    )
    ends = np.array([lowest, lowest + np.maximum(width, 1e-8 * lowest)])
    return tuple(np.sqrt(ends * (ends + 2 * laws["mass"] / laws["T"])) * laws["T"])
