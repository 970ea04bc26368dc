"""The event log: one JSON object a line, each in the file as soon as it is known. See docs/events.md."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from bedside import console, outputs
from bus.errors import BadInput
from bus.messages import Message
from bus.topics import BY_KIND

VERSION = 1
_DIGITS = 4  # a tenth of a millisecond


def event(message: Message, t_seen: float | None = None) -> dict[str, Any]:
    fields = {
        "topic": BY_KIND[type(message)].name,
        **msgspec.to_builtins(message, enc_hook=np.ndarray.tolist),
    }
    if t_seen is not None:
        fields["t_seen"] = t_seen
    rounded = {
        name: round(value, _DIGITS) if isinstance(value, float) else value for name, value in fields.items()
    }
    return {**rounded, "v": VERSION}


class EventLog:
    def __init__(self, path: Path, inputs: Iterable[Path]) -> None:
        self._path = path
        self._file = outputs.create(path, "--events", inputs, starts=b"{")
        self._error: OSError | None = None

    def write(self, message: Message, t_seen: float | None) -> None:
        if BY_KIND[type(message)].logged and not self._error:
            try:
                self._file.write(msgspec.json.encode(event(message, t_seen)) + b"\n")
            except OSError as error:
                self._error = error
                console.warn(f"--events {self._path}: {error.strerror}. Monitoring goes on.")

    def close(self) -> None:
        self._file.close()
        if self._error:
            raise BadInput(
                f"--events {self._path}: {self._error.strerror}, so the log is cut short. Make room for it."
            )
