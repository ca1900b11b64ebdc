"""Generate thermal hadron events from a blast wave or a freeze-out surface."""

from __future__ import annotations

import argparse

from qstat.cli import options
from qstat.cli.display import plots, spectra_file
from qstat.cli.display.progress import progress
from qstat.cli.display.streams import say
from qstat.cli.display.tally import Tally
from qstat.cli.options import collision as collisions
from qstat.cli.options import sources
from qstat.events import Surface, generate
from qstat.events.options import Options
from qstat.events.output import (
    EVENT_FORMATS,
    SUFFIXES,
    Piece,
    format_for,
    visit_pieces,
    write_events,
)
from qstat.events.sources import cells_of

EXAMPLE = "events --T 155MeV --radius 8 --tau 10 --rho 0.9 --y-max 0.5 -n 10 -o events.oscar"
_USUAL = 100


def configure(parser: argparse.ArgumentParser) -> None:
    sources.configure(parser)
    group = parser.add_argument_group("the events")
    add = group.add_mutually_exclusive_group().add_argument
    add("-n", dest="events", type=options.count, help=f"the number of events (default: {_USUAL})")
    add("--hadrons", type=float, metavar="N", help="or as many as hold N hadrons on average")
    add = group.add_argument
    add(
        "--first",
        type=options.count,
        default=0,
        help="the number of the first event, to split a run; give every part the same --seed",
    )
    options.add_seed(add)
    add(
        "--threads",
        type=int,
        default=1,
        help="the number of threads, which changes no event (default: 1)",
    )
    add(
        "-o",
        "--output",
        metavar="FILE",
        help=f"the event file to write; its suffix is one of {SUFFIXES}",
    )
    add(
        "--output-format",
        type=str.lower,
        metavar="NAME",
        help=f"its format, whatever the suffix: {', '.join(EVENT_FORMATS)}",
    )
    add("--plot", metavar="FILE", help="draw pT spectra and v2 (needs the plot extra)")
    add("--spectra", metavar="FILE.csv", help="write those spectra and v2, with their errors")
    add(
        "--y-window",
        type=float,
        metavar="Y",
        help="the summary and the spectra are for |y| <= Y (default: the source's y_max, or 0.5)",
    )
    collisions.configure(parser)


def run(args: argparse.Namespace) -> int:
    if args.events == 0:
        raise ValueError("-n 0 leaves nothing to generate")
    if args.plot:
        plots.check_target(args.plot)
    if args.spectra is not None:
        spectra_file.check_target(args.spectra)
    collision = collisions.collision_from(args)
    if args.output_format and not args.output:
        raise ValueError("--output-format needs --output")
    if args.output:  # checked before a surface is read
        format_for(args.output, args.output_format, collision is not None)
    gas, whole = sources.gases_from(args)
    physics, source = sources.options_from(args, gas), sources.source_from(args, whole)
    window = _window(args.y_window, cells_of(source).y_max)
    n = _USUAL if args.events is None and args.hadrons is None else args.events
    events = generate(
        source,
        gas,
        n,
        hadrons=args.hadrons,
        rng=args.seed,
        first=args.first,
        threads=args.threads,
        **physics.stored(),
    )
    if args.first and isinstance(args.seed, options.NewSeed):
        say(
            "warning",
            f"--first {args.first} without --seed gives events that belong to no other part of the "
            "run: give every part the same seed",
        )
    tally = Tally(gas, range(args.first, args.first + len(events)), window, physics.decays)
    with progress(len(events), "events") as advance:

        def note(piece: Piece) -> None:
            tally.add(piece.hadrons)
            advance(len(piece.numbers))

        if args.output:
            write_events(events, args.output, args.output_format, collision, note)
        else:
            visit_pieces(events, note)

    written = f", written to {args.output}" if args.output else ""
    print(f"{len(events)} events of {source!r}{_in_words(physics)}, seed {args.seed}{written}")
    if isinstance(source, Surface):
        tally.turn_to_event_plane()
    print(tally.table())
    if args.spectra:
        spectra_file.write(args.spectra, tally.spectra(), tally.angle)
    if args.plot:
        plots.spectra(args.plot, tally.spectra(), len(events), window, tally.angle)
    return 0


def _in_words(physics: Options) -> str:
    parts = [name for name, used in (("shear", physics.shear), ("bulk", physics.bulk)) if used]
    effects = {
        f"{physics.viscosity} viscosity ({' and '.join(parts) or 'no stress'})": physics.viscosity,
        "exact charges": physics.conserve,
        "decays": physics.decays,
        "weak decays": bool(physics.weak),
        "widths": physics.widths,
    }
    used = " and ".join(words for words, is_on in effects.items() if is_on)
    return used and f" with {used}"


def _window(given: float | None, y_max: float) -> float:
    if given is None:
        return y_max or 0.5
    if not 1e-9 <= given <= (y_max or 100):
        limit = f"the source's y_max, {y_max:g}" if y_max else "100"
        raise ValueError(f"--y-window {given:g} must be from 1e-9 to {limit}")
    return given
