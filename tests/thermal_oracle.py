"""The ideal hadron gas by Gauss's rule and by plain products of branching ratios."""

from collections import defaultdict

import numpy as np
from cooper_frye import HBAR_C, gauss


def moments(mass, T, mu, q):
    """Return n, e, P and s of one spin state, each from its own definition."""
    root, weights = gauss(np.linspace(0, np.sqrt(max(mu - mass, 0) / T + 50), 60), 10)
    E = mass + T * root**2
    p = np.sqrt(T * root**2 * (E + mass))
    f = 1 / (np.exp(np.minimum((E - mu) / T, 600)) + q)
    blocked = np.log1p(-q * f, out=np.zeros_like(f), where=q * f < 1)
    entropy = -f * np.log(f) - q * (1 - q * f) * blocked
    measure = weights * p * E * 2 * T * root / (2 * np.pi**2 * HBAR_C**3)
    return np.array([f, f * E, f * p**2 / (3 * E), entropy]) @ measure


def totals(gas, T, mu_B=0, mu_S=0, mu_Q=0):
    """Return e, P, s, n_B, n_S and n_Q of a gas at its pole masses."""
    result = np.zeros(6)
    for h in gas:
        charges = np.array([h.baryon_number, h.strangeness, h.charge])
        q = 1 if h.statistics == "fermi" else -1
        n, *others = h.degeneracy * moments(h.mass, T, charges @ [mu_B, mu_S, mu_Q], q)
        result += [*others, *(n * charges)]
    return result


def with_feed_down(numbers, channels):
    """Count every particle that ever exists. `channels` lists parents before their daughters."""
    result = defaultdict(float, numbers)
    for parent, own in channels.items():
        for ratio, daughters in own:
            for daughter in daughters:
                result[daughter] += ratio * result[parent]
    return result
