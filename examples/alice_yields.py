"""Fit T and V to ALICE's hadron yields, generate final events, and draw them against the data.

    python examples/alice_yields.py alice.png

The data are dN/dy in the 0-10% most central Pb-Pb collisions at 2.76 TeV, averaged with the
antiparticles: arXiv:1303.0737, 1307.5530, 1307.5543 and 1404.0495. It needs matplotlib.
"""

import sys

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import curve_fit

from qstat.events import BlastWave, HadronGas, generate, yields

PHI, EVENTS = 333, 400
DATA = {
    211: (r"$\pi$", 668.75, 47.5),
    321: ("K", 99.75, 8.25),
    310: ("K$_S$", 100, 8),
    PHI: (r"$\phi$", 12.75, 1.59),
    2212: ("p", 30.75, 2.5),
    3122: (r"$\Lambda$", 24, 2.5),
    3312: (r"$\Xi$", 3.335, 0.238),
    3334: (r"$\Omega$", 0.595, 0.1),
}
labels, measured, errors = map(np.array, zip(*DATA.values(), strict=True))
gas = HadronGas.standard()


def model(codes, T, V):
    densities = gas.at(T).densities(decays=True)
    return V * np.array([densities[code] for code in codes])


(T, V), covariance = curve_fit(model, list(DATA), measured, (0.15, 4000), errors, True)
T_error, V_error = np.sqrt(np.diag(covariance))
chi_square = np.sum(((model(DATA, T, V) - measured) / errors) ** 2)
result = (
    f"T = {1000 * T:.1f} ± {1000 * T_error:.1f} MeV, V = {V:.0f} ± {V_error:.0f} fm³, "
    f"χ² = {chi_square:.1f} for {len(DATA) - 2} degrees of freedom"
)
print(result)

# A blast wave with that volume in a unit of rapidity. Yields grow in proportion to tau.
shape = {"T": 0.095, "T_chem": T, "radius": 10, "beta": 0.88, "n": 0.71, "y_max": 0.5}
per_fm = yields(BlastWave.from_velocity(**shape, tau=1), gas, decays=True)[211]
source = BlastWave.from_velocity(**shape, tau=model([211], T, V)[0] / per_fm)
final = generate(source, gas, EVENTS, rng=1, decays=True).particles
with_phi = generate(source, gas, EVENTS, rng=1, decays=True, stable=[PHI]).particles
primordial = generate(source, gas, EVENTS, rng=1).particles


def select(hadrons, code):
    """Particles and antiparticles, and the weight that makes their number a dN/dy of one."""
    return hadrons[abs(hadrons["pdg"]) == code], 1 / EVENTS / (1 if code in (310, PHI) else 2)


def dn_dy(hadrons, code):
    chosen, weight = select(hadrons, code)
    return len(chosen) * weight


found = np.array([dn_dy(with_phi if code == PHI else final, code) for code in DATA])
before = [dn_dy(primordial, 311 if code == 310 else code) for code in DATA]

figure = Figure((9, 4.2), layout="constrained")
axes = figure.subplot_mosaic("ac;bc", height_ratios=[3, 1])
x = np.arange(len(DATA))
axes["a"].errorbar(x, measured, errors, fmt="o", ms=5, color="k", label="ALICE, Pb-Pb 2.76 TeV")
axes["a"].hlines(found, x - 0.35, x + 0.35, "C3", lw=2, label=f"{EVENTS} events, after decays")
axes["a"].hlines(before, x - 0.35, x + 0.35, "C0", ":", label="before decays")
axes["a"].set(yscale="log", ylabel="$dN/dy$", xticks=[], xlim=(-0.6, 7.6))
axes["a"].legend(frameon=False)
axes["b"].axhline(1, color="C3")
axes["b"].errorbar(x, measured / found, errors / found, fmt="o", ms=5, color="k")
axes["b"].set(ylabel="data / events", xticks=x, xticklabels=labels, xlim=(-0.6, 7.6))
edges = np.linspace(0, 3, 31)
for code in 211, 321, 2212, 3122, 3312:
    chosen, weight = select(final, code)
    counts = np.histogram(np.hypot(chosen["px"], chosen["py"]), edges)[0]
    axes["c"].stairs(counts * weight / np.diff(edges), edges, baseline=None, label=DATA[code][0])
axes["c"].set(yscale="log", xlabel="$p_T$ (GeV)", ylabel="$d^2N/(dp_T\\,dy)$ of the events (1/GeV)")
axes["c"].set(xlim=(0, 3))
axes["c"].legend(frameon=False, ncols=2)
figure.suptitle(result, fontsize="medium")
figure.savefig(sys.argv[1] if sys.argv[1:] else "alice.png", dpi=110)
