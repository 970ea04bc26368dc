"""The beds of a run that `--record` wrote to MCAP, as sources. See docs/scenarios.md."""

import bisect
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from bus import wire
from bus.errors import BadInput
from bus.messages import Annotation, Bed, Message, Progress, Run, Samples
from bus.settings import StandIns
from bus.signals import Block, Role
from bus.truth import Truth
from simulator.readers.scratch import Scratch
from simulator.source import Source

VERSION = 1
MAGIC = b"\x89MCAP0\r\n"
PROFILE = "bedside"

_TOPICS = {"run", "progress", "truth", "annotation", *(role.value for role in Role)}
_PAGE = 2**13  # samples
_CURE = "Give a file that `--record` wrote."


def is_tape(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(MAGIC)) == MAGIC
    except OSError:
        return False  # the other readers say why


def recorded_run(path: Path) -> Run:
    for message in _messages(path, []):
        if isinstance(message, Run):
            # A recording never gets to name code to run.
            return replace(message, settings=replace(message.settings, services=StandIns()))
    raise BadInput(f"{path}: it ends or is damaged before its run began. {_CURE}")


def open_beds(path: Path) -> list[Source]:
    pages, notes, through = _Pages(), list[str](), 0.0
    beds = {bed.name: _TapedBed(bed, path, pages) for bed in recorded_run(path).beds}
    for message in _messages(path, notes):
        if isinstance(message, Progress) and message.service == "replayer":
            through = max(through, message.t_emit)
        elif message.bed in beds:
            beds[message.bed].take(message)
    if not through or not beds:
        raise BadInput(f"{path}: it ends or is damaged before its first samples. {_CURE}")
    for bed in beds.values():
        bed.duration_s, bed.notes = min(bed.duration_s, through), tuple(notes)
    return list(beds.values())


def _messages(path: Path, notes: list[str]) -> Iterator[Message]:
    """Up to where the file stops making sense, since a run that was killed leaves no footer."""
    from mcap import records
    from mcap.stream_reader import CRCValidationError, StreamReader

    keys: dict[int, bytes] = {}
    with path.open("rb") as file:
        try:
            for record in StreamReader(
                file, validate_crcs=True, record_size_limit=4 * wire.MAX_BYTES
            ).records:
                if isinstance(record, records.Header) and record.profile != PROFILE:
                    raise BadInput(f"{path}: an MCAP file, but not of a Bedside run. {_CURE}")
                if isinstance(record, records.Metadata) and record.name == PROFILE:
                    _check_version(path, record.metadata.get("version", ""))
                if isinstance(record, records.Channel) and record.topic.partition("/")[0] in _TOPICS:
                    keys[record.id] = record.topic.encode()
                elif isinstance(record, records.Message) and record.channel_id in keys:
                    yield wire.decode([keys[record.channel_id], record.data]).message
        except BadInput:
            raise
        except CRCValidationError:
            notes.append("the recording's checksum is wrong, so some of it is damaged. Copy it again.")
        except Exception:  # the library has no one error for a file that is cut short or damaged
            notes.append(
                f"the recording is cut short or damaged at byte {file.tell()}; it is played up to there."
            )


def _check_version(path: Path, given: str) -> None:
    if given != str(VERSION):
        raise BadInput(
            f'{path}: its version is "{given[:20]}", and this Bedside reads {VERSION}. Upgrade it.'
        )


class _Pages:
    """Samples in a temporary file, so that a day's recording plays in bounded memory."""

    def __init__(self) -> None:
        self._file = Scratch()
        self._offsets: dict[tuple[str, int], int] = {}
        self._size = 0

    def write(self, name: str, index: int, data: Block) -> None:
        row = 4 * len(data)
        for page, start, stop in _split(index, index + data.shape[1]):
            if (name, page) not in self._offsets:
                self._offsets[name, page] = self._size
                blank = np.full(_PAGE * len(data), np.nan, np.float32).tobytes()
                self._file.write(self._size, blank)
                self._size += len(blank)
            at = self._offsets[name, page] + start % _PAGE * row
            self._file.write(at, data[:, start - index : stop - index].T.tobytes())

    def read(self, name: str, channels: int, first: int, end: int) -> Block:
        block, row = np.full((channels, end - first), np.nan, np.float32), 4 * channels
        for page, start, stop in _split(first, end):
            if (offset := self._offsets.get((name, page))) is not None:
                raw = self._file.read(offset + start % _PAGE * row, (stop - start) * row)
                block[:, start - first : stop - first] = (
                    np.frombuffer(raw, np.float32).reshape(-1, channels).T
                )
        return block


def _split(start: int, stop: int) -> Iterator[tuple[int, int, int]]:
    for page in range(start // _PAGE, (stop - 1) // _PAGE + 1):
        yield page, max(start, page * _PAGE), min(stop, (page + 1) * _PAGE)


class _TapedBed(Source):
    def __init__(self, bed: Bed, path: Path, pages: _Pages) -> None:
        self.name, self.signals, self.files = bed.name, bed.signals, (path,)
        self.duration_s = bed.duration_s or float("inf")
        self._channels = {signal.role: len(signal.channels) for signal in bed.signals}
        self._pages = pages
        self._events: list[Message] = []

    def take(self, message: Message) -> None:
        if isinstance(message, Samples) and len(message.data) == self._channels.get(message.role):
            self._pages.write(f"{message.role}/{self.name}", message.index, message.data)
        elif isinstance(message, Truth | Annotation):
            bisect.insort(self._events, message, key=lambda event: event.t_emit)

    def read(self, role: Role, start: int, stop: int) -> Block:
        return self._pages.read(f"{role}/{self.name}", self._channels[role], start, stop)

    def events(self, after: float, through: float) -> list[Message]:
        first, end = (
            bisect.bisect(self._events, t, key=lambda event: event.t_emit) for t in (after, through)
        )
        return self._events[first:end]
