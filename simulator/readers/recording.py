"""A file of any format as a `Source`."""

from bisect import bisect_right
from collections.abc import Mapping
from operator import attrgetter
from pathlib import Path

import numpy as np

from bus.errors import BadInput
from bus.messages import Annotation, Message
from bus.signals import Block, Channel, Role, Signal
from bus.text import printable
from simulator.readers.casting import Part
from simulator.readers.lineup import Lineup, Member
from simulator.readers.scaling import without_markers
from simulator.readers.store import Marked, Store, unreadable
from simulator.source import Source

_CHUNK_S = 30.0  # read ahead; a chunk loads in a few milliseconds, so live pacing does not feel it
_CHUNK_VALUES = 500_000  # fewer seconds of a wide, fast recording
_LARGEST = 1e30  # beyond any signal, and within float32


class Recording(Source):
    """Holds one chunk of each role in memory, however long the file is."""

    def __init__(self, path: Path, store: Store, parts: Mapping[int, Part]) -> None:
        lineup = Lineup(str(path), store, parts)
        self.name = printable(path.stem)
        self.duration_s = store.duration_s
        self.files = store.files
        self.notes = tuple(printable(note) for note in dict.fromkeys((*store.notes, *lineup.notes)))
        self._path, self._store, self._members = path, store, lineup.members
        self._signals = {
            role: Signal(role, members[0].track.fs, tuple(map(_channel, members)))
            for role, members in lineup.members.items()
        }
        self.signals = tuple(self._signals.values())
        self._chunks: dict[Role, tuple[int, Block]] = {}
        # Marks serve as cues to a patient with EEG. Beside other signals they could only give answers away.
        self._marks = store.marks() if Role.EEG in self._signals and isinstance(store, Marked) else []

    def read(self, role: Role, start: int, stop: int) -> Block:
        signal = self._signals[role]
        block = np.full((len(signal.channels), max(stop - start, 0)), np.nan, np.float32)
        first, last = max(start, 0), min(stop, signal.count_before(self.duration_s))
        if first < last:
            offset, chunk = self._chunks.get(role, (0, block[:, :0]))
            if first < offset or last > offset + chunk.shape[1]:
                offset, chunk = self._chunks[role] = first, self._load(signal, first, last)
            block[:, first - start : last - start] = chunk[:, first - offset : last - offset]
        return block

    def events(self, after: float, through: float) -> list[Message]:
        first, last = (bisect_right(self._marks, t, key=attrgetter("t")) for t in (after, through))
        return [Annotation(t=t, t_emit=t, text=printable(text)) for t, text in self._marks[first:last]]

    def _load(self, signal: Signal, start: int, stop: int) -> Block:
        members = self._members[signal.role]
        ahead = min(round(_CHUNK_S * signal.fs), _CHUNK_VALUES // len(members))
        stop = min(max(stop, start + ahead), signal.count_before(self.duration_s))
        try:
            values = self._store.load([member.track for member in members], start, stop)
        except OSError as error:
            raise unreadable(self._path, error) from None
        except BadInput as error:
            raise BadInput(printable(str(error))) from None
        with np.errstate(all="ignore"):
            values = values * np.array([[member.scale] for member in members])
            values[np.abs(values) > _LARGEST] = np.nan
            return without_markers(signal.role, values).astype(np.float32)


def _channel(member: Member) -> Channel:
    track = member.track
    return Channel(printable(track.name) or f"channel {track.number}", _rails(member))


def _rails(member: Member) -> tuple[float, float] | None:
    """The track's range in the role's unit, if it is a recorder's.

    A recorder's range is centred on zero. Programs that write files fit the range to the data
    instead, and there a flat line may lie on the "rail": an arrest would pass for a loose lead.
    """
    if member.track.rails is None:
        return None
    low, high = sorted(rail * member.scale for rail in member.track.rails)
    if not (0 < high - low < _LARGEST and abs(high + low) <= 0.01 * (high - low)):
        return None
    return float(np.float32(low)), float(np.float32(high))
