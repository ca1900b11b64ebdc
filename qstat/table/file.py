"""The .npz file of an envelope table; docs/reference/table-formats.md describes the format."""

from __future__ import annotations

import io
import math
import os
import stat
import struct
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from qstat._core.laws.rejection.paper import FIELDS
from qstat._support.arrays import Floats
from qstat._support.files import PathLike, atomic_path

if TYPE_CHECKING:  # zipfile takes a tenth of NumPy's time to import, and most runs need none of it
    import zipfile

FORMAT = "qstat envelope table"
FORMAT_VERSION = 1
MAX_NODES = 1_000_000
MAX_FILE_BYTES = 128 * 2**20


class TableError(ValueError):
    """An envelope table is damaged, wrong or too large, or is for another statistics or weight."""


class Contents(NamedTuple):
    statistics: str
    weight: str
    A: Floats
    axis_name: str  # "M", or "gap" for A(1 - M)
    axis: Floats
    parameters: dict[str, Floats]


def write(path: PathLike, contents: Contents) -> None:
    arrays: dict[str, Any] = {
        "format": FORMAT,
        "format_version": np.int64(FORMAT_VERSION),
        "statistics": contents.statistics,
        "weight": contents.weight,
        "A": contents.A,
        contents.axis_name: contents.axis,
        **contents.parameters,
    }
    with atomic_path(path) as temporary, open(temporary, "wb") as file:
        np.savez(file, **arrays)


def read_bytes(path: PathLike) -> bytes:
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode):
        raise TableError("it is not a regular file")
    if status.st_size > MAX_FILE_BYTES:
        raise TableError(f"it has {status.st_size} bytes; the limit is {MAX_FILE_BYTES}")
    with open(path, "rb") as file:
        return file.read(status.st_size)


def parse(data: bytes) -> Contents:
    """The arrays of a table, of the right types and shapes. Their values are not checked."""
    import tokenize
    import zipfile
    import zlib

    # What zipfile and NumPy raise for bytes that are not what they expect.
    damage = (
        zipfile.BadZipFile, zlib.error, tokenize.TokenError, SyntaxError, EOFError, RuntimeError,
        OSError, OverflowError, ValueError, TypeError,
    )  # fmt: skip
    if not data.startswith(b"PK"):
        raise TableError("it is not an .npz file" if data else "the file is empty")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _parse(archive)
    except TableError:
        raise
    except damage as error:
        raise TableError(f"the file is truncated or damaged ({error})") from error


def parse_default(data: bytes) -> Contents:
    """A default table whose checksum is right, so that its members simply follow one another."""
    file, arrays = io.BytesIO(data), {}
    while (header := file.read(30)).startswith(b"PK\x03\x04"):
        name_length, extra_length = struct.unpack("<HH", header[26:])
        name = file.read(name_length + extra_length)[:name_length].decode().removesuffix(".npy")
        arrays[name] = npy.read_array(file, allow_pickle=False)
    parameters = {name: arrays[name].astype(np.float64, copy=False) for name in FIELDS}
    A, gap = (arrays[name].astype(np.float64, copy=False) for name in ("A", "gap"))
    return Contents(str(arrays["statistics"]), str(arrays["weight"]), A, "gap", gap, parameters)


def _parse(archive: zipfile.ZipFile) -> Contents:
    names = archive.namelist()
    if "format.npy" not in names or _array(archive, "format", "U", ()) != FORMAT:
        raise TableError("it is an archive, but not a qstat envelope table")
    version = int(_array(archive, "format_version", "iu", ()))
    if version > FORMAT_VERSION:
        raise TableError(
            f"its format version {version} is newer than {FORMAT_VERSION}, the latest that this "
            "qstat reads: upgrade qstat"
        )
    if version < 1:
        raise TableError(f"format version {version} does not exist")
    axis_name = "gap" if "gap.npy" in names and "M.npy" not in names else "M"
    A, axis = _array(archive, "A", "f", None), _array(archive, axis_name, "f", None)
    check_size(A.size, axis.size)
    return Contents(
        str(_array(archive, "statistics", "U", ())),
        str(_array(archive, "weight", "U", ())),
        A,
        axis_name,
        axis,
        {name: _array(archive, name, "f", (A.size, axis.size)) for name in FIELDS},
    )


def check_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_NODES:
        raise TableError(f"a grid of {rows} x {columns} is past the limit of {MAX_NODES} nodes")


def _array(
    archive: zipfile.ZipFile, name: str, kinds: str, expected: tuple[int, ...] | None
) -> NDArray[Any]:
    """One array, or a vector if no shape is expected. Its header is checked before its data."""
    import zipfile

    try:
        member = archive.getinfo(f"{name}.npy")
    except KeyError:
        raise TableError(f"the array {name!r} is missing") from None
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise TableError(f"{name!r} is compressed in a way that NumPy does not write")
    with archive.open(member) as file:
        if npy.read_magic(file) != (1, 0):
            raise TableError(f"{name!r} is not a plain .npy array")
        shape, fortran_order, dtype = npy.read_array_header_1_0(file)
        if (
            dtype.kind not in kinds
            or dtype.itemsize > 256
            or (kinds == "f" and dtype.itemsize != 8)
        ):
            raise TableError(f"{name!r} has the wrong type, {dtype}")
        if len(shape) != 1 if expected is None else shape != expected:
            wanted = "one axis" if expected is None else expected
            raise TableError(f"{name!r} has shape {shape} instead of {wanted}")
        if not 0 <= math.prod(shape) <= MAX_NODES:
            raise TableError(f"{name!r} has shape {shape}, past the limit of {MAX_NODES} nodes")
        size = math.prod(shape) * dtype.itemsize
        data = file.read(size + 1)  # reading to the end checks the CRC
    if len(data) != size:
        raise TableError(f"{name!r} is damaged: its length does not match its shape")
    array = np.frombuffer(data, dtype).reshape(shape, order="F" if fortran_order else "C")
    return array.astype(dtype.newbyteorder("="), copy=False)
