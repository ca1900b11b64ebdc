"""The checks of a surface once its files have been read. Each returns remarks."""

from __future__ import annotations

import numpy as np

from qstat._support.arrays import Floats
from qstat.events.sources.bad_cells import Sieve
from qstat.events.sources.cells import Cells, Geometry
from qstat.events.sources.files import consistency, slices
from qstat.events.sources.files.blocks import Options, on_milne_axes
from qstat.events.sources.files.layout import Layout
from qstat.events.sources.files.motion import check_flow
from qstat.warnings import IgnoredInputWarning, MisreadFileWarning, Remarks


def check_rows(layout: Layout, sample: Floats, coordinates: str | None) -> Remarks:
    """Hold the columns of a sample of valid rows against each other."""
    checks = [consistency.wrong_energy, consistency.unconfirmed_potentials]
    if layout.is_given and "e" not in layout:  # nothing else could show a wrong unit
        checks.append(consistency.unusual_temperature)
    question = f"are its columns and units those of {layout.format.name}?"
    if layout.is_given:
        question = f"are its columns as named, and its units those of {layout.format.name}?"
    faults = filter(None, (check(layout, sample) for check in checks))
    texts = [
        consistency.wrong_shear(layout, sample),
        *(f"{fault}: {question}" for fault in faults),
        check_flow(layout, sample, coordinates),
    ]
    return [MisreadFileWarning(text) for text in texts if text]


def bulk_is_density(layout: Layout, sample: Floats) -> tuple[bool, Remarks]:
    """Tell whether MUSIC has written n_B in the column for Pi, which the file does not say."""
    if layout.is_given or len(layout.columns) not in layout.format.bulk_or_density:
        return False, []
    ratio, place = consistency.ratio_to_baryon_density(layout, sample), layout.place("Pi")
    columns = " ".join(layout.columns)
    settle = f'give format="{layout.format.name}" and columns (--columns)'
    if 1 / 3 < ratio < 3:
        text = f"{place} is taken as n_B, so it has no bulk pressure; if it is Pi, {settle}"
        return True, [IgnoredInputWarning(f'{text} as "{columns}"')]
    if ratio > 0.1:
        text = (
            f"{place} is taken as the bulk pressure, but has the sign of mu_B and is {ratio:.2g} "
            f'times the n_B of a hadron gas; to settle it, {settle} as "{columns}", with n_B in '
            "place of Pi if it is n_B"
        )
        return False, [MisreadFileWarning(text)]
    return False, []


def check_geometry(cells: Cells, options: Options, is_flat: bool) -> Remarks:
    """Check the shape of the whole surface. `is_flat` says that every cell lies at eta = 0."""
    doubts = []
    if consistency.encloses_negative_volume(cells):
        doubts.append(
            "its elements enclose a negative volume, so the signs of their spatial components "
            "seem wrong: "
            + ("leave out" if options.contravariant else "if they are contravariant, give")
            + " contravariant=True (--contravariant)"
        )
    if is_flat and cells.geometry == Geometry.MILNE:
        doubts.append("every cell lies at eta = 0; if the surface is boost-invariant, give y_max")
    elif cells.geometry != Geometry.BOOST_INVARIANT and (doubt := slices.open_ends(cells)):
        doubts.append(doubt)
    return list(map(MisreadFileWarning, doubts))


def check_width(cells: Cells, samples: dict[Layout, Floats], options: Options) -> Remarks:
    """Hold any `eta_width` against the cells, and against samples of the valid rows."""
    if options.eta_width is None:
        return []
    found = [on_milne_axes(*each, None, options, Sieve(skips=True)) for each in samples.items()]
    x, sigma = (np.concatenate([each[i] for each in found], axis=1) for i in (0, 1))
    tilt = float(np.abs(sigma[3]).sum() / np.sqrt((sigma * sigma).sum(axis=0)).sum())
    doubt = slices.wrong_width(cells, x[3], tilt, options.eta_width)
    return [MisreadFileWarning(doubt)] if doubt else []
