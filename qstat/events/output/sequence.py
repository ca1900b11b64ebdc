"""The events that `generate` returns."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, overload

import numpy as np

from qstat._support.arrays import Ints, MemoryAdvice, Records
from qstat._support.files import PathLike, atomic_path, require_space
from qstat._support.files.streams import EagerFile
from qstat._support.threads.turns import Turn, run_in_turns
from qstat.events.gas import HadronGas
from qstat.events.mismatches import mismatches
from qstat.events.options import Options, checked_options
from qstat.events.output.collision import Collision
from qstat.events.output.files import EventFormatName, format_for
from qstat.events.output.files.base import Contents, Piece, Prepare
from qstat.events.output.gathering import gather
from qstat.events.output.jagged import as_awkward
from qstat.events.pipeline import emitter_for
from qstat.events.sources.cells import Cells
from qstat.warnings import Remarks

MAX_EVENTS = 2**31 - 1  # event files number them with 32 bits
_PICKLE_VERSION = 3
_MAX_IN_MEMORY = 10**9  # hadrons
_PIECE = 1 << 16  # hadrons in a piece, and the most events in one
_AHEAD = 4  # pieces that each thread makes in advance during iteration
_MOST_AHEAD = 1 << 22  # hadrons made in advance; above this, each thread makes only one piece

#: A callback that receives each piece of events, in order.
Note = Callable[[Piece], object]


class Events(Sequence[Records]):
    """The sequence of events that `generate` returns. Each is a structured array of hadrons.

    A hadron has these fields:

    - ``pdg``, its PDG code, and ``charge``, in units of e;
    - ``t``, ``x``, ``y`` and ``z``, its position in fm;
    - ``E``, ``px``, ``py``, ``pz`` and ``mass``, in GeV;
    - ``event``, the number of its event;
    - with decays, ``ancestor``, the PDG code of the primordial hadron that it came from.

    Events are made when they are asked for, so iterating and writing need little memory however
    many there are. Only `particles` keeps them all. Once you have used it, indexing, iterating and
    writing read that array, with any changes that you made to it.
    """

    def __init__(
        self,
        cells: Cells,
        gas: HadronGas,
        key: tuple[int, int],
        numbers: range,
        options: Options | None = None,
        threads: int = 1,
    ) -> None:
        self._cells, self._gas, self._key, self._numbers = cells, gas, key, numbers
        self._options, self._threads = options or Options(), threads
        self._emitter, self._remarks = emitter_for(cells, gas, self._options, threads)
        self._kept: Records | None = None
        self._kept_starts: Ints | None = None

    @property
    def particles(self) -> Records:
        """The hadrons of all events, in order, as one structured array."""
        if self._kept is None:
            whole = self._whole()
            self._kept_starts, self._kept = whole.starts, whole.hadrons
        return self._kept

    def to_awkward(self) -> Any:
        """Return a copy of the hadrons as an Awkward Array, with a list for each event.

        The fields ``momentum`` (px, py, pz, E) and ``position`` (x, y, z, t) are four-vectors of
        the `vector` package. The other fields are those of `particles`. This needs qstat's optional
        dependencies ``[awkward]``.

        Examples
        --------
        >>> from qstat.events import BlastWave, generate
        >>> source = BlastWave(T=0.155, radius=8.0, tau=10.0, rho=0.9, eta_max=0.5)
        >>> hadrons = generate(source, HadronGas(["p"]), 10, rng=1).to_awkward()
        >>> len(hadrons), round(float(hadrons.momentum.mass[0, 0]), 3)
        (10, 0.938)
        """
        return as_awkward(self._whole)

    def write(
        self,
        path: PathLike,
        format: EventFormatName | None = None,
        *,
        collision: Collision | None = None,
        progress: Callable[[Records], object] | None = None,
    ) -> None:
        """Write the events to a file, without holding them all in memory.

        The file appears only once it is complete.

        Parameters
        ----------
        path
            The name of the file.
        format
            By default it follows from the suffix of `path`. The text formats are ``"oscar"``
            (OSCAR2013) and ``"hepmc"`` (HepMC3); add ``".gz"`` to compress either. The binary ones
            are ``"npy"``, ``"hdf5"`` and ``"root"``; the last two need qstat's optional
            dependencies of the same names. Input for an afterburner is ``"smash"``, ``"urqmd"``
            (for Duke's urqmd-afterburner) or ``"oscar1997"``.
        collision
            A `Collision`, for the beams and the heavy-ion record of a HepMC3 file. An OSCAR file
            records its impact parameter.
        progress
            A function that is called with each event once it is written. The calls come in order,
            but from any of the threads.

        Raises
        ------
        ValueError
            If the afterburner would lose or reject any of the events. No file is left then.

        Examples
        --------
        >>> import tempfile
        >>> from qstat.events import BlastWave, generate
        >>> source = BlastWave(T=0.155, radius=8.0, tau=10.0, rho=0.9, eta_max=0.5)
        >>> events = generate(source, HadronGas(["p"]), 10, rng=1)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     events.write(f"{folder}/protons.hepmc", collision=Collision(("Pb", "Pb"), 5020))
        """

        def note(piece: Piece) -> None:
            if progress:
                for event in piece.events():
                    progress(event)

        write_events(self, path, format, collision, note)

    @MemoryAdvice("take the events in pieces: iterate over them, slice them or write them")
    def _whole(self) -> Piece:
        if self._kept is not None:
            return self._piece(self._numbers)
        if (candidates := candidates_per_event(self) * len(self)) > _MAX_IN_MEMORY:
            raise ValueError(
                f"these events have up to {candidates:.3g} hadrons, and the limit in "
                f"memory is {_MAX_IN_MEMORY:.0e}: iterate over them, slice them or write them"
            )
        firsts = self._firsts(_PIECE)
        if self._threads == 1 or len(firsts) < 2:
            return self._piece(self._numbers)

        def make(first: int, room: Records) -> Records:
            return self._emitter.hadrons(self._key, _part(firsts, first), room)

        hadrons = gather(make, firsts, self._emitter.dtype, candidates, self._threads)
        return Piece.of(self._numbers, hadrons)

    def _firsts(self, size: int) -> range:
        """Split the events into pieces of about `size` hadrons, and return their first numbers."""
        return self._numbers[:: max(int(min(size, _PIECE) / max(candidates_per_event(self), 1)), 1)]

    def _piece(self, numbers: range) -> Piece:
        if self._kept is None or self._kept_starts is None:
            return Piece.of(numbers, self._emitter.hadrons(self._key, numbers))
        starts = self._kept_starts[numbers.start - self._numbers.start :][: len(numbers) + 1]
        return Piece(numbers, self._kept[starts[0] : starts[-1]], starts - starts[0])

    def _slice(self, numbers: range) -> Events:
        """Return a slice that shares this emitter, which may have left `emitter_for`'s cache."""
        part = reseeded(self, self._key, numbers)
        if self._kept is not None:
            _, part._kept, part._kept_starts = self._piece(numbers)
        return part

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[Records]:
        # The threads end after each batch of events, so none is running while the caller's code is.
        step = self._firsts(_PIECE).step * self._threads
        if self._threads > 1 and step * candidates_per_event(self) <= _MOST_AHEAD / _AHEAD:
            step *= _AHEAD
        for start in range(0, len(self), step):
            pieces: list[Piece] = []
            visit_pieces(self[start : start + step], pieces.append)
            for piece in pieces:
                yield from piece.events()

    @overload
    def __getitem__(self, index: int) -> Records: ...
    @overload
    def __getitem__(self, index: slice) -> Events: ...
    def __getitem__(self, index: int | slice) -> Records | Events:
        if not isinstance(index, slice):
            if not -len(self) <= operator.index(index) < len(self):
                raise IndexError(f"event {index} is out of range for {len(self)} events")
            return self._piece(self._numbers[index:][:1]).hadrons
        numbers = self._numbers[index]
        if numbers.step != 1:
            raise ValueError(f"a slice of events must have step 1, not {numbers.step}")
        return self._slice(numbers)

    def __contains__(self, value: object) -> bool:
        return next(self._matches(value, range(len(self))), None) is not None

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """Return the place of the first event whose rows equal those of `value`."""
        if (place := next(self._matches(value, range(len(self))[start:stop]), None)) is None:
            raise ValueError("the value is not among these events")
        return place

    def count(self, value: Any) -> int:
        """Return the number of events whose rows equal those of `value`."""
        return sum(1 for _ in self._matches(value, range(len(self))))

    def _matches(self, value: object, places: range) -> Iterator[int]:
        if not isinstance(value, np.ndarray) or value.dtype != self._emitter.dtype:
            return
        if value.size and self._kept is None:  # the field "event" gives the only possible match
            place = int(value["event"].flat[0]) - self._numbers.start
            places = range(max(place, places.start), min(place + 1, places.stop))
        for place, event in zip(places, self[places.start :][: len(places)], strict=True):
            if np.array_equal(event, value):
                yield place

    def __reduce__(self) -> tuple[Any, ...]:
        kept = {"_kept": self._kept, "_kept_starts": self._kept_starts}
        made_from = self._cells, self._gas, self._key, self._numbers, self._options.stored()
        return _unpickle, (_PICKLE_VERSION, *made_from, self._threads), kept

    def __repr__(self) -> str:
        return f"<{len(self)} events of {self._gas!r}>"


def _unpickle(version: int, *arguments: Any) -> Events:
    if version > _PICKLE_VERSION or arguments[4].keys() - Options._fields:
        raise ValueError("these events were pickled by a newer qstat: upgrade to open them")
    cells, gas, key, numbers, stored, threads = arguments
    # The options are checked again, because a newer qstat may know further values for them.
    return Events(cells, gas, key, numbers, checked_options(gas, **stored), threads)


def reseeded(events: Events, key: tuple[int, int], numbers: range) -> Events:
    """Return other events of the same source, gas and options, without setting them up again."""
    other = object.__new__(Events)
    vars(other).update(vars(events), _key=key, _numbers=numbers, _kept=None, _kept_starts=None)
    return other


def remarks_on(events: Events) -> Remarks:
    """Return the remarks that `generate` warns of for the events' source, gas and options."""
    return events._remarks + mismatches(events._cells, events._gas, events._options)


def candidates_per_event(events: Events) -> float:
    """Return a rough upper bound on the mean number of hadrons in an event, without drawing any."""
    return events._emitter.candidates_per_event


def in_pieces(events: Events) -> Iterator[tuple[range, Records]]:
    """Iterate over pieces of whole events, as pairs of the event numbers and the hadrons."""
    firsts = events._firsts(_PIECE)
    return (events._piece(_part(firsts, first))[:2] for first in firsts)


def visit_pieces(events: Events, note: Note) -> None:
    """Make the events in pieces, on their threads, and call `note` with each piece in order."""
    _prepare_pieces(events, _PIECE, lambda piece: partial(note, piece))


def write_events(
    events: Events, path: PathLike, name: str | None, collision: Collision | None, note: Note
) -> None:
    """Write the events as `Events.write` does, and call `note` with each piece once written."""
    if not (collision is None or isinstance(collision, Collision)):
        raise TypeError(f"collision must be a Collision, not {type(collision).__name__}")
    format = format_for(path, name, collision is not None)
    dtype, hadrons = events._emitter.dtype, candidates_per_event(events) * len(events)
    gas, widths = events._gas, events._options.widths
    contents = Contents(events._numbers, dtype, collision, hadrons, gas, widths, events._kept)
    format.check(contents)
    try:
        require_space(path, format.size(len(events), hadrons, dtype))
    except OSError:  # the size was an upper bound, so estimate it again from a sample
        numbers, sample = next(in_pieces(events), (range(1), ()))
        hadrons = len(sample) / len(numbers) * len(events)
        require_space(path, format.size(len(events), hadrons, dtype))
        contents = contents._replace(hadrons=hadrons)

    with (
        atomic_path(path) as temporary,
        EagerFile(temporary).buffered() as file,
        format.writing(file, contents) as prepare,
    ):

        def prepare_with_note(piece: Piece) -> Callable[[], object]:
            write = prepare(piece)
            return lambda: (write(), note(piece))

        _prepare_pieces(events, format.piece, prepare_with_note)


def _prepare_pieces(events: Events, size: int, prepare: Prepare) -> None:
    firsts = events._firsts(size)

    def job(first: int, turn: Turn) -> None:
        finish = prepare(events._piece(_part(firsts, first)))
        with turn:
            finish()

    run_in_turns(job, firsts, events._threads)


def _part(firsts: range, first: int) -> range:
    return range(first, min(first + firsts.step, firsts.stop))
