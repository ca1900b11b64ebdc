"""Test draws against their distribution: the paper's four cases, or any that you give."""

from __future__ import annotations

import argparse

from qstat import Sampler, simd_path
from qstat._parameters import Statistics
from qstat.cli import options
from qstat.cli.display import plots
from qstat.cli.display.progress import progress
from qstat.distribution.fit import Histogram

EXAMPLE = "validate --method envelope --no-table -n 1e6 --seed 1"
PAPER_CASES: dict[str, tuple[float, float, Statistics]] = {
    "a": (2 / 3, 0.0, "bose"),
    "b": (2.0, 0.993, "bose"),
    "c": (4.536, 0.0, "fermi"),
    "d": (13.609, 0.9989, "fermi"),
}
_FALSE_ALARMS = 1e-4  # the chance that a correct sampler fails a run
_FEWEST_DRAWS = 1000
_PIECE = 1 << 20


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_law(parser, "number, but energy for the paper's cases")
    parser.add_argument(
        "-n",
        type=options.count,
        default=10**7,
        help="the number of draws for each distribution (default: 1e7)",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the histograms (needs the plot extra)")


def run(args: argparse.Namespace) -> int:
    if args.n < _FEWEST_DRAWS:
        raise ValueError(f"-n {args.n} is too few to test the fit: use at least {_FEWEST_DRAWS}")
    samplers = _samplers(args)
    if args.plot:
        plots.check_target(args.plot)
    with progress(args.n * len(samplers), "draws") as advance:
        fits = {label: Histogram(s.distribution, args.n) for label, s in samplers.items()}
        for label, sampler in samplers.items():
            for start in range(0, args.n, _PIECE):
                size = min(_PIECE, args.n - start)
                fits[label].add(sampler.sample(size, threads=args.threads))
                advance(size)

    bad = [label for label, fit in fits.items() if fit.p_value < _FALSE_ALARMS / len(fits)]
    width = max(map(len, fits))
    envelopes = " or ".join(dict.fromkeys(map(options.envelope_of, samplers.values())))
    print(
        f"{args.n} draws each, method {args.method}, {simd_path()} path, seed {args.seed}; "
        f"envelope: {envelopes}"
    )
    print(f"{'distribution':<{width}}  acceptance  chi2/ndf  largest residual  p-value  fit")
    for label, fit in fits.items():
        print(
            f"{label:<{width}}  {samplers[label].acceptance_rate:10.4f}  "
            f"{fit.chi_square:5.0f}/{fit.degrees_of_freedom:<2}  {abs(fit.residuals).max():10.1f}"
            f" sigma  {fit.p_value:7.2g}  {'BAD' if label in bad else 'good'}"
        )
    if args.plot:
        variable = "p" if args.T else "x = p/mc"
        plots.histograms(args.plot, samplers, fits, variable)
    return 1 if bad else 0


def _samplers(args: argparse.Namespace) -> dict[str, Sampler]:
    if set(options.law_options(args)) - {"weight"}:
        sampler = options.sampler_from(args)
        if not sampler.distribution.support()[1]:
            raise ValueError("this gas is at rest, since T=0: there is no distribution to test")
        return {_label(sampler, args.A is None, args.kinetic_mu is not None): sampler}
    samplers = {}
    for index, (case, (A, M, statistics)) in enumerate(PAPER_CASES.items()):
        given = options.sampler_options(args)
        given["rng"] = [args.seed, index]
        sampler = Sampler(A, M, statistics=statistics, weight=args.weight or "energy", **given)
        samplers[f"({case}) {_label(sampler, physical=False)}"] = sampler
    return samplers


def _label(s: Sampler, physical: bool, kinetic: bool = False) -> str:
    mu = f"mu-m={s.kinetic_mu:.5g}" if kinetic else f"mu={s.mu:.5g}"
    values = f"m={s.mass:.5g}, T={s.T:.5g}, {mu}" if physical else f"A={s.A:.5g}, M={s.M:.5g}"
    if s.bounds:
        values += f", from {s.bounds[0]:.5g} to {s.bounds[1]:.5g}"
    return f"{s.statistics}, {values}, {s.weight} weight"
