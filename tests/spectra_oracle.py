"""Blast-wave spectra by direct integration, with no code from qstat."""

import numpy as np
from cooper_frye import gauss
from scipy.special import ive, kve

HBAR_C = 0.1973269804593025


def flows(wave, rings=10, angles=16):
    """Over a quadrant of the ellipse: the rapidity, cos(2 phi), and the volume."""
    root, d_root = gauss([0, 0.1, 0.3, 0.5, 0.7, 0.85, 0.95, 1], rings)
    r, d_r = root[:, None] ** 2, 2 * (root * d_root)[:, None]
    angle = (np.arange(angles) + 0.5) * np.pi / 2 / angles
    cosine = np.cos(2 * np.arctan2(wave.a * np.sin(angle), np.cos(angle) / wave.a))
    edge = wave.rho if wave.beta is None else wave.beta
    flow = edge * r**wave.n * (1 + wave.rho2 * cosine)
    size = wave.radius**2 * wave.tau * 2 * (wave.y_max or wave.eta_max)
    columns = flow if wave.beta is None else np.arctanh(flow), cosine, size * r * d_r * 2 * np.pi
    rho, cosine, volume = (each.ravel() for each in np.broadcast_arrays(*columns))
    return rho, cosine, volume / angles


def by_series(wave, hadron, pt, mass=None, mu=0.0, **rule):
    """dN/dpT, and that times v2, as a sum of Boltzmann terms."""
    rho, cosine, volume = flows(wave, **rule)
    mass, pt, total = mass or hadron.mass, np.asarray(pt)[:, None], 0
    mt, sign = np.hypot(mass, pt), 1 if hadron.statistics == "bose" else -1
    for j in range(1, int(18 * wave.T / (mass - mu)) + 2):
        x, z = j * pt * np.sinh(rho) / wave.T, j * mt * np.cosh(rho) / wave.T
        common = sign ** (j - 1) * mt * kve(1, z) * np.exp(x - z + j * mu / wave.T) * volume
        total = total + np.array([common * ive(0, x), common * ive(2, x) * cosine]).sum(axis=2)
    return hadron.degeneracy * pt[:, 0] * total / (2 * np.pi**2 * HBAR_C**3)


def by_brute_force(wave, pt, density, panels=12, **rule):
    """dN/dpT and that times v2, for E dN/d^3p = density(rest energy, E, gamma), per fm^3."""
    (y, d_y), (phi, d_phi) = (
        gauss(top * np.linspace(0, 1, panels + 1) ** 2, 8) for top in (6, np.pi)
    )
    total, (mass, function) = np.zeros((2, len(pt))), density
    for i, own in enumerate(pt):
        E = np.hypot(mass, own) * np.cosh(y)[:, None]
        for rho, cosine, volume in zip(*flows(wave, **rule), strict=True):
            rest = E * np.cosh(rho) - own * np.sinh(rho) * np.cos(phi)
            along = 4 * own * volume * (d_y @ function(rest, E, np.cosh(rho))) * d_phi
            total[:, i] += along.sum(), cosine * along @ np.cos(2 * phi)
    return total


def thermal(hadron, T, mu):
    def density(rest, E, gamma):
        shift = 2 * (hadron.statistics == "fermi")
        f = 1 / (np.expm1(np.minimum((rest - mu) / T, 700)) + shift)
        return hadron.degeneracy * E * f / (2 * np.pi * HBAR_C) ** 3

    return hadron.mass, density


def two_body(parent, mass, other, T):
    """One daughter of a Boltzmann parent with one state, whose integrals are elementary."""
    e = (parent**2 + mass**2 - other**2) / (2 * parent)
    p = np.sqrt(e * e - mass**2)

    def density(rest, E, gamma):
        k = np.sqrt(rest**2 - mass**2)
        low = parent * (e * e + k * k) / (rest * e + k * p)
        high = parent * (rest * e + k * p) / max(mass**2, 1e-30)
        plain = T * (np.exp(-low / T) - np.exp(-high / T))
        first = T * ((low + T) * np.exp(-low / T) - (high + T) * np.exp(-high / T))
        dipole = (rest * first - parent * e * plain) / k**2
        flux = gamma * first + (E - gamma * rest) * dipole
        return parent / (2 * p * k) * flux / (2 * np.pi * HBAR_C) ** 3

    return mass, density
