"""From the files of a surface to its cells, in one pass and block by block."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from qstat._support.arguments import as_choice, as_flag, as_real, brief
from qstat._support.arrays import Floats
from qstat._support.files import PathLike
from qstat._support.files.unpacking import unpacked
from qstat.events.sources.assembly import (
    COORDINATES,
    FLAT,
    MAX_CELLS,
    as_y_max,
    assemble,
    lowered,
)
from qstat.events.sources.bad_cells import BAD_CELLS, Sieve
from qstat.events.sources.cells import (
    BULK_ROW,
    PER_CELL,
    POTENTIALS,
    Cells,
    Geometry,
    check_thermal,
    name_cell,
)
from qstat.events.sources.files import comments, consistency
from qstat.events.sources.files.columns import Rows, TextColumns, encoding_of
from qstat.events.sources.files.formats import IS3D, MUSIC, OLD_MUSIC, SURFACE_FORMATS, Format
from qstat.events.sources.files.motion import check_flow
from qstat.events.sources.files.recognition import binary_rows, sound_rows, text_format
from qstat.events.sources.files.samples import RowSample, energy_sample

_MAY_BE_SLICES = (MUSIC, OLD_MUSIC, IS3D)  # whose boost-invariant runs look like any other
_ANY_T = 1.0  # for rows that lack T, until their file's last comment has been seen


class NoCells(ValueError):
    """The files are sound, but empty."""


@dataclass
class Reading:
    """A surface's cells, and what else was learnt from its files."""

    cells: Cells
    format: str
    traits: list[str]  # how the files are written: "gzip", "29 columns of text" and so on
    remarks: list[str]  # what users should be warned of
    sieve: Sieve  # with the count of the cells that were left out


def paths_of(path: PathLike | Iterable[PathLike]) -> list[str]:
    single = isinstance(path, (str, bytes, os.PathLike)) or not isinstance(path, Iterable)
    given: Any = [path] if single else path
    try:
        paths = [os.fsdecode(each) for each in given]
    except TypeError:
        raise TypeError(f"path={brief(path)} must be a path, or a list of paths") from None
    if not paths:
        raise ValueError("the list of paths is empty")
    return paths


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
    needs_T: bool = True,
    **thermal: float | None,
) -> Reading:
    """The arguments are those of `Surface.read`. Unless it `needs_T`, a missing T is NaN."""
    reader = _Reader(
        None
        if format is None
        else SURFACE_FORMATS[as_choice("format", format, tuple(SURFACE_FORMATS))],
        {name: as_real(name, value) for name, value in thermal.items() if value is not None},
        as_y_max(y_max),
        None if cell_size is None else as_real("cell_size", cell_size),
        None if coordinates is None else as_choice("coordinates", coordinates, COORDINATES),
        as_flag("contravariant", contravariant),
        Sieve(as_choice("bad_cells", bad_cells, BAD_CELLS) == "skip"),
        needs_T,
    )
    repeats = _repeats(paths)  # which also finds a missing file before the others are read
    culprit = ""
    try:
        with np.errstate(all="ignore"):
            for path in paths:
                culprit = repr(path)
                reader.read(path, several=len(paths) > 1)
            culprit = name_files(paths)
            reading = reader.finish()
    except ValueError as error:
        how = f" as {reader.format.name}" if reader.format else ""
        kind = NoCells if isinstance(error, NoCells) else ValueError
        raise kind(f"cannot read {culprit}{how}: {error}") from None
    reading.remarks += repeats
    return reading


def _repeats(paths: Sequence[str]) -> list[str]:
    """A remark on the first file that is listed again, by any name."""
    seen, repeated = set(), []
    for path in paths:
        status = os.stat(path)
        if status.st_size and status.st_ino and (status.st_dev, status.st_ino) in seen:
            repeated.append(f"{path!r} is listed more than once, and its cells count each time")
        seen.add((status.st_dev, status.st_ino))
    return repeated[:1]


@dataclass
class _Reader:
    format: Format | None
    thermal: dict[str, float]
    y_max: float | None
    cell_size: float | None
    coordinates: str | None
    contravariant: bool
    sieve: Sieve
    needs_T: bool
    _blocks: list[dict[str, Any]] = field(default_factory=list)  # as the fields of Cells
    _geometry: Geometry = Geometry.MILNE
    _files: list[tuple[int, str]] = field(default_factory=list)
    _samples: dict[int, RowSample] = field(default_factory=dict)
    _traits: dict[str, None] = field(default_factory=dict)
    _remarks: dict[str, None] = field(default_factory=dict)
    _rows: int = 0
    _misfits: int = 0
    _widths: list[int] = field(default_factory=list)  # of each block's rows
    _energies: list[Floats] = field(default_factory=list)  # of each block's cells, or zeros
    _has_milne_stress: bool = False
    _diffuses: bool = False
    _flat: bool = True

    def read(self, path: str, several: bool) -> None:
        start, kept, text = len(self._blocks), self._rows - self.sieve.count, None
        with unpacked(path) as (chunks, compression):
            head = next(chunks)
            blocks: Iterator[Rows]
            if encoding := encoding_of(head):
                text = TextColumns(chain([head], chunks), encoding)
                blocks = iter(text)
            else:
                self.format, blocks = binary_rows(chain([head], chunks), self.format)
            if not (first := next(blocks, None)):
                return
            if text:
                cartesian = self.coordinates == "cartesian"
                self.format = text_format(first, text.names, self.format, cartesian)
            assert self.format
            if text and (complaint := consistency.misplaced_name(self.format, text.names)):
                self._remarks[f"{complaint}, and columns are taken by their places"] = None
            self._check_thermal_arguments(self.format)
            done = 0
            for rows in chain([first], blocks):
                self._add(self.format, rows, done, path if several and self.sieve.skips else None)
                done += rows.lines.size
        kind = "text" if text else np.dtype(self.format.binary_type).name
        traits = [f"{len(first.values)} columns of {kind}", *sorted(text.traits if text else ())]
        self._traits |= dict.fromkeys([*traits, *filter(None, [compression])])
        if several:
            self._files.append((kept, path))
        if not self.format.thermal:
            self._use_comments(list(text.notes) if text else [], start)

    def _check_thermal_arguments(self, format: Format) -> None:
        if format.thermal and self.thermal:
            name = next(iter(self.thermal))
            raise ValueError(f"each cell has its own {name}, so it cannot be given")
        self._check_uniform(self.thermal.get("T", _ANY_T))

    def _check_uniform(self, T: float) -> None:
        check_thermal(np.array([T]), self._potentials(1), lambda _: "every cell")

    def _potentials(self, count: int) -> Floats:
        return np.repeat([[self.thermal.get(name, 0.0)] for name in POTENTIALS], count, axis=1)

    def _use_comments(self, notes: list[str], start: int) -> None:
        self._remarks |= dict.fromkeys(comments.unused_potentials(notes, self.thermal))
        if "T" in self.thermal:
            return
        if (T := comments.commented_temperature(notes)) is not None:
            self._check_uniform(T)
            if not comments.has_bare_temperature(notes):
                self._traits["T in a free comment"] = None
        elif self.needs_T:
            raise ValueError("it does not give a temperature in a line '# T = ...': pass T, in GeV")
        else:
            T = np.nan
        for block in self._blocks[start:]:
            block["T"][:] = T

    def _add(self, format: Format, rows: Rows, done: int, path: str | None) -> None:
        values, lines = rows
        self._rows += lines.size
        if self._rows > MAX_CELLS:
            raise ValueError(f"it has more than {MAX_CELLS} cells, which is the limit")
        numbers = np.arange(done, done + lines.size)
        self.sieve.where = partial(
            name_cell, lines=lines, numbers=numbers, files=((0, path),) if path else ()
        )
        self._judge_rows(format, rows, done)
        self._samples.setdefault(len(values), RowSample(len(values))).add(values)
        if format.diffusion and not self._diffuses:
            self._diffuses = bool((np.abs(format.diffusion(values)) > 0).any())
        if self._flat:
            self._flat = format in _MAY_BE_SLICES and not (np.abs(values[[3, 7]]) >= FLAT).any()
        if self.contravariant:
            values[format.sigma] = lowered(values[format.sigma])

        cartesian, sliced = self.coordinates == "cartesian", self.y_max is not None
        vectors = format.vectors(values, cartesian, sliced, self.sieve)
        if format.thermal:
            T, mu = format.thermal(values)
        else:
            T, mu = np.full(lines.size, self.thermal.get("T", _ANY_T)), self._potentials(lines.size)
        size = None if self.cell_size is None else np.full(lines.size, self.cell_size)
        cells, kept = assemble(vectors, T, mu, self.y_max, size, self.sieve, format.stress(values))
        given = format.matter(values).energy if format.thermal else None
        energy = np.zeros(lines.size) if given is None else given.copy()
        if kept is not None:
            lines, numbers, energy = lines[kept], numbers[kept], energy[kept]
        self._energies.append(energy)
        self._geometry, self._has_milne_stress = cells.geometry, cells.has_milne_stress
        arrays = {name: getattr(cells, name) for name in PER_CELL} | {"lines": lines}
        for name, array in arrays.items():
            if np.may_share_memory(array, values):
                arrays[name] = array.copy()
        self._widths.append(len(values))
        arrays["stress"] = cells.stress
        self._blocks.append(arrays | ({"numbers": numbers} if self.sieve.skips else {}))

    def _judge_rows(self, format: Format, rows: Rows, done: int) -> None:
        values, lines = rows
        if not np.isfinite(values.sum()):
            finite = np.isfinite(values)

            def describe(row: int) -> str:
                column = int(np.argmin(finite[:, row]))
                place = f"line {lines[row]}" if lines[row] else f"cell {done + row}"
                return f"{place} has {values[column, row]} in column {column + 1}"

            self.sieve.judge(finite.all(axis=0), describe)
        if format.thermal and not (unit := format.is_cell(values)).all():
            self._misfits += int(np.count_nonzero(~unit & np.isfinite(values).all(axis=0)))
            rule = "is not a four-velocity, with u.u = 1 and |v| < 1"
            self.sieve.require(unit, "u", values[8:12], rule)

    def finish(self) -> Reading:
        if not self._rows or not self.format:
            raise NoCells("it has no cells")
        if self._misfits > max(3, self._rows / 100):
            raise ValueError(
                f"{self._misfits} of {self._rows} rows hold no four-velocity, which is more than "
                f"bad cells explain: {self.sieve.first}"
            )
        self._settle_stress(self.format)
        arrays: dict[str, Any] = {
            name: np.concatenate([block.pop(name) for block in self._blocks], axis=-1)
            for name in list(self._blocks[0])
        }
        cells = Cells(
            self._geometry,
            **arrays,
            files=tuple(self._files),
            skips_bad=self.sieve.skips,
            has_milne_stress=self._has_milne_stress,
        )
        remarks = [*self._check_samples(self.format), *self._remarks]
        if self._diffuses:
            remarks.append("its baryon diffusion is ignored")
        remarks += self.sieve.remarks(cells.volume)
        if consistency.encloses_negative_volume(cells):
            remarks.append(
                "its elements enclose a negative volume, so the signs of their spatial components "
                "seem wrong: "
                + ("leave out" if self.contravariant else "if they are contravariant, give")
                + " contravariant=True (--contravariant)"
            )
        along_beam = self._flat and bool((np.abs(cells.u[2]) >= FLAT).any())
        if self._flat and cells.geometry == Geometry.MILNE and (self._rows > 1 or along_beam):
            remarks.append(
                "every cell lies at eta = 0; if the surface is boost-invariant, give y_max"
            )
        if along_beam and cells.geometry == Geometry.BOOST_INVARIANT:
            self._traits["flow along the beam"] = None
        cells = replace(
            cells,
            has_viscous_columns=cells.stress is not None and any(row.any() for row in cells.stress),
            energy_sample=energy_sample(cells, np.concatenate(self._energies)),
        )
        return Reading(cells, self.format.name, list(self._traits), remarks, self.sieve)

    def _settle_stress(self, format: Format) -> None:
        """A surface has a stress only if all its files do. MUSIC's may hold n_B in place of Pi."""
        if any(block["stress"] is None for block in self._blocks):
            for block in self._blocks:
                del block["stress"]
        for width, column in format.bulk_or_density:
            if width not in self._samples:
                continue
            sample, place = sound_rows(format, self._samples[width].values), f"column {column + 1}"
            likeness = consistency.baryon_likeness(format, sample, column)
            if 1 / 3 < likeness < 3:
                self._remarks[f"{place} is taken as n_B, so it has no bulk pressure"] = None
                for block, own in zip(self._blocks, self._widths, strict=True):
                    if own == width:
                        block["stress"][BULK_ROW] = 0
            elif likeness > 0.1:
                self._remarks[
                    f"{place} is taken as the bulk pressure, but has the sign of mu_B and is "
                    f"{likeness:.2g} times the n_B of a hadron gas; if it is n_B, give bulk=False "
                    "(--no-bulk) with any viscosity"
                ] = None

    def _check_samples(self, format: Format) -> list[str]:
        remarks = []
        for each in self._samples.values():
            sample = sound_rows(format, each.values)
            if fault := consistency.wrong_shear(format, sample):
                remarks.append(fault)
            for check in (consistency.wrong_energy, consistency.unconfirmed_potentials):
                if fault := check(format, sample):
                    remarks.append(f"{fault}: are its columns and units those of {format.name}?")
            if remark := check_flow(format, sample, self.coordinates):
                remarks.append(remark)
        return list(dict.fromkeys(remarks))
