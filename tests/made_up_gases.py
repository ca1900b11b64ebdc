"""Small particle tables, and ways to look into events with decays."""

import numpy as np

from qstat.events import HadronGas, Surface
from qstat.events.gas.particle_table import Channel, ParticleTable, State

#: In the format of iSS.
TABLE = """\
211 pi+ 0.138 0 1 0 0 0 0 3 1 1
211 1 1.0 211 0 0 0 0
-211 pi- 0.138 0 1 0 0 0 0 3 -1 1
-211 1 1.0 -211 0 0 0 0
113 rho0 0.77 0.15 3 0 0 0 0 3 0 1
113 2 1.0 211 -211 0 0 0
"""


def state(code, mass, width=0.0, channels=(), states=1):
    """A neutral boson. Each channel is a ratio, followed by the daughters."""
    listed = tuple(Channel(ratio, tuple(daughters)) for ratio, *daughters in channels)
    return State(code, f"X{code}", mass, width, states, "bose", 0, 0, 0, 0.0, listed)


def gas_of(*states):
    """It emits the first."""
    return HadronGas._emitting([states[0].pdg], ParticleTable(states))


def box(volume=1000.0, T=0.155, **more):
    return Surface([[1, 0, 0, 0]], [[volume, 0, 0, 0]], T=T, cell_size=0, **more)


def momenta(hadrons):
    return np.stack([hadrons[name] for name in ("E", "px", "py", "pz")], axis=-1)


def positions(hadrons):
    return np.stack([hadrons[name] for name in "txyz"], axis=-1)


def square(p):
    return p[..., 0] ** 2 - (p[..., 1:] ** 2).sum(axis=-1)


def in_frame_of(parent, p):
    """The three-momentum p in the rest frame of a parent."""
    mass = np.sqrt(square(parent))
    along = (p[:, 1:] * parent[:, 1:]).sum(axis=1) / (parent[:, 0] + mass)
    return p[:, 1:] + parent[:, 1:] * ((along - p[:, 0]) / mass)[:, None]
