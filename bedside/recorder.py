"""`--record`: the bus's traffic as MCAP. Unchunked and flushed, so that a kill loses at most a moment."""

from collections.abc import Iterable
from contextlib import suppress
from io import BufferedWriter
from pathlib import Path

from mcap.writer import Writer

from bedside import console, outputs
from bus import wire
from bus.errors import BadInput
from bus.messages import Gone, Message, Progress, Resend
from bus.topics import TOPICS
from simulator import tape

READS = tuple(topic.kind for topic in TOPICS if topic.kind not in (Resend, Gone))


class Recorder:
    def __init__(self, path: Path, inputs: Iterable[Path]) -> None:
        self._path = path
        self._file = BufferedWriter(outputs.create(path, "--record", inputs, tape.MAGIC), 2**20)
        self._writer = Writer(self._file, use_chunking=False, enable_data_crcs=True)
        self._writer.start(profile=tape.PROFILE)
        self._writer.add_metadata(tape.PROFILE, {"version": str(tape.VERSION)})
        self._channels: dict[str, int] = {}
        self._error: OSError | None = None

    def write(self, message: Message, t_seen: float | None) -> None:
        if self._error or type(message) not in READS:
            return
        key = wire.key_of(message)
        emitted, seen = (round(max(t, 0.0) * 1e9) for t in (message.t_emit, t_seen or message.t_emit))
        try:
            if key not in self._channels:
                self._channels[key] = self._writer.register_channel(key, "msgpack", schema_id=0)
            _, payload, _ = wire.encode(wire.Envelope(key, message, "tape"))
            self._writer.add_message(self._channels[key], log_time=seen, data=payload, publish_time=emitted)
            if isinstance(message, Progress):
                self._file.flush()
        except OSError as error:
            self._error = error
            console.warn(f"--record {self._path}: {error.strerror}. Monitoring goes on.")

    def close(self) -> None:
        try:
            if not self._error:
                self._writer.finish()  # type: ignore[no-untyped-call]
                self._file.flush()
        except OSError as error:
            self._error = error
        with suppress(OSError):
            self._file.close()
        if self._error:
            raise BadInput(
                f"--record {self._path}: {self._error.strerror}, so it is cut short. Make room for it."
            )
