"""From a surface's files to its cells, in three steps: recognise, read and check.

The layout of each file is recognised from its first rows. The rows are then read in one pass, block
by block. At the end, the surface is checked against itself.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._support.arguments import as_choice, as_flag, as_real
from qstat._support.arrays import Floats
from qstat._support.files.unpacking import unpacked
from qstat._support.threads import as_threads
from qstat._support.threads.turns import Turn, run_in_turns
from qstat.events.sources.assembly import (
    COORDINATES,
    MAX_CELLS,
    ROUNDED_ZERO,
    as_eta_width,
    as_y_max,
)
from qstat.events.sources.bad_cells import BAD_CELLS, Sieve
from qstat.events.sources.cells import BULK_ROW, NET_DENSITIES, Cells, Geometry, check_thermal
from qstat.events.sources.files import checking, comments, consistency
from qstat.events.sources.files.binary import binary_rows
from qstat.events.sources.files.blocks import PLACEHOLDER_T, Block, Options, block_of
from qstat.events.sources.files.columns import Rows, TextColumns, encoding_of
from qstat.events.sources.files.formats import SURFACE_FORMATS, Format
from qstat.events.sources.files.layout import Layout
from qstat.events.sources.files.names import as_columns
from qstat.events.sources.files.recognition import sound_rows, text_layout
from qstat.events.sources.files.samples import RowSample, energy_sample
from qstat.events.sources.files.store import Arrays, Store
from qstat.warnings import (
    ArgumentWarning,
    IgnoredInputWarning,
    MisreadFileWarning,
    Remarks,
    distinct,
)


class NoCells(ValueError):
    """The files are valid, but hold no cells."""


@dataclass
class Traits:
    """How the files of a surface are written."""

    layouts: set[tuple[int, str]] = field(default_factory=set)  # columns, and "text" or a dtype
    text_features: set[str] = field(default_factory=set)  # such as "titles" or "commas"
    compressions: set[str] = field(default_factory=set)
    has_free_T_comment: bool = False  # whether T is from a comment not in osu-hydro's own form
    has_flow_along_beam: bool = False  # whether a boost-invariant surface has a u^eta


@dataclass
class Reading:
    """A surface's cells, and what else was learnt from its files."""

    cells: Cells
    format: str
    traits: Traits
    remarks: Remarks
    sieve: Sieve  # with the count of the cells that were left out


def name_files(paths: Sequence[str]) -> str:
    return repr(paths[0]) + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")


def read_files(
    paths: Sequence[str],
    format: str | None = None,
    *,
    columns: str | Sequence[str] | None = None,
    eta_width: float | None = None,
    y_max: float | None = None,
    cell_size: float | None = None,
    coordinates: str | None = None,
    contravariant: bool = False,
    bad_cells: str = "error",
    threads: int = 1,
    needs_T: bool = True,
    **thermal: float | None,
) -> Reading:
    """Read files as `Surface.read` does. If `needs_T` is false, a missing T becomes NaN."""
    name = None if format is None else as_choice("format", format, tuple(SURFACE_FORMATS))
    options = Options(
        {name: as_real(name, value) for name, value in thermal.items() if value is not None},
        as_y_max(y_max),
        as_eta_width(eta_width),
        None if cell_size is None else as_real("cell_size", cell_size),
        None if coordinates is None else as_choice("coordinates", coordinates, COORDINATES),
        as_flag("contravariant", contravariant),
        as_choice("bad_cells", bad_cells, BAD_CELLS) == "skip",
    )
    if columns is not None and name is None:
        raise ValueError(
            "columns needs a format (--format) too, which gives their units and coordinates"
        )
    reader = _Reader(
        SURFACE_FORMATS[name] if name else None,
        None if columns is None else as_columns(columns),
        options,
        Sieve(options.skips_bad),
        needs_T,
        as_threads(threads),
    )
    repeats = _repeats(paths)  # this also reports a missing file before any is read
    culprit = ""
    try:
        with np.errstate(all="ignore"):
            size = sum(map(os.path.getsize, paths))
            for path in paths:
                culprit = repr(path)
                reader.read(path, len(paths) > 1, size)
            culprit = name_files(paths)
            reading = reader.finish()
    except ValueError as error:
        how = f" as {reader.format.name}" if reader.format else ""
        kind = NoCells if isinstance(error, NoCells) else ValueError
        raise kind(f"cannot read {culprit}{how}: {error}") from None
    reading.remarks += repeats
    return reading


def _repeats(paths: Sequence[str]) -> Remarks:
    """Return a remark on the first file that is listed twice, under any name."""
    seen, repeated = set(), []
    for path in paths:
        status = os.stat(path)
        if status.st_size and status.st_ino and (status.st_dev, status.st_ino) in seen:
            repeated.append(f"{path!r} is listed more than once, and its cells count each time")
        seen.add((status.st_dev, status.st_ino))
    return [ArgumentWarning(text) for text in repeated[:1]]


class _File(NamedTuple):
    path: str
    cells: slice  # where the file's cells are among the surface's
    layout: Layout
    is_text: bool
    T: float | None  # from its comments


@dataclass
class _Reader:
    format: Format | None
    columns: tuple[str, ...] | None
    options: Options
    sieve: Sieve
    needs_T: bool
    threads: int
    _store: Store = field(default_factory=Store)
    _files: list[_File] = field(default_factory=list)
    _samples: dict[Layout, RowSample] = field(default_factory=dict)
    _traits: Traits = field(default_factory=Traits)
    _remarks: Remarks = field(default_factory=list)
    _geometry: Geometry = Geometry.MILNE
    _rows: int = 0
    _bad_velocities: int = 0
    _has_milne_stress: bool = False
    _diffuses: bool = False
    _flat: bool = True
    _several: bool = False

    def read(self, path: str, several: bool, size: int) -> None:
        """Add the cells of one file. `size` is the total bytes of all the surface's files."""
        start, self._several = self._store.count, several
        with unpacked(path) as (chunks, compression):
            if not (found := self._recognise(chunks)):
                return
            layout, blocks, text = found
            self._check_arguments(layout)
            width, kind = len(layout.columns), np.dtype(layout.format.binary_type or float)
            if not (text or compression):
                self._store.expected = min(size // (width * kind.itemsize), MAX_CELLS)
            self._add(layout, blocks, path if several and self.sieve.skips else None)
        self._traits.layouts.add((width, "text" if text else kind.name))
        self._traits.text_features.update(text.traits if text else ())
        self._traits.compressions.update([compression] if compression else ())
        T = None if "T" in layout else self._commented_T(list(text.notes) if text else [])
        self._files.append(_File(path, slice(start, self._store.count), layout, bool(text), T))

    def _recognise(
        self, chunks: Iterator[bytes]
    ) -> tuple[Layout, Iterator[Rows], TextColumns | None] | None:
        """Return a file's layout, its blocks of rows and any text, or None if it has no rows."""
        head = next(chunks)
        if not (encoding := encoding_of(head)):
            layout, blocks = binary_rows(
                chain([head], chunks), self.format, self.columns, self.threads
            )
            self.format = layout.format
            return layout, blocks, None
        text = TextColumns(chain([head], chunks), encoding)
        blocks = iter(text)
        if not (first := next(blocks, None)):
            return None
        layout = text_layout(first, text.names, self.format, self.columns, self.options)
        self.format = layout.format
        if complaint := consistency.misplaced_name(layout, text.names):
            complaint += ", and columns are read by position, not by name"
            self._remarks.append(MisreadFileWarning(complaint))
        return layout, chain([first], blocks), text

    def _check_arguments(self, layout: Layout) -> None:
        """Refuse the arguments that do not apply to a layout."""
        options = self.options
        if twice := [name for name in options.thermal if name in layout]:
            raise ValueError(
                f"each cell has its own {twice[0]}, so it cannot be given as an argument"
            )
        self._check_uniform(options.thermal.get("T", PLACEHOLDER_T))
        is_cartesian = options.coordinates == "cartesian"
        if layout.is_slice and (is_cartesian or options.eta_width is not None):
            option = 'coordinates="cartesian"' if is_cartesian else "eta_width"
            raise ValueError(f"its surfaces are boost-invariant: {option} does not apply")
        if is_cartesian and not layout.format.may_be_cartesian:
            raise ValueError(
                'its rows start with tau, x, y, eta: coordinates="cartesian" does not apply'
            )

    def _check_uniform(self, T: float) -> None:
        check_thermal(np.array([T]), self.options.potentials(1), lambda _: "every cell")

    def _commented_T(self, notes: list[str]) -> float | None:
        """Return the T that a file's comments give, or None if the caller has given T."""
        unused = comments.unused_potentials(notes, self.options.thermal)
        self._remarks += map(IgnoredInputWarning, unused)
        if "T" in self.options.thermal:
            return None
        if (T := comments.commented_temperature(notes)) is not None:
            self._check_uniform(T)
            self._traits.has_free_T_comment |= not comments.has_bare_temperature(notes)
            return T
        if self.needs_T:
            raise ValueError("it does not give a temperature in a line '# T = ...': pass T, in GeV")
        return np.nan

    def _add(self, layout: Layout, blocks: Iterator[Rows], path: str | None) -> None:
        def counted() -> Iterator[tuple[Rows, int]]:
            earlier = self._rows
            for rows in blocks:
                done, self._rows = self._rows - earlier, self._rows + rows.lines.size
                if self._rows > MAX_CELLS:
                    raise ValueError(f"it has more than {MAX_CELLS} cells, which is the limit")
                self._samples.setdefault(layout, RowSample(len(rows.values))).add(rows.values)
                yield rows, done

        def convert(item: tuple[Rows, int], turn: Turn) -> None:
            try:
                with np.errstate(all="ignore"):
                    block = block_of(layout, *item, path, self.options)
            except ValueError:
                with turn:  # so that the first bad cell is the one that is named
                    raise
            with turn:
                self._note(block)
                copy = self._store.reserve(block.arrays)
            copy()

        run_in_turns(convert, counted(), self.threads)

    def _note(self, block: Block) -> None:
        self._geometry, self._has_milne_stress = block.geometry, block.has_milne_stress
        self._bad_velocities += block.bad_velocities
        self._diffuses |= block.diffuses
        self._flat &= block.is_flat
        self.sieve.add(block.sieve)

    def finish(self) -> Reading:
        if not self._rows or not self.format:
            raise NoCells("it has no cells")
        if self._bad_velocities > max(3, self._rows / 100):
            raise ValueError(
                f"{self._bad_velocities} of {self._rows} rows hold no four-velocity, which is more "
                f"than bad cells explain: {self.sieve.first}. If its columns are in another order, "
                "name them with the argument columns (--columns)"
            )
        arrays: dict[str, Any] = self._store.joined()  # with a stress only if all files have one
        energy = arrays.pop("energy")
        samples = {each: sound_rows(each, rows.values) for each, rows in self._samples.items()}
        for file in self._files:
            if file.T is not None:
                arrays["T"][file.cells] = file.T
        for layout, sample in samples.items():
            self._move_bulk_if_density(layout, sample, arrays)
        densities = self._densities(energy, arrays)
        if not any(file.is_text for file in self._files):
            del arrays["lines"]
        cells = Cells(
            self._geometry,
            **arrays,
            densities=densities,
            files=tuple((file.cells.start, file.path) for file in self._files if self._several),
            skips_bad=self.sieve.skips,
            has_milne_stress=self._has_milne_stress,
        )
        remarks = self._check(cells, samples)
        cells = replace(
            cells,
            has_viscous_columns=cells.stress is not None and any(row.any() for row in cells.stress),
            energy_sample=energy_sample(cells, energy),
            pressure_over_energy=consistency.pressure_over_energy(*next(iter(samples.items()))),
        )
        return Reading(cells, self.format.name, self._traits, distinct(remarks), self.sieve)

    def _move_bulk_if_density(self, layout: Layout, sample: Floats, arrays: Arrays) -> None:
        """If the column for Pi holds n_B, take it as that."""
        is_density, remarks = checking.bulk_is_density(layout, sample)
        self._remarks += remarks
        own = [file for file in self._files if is_density and file.layout == layout]
        if len(own) == len(self._files):
            arrays["n_B"] = (arrays["stress"][BULK_ROW] / layout.format.unit).astype(np.float32)
        for file in own:
            arrays["stress"][BULK_ROW, file.cells] = 0

    def _densities(self, energy: NDArray[np.float32], arrays: Arrays) -> Arrays:
        """Take the value of `Cells.densities` out of the arrays.

        A code that does not evolve a charge writes zeros, so a column of them counts as absent.
        Only an n_Q of zeros differs from none, and it counts if the user has named the columns.
        """
        found = {"e": energy} if all("e" in f.layout for f in self._files) else {}
        for name in [name for name in NET_DENSITIES if name in arrays]:
            if (column := arrays.pop(name)).any() or (name == "n_Q" and self.columns):
                found[name] = column
        return found

    def _check(self, cells: Cells, samples: dict[Layout, Floats]) -> Remarks:
        remarks: Remarks = []
        for layout, sample in samples.items():
            remarks += checking.check_rows(layout, sample, self.options.coordinates)
        remarks += self._remarks
        if self._diffuses:
            remarks.append(IgnoredInputWarning("its baryon diffusion is ignored"))
        remarks += self.sieve.remarks(cells.volume)
        along_beam = self._flat and bool((np.abs(cells.u[2]) >= ROUNDED_ZERO).any())
        self._traits.has_flow_along_beam = along_beam and cells.geometry == Geometry.BOOST_INVARIANT
        is_flat = self._flat and (self._rows > 1 or along_beam)  # one cell at rest may be a box
        remarks += checking.check_geometry(cells, self.options, is_flat)
        return remarks + checking.check_width(cells, samples, self.options)
