"""Fit the thermal model, with gamma_s, to STAR's hadron yields at 7.7 GeV.

    python examples/star_yields.py

The data are dN/dy in the 0-5% most central Au-Au collisions, as Rivet's STAR_2017_I1510593 has them
from arXiv:1701.07065. The published values are those of that paper's grand-canonical fit to yields.
"""

import numpy as np
from scipy.optimize import curve_fit

from qstat.events import HadronGas

DATA = {
    "pi+": (93.4, 8.44),
    "pi-": (100.0, 9.04),
    "K+": (20.8, 1.68),
    "K-": (7.7, 0.62),
    "p": (54.96, 6.05),
    "p~": (0.40, 0.05),
    "Lambda": (14.92, 1.09),
    "Lambda~": (0.20, 0.02),
    "Xi-": (1.24, 0.11),
    "Xi~+": (0.07, 0.01),
}
PUBLISHED = {
    "T (GeV)": (0.1438, 0.0027),
    "mu_B (GeV)": (0.3998, 0.0133),
    "mu_S (GeV)": (0.0902, 0.0076),
    "gamma_s": (1.05, 0.06),
    "R (fm)": (5.89, 0.33),
}
measured, errors = np.transpose(list(DATA.values()))
gas = HadronGas.standard()


def model(_, T, mu_B, mu_S, gamma_s, radius):
    """STAR's protons include those from weak decays. Its other yields are corrected for them."""
    state = gas.at(T, mu_B, mu_S, gamma_s=gamma_s)
    strong, weak = (state.densities(decays=True, weak=each) for each in (False, True))
    densities = [(weak if name in ("p", "p~") else strong)[name] for name in DATA]
    return 4 / 3 * np.pi * radius**3 * np.array(densities)


found, covariance = curve_fit(model, None, measured, (0.15, 0.3, 0.05, 0.8, 5), errors, True)
print(f"{'':12}{'qstat':>17}{'STAR':>19}")
for (name, theirs), *ours in zip(
    PUBLISHED.items(), found, np.sqrt(np.diag(covariance)), strict=True
):
    print(f"{name:12}", *(f"{value:9.4f} ± {error:.4f}" for value, error in (ours, theirs)))
chi_square = np.sum(((model(None, *found) - measured) / errors) ** 2)
print(f"χ² = {chi_square:.1f} for {len(DATA) - len(found)} degrees of freedom")
