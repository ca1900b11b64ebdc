"""The viscous corrections by their definitions, with no code from qstat."""

import numpy as np
from cooper_frye import HBAR_C, gauss
from scipy.optimize import brentq

METRIC = np.diag([1.0, -1, -1, -1])
P, D_P = gauss([0, 0.03, 0.1, 0.25, 0.5, 0.9, 1.5, 2.5, 4, 7], 8)


def rows_of(gas):
    """Mass, states, q, B, S and Q."""
    return np.array(
        [
            (h.mass, h.degeneracy, 1 - 2 * (h.statistics == "bose"), h.baryon_number, h.strangeness,
             h.charge)
            for h in gas
        ]
    )  # fmt: skip


def boost(u):
    """From the rest frame of a flow with these spatial components."""
    u = np.asarray(u, float)
    gamma = np.sqrt(1 + u @ u)
    return np.block([[gamma, u], [u[:, None], np.eye(3) + np.outer(u, u) / (1 + gamma)]])


def moving(shear, u):
    """The contravariant tensor that is `shear` in the rest frame."""
    return boost(u)[:, 1:] @ shear @ boost(u)[:, 1:].T


class Medium:
    def __init__(self, rows, T, mu=(0, 0, 0)):
        self.T, self.mu = T, np.asarray(mu, float)
        self.mass, states, q = rows.T[:3, :, None]
        E = np.hypot(P, self.mass)
        f = 1 / (np.exp((E - (rows[:, 3:] @ self.mu)[:, None]) / T) + q)
        self.dn = states * f * P**2 * D_P / (2 * np.pi**2 * HBAR_C**3)
        dF = self.dn * (1 - q * f)
        self.e, self.P = self.stretched(1)
        self.beta = np.sum(dF * P**4 / E**2) / (15 * T)
        self.J = np.sum(dF * P**4 / E) / 15
        self.c = np.sum(dF * P**2 / 3) / np.sum(dF * E**2)
        self.K = np.sum(dF * P**2 / (3 * E) * (P**2 / (3 * E) - self.c * E))
        # Grad's five terms, and what each does to P, e, n_B, n_S and n_Q.
        charges = [row[:, None] + 0 * E for row in rows.T[3:]]
        terms = [self.mass**2 + 0 * E, *(charge * E for charge in charges), E**2]
        changes = [[np.sum(dF * t * w) for t in terms] for w in (P**2 / (3 * E), E, *charges)]
        self.grad = np.linalg.lstsq(np.array(changes), np.eye(5)[0], rcond=1e-12)[0]
        self.densities = [np.sum(self.dn * charge) for charge in charges]

    def stretched(self, factor):
        E = np.hypot(factor * P, self.mass)
        return np.sum(self.dn * E), np.sum(self.dn * (factor * P) ** 2 / (3 * E))

    def scales(self, bulk):
        """lambda and z."""

        def excess(factor):
            e, pressure = self.stretched(factor)
            return pressure / e - (self.P + bulk) / self.e

        factor = brentq(excess, 0.01, 30, xtol=1e-12)
        return factor, self.e / self.stretched(factor)[0]


def emitted(row, medium, u, dsigma, shear, bulk, method, order=20):
    """Four-momenta of one species from one cell, and the number of hadrons at each."""
    mass, states, q, *charges = row
    (cos, d_cos), phi = gauss([-1, 0, 1], order), (np.arange(2 * order) + 0.3) * np.pi / order
    size, cos, phi = np.meshgrid(P, cos, phi, indexing="ij")
    sin = np.sqrt(1 - cos**2)
    p = (size * [sin * np.cos(phi), sin * np.sin(phi), cos]).reshape(3, -1)
    measure = (size**2 * D_P[:, None, None] * d_cos[:, None] * np.pi / order).ravel()
    E = np.hypot(size.ravel(), mass)
    f = 1 / (np.exp((E - np.dot(charges, medium.mu)) / medium.T) + q)
    if method != "ptb":
        delta = np.sum(p * (shear @ p), axis=0) / (2 * medium.J)
        if method == "grad":
            c_m, *c_charges, c_E = medium.grad
            delta += bulk * (c_m * mass**2 + np.dot(c_charges, charges) * E + c_E * E**2)
        else:
            delta += bulk * (size.ravel() ** 2 / (3 * E) - medium.c * E) / medium.K
        f = f * (1 + np.clip((1 - q * f) * delta, -1, 1))
    else:
        factor, z = medium.scales(bulk)
        p, f = factor * p + shear @ p / (2 * medium.beta), z * f
        E = np.sqrt(mass**2 + np.sum(p**2, axis=0))
    lab = boost(u) @ np.vstack([E, p])
    return lab, states * f * measure * np.maximum(dsigma @ lab, 0) / E / (2 * np.pi * HBAR_C) ** 3
