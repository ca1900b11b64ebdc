"""Array arguments: ``size``, ``out``, and arrays of real numbers or of vectors."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import ContextDecorator
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from qstat._support.arguments import as_integer, brief
from qstat._support.quantities import require_plain
from qstat.warnings import ArgumentWarning, warn

Scalar: TypeAlias = float | np.floating[Any] | np.integer[Any]
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Indices: TypeAlias = NDArray[np.intp]
Records: TypeAlias = NDArray[Any]  # a structured array
Output: TypeAlias = NDArray[Any]  # of float64 or float32
Size: TypeAlias = SupportsIndex | Sequence[SupportsIndex]

COMPONENTS = ("E", "px", "py", "pz")
_MAX_VALUES = sys.maxsize // 8
_FLOAT_TYPES = (np.dtype(np.float64), np.dtype(np.float32))
_BUFFER = 1 << 12  # elements converted at a time, where an argument is not plain float64


class MemoryAdvice(ContextDecorator):
    """A block or a function whose MemoryError says what to do instead."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if isinstance(error, MemoryError):
            raise MemoryError(f"{str(error) or 'Out of memory'}: {self.text}") from None


_IN_PIECES = MemoryAdvice("draw in pieces, with one sampler or one Generator for all the calls")


def as_reals(name: str, value: object, if_ragged: str = "") -> NDArray[Any]:
    """An array of integers or floats, without a copy."""
    require_plain(name, value)
    try:
        array = np.asarray(value)
    except ValueError as error:
        cause = if_ragged or error
        raise ValueError(f"{name} is not a rectangular array of numbers: {cause}") from None
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype.name}")
    return array


def as_vectors(name: str, value: object, lengths: tuple[int, ...]) -> NDArray[Any]:
    """`as_reals` for vectors of one of these lengths, which explains how to give components.

    The caller checks the shape.
    """
    advice = (
        f"if its items are the components, give np.stack(np.broadcast_arrays(*{name}), axis=-1)"
    )
    array = as_reals(name, value, advice)
    if array.ndim < 2 or len(array) not in lengths:
        return array
    if array.shape[-1] not in lengths:
        raise ValueError(
            f"{name} has shape {array.shape}: its last axis must have length "
            f"{' or '.join(map(str, lengths))}; {advice}"
        )
    # As many draws as components: the shape fits either reading.
    if isinstance(value, tuple) and not any(isinstance(item, (tuple, list)) for item in value):
        text = (
            f"{name} is a tuple of arrays with the shape {array.shape[1:]}, and each is read as "
            f"whole vectors. If that is meant, give np.array({name}); {advice}"
        )
        warn([ArgumentWarning(text)])
    return array


def as_shape(size: Size) -> tuple[int, ...]:
    several = isinstance(size, (tuple, list)) or (isinstance(size, np.ndarray) and size.ndim == 1)
    lengths: Any = size if several else [size]
    return tuple(as_integer("size", length, 0, _MAX_VALUES) for length in lengths)


def output_for(
    size: Size | None,
    out: Output | None,
    dtype: DTypeLike | None = None,
    row: tuple[int, ...] = (),
    default: tuple[int, ...] = (),
) -> Output:
    """The array to fill. Each draw takes a `row`; `default` is the shape if nothing gives one."""
    shape = (default if size is None else as_shape(size)) + row
    wanted = None if dtype is None else _as_float_type(dtype)
    if out is None:
        if math.prod(length or 1 for length in shape) > _MAX_VALUES:
            asked = default if size is None else size
            raise ValueError(f"size={asked} is more than an array can hold: {_IN_PIECES.text}")
        with _IN_PIECES:
            return np.empty(shape, wanted)
    require_plain("out", out)
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if out.dtype not in _FLOAT_TYPES:
        raise TypeError(f"out has dtype {out.dtype}: it must be float64 or float32")
    if wanted is not None and wanted != out.dtype:
        raise TypeError(f"out has dtype {out.dtype}, but dtype={wanted} was asked for")
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    if not out.flags.forc and _overlaps_itself(out):
        raise ValueError(f"out has strides {out.strides}, so some of its elements share memory")
    if size is not None and out.shape != shape:
        raise ValueError(f"out has shape {out.shape}, but size={size} needs {shape}")
    if row and out.shape[-1:] != row:
        raise ValueError(f"out has shape {out.shape}: its last axis must have length {row[0]}")
    return out


def _as_float_type(dtype: DTypeLike) -> np.dtype[Any]:
    try:
        if np.dtype(dtype) in _FLOAT_TYPES:
            return np.dtype(dtype)
    except (TypeError, ValueError):
        pass
    raise TypeError(f"dtype={brief(dtype)} must be float64 or float32")


def _overlaps_itself(array: Output) -> bool:
    """Strides are constant, so it is enough to hold each axis's first slice against the rest."""
    rest = np.asarray(array)
    while rest.ndim:
        if np.shares_memory(rest[:1], rest[1:]):
            return True
        rest = rest[0, ...]
    return False


def is_direct(out: Output) -> bool:
    """Whether kernels can write straight into an array."""
    return out.dtype == _FLOAT_TYPES[0] and out.flags.carray


def flat_view(out: Output) -> Floats:
    """A contiguous array as a vector, whatever its subclass."""
    return np.asarray(out).reshape(-1)


def put_flat(out: Output, start: int, values: Floats) -> None:
    """``out.flat[start : start + len(values)] = values``, but at the speed of a copy."""
    try:
        with np.errstate(over="raise", under="ignore"):
            _put(np.atleast_1d(np.asarray(out)), start, values)
    except FloatingPointError:
        raise ValueError(
            f"a draw of {np.abs(values).max():.3g} is too large for float32: use a larger unit"
        ) from None


def _put(out: Output, start: int, values: Floats) -> None:
    inner = math.prod(out.shape[1:])
    first, offset = divmod(start, inner)
    if offset:
        _put(out[first], offset, values[: inner - offset])
        first, values = first + 1, values[inner - offset :]
    whole = len(values) // inner
    out[first : first + whole] = values[: whole * inner].reshape(whole, *out.shape[1:])
    if len(values) % inner:
        _put(out[first + whole], 0, values[whole * inner :])


def as_scalar(result: Output) -> Any:
    """A float, or NumPy's float32."""
    return float(result) if result.dtype == _FLOAT_TYPES[0] else result[()]


def common_shape(shapes: dict[str, tuple[int, ...]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise ValueError(f"these shapes do not broadcast together: {listed(shapes)}") from None


def listed(shapes: dict[str, tuple[int, ...]]) -> str:
    return ", ".join(f"{name} {shape}" for name, shape in shapes.items())


def float_pieces(
    operands: Sequence[NDArray[Any]], shape: tuple[int, ...], start: int, stop: int
) -> Iterator[tuple[int, int, tuple[Floats, ...]]]:
    """Elements start to stop of arrays that broadcast to `shape`, as float64 vectors."""
    if not operands:
        yield start, stop, ()
        return
    axes = len(shape) or 1
    pieces: Any = np.nditer(
        operands,
        ["external_loop", "buffered", "grow_inner", "ranged"],
        [["readonly", "aligned", "nbo"]] * len(operands),
        [np.float64] * len(operands),
        order="C",
        casting="same_kind",
        op_axes=[[-1] * (axes - array.ndim) + list(range(array.ndim)) for array in operands],
        itershape=shape or (1,),
        buffersize=_BUFFER,
    )
    pieces.iterrange = (start, stop)
    for columns in pieces:
        yield start, start + len(columns[0]), columns
        start += len(columns[0])


def element_at(
    operands: Sequence[NDArray[Any]], shape: tuple[int, ...], flat_index: int
) -> tuple[list[float], str]:
    """The values of one broadcast element, and the words that place it in a message."""
    index = tuple(int(i) for i in np.unravel_index(flat_index, shape))
    values = [float(np.broadcast_to(array, shape)[index]) for array in operands]
    return values, f" (at index {index[0] if len(index) == 1 else index})" if index else ""
