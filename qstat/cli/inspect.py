"""Show what is understood of freeze-out surfaces, without making events."""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from typing import Any

import numpy as np

from qstat._support.arrays import Floats
from qstat._support.units import if_too_hot
from qstat.cli.display.streams import say
from qstat.cli.options import sources
from qstat.events import HadronGas
from qstat.events.mismatches import energy_ratios, on_energy
from qstat.events.sources import (
    BULK_ROW,
    POTENTIALS,
    Geometry,
    NoCells,
    Reading,
    read_files,
    rest_frame_element,
    rest_shear,
)
from qstat.warnings import warn

EXAMPLE = "inspect surface.dat"
_STRESSES = ("shear stress", "bulk pressure")  # the first as its norm in the rest frame
_GEOMETRIES = {
    Geometry.MILNE: "3+1-dimensional, in Milne coordinates",
    Geometry.CARTESIAN: "3+1-dimensional, in Cartesian coordinates",
    Geometry.BOOST_INVARIANT: "boost-invariant",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a surface, or - for a pipe")
    sources.add_reading(parser.add_argument_group("how to read them").add_argument)
    sources.add_thermal(parser.add_argument_group("for osu-hydro").add_argument)


def run(args: argparse.Namespace) -> int:
    options = sources.reading_options(args)
    summaries, status = [], 0
    for name, path in zip(args.files, sources.paths_from(args.files), strict=True):
        try:
            reading = read_files([path], bad_cells="skip", needs_T=False, **options)
        except NoCells:
            print(f"{name}\n  {'cells':<18}0")
        except (ValueError, OSError) as error:
            say("error", error)
            status = 1
        else:
            summaries.append(_Summary.of(reading))
            lines = [("layout", _layout(reading)), *summaries[-1].lines()]
            warn(if_too_hot(reading.cells.T.max()))
            found = reading.remarks + on_energy(summaries[-1].ratios)
            _show(name, lines + [("remark", str(remark)) for remark in found])
    kinds = {(summary.format, summary.geometry) for summary in summaries}
    if len(summaries) > 1 and len(kinds) == 1 and not status:
        _show(f"all {len(args.files)} files", sum(summaries[1:], summaries[0]).lines())
    return status


def _layout(reading: Reading) -> str:
    traits = reading.traits
    words = [f"{width} columns of {kind}" for width, kind in traits.layouts]
    words += [*sorted(traits.text_features), *traits.compressions]
    if traits.has_free_T_comment:
        words.append("T in a free comment")
    if traits.has_flow_along_beam:
        words.append("flow along the beam")
    return ", ".join(words)


def _show(title: str, lines: list[tuple[str, str]]) -> None:
    print("\n".join([title, *(f"  {label:<18}{text}" for label, text in lines)]), flush=True)


@dataclass
class _Summary:
    format: str
    geometry: Geometry
    y_max: float
    ranges: dict[str, Floats]  # the least and the greatest, for a quantity and its unit
    sums: dict[str, float]
    ratios: Floats  # of the file's e to the standard gas's, in a sample of the cells

    @classmethod
    def of(cls, reading: Reading) -> _Summary:
        cells, sieve = reading.cells, reading.sieve
        t, z = cells.position[0], cells.position[3]
        values = {"t": t, "z": z} if cells.geometry == Geometry.CARTESIAN else {"tau": t}
        if cells.geometry == Geometry.MILNE:
            tau = np.sqrt((t - z) * (t + z))
            values = {"tau": tau, "eta": np.arcsinh(z / np.maximum(tau, 1e-300))}
        values |= {"T": cells.T, **dict(zip(POTENTIALS, cells.mu, strict=True))}
        flux, _, interval = rest_frame_element(cells)
        sums: dict[str, Any] = {
            "sound": cells.T.size,
            "bad": sieve.count,
            "space-like": np.count_nonzero(interval > 0),
            "effective": flux.sum(),
            "sound volume": cells.volume.sum(),
            "bad volume": sieve.volume,
            "space-like volume": cells.volume[interval > 0].sum(),
        }
        ranges = {name: np.array([each.min(), each.max()]) for name, each in values.items()}
        if cells.stress is not None and cells.stress.any():
            for name, each in zip(
                _STRESSES, (rest_shear(cells)[6], cells.stress[BULK_ROW]), strict=True
            ):
                ranges[name] = np.array([each.min(), each.max()])
        ratios = energy_ratios(cells, HadronGas.standard())
        return cls(reading.format, cells.geometry, cells.span[0], ranges, sums, ratios)

    def __add__(self, other: _Summary) -> _Summary:
        both = {
            name: np.append(self.ranges.get(name, 0.0), other.ranges.get(name, 0.0))
            for name in self.ranges | other.ranges
        }
        ranges = {name: np.array([ends.min(), ends.max()]) for name, ends in both.items()}
        sums = {name: value + other.sums[name] for name, value in self.sums.items()}
        ratios = np.append(self.ratios, other.ratios)
        return _Summary(self.format, self.geometry, self.y_max, ranges, sums, ratios)

    def lines(self) -> list[tuple[str, str]]:
        sums = self.sums
        cells, volume = sums["sound"] + sums["bad"], sums["sound volume"] + sums["bad volume"]

        def share(kind: str) -> str:
            return (
                f"{sums[kind]} ({sums[kind] / cells:.2%} of the cells, "
                f"{sums[f'{kind} volume'] / (volume or 1):.2%} of the volume)"
            )

        window = f" in |y| <= {self.y_max:g}" * (self.geometry == Geometry.BOOST_INVARIANT)
        return [
            ("format", self.format),
            ("cells", str(cells)),
            ("geometry", _GEOMETRIES[self.geometry]),
            *((name, _range(name, *ends)) for name, ends in self.ranges.items()),
            *([("e over the gas's", _ratio(self.ratios))] if (self.ratios > 0).any() else []),
            ("effective volume", f"{sums['effective']:.6g} fm^3{window}"),
            ("space-like cells", share("space-like")),
            ("bad cells", share("bad")),
        ]


def _ratio(ratios: Floats) -> str:
    ends = dict.fromkeys(f"{end:.3g}" for end in (np.nanmin(ratios), np.nanmax(ratios)))
    return f"{' to '.join(ends)}, for the standard gas"


def _range(name: str, low: float, high: float) -> str:
    if np.isnan(low):
        return "not in the file: give --T"
    unit = "" if name == "eta" else " GeV" if name in ("T", *POTENTIALS) else " fm"
    unit = " GeV/fm^3" if name in _STRESSES else unit
    return " to ".join(dict.fromkeys(f"{end + 0.0:.5g}" for end in (low, high))) + unit
