"""Draws whose parameters are arrays: broadcasting, checking and feeding the kernels in pieces."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from qstat._core import status as codes
from qstat._core.laws.one_law import PreparedLaw
from qstat._core.particles.requests import (
    AT_REST,
    FROM_U,
    FROM_VELOCITY,
    SIZES,
    check_columns,
    draw_columns,
)
from qstat._parameters import (
    bound_arrays,
    describe_bounds_fault,
    describe_frame_fault,
    describe_gas_fault,
    frame_arrays,
)
from qstat._support.arrays import (
    Output,
    Size,
    common_shape,
    element_at,
    flat_view,
    float_pieces,
    is_direct,
    listed,
    output_for,
    put_flat,
)
from qstat._support.threads import run_in_pieces

Tickets = NDArray[np.uint64]

_JOB = 1 << 15
_CHECK_JOB = 1 << 18


class Request:
    """What to draw: one prepared law or arrays (mass, T, mu, q), and their bounds and frames."""

    def __init__(
        self, law: PreparedLaw | None, weight: int, kinetic: bool = False, **gas: NDArray[Any]
    ) -> None:
        self._kinetic = kinetic
        self._law = law
        self._weight = weight
        self._shape = SIZES
        self._operands = list(gas.values())
        self._shapes = {name: array.shape for name, array in gas.items()}

    def add_bounds(self, bounds: object) -> None:
        """The kernels take them before the frames."""
        for name, end in bound_arrays(bounds).items():
            self._operands.append(end)
            self._shapes[name] = end.shape

    def add_frames(
        self, velocity: ArrayLike | None, u: ArrayLike | None, dsigma: ArrayLike | None
    ) -> None:
        """Ask for four-momenta."""
        if velocity is None and u is None and dsigma is None:
            self._shape = AT_REST
            return
        self._shape = FROM_U if velocity is None else FROM_VELOCITY
        for name, array in frame_arrays(velocity, u, dsigma).items():
            self._shapes[name] = array.shape[:-1]
            self._operands += [array[..., axis] for axis in range(array.shape[-1])]

    def checked_output(
        self, size: Size | None, out: Output | None, dtype: DTypeLike | None, threads: int
    ) -> Output:
        """Check every element, before anything is drawn or written, and return what to fill."""
        common = common_shape(self._shapes)
        result = output_for(size, out, dtype, self._row, common)
        wanted = self.draws_in(result)
        if len(common) > len(wanted) or any(
            have not in (1, want) for have, want in zip(common[::-1], wanted[::-1], strict=False)
        ):
            raise ValueError(
                f"{'out' if size is None else 'size'} asks for the shape {wanted}, "
                f"to which these do not broadcast: {listed(self._shapes)}"
            )
        self._check(common, threads)
        if out is not None:
            self._operands = [
                array.copy() if np.may_share_memory(array, out) else array
                for array in self._operands
            ]
        return result

    def draws_in(self, out: Output) -> tuple[int, ...]:
        return out.shape[: out.ndim - len(self._row)]

    def fill(
        self,
        out: Output,
        key: tuple[int, int],
        position: int,
        tickets: Callable[[int, Tickets], object],
        threads: int,
    ) -> int:
        """Draw into `out`, and return the number of trials.

        ``tickets(position, array)`` fills an array with words; it is called in order.
        """
        shape, width = self.draws_in(out), math.prod(self._row)
        direct = flat_view(out) if is_direct(out) else None
        trials = []

        def job(first: int, words: Tickets) -> None:
            count, begin, length = 0, width * first, width * words.size
            flat = np.empty(length) if direct is None else direct[begin : begin + length]
            for start, stop, columns in float_pieces(
                self._operands, shape, first, first + words.size
            ):
                a, b = start - first, stop - first
                status, index, more = draw_columns(
                    self._law, self._weight, self._shape, self._kinetic, columns, key,
                    position + start, words[a:b], flat[width * a : width * b],
                )  # fmt: skip
                if status:  # another thread has changed the arguments since the check
                    raise self._error(status, start + index, shape)
                count += more
            if direct is None:
                put_flat(out, begin, flat)
            trials.append(count)

        def claim(start: int, stop: int) -> Callable[[], None]:
            words = np.empty(stop - start, np.uint64)
            tickets(position + start, words)
            return partial(job, start, words)

        run_in_pieces(math.prod(shape), _JOB, threads, claim)
        return sum(trials)

    @property
    def _row(self) -> tuple[int, ...]:
        return () if self._shape == SIZES else (4,)

    def _check(self, shape: tuple[int, ...], threads: int) -> None:
        faults = []

        def job(first: int, last: int) -> None:
            for start, stop, columns in float_pieces(self._operands, shape, first, last):
                status, index = check_columns(
                    self._law, self._weight, self._shape, self._kinetic, columns, stop - start
                )
                if status:
                    faults.append((start + index, status))
                    raise _Faulty

        try:
            run_in_pieces(math.prod(shape), _CHECK_JOB, threads, lambda a, b: partial(job, a, b))
        except _Faulty:
            index, status = min(faults)
            raise self._error(status, index, shape) from None

    def _error(self, status: int, flat_index: int, shape: tuple[int, ...]) -> ValueError:
        values, place = element_at(self._operands, shape, flat_index)
        if status < codes.BAD_FLOW:
            mass, T, mu, q = values[:4]
            message = describe_gas_fault(status, mass, T, mu, q, self._kinetic)
        elif status in (codes.BAD_BOUNDS, codes.EMPTY_BOUNDS):
            message = describe_bounds_fault(status, values[1], *values[4:6])
        else:
            name = "u" if self._shape == FROM_U else "velocity"
            message = describe_frame_fault(status, name, values[-7:-4], values[-4:])
        return ValueError(message + place)


class _Faulty(Exception):
    """Stops the threads of a check."""
