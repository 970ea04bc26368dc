"""Messages as bytes: a key frame for ZeroMQ to match, and a msgpack frame. See docs/bus.md."""

import secrets
from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple
from urllib.parse import quote

import msgpack
import msgspec
import numpy as np

from bus.messages import Message
from bus.topics import BY_KIND, BY_NAME, Topic

VERSION = 1
MAX_BYTES = 4 * 2**20  # four times the largest block that the replayer sends
MAX_KEY_BYTES = 1024  # a file name of 255 bytes, each one quoted
MAX_STREAMS = 65_536  # 256 beds with every topic, many restarts over


class Malformed(Exception):
    """Frames that are no message of ours. They are counted and dropped."""


class Envelope(NamedTuple):
    key: bytes
    sender: str
    seq: int
    message: Message


class _Frame(msgspec.Struct):
    v: int
    sender: Annotated[str, msgspec.Meta(max_length=64)]
    seq: Annotated[int, msgspec.Meta(ge=1)]
    body: dict[str, Any]


class _Array(msgspec.Struct):
    shape: tuple[Annotated[int, msgspec.Meta(ge=1)], Annotated[int, msgspec.Meta(ge=1)]]
    data: bytes


def prefix(kind: type[Message]) -> bytes:
    """What to subscribe to. Each part of a key ends in a slash, so `bed1` never matches `bed10`."""
    return f"{BY_KIND[kind].name}/".encode()


def key_of(message: Message) -> bytes:
    subject = message.bed or getattr(message, "service", "")
    return prefix(type(message)) + quote(subject, safe="").encode() + b"/"


def topic_of(frames: Sequence[bytes]) -> Topic:
    """The checks that need no decoding."""
    if len(frames) != 2:
        raise Malformed(f"{len(frames)} frames")
    key, payload = frames
    if len(key) > MAX_KEY_BYTES or len(payload) > MAX_BYTES:
        raise Malformed("oversized")
    topic = BY_NAME.get(key.partition(b"/")[0].decode("ascii", "replace"))
    if topic is None:
        raise Malformed("unknown topic")
    return topic


def decode(frames: Sequence[bytes]) -> Envelope:
    topic = topic_of(frames)
    try:
        frame = msgspec.convert(msgpack.unpackb(frames[1]), _Frame)
        if frame.v != VERSION:
            raise Malformed(f"version {frame.v}")
        message = msgspec.convert(frame.body, topic.kind, dec_hook=_to_array)
    except (ValueError, TypeError, msgspec.ValidationError, msgpack.UnpackException) as error:
        raise Malformed(str(error)) from error
    if key_of(message) != frames[0]:
        raise Malformed("the key is not that of the message")
    return Envelope(frames[0], frame.sender, frame.seq, message)


class Encoder:
    """One sender's messages, numbered from 1 under each key."""

    def __init__(self) -> None:
        self.sender = secrets.token_hex(6)  # new for each process, so a restart starts new sequences
        self._sent: Counter[bytes] = Counter()

    def encode(self, message: Message) -> list[bytes]:
        key = key_of(message)
        self._sent[key] += 1
        body = msgspec.to_builtins(message, builtin_types=(bytes,), enc_hook=_from_numpy)
        return [
            key,
            msgpack.packb({"v": VERSION, "sender": self.sender, "seq": self._sent[key], "body": body}),
        ]


class Sequences:
    """Counts the messages that never came, and knows those that came before."""

    def __init__(self) -> None:
        self.lost = 0
        self._last: dict[tuple[str, bytes], int] = {}

    def is_new(self, envelope: Envelope) -> bool:
        stream = (envelope.sender, envelope.key)
        last = self._last.get(stream, envelope.seq - 1)  # what went by before we joined is no loss
        if envelope.seq <= last:
            return False
        self.lost += envelope.seq - last - 1
        self._last[stream] = envelope.seq
        if len(self._last) > MAX_STREAMS:
            del self._last[next(iter(self._last))]
        return True


def _from_numpy(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"shape": value.shape, "data": value.astype("<f4", copy=False).tobytes()}
    if isinstance(value, np.generic):
        return value.item()
    raise NotImplementedError(type(value))


def _to_array(_: type, value: Any) -> Any:
    array = msgspec.convert(value, _Array, builtin_types=(bytes,))
    return np.frombuffer(array.data, "<f4").reshape(array.shape)
