"""Arrays written and read piece by piece, so that their size is not limited by memory."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any, BinaryIO, ClassVar, NamedTuple

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from qstat._support.extras import import_extra
from qstat._support.files.shield import ShieldedFile

_ROWS = 1 << 18  # read at a time


class Layout(NamedTuple):
    """An array of records, of numbers, or of rows with a number for each of several `columns`."""

    name: str
    dtype: np.dtype[Any]
    columns: Sequence[str] = ()
    rows: int | None = None  # if that is known beforehand
    is_large: bool = False  # whether many rows are expected

    @property
    def row_shape(self) -> tuple[int, ...]:
        return (len(self.columns),) if len(self.columns) > 1 else ()

    def empty(self, rows: int) -> NDArray[Any]:
        return np.empty((rows, *self.row_shape), self.dtype)

    def split(self, rows: NDArray[Any]) -> dict[str, NDArray[Any]]:
        """Views of the columns."""
        if self.dtype.names:
            return {name: rows[name] for name in self.dtype.names}
        return dict(zip(self.columns, rows.T if self.row_shape else [rows], strict=True))


class ArrayFile(ExitStack, ABC):
    """A context in which to write arrays, one after another, into an open and empty file.

    Through a Python file, a full disk is a plain OSError in every library, and no name is taken
    for a URL.
    """

    suffix: ClassVar[str]
    overhead: ClassVar[int]  # bytes beyond the values

    @staticmethod
    def require() -> Any:
        """Import the library, or say how to install it."""

    @abstractmethod
    def __init__(self, file: BinaryIO) -> None:
        super().__init__()

    @abstractmethod
    def start(self, layout: Layout) -> None: ...

    @abstractmethod
    def append(self, rows: NDArray[Any]) -> None: ...

    def prepare(self, rows: NDArray[Any]) -> Callable[[], object]:
        """Any thread may prepare any rows. The function that this returns appends them."""
        return partial(self.append, rows)

    @classmethod
    @abstractmethod
    def read(cls, file: BinaryIO, layout: Layout) -> Iterator[NDArray[Any]]: ...


class NpyFile(ArrayFile):
    """As `numpy.save` writes into an open file. Arrays have no names, and only one is read."""

    suffix, overhead = ".npy", 4096

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self._file, self._layout = file, Layout("", np.dtype("f8"), rows=0)
        self._place = self._rows = 0
        self.push(lambda failure, *_: None if failure else self._settle())

    def start(self, layout: Layout) -> None:
        self._settle()
        self._layout, self._place, self._rows = layout, self._file.tell(), 0
        self._write_header(layout.rows or 0)

    def append(self, rows: NDArray[Any]) -> None:
        self._file.write(np.ascontiguousarray(rows).reshape(-1).view(np.uint8).data)
        self._rows += len(rows)

    def _write_header(self, rows: int) -> None:
        descr, shape = npy.dtype_to_descr(self._layout.dtype), (rows, *self._layout.row_shape)
        npy.write_array_header_1_0(
            self._file, {"descr": descr, "fortran_order": False, "shape": shape}
        )

    def _settle(self) -> None:
        """NumPy leaves room in a header for any length."""
        if self._rows != (self._layout.rows or 0):
            self._file.seek(self._place)
            self._write_header(self._rows)
            self._file.seek(0, 2)

    @classmethod
    def read(cls, file: BinaryIO, layout: Layout) -> Iterator[NDArray[Any]]:
        npy.read_magic(file)
        npy.read_array_header_1_0(file)
        while (piece := np.fromfile(file, layout.dtype, _ROWS)).size:
            yield piece.reshape(-1, *layout.row_shape)


class Hdf5File(ArrayFile):
    """A dataset for each array."""

    suffix, overhead = ".h5", 65536

    @staticmethod
    def require() -> Any:
        return import_extra("h5py", "hdf5")

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self._shielded = ShieldedFile(file)
        self.callback(self._shielded.check)
        self._file = self.enter_context(self.require().File(self._shielded, "w", rdcc_nbytes=0))

    def start(self, layout: Layout) -> None:
        shape, row = (layout.rows or 0, *layout.row_shape), layout.row_shape
        chunk = (1 << 14 if layout.is_large else 512, *row)  # the last one takes its full size
        growing = {"maxshape": (None, *row), "chunks": chunk} if layout.rows is None else {}
        self._data = self._file.create_dataset(
            layout.name, shape, layout.dtype, track_times=False, **growing
        )
        self._rows = 0

    def append(self, rows: NDArray[Any]) -> None:
        start, self._rows = self._rows, self._rows + len(rows)
        if self._rows > len(self._data):
            self._data.resize(self._rows, axis=0)
        self._data[start : self._rows] = rows
        self._shielded.check()

    @classmethod
    def read(cls, file: BinaryIO, layout: Layout) -> Iterator[NDArray[Any]]:
        with cls.require().File(file, "r") as opened:
            data = opened[layout.name]
            for start in range(0, len(data), _ROWS):
                yield data[start : start + _ROWS]


class RootFile(ArrayFile):
    """A TTree for each array, with a branch a column."""

    suffix, overhead = ".root", 32768

    @staticmethod
    def require() -> Any:
        return import_extra("uproot", "root")

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self._file = self.enter_context(self.require().recreate(file, compression=None))

    def start(self, layout: Layout) -> None:
        types = {name: column.dtype for name, column in layout.split(layout.empty(0)).items()}
        self._layout, self._tree = layout, self._file.mktree(layout.name, types)

    def append(self, rows: NDArray[Any]) -> None:
        self.prepare(rows)()

    def prepare(self, rows: NDArray[Any]) -> Callable[[], object]:
        """ROOT stores big-endian columns."""
        columns = {
            name: column.astype(column.dtype.newbyteorder(">"))
            for name, column in self._layout.split(rows).items()
        }
        return lambda: self._tree.extend(columns) if len(rows) else None

    @classmethod
    def read(cls, file: BinaryIO, layout: Layout) -> Iterator[NDArray[Any]]:
        with cls.require().open(file, array_cache=None) as opened:
            tree = opened[layout.name]
            for start in range(0, tree.num_entries, _ROWS):
                piece = layout.empty(min(_ROWS, tree.num_entries - start))
                for name, column in layout.split(piece).items():
                    column[:] = tree[name].array(
                        library="np", entry_start=start, entry_stop=start + _ROWS
                    )
                yield piece


ARRAY_FILES: dict[str, type[ArrayFile]] = {"npy": NpyFile, "hdf5": Hdf5File, "root": RootFile}
