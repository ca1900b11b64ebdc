"""Fit a blast wave to spectra of pi, K and p: without decays, with them, and with pce.

    python examples/blast_wave_fit.py spectra.csv fit.png --centrality 0-5

The table has a row for each bin, under a header with these columns:

    centrality,pdg,pt_low,pt_high,value,stat,syst

`value` is d2N/(2 pi pT dpT dy) in 1/GeV^2, with its two errors, and pT is in GeV. The fit follows
ALICE's (arXiv:1303.0737): it sums particles and antiparticles, uses their ranges of pT, and gives
each species a free normalisation. It needs iminuit and matplotlib.
"""

import argparse
import csv
import math
import sys
from pathlib import Path

import numpy as np
from iminuit import Minuit
from matplotlib.figure import Figure

from qstat.events import BlastWave, HadronGas, spectra

COLUMNS = ("centrality", "pdg", "pt_low", "pt_high", "value", "stat", "syst")
SPECIES = {211: (r"$\pi$", 0.5, 1.0), 321: ("K", 0.2, 1.5), 2212: ("p", 0.3, 3.0)}  # pT in GeV
T_CHEM = 0.155
#: The options of the wave, and whether resonances decay.
MODELS = {
    "no decays": ({}, False),
    "decays": ({"T_chem": T_CHEM}, True),
    "partial equilibrium": ({"T_chem": T_CHEM, "pce": True}, True),
}


def rows_of(path):
    """The number of each line below the header, and its fields in the order of COLUMNS."""
    raw = Path(path).read_bytes()
    encoding = "utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    header = None
    for number, line in enumerate(raw.decode(encoding, "replace").splitlines(), 1):
        if header is None:
            delimiter = max(",;\t", key=line.count)
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        fields = [field.strip().lower() for field in row]
        if header is None:
            header = fields if all(fields.count(name) == 1 for name in COLUMNS) else None
        elif any(fields) and not fields[0].startswith("#"):
            if len(fields) != len(header):
                raise ValueError(f"line {number} has {len(fields)} fields, not {len(header)}")
            yield number, [fields[header.index(name)] for name in COLUMNS]
    if header is None:
        raise ValueError(f"no line is a header with the columns {','.join(COLUMNS)}")


def read(path, centrality=None):
    """The centrality, by default the first; and for each species, rows of pT, value and error."""
    classes = {}
    for number, (name, *fields) in rows_of(path):
        try:
            pdg, low, high, value, stat, syst = numbers = [float(field) for field in fields]
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
        if not (all(map(math.isfinite, numbers)) and 0 <= low < high and min(stat, syst) >= 0):
            raise ValueError(f"line {number} needs finite numbers, a rising pT and errors >= 0")
        if (pdg, low, high) in (bins := classes.setdefault(name, {})):
            raise ValueError(f"line {number} repeats a bin")
        bins[pdg, low, high] = value, stat, syst
    if (centrality := centrality or next(iter(classes), "")) not in classes:
        raise ValueError(f"it has no rows of centrality {centrality!r}, only of {list(classes)}")
    return centrality, {code: summed(classes[centrality], code) for code in SPECIES}


def summed(bins, code):
    """Particles and antiparticles share their systematic errors, so those add linearly."""
    rows = []
    for low, high in sorted({edges[1:] for edges in bins if abs(edges[0]) == code}):
        if not all((pdg, low, high) in bins for pdg in (code, -code)):
            raise ValueError(f"the bin from {low} to {high} GeV needs both {code} and {-code}")
        value, stat, syst = np.transpose([bins[pdg, low, high] for pdg in (code, -code)])
        rows.append([(low + high) / 2, value.sum(), math.hypot(*stat, syst.sum())])
    pt, value, error = np.reshape(rows, (-1, 3)).T
    if fitted(code, pt).sum() < 3 or not (error > 0).all():
        low, high = SPECIES[code][1:]
        raise ValueError(f"{code} needs errors above 0, and three bins from {low} to {high} GeV")
    return pt, value, error


def fitted(code, pt):
    return (SPECIES[code][1] < pt) & (pt < SPECIES[code][2])


def curves(data, model, T, beta, n):
    """At the data's pT, each with its best normalisation. Antiparticles have the same spectra."""
    options, decays = MODELS[model]
    wave = BlastWave.from_velocity(T, radius=10, tau=10, beta=beta, n=n, y_max=0.5, **options)
    every = np.unique(np.concatenate([pt for pt, _, _ in data.values()]))
    found = spectra(wave, HadronGas.standard(), every, particles=data, decays=decays, widths=decays)
    result = {}
    for code, (pt, value, error) in data.items():
        shape = found[code].dN_dpt[np.searchsorted(every, pt)] / pt
        weights = fitted(code, pt) * shape / error**2
        result[code] = shape * (weights @ value) / (weights @ shape)
    return result


def fit(data, model):
    def chi_square(T, beta, n):
        found = curves(data, model, T, beta, n)
        return sum(
            np.sum(fitted(code, pt) * ((found[code] - value) / error) ** 2)
            for code, (pt, value, error) in data.items()
        )

    minuit = Minuit(chi_square, T=0.1, beta=0.85, n=0.8)
    minuit.errors = 0.005, 0.01, 0.03
    minuit.limits = (0.05, T_CHEM if MODELS[model][1] else 0.25), (0.1, 0.98), (0.1, 5)
    return minuit.migrad().hesse()


def report(data, minuit):
    (T, beta, n), errors = minuit.values, minuit.errors
    slopes = np.array([0, 2 / (2 + n), -2 * beta / (2 + n) ** 2])
    mean_error = math.sqrt(slopes @ np.array(minuit.covariance) @ slopes)
    freedom = sum(fitted(code, pt).sum() - 1 for code, (pt, _, _) in data.items()) - 3
    text = (
        f"T = {1000 * T:.1f} ± {1000 * errors['T']:.1f} MeV, "
        f"β = {beta:.4f} ± {errors['beta']:.4f}, "
        f"n = {n:.4f} ± {errors['n']:.4f}, ⟨β⟩ = {2 * beta / (2 + n):.4f} ± {mean_error:.4f}, "
        f"χ²/ndf = {minuit.fval:.1f}/{freedom}"
    )
    is_sound = minuit.valid and not minuit.fmin.has_parameters_at_limit
    return text if is_sound else text + " (not converged, or at a limit)"


def draw(data, fits, title, path):
    figure = Figure((10, 5.4), layout="constrained")
    panels = figure.subplots(2, len(data), sharex="col", sharey="row", height_ratios=[2, 1]).T
    lines = {model: curves(data, model, *minuit.values) for model, minuit in fits.items()}
    for (above, below), (code, (pt, value, error)) in zip(panels, data.items(), strict=True):
        name, low, high = SPECIES[code]
        above.errorbar(pt, value, error, fmt="o", ms=2.5, color="k", label="data")
        below.fill_between(pt, 1 - error / value, 1 + error / value, color="0.8", lw=0)
        for (model, minuit), style in zip(fits.items(), ("C0--", "C1-.", "C3-"), strict=True):
            label = f"{model}, $T$ = {1000 * minuit.values['T']:.0f} MeV"
            above.plot(pt, lines[model][code], style, lw=1.2, label=label)
            below.plot(pt, value / lines[model][code], style, lw=1.2)
        for axes in above, below:
            axes.axvspan(low, high, color="gold", alpha=0.15, lw=0, label="fitted range")
        above.set(title=f"{name}, both charges", yscale="log")
        below.set(xlabel="$p_T$ (GeV)", ylim=(0.5, 2))
    panels[0, 0].set(ylabel=r"$d^2N/(2\pi\,p_T\,dp_T\,dy)$ (GeV$^{-2}$)")
    panels[0, 1].set(ylabel="data / fit")
    legend = panels[0, 0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=5, frameon=False, fontsize="small")
    figure.suptitle(title, fontsize="medium")
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table")
    parser.add_argument("picture", nargs="?", default="blast-wave-fit.png")
    parser.add_argument("--centrality", help="default: the table's first")
    parser.add_argument("--title", help="of the picture")
    args = parser.parse_args()
    try:
        centrality, data = read(args.table, args.centrality)
    except (OSError, ValueError, csv.Error) as error:
        sys.exit(f"{args.table}: {error}")
    fits = {}
    for model in MODELS:
        fits[model] = fit(data, model)
        print(f"{model:>19}: {report(data, fits[model])}", flush=True)
    draw(data, fits, args.title or f"{Path(args.table).name}, {centrality}", args.picture)
