"""The options that describe the source and the gas of events."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Iterable
from typing import Any, Literal

from qstat._support.arguments import brief
from qstat.cli import options
from qstat.events import BlastWave, HadronGas, Surface
from qstat.events.gas import AFTERBURNERS, GAS_FORMATS, STANDARD, narrowed, whole_gas
from qstat.events.options import MEAN, VISCOSITIES, Conserve, Options, checked_options
from qstat.events.sources import BAD_CELLS, COORDINATES, SURFACE_FORMATS
from qstat.warnings import warn

_THERMAL = {
    "T": "the temperature at freeze-out, unless a surface's file has it",
    "mu_B": "the baryon chemical potential (default: 0, or the file's)",
    "mu_S": "the strangeness chemical potential (default: 0, or the file's)",
    "mu_Q": "the chemical potential of electric charge (default: 0, or the file's)",
}
_BLAST_WAVE = {
    "radius": "the transverse radius, fm",
    "tau": "the proper time, fm",
    "rho": "the transverse flow rapidity at the edge",
    "beta": "or the transverse velocity there",
    "eta_max": "matter fills |eta| <= ETA_MAX; or give --y-max",
    "n": "the power of the flow profile (default: 1)",
    "a": "the anisotropy of shape (default: 1, none)",
    "rho2": "the anisotropy of flow (default: 0, none)",
    "gamma_s": "the strangeness saturation (default: 1)",
}
_READING = ("format", "columns", "eta_width", "y_max", "coordinates", "contravariant")
_SURFACE = (*_READING, "cell_size", "bad_cells", "match_gas")


def _flag(name: str) -> str:
    return {"n": "--power"}.get(name, "--" + name.replace("_", "-"))


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a blast wave").add_argument
    for name, meaning in _BLAST_WAVE.items():
        add(_flag(name), dest=name, type=float, help=meaning)
    add(
        "--T-chem",
        type=options.energy,
        help="the temperature that sets the numbers, and leaves the momenta to --T",
    )
    add("--pce", action="store_true", default=None, help="cool in partial chemical equilibrium")
    add = parser.add_argument_group("or a surface").add_argument
    add(
        "--surface",
        action="extend",
        nargs="+",
        metavar="FILE",
        help="the files of a freeze-out surface, or - for a pipe",
    )
    add_reading(add)
    add("--cell-size", type=float, help="fm over which the hadrons of a cell are spread")
    add(
        "--bad-cells",
        type=str.lower,
        choices=BAD_CELLS,
        help="what to do about cells with unusable values (default: error)",
    )
    add(
        "--match-gas",
        action="store_true",
        default=None,
        help="give each cell the T and mu at which the whole gas has the cell's e and n_B",
    )
    add = parser.add_argument_group("the gas", "Values are in GeV, or have units.").add_argument
    add_thermal(add)
    add("--gas", metavar="FILE", help=f"a particle table, or the word {STANDARD} for qstat's own")
    add("--gas-format", type=str.lower, choices=GAS_FORMATS, help="the format of that table")
    add("--gas-decays", metavar="FILE", help="the file of its decays (default: the file beside it)")
    names: dict[str, Any] = {"action": "extend", "nargs": "+", "metavar": "NAME"}
    add(
        "--particles",
        **names,
        help="the species to emit (default: all light and strange hadrons, or the whole table)",
    )
    add("--without", **names, help="species that are not emitted")
    add(
        "--known-to",
        type=str.lower,
        choices=tuple(AFTERBURNERS),
        help="keep only the species that this afterburner takes",
    )
    add = parser.add_argument_group("the effects").add_argument
    add(
        "--viscosity",
        type=str.lower,
        choices=VISCOSITIES,
        help="the viscous correction (default: none)",
    )
    add("--no-shear", dest="shear", action="store_false", help="leave out the shear stress")
    add("--no-bulk", dest="bulk", action="store_false", help="leave out the bulk stress")
    add(
        "--conserve",
        action="extend",
        nargs="+",
        metavar="B=N",
        help="totals in every event, such as B=0 Q=0 S=0; or mean, for all three or for an N",
    )
    add("--decays", action="store_true", help="run strong and electromagnetic decays")
    add("--stable", **names, help="further species that do not decay")
    add(
        "--weak",
        action="extend",
        nargs="*",
        metavar="NAME",
        help="species that decay weakly too (with no names: the hyperons and K(S)0)",
    )
    add("--widths", action="store_true", help="give broad states Breit-Wigner masses")


def add_reading(add: Callable[..., Any]) -> None:
    add(
        "--format",
        type=str.lower,
        choices=tuple(SURFACE_FORMATS),
        help="the format of the surface's files (default: the one that fits)",
    )
    add(
        "--columns",
        metavar="NAMES",
        help='the names of the columns in order, as in "tau x y eta ds0 ..."; it needs --format',
    )
    add(
        "--eta-width", type=float, help="the files hold this width in eta of a boost-invariant flow"
    )
    add("--y-max", type=float, help="a boost-invariant source emits into |y| <= Y_MAX")
    add(
        "--coordinates",
        type=str.lower,
        choices=COORDINATES,
        help="the coordinates of the files' positions and vectors (default: milne)",
    )
    add("--contravariant", action="store_true", default=None, help="dsigma has its index raised")


def add_thermal(add: Callable[..., Any]) -> None:
    for name, meaning in _THERMAL.items():
        add(_flag(name), dest=name, type=options.energy, help=meaning)


def _given(args: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Those options, and T and the potentials."""
    values = {name: getattr(args, name) for name in names if getattr(args, name) is not None}
    return values | {name: getattr(args, name).value for name in _THERMAL if getattr(args, name)}


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    return _given(args, _READING)


def paths_from(words: list[str]) -> list[str]:
    return ["/dev/stdin" if word == "-" else word for word in words]


def source_from(args: argparse.Namespace, whole: HadronGas) -> BlastWave | Surface:
    wave = (*_BLAST_WAVE, "y_max", "T_chem", "pce")
    own, other = (_SURFACE, wave) if args.surface else (wave, _SURFACE)
    values = _given(args, own)
    kind = "a surface" if args.surface else "a blast wave (no --surface)"
    if stray := [name for name in other if name not in own and getattr(args, name) is not None]:
        raise ValueError(f"{_flag(stray[0])} does not apply to {kind}")
    if args.surface:
        matches = values.pop("match_gas", False)
        surface = Surface.read(paths_from(args.surface), threads=args.threads, **values)
        if matches:
            return surface.matched_to(whole, widths=args.widths, threads=args.threads)
        return surface
    missing = [_flag(name) for name in ("T", "radius", "tau") if name not in values]
    for first, second in ("rho", "beta"), ("eta_max", "y_max"):
        if first in values and second in values:
            raise ValueError(f"{kind} takes {_flag(first)} or {_flag(second)}, not both")
        if first not in values and second not in values:
            missing.append(f"{_flag(first)} (or {_flag(second)})")
    if missing:
        raise ValueError(f"{kind} needs {', '.join(missing)}")
    if args.pce and not args.T_chem:
        raise ValueError("--pce needs --T-chem, the temperature from which the gas cools")
    if args.T_chem:
        values["T_chem"] = args.T_chem.value
    return BlastWave(**values)


def gases_from(args: argparse.Namespace) -> tuple[HadronGas, HadronGas]:
    """Return the gas that is emitted, and the whole gas from which it may be a selection."""
    whole = None
    if args.gas is not None and args.gas.lower() != STANDARD:
        if not args.gas_format:
            raise ValueError(
                f"--gas {args.gas} needs --gas-format {'|'.join(GAS_FORMATS)}; "
                f"qstat's own table is --gas {STANDARD}"
            )
        whole = HadronGas.read(args.gas, args.gas_format, decays=args.gas_decays)
    elif stray := [name for name in ("gas_format", "gas_decays") if getattr(args, name)]:
        raise ValueError(f"{_flag(stray[0])} needs the file of a particle table in --gas")
    elif args.gas:
        whole = HadronGas.standard()
    gas, remarks = narrowed(whole, _names(args.particles), _names(args.without), args.known_to)
    warn(remarks)
    return gas, whole_gas(gas) if args.particles or args.without else gas


def options_from(args: argparse.Namespace, gas: HadronGas) -> Options:
    return checked_options(
        gas,
        decays=args.decays,
        widths=args.widths,
        stable=_names(args.stable),
        weak=args.weak == [] or _names(args.weak),
        viscosity=args.viscosity,
        shear=args.shear,
        bulk=args.bulk,
        conserve=None if args.conserve is None else _totals(_names(args.conserve) or [""]),
        as_flags=True,
    )


def _totals(words: list[str]) -> Conserve:
    if [word.lower() for word in words] == [MEAN]:
        return MEAN
    totals: dict[str, int | Literal["mean"]] = {}
    for word in words:
        if not (match := re.fullmatch(rf"([BQS])=([-+]?\d{{1,18}}|{MEAN})", word.strip(), re.I)):
            raise ValueError(
                f"--conserve {brief(word)} must be {MEAN} alone, or totals such as B=0 Q=2 S={MEAN}"
            )
        if (name := match[1].upper()) in totals:
            raise ValueError(f"--conserve gives {name} twice")
        totals[name] = MEAN if match[2].isalpha() else int(match[2])
    return totals


def _names(words: list[str] | None) -> list[str] | None:
    return words and [name for word in words for name in word.split(",") if name]
