"""Figures. Matplotlib is an extra, and is used without pyplot, so no display is needed."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from qstat import Sampler
from qstat._support.extras import import_extra
from qstat._support.files import atomic_path, require_folder
from qstat.cli.display.tally import PT_EDGES, Spectrum
from qstat.distribution.fit import Histogram

_FORMATS = ("png", "pdf", "svg", "jpg", "jpeg", "eps")
_FEWEST_FOR_FLOW = 100  # hadrons in a bin


def _format_of(path: str) -> str:
    suffix = os.path.splitext(path)[1].lower().removeprefix(".")
    if suffix not in _FORMATS:
        raise ValueError(f"cannot tell the format of {path!r}: end it with .png, .pdf or .svg")
    return suffix


def check_target(path: str) -> None:
    """Fail before the work rather than after it."""
    import_extra("matplotlib.figure", "plot")
    _format_of(path)
    require_folder(path)


def _figure(width: float, height: float) -> Any:
    return import_extra("matplotlib.figure", "plot").Figure((width, height), layout="constrained")


def _save(figure: Any, path: str) -> None:
    with atomic_path(path) as temporary:
        figure.savefig(temporary, format=_format_of(path), dpi=110)


def histograms(
    path: str, samplers: dict[str, Sampler], fits: dict[str, Histogram], variable: str
) -> None:
    side = 1 if len(fits) == 1 else 2
    figure = _figure(5.0 * side, 3.7 * side)
    panels = figure.subfigures(side, side, squeeze=False).flat
    for panel, (label, fit) in zip(panels, fits.items(), strict=True):
        above, below = panel.subplots(2, sharex=True, height_ratios=[3, 1])
        shown = int(np.searchsorted(fit.edges, fit.top, side="right")) - 1 or 1
        edges = fit.edges[: shown + 1]
        heights = fit.counts[:shown] / fit.draws / np.diff(edges)
        p = np.linspace(edges[0], edges[-1], 800)
        above.stairs(heights, edges, fill=True, color="#9ecae1", label=f"{fit.draws:,} draws")
        above.plot(p, samplers[label].distribution.pdf(p), color="#a50f15", lw=1.2, label="exact")
        above.legend(
            title=f"$\\chi^2$/ndf = {fit.chi_square:.0f}/{fit.degrees_of_freedom}, "
            f"p = {fit.p_value:.2g}",
            frameon=False,
        )
        above.set_title(label, fontsize="medium")
        above.set(ylabel="density", xlim=(edges[0], edges[-1]))
        limit = max(4.0, 1.1 * abs(fit.residuals[:shown]).max())
        below.axhspan(-2, 2, color="0.92")
        below.plot(
            0.5 * (edges[1:] + edges[:-1]), fit.residuals[:shown], ".", ms=4, color="#08519c"
        )
        below.set(xlabel=variable, ylabel="residual / $\\sigma$", ylim=(-limit, limit))
    _save(figure, path)


def spectra(path: str, found: list[Spectrum], events: int, y_window: float, angle: float) -> None:
    """Spectra and elliptic flow, with their statistical errors. NaN interrupts a line."""
    figure = _figure(10.0, 5.6)
    left, right = figure.subplots(1, 2)
    centres = 0.5 * (PT_EDGES[1:] + PT_EDGES[:-1])
    style = {"fmt": ".-", "lw": 0.8, "ms": 4}
    for _, name, figures, invariant, v2 in found:
        label = (
            f" {name.replace('$', '')}:  $dN/dy$ = {figures.dn_dy.text('.4g')},  "
            f"$\\langle p_T\\rangle$ = {figures.mean_pt.text('.3f')} GeV,  "
            f"$v_2$ = {figures.v2.text('.4f')}"
        )
        left.errorbar(centres, *invariant, **style, label=label.replace(" +- ", " ± "))
        # A handful of hadrons would set the scale, and say nothing.
        is_sharp = invariant[0] > _FEWEST_FOR_FLOW**0.5 * invariant[1]
        right.errorbar(centres, *np.where(is_sharp, v2, np.nan), **style)
    right.axhline(0, color="0.6", lw=0.8, zorder=0)
    left.set(ylabel="$d^2N / (2\\pi\\, p_T\\, dp_T\\, dy)$ (GeV$^{-2}$)")
    right.set(ylabel="$v_2$" + f" about $\\Psi_2$ = {angle:.3f}" * bool(angle))
    for axes in left, right:
        axes.set(xlabel="$p_T$ (GeV)", xlim=(0, PT_EDGES[-1]))
    figure.suptitle(f"{events:,} events, $|y| \\leq {y_window:g}$")
    if any(np.isfinite(each.invariant).any() for each in found):
        left.set_yscale("log")
        figure.legend(loc="outside lower center", frameon=False, fontsize="small")
    _save(figure, path)
