"""Reading of a surface's files into cells, in one pass and block by block."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from qstat._support.arguments import as_choice, as_flag, as_real
from qstat._support.files.unpacking import unpacked
from qstat._support.threads import as_threads
from qstat._support.threads.turns import Turn, run_in_turns
from qstat.events.sources.assembly import COORDINATES, MAX_CELLS, ROUNDED_ZERO, as_y_max
from qstat.events.sources.bad_cells import BAD_CELLS, Sieve
from qstat.events.sources.cells import BULK_ROW, Cells, Geometry, check_thermal
from qstat.events.sources.files import comments, consistency
from qstat.events.sources.files.blocks import PLACEHOLDER_T, Block, Options, block_of
from qstat.events.sources.files.columns import Rows, TextColumns, encoding_of
from qstat.events.sources.files.formats import SURFACE_FORMATS, Format
from qstat.events.sources.files.motion import check_flow
from qstat.events.sources.files.recognition import binary_rows, sound_rows, text_format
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
        None if cell_size is None else as_real("cell_size", cell_size),
        None if coordinates is None else as_choice("coordinates", coordinates, COORDINATES),
        as_flag("contravariant", contravariant),
        as_choice("bad_cells", bad_cells, BAD_CELLS) == "skip",
    )
    reader = _Reader(
        SURFACE_FORMATS[name] if name else None,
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
    width: int
    is_text: bool
    T: float | None  # from its comments


@dataclass
class _Reader:
    format: Format | None
    options: Options
    sieve: Sieve
    needs_T: bool
    threads: int
    _store: Store = field(default_factory=Store)
    _files: list[_File] = field(default_factory=list)
    _samples: dict[int, RowSample] = field(default_factory=dict)
    _traits: Traits = field(default_factory=Traits)
    _remarks: Remarks = field(default_factory=list)
    _geometry: Geometry = Geometry.MILNE
    _rows: int = 0
    _misfits: int = 0
    _has_milne_stress: bool = False
    _diffuses: bool = False
    _flat: bool = True
    _several: bool = False

    def read(self, path: str, several: bool, size: int) -> None:
        """Add the cells of one file. `size` is the total bytes of all the surface's files."""
        start, text, self._several = self._store.count, None, several
        with unpacked(path) as (chunks, compression):
            head = next(chunks)
            blocks: Iterator[Rows]
            if encoding := encoding_of(head):
                text = TextColumns(chain([head], chunks), encoding)
                blocks = iter(text)
            else:
                self.format, blocks = binary_rows(chain([head], chunks), self.format, self.threads)
            if not (first := next(blocks, None)):
                return
            if text:
                cartesian = self.options.coordinates == "cartesian"
                self.format = text_format(first, text.names, self.format, cartesian)
            format, width = self.format, len(first.values)
            assert format
            if text and (complaint := consistency.misplaced_name(format, text.names)):
                complaint += ", and columns are read by position, not by name"
                self._remarks.append(MisreadFileWarning(complaint))
            self._check_thermal_arguments(format)
            if not (text or compression):
                row = width * np.dtype(format.binary_type).itemsize
                self._store.expected = min(size // row, MAX_CELLS)
            name = path if several and self.sieve.skips else None
            self._add(format, chain([first], blocks), name)
        self._traits.layouts.add((width, "text" if text else np.dtype(format.binary_type).name))
        self._traits.text_features.update(text.traits if text else ())
        self._traits.compressions.update([compression] if compression else ())
        T = None if format.thermal else self._commented_T(list(text.notes) if text else [])
        self._files.append(_File(path, slice(start, self._store.count), width, bool(text), T))

    def _check_thermal_arguments(self, format: Format) -> None:
        thermal = self.options.thermal
        if format.thermal and thermal:
            raise ValueError(
                f"each cell has its own {next(iter(thermal))}, so it cannot be given as an argument"
            )
        self._check_uniform(thermal.get("T", PLACEHOLDER_T))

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

    def _add(self, format: Format, blocks: Iterator[Rows], path: str | None) -> None:
        def counted() -> Iterator[tuple[Rows, int]]:
            earlier = self._rows
            for rows in blocks:
                done, self._rows = self._rows - earlier, self._rows + rows.lines.size
                if self._rows > MAX_CELLS:
                    raise ValueError(f"it has more than {MAX_CELLS} cells, which is the limit")
                width = len(rows.values)
                self._samples.setdefault(width, RowSample(width)).add(rows.values)
                yield rows, done

        def convert(item: tuple[Rows, int], turn: Turn) -> None:
            try:
                with np.errstate(all="ignore"):
                    block = block_of(format, *item, path, self.options)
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
        self._misfits += block.bad_velocities
        self._diffuses |= block.diffuses
        self._flat &= block.is_flat
        self.sieve.add(block.sieve)

    def finish(self) -> Reading:
        if not self._rows or not self.format:
            raise NoCells("it has no cells")
        if self._misfits > max(3, self._rows / 100):
            raise ValueError(
                f"{self._misfits} of {self._rows} rows hold no four-velocity, which is more than "
                f"bad cells explain: {self.sieve.first}"
            )
        arrays: dict[str, Any] = self._store.joined()  # with a stress only if all files have one
        energy = arrays.pop("energy")
        self._drop_bulk_if_density(self.format, arrays)
        for file in self._files:
            if file.T is not None:
                arrays["T"][file.cells] = file.T
        if not any(file.is_text for file in self._files):
            del arrays["lines"]
        cells = Cells(
            self._geometry,
            **arrays,
            files=tuple((file.cells.start, file.path) for file in self._files if self._several),
            skips_bad=self.sieve.skips,
            has_milne_stress=self._has_milne_stress,
        )
        remarks = [*self._check_samples(self.format), *self._remarks]
        if self._diffuses:
            remarks.append(IgnoredInputWarning("its baryon diffusion is ignored"))
        remarks += self.sieve.remarks(cells.volume) + self._check_geometry(cells)
        cells = replace(
            cells,
            has_viscous_columns=cells.stress is not None and any(row.any() for row in cells.stress),
            energy_sample=energy_sample(cells, energy),
        )
        return Reading(cells, self.format.name, self._traits, distinct(remarks), self.sieve)

    def _check_geometry(self, cells: Cells) -> Remarks:
        doubts = []
        if consistency.encloses_negative_volume(cells):
            doubts.append(
                "its elements enclose a negative volume, so the signs of their spatial components "
                "seem wrong: "
                + ("leave out" if self.options.contravariant else "if they are contravariant, give")
                + " contravariant=True (--contravariant)"
            )
        along_beam = self._flat and bool((np.abs(cells.u[2]) >= ROUNDED_ZERO).any())
        if self._flat and cells.geometry == Geometry.MILNE and (self._rows > 1 or along_beam):
            doubts.append(
                "every cell lies at eta = 0; if the surface is boost-invariant, give y_max"
            )
        self._traits.has_flow_along_beam = along_beam and cells.geometry == Geometry.BOOST_INVARIANT
        return list(map(MisreadFileWarning, doubts))

    def _drop_bulk_if_density(self, format: Format, arrays: Arrays) -> None:
        """Zero the bulk pressure if MUSIC's column for it holds n_B, and remark if in doubt."""
        for width, column in format.bulk_or_density:
            if width not in self._samples:
                continue
            sample, place = sound_rows(format, self._samples[width].values), f"column {column + 1}"
            likeness = consistency.ratio_to_baryon_density(format, sample, column)
            if 1 / 3 < likeness < 3:
                text = f"{place} is taken as n_B, so it has no bulk pressure"
                self._remarks.append(IgnoredInputWarning(text))
                for file in self._files:
                    if file.width == width:
                        arrays["stress"][BULK_ROW, file.cells] = 0
            elif likeness > 0.1:
                text = (
                    f"{place} is taken as the bulk pressure, but has the sign of mu_B and is "
                    f"{likeness:.2g} times the n_B of a hadron gas; if it is n_B, give bulk=False "
                    "(--no-bulk) with any viscosity"
                )
                self._remarks.append(MisreadFileWarning(text))

    def _check_samples(self, format: Format) -> Remarks:
        remarks = []
        for each in self._samples.values():
            sample = sound_rows(format, each.values)
            if fault := consistency.wrong_shear(format, sample):
                remarks.append(fault)
            for check in (consistency.wrong_energy, consistency.unconfirmed_potentials):
                if fault := check(format, sample):
                    remarks.append(f"{fault}: are its columns and units those of {format.name}?")
            if remark := check_flow(format, sample, self.options.coordinates):
                remarks.append(remark)
        return list(map(MisreadFileWarning, remarks))
