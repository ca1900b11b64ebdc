"""Generate thermal hadron events from a blast wave or a freeze-out surface."""

from __future__ import annotations

import argparse

from qstat.cli import options
from qstat.cli.display import plots
from qstat.cli.display.progress import progress
from qstat.cli.display.tally import Tally
from qstat.cli.options import collision as collisions
from qstat.cli.options import sources
from qstat.events import generate
from qstat.events.effects import dtype_for, effects_for
from qstat.events.output import SUFFIXES, Piece, format_for, visit_pieces, write_events
from qstat.events.sources import cells_of, y_max_of


def configure(parser: argparse.ArgumentParser) -> None:
    sources.configure(parser)
    add = parser.add_argument_group("the events").add_argument
    add("-n", dest="events", type=options.count, default=100, help="how many (default: 100)")
    add("--first", type=options.count, default=0, help="the number of the first, to split a run")
    options.add_seed(add)
    add("--threads", type=int, default=1, help="they change no event (default: 1)")
    add("-o", "--output", metavar="FILE", help=f"its suffix is one of {SUFFIXES}")
    add("--plot", metavar="FILE", help="draw pT spectra and v2 (needs the plot extra)")
    add(
        "--y-window",
        type=float,
        metavar="Y",
        help="the summary and the plot are for |y| <= Y (default: the source's y_max, or 0.5)",
    )
    collisions.configure(parser)


def run(args: argparse.Namespace) -> int:
    if not args.events:
        raise ValueError("-n 0 leaves nothing to generate")
    if args.plot:
        plots.check_target(args.plot)
    collision = collisions.collision_from(args)
    if args.output:
        format_for(args.output, None, collision is not None)  # before a surface is read
    gas = sources.gas_from(args)
    switches, source = sources.switches_from(args, gas), sources.source_from(args)
    window = _window(args.y_window, y_max_of(cells_of(source)))
    events = generate(
        source, gas, args.events, rng=args.seed, first=args.first, threads=args.threads, **switches
    )
    decayed = "ancestor" in (dtype_for(switches).names or ())
    tally = Tally(gas, range(args.first, args.first + args.events), window, decayed)
    with progress(len(events), "events") as advance:

        def note(piece: Piece) -> None:
            tally.add(piece.hadrons)
            advance(len(piece.numbers))

        if args.output:
            write_events(events, args.output, None, collision, note)
        else:
            visit_pieces(events, note)

    written = f", written to {args.output}" if args.output else ""
    effects = " and ".join(map(str, effects_for(switches)))
    effects = effects and f" with {effects}"
    print(f"{len(events)} events of {source!r}{effects}, seed {args.seed}{written}")
    print(tally.table())
    if args.plot:
        plots.spectra(args.plot, tally.spectra(), len(events), window)
    return 0


def _window(given: float | None, y_max: float) -> float:
    if given is None:
        return y_max or 0.5
    if not 1e-9 <= given <= (y_max or 100):
        limit = f"the source's y_max, {y_max:g}" if y_max else "100"
        raise ValueError(f"--y-window {given:g} must be from 1e-9 to {limit}")
    return given
