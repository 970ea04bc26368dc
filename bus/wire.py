"""Messages as bytes: a key for ZeroMQ to match, a msgpack map, and its checksum. See docs/bus.md."""

import zlib
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from types import GenericAlias
from typing import Annotated, Any, NamedTuple, cast
from urllib.parse import quote

import msgpack
import msgspec
import numpy as np

from bus.messages import Message
from bus.topics import BY_KIND, BY_NAME, Topic

VERSION = 1
MAX_BYTES = 4 * 2**20  # four times the largest block that the replayer sends
MAX_KEY_BYTES = 1024  # a file name of 255 bytes, each one quoted

MAIL = b"~"
"""A key that starts `~peer/` is for that peer alone."""
KEPT = b"="
"""Next comes this, on a copy of a retained message that goes to or from the broker's store."""
PARCEL = b"*"
"""A key `*topic/` is that of a list of the topic's messages."""


class Malformed(Exception):
    """Frames that are no message of ours. They are counted and dropped."""


class Envelope(NamedTuple):
    key: str
    message: Message
    sender: str
    seq: int = 0
    """From 1 for each sender and key. 0 for a message that stands alone."""
    after: Mapping[str, int] | None = None
    """The sender's latest numbers under other keys."""
    to: str | None = None
    kept: bool = False


_FLOAT = np.dtype("<f4")
_Count = Annotated[int, msgspec.Meta(ge=0, le=2**53)]


class _Frame(msgspec.Struct):
    v: int
    sender: Annotated[str, msgspec.Meta(pattern="^[A-Za-z0-9_-]{1,64}$")]
    body: Message
    seq: _Count = 0
    after: dict[str, _Count] | None = None


@cache
def _frames_of(kind: type[Message]) -> type[list[_Frame]]:
    frame = msgspec.defstruct("Frame", [("body", kind)], bases=(_Frame,))
    return cast(type[list[_Frame]], GenericAlias(list, frame))


def prefix(kind: type[Message]) -> str:
    """What to subscribe to. Each part of a key ends in a slash, so `bed1` never matches `bed10`."""
    return f"{BY_KIND[kind].name}/"


def prefix_of_service(kind: type[Message], service: str) -> str:
    """It matches the service's shares too."""
    return _key(kind, service).removesuffix("/")


def key_of(message: Message) -> str:
    return _key(type(message), message.bed or getattr(message, "service", ""))


@lru_cache(maxsize=2**14)
def _key(kind: type[Message], subject: str) -> str:
    return f"{prefix(kind)}{quote(subject, safe='')}/"


def mailbox(peer: str) -> bytes:
    return MAIL + peer.encode() + b"/"


def encode(envelope: Envelope) -> list[bytes]:
    route = (mailbox(envelope.to) if envelope.to else b"") + (KEPT if envelope.kept else b"")
    return _sealed(route + envelope.key.encode(), _map(envelope))


def encode_parcel(envelopes: Sequence[Envelope]) -> list[bytes]:
    """They are of one topic, and for whoever reads it."""
    return _sealed(PARCEL + prefix(type(envelopes[0].message)).encode(), [*map(_map, envelopes)])


def _map(envelope: Envelope) -> dict[str, object]:
    frame = {"v": VERSION, "sender": envelope.sender, "seq": envelope.seq, "body": envelope.message}
    return {**frame, "after": envelope.after} if envelope.after else frame


def _sealed(key: bytes, content: object) -> list[bytes]:
    payload = msgpack.packb(msgspec.to_builtins(content, builtin_types=(bytes,), enc_hook=_from_numpy))
    return [key, payload, _checksum(payload)]


def label(frames: Sequence[bytes]) -> tuple[Topic, str, str | None, bool]:
    """The topic, key, addressee and whether it is a kept copy: all that can be checked without decoding."""
    if len(frames) not in (2, 3):
        raise Malformed(f"{len(frames)} frames")
    if len(frames[0]) > MAX_KEY_BYTES or sum(map(len, frames)) - len(frames[0]) > MAX_BYTES:
        raise Malformed("oversized")
    return _label(frames[0])


@lru_cache(maxsize=2**14)
def _label(route: bytes) -> tuple[Topic, str, str | None, bool]:
    key, to = route.removeprefix(PARCEL).decode("ascii", "replace"), None
    if route.startswith(MAIL):
        to, _, key = key[1:].partition("/")
    kept = key.startswith(KEPT.decode())
    key = key[kept:]
    if (topic := BY_NAME.get(key.partition("/")[0])) is None:
        raise Malformed("unknown topic")
    if route.startswith(PARCEL) and route != PARCEL + prefix(topic.kind).encode():
        raise Malformed("a parcel's key is its topic alone")
    return topic, key, to, kept


def decode(frames: Sequence[bytes]) -> Envelope:
    """For frames that are no parcel."""
    (envelope,) = decode_all(frames)
    return envelope


def decode_all(frames: Sequence[bytes]) -> list[Envelope]:
    topic, key, to, kept = label(frames)
    parcel = frames[0].startswith(PARCEL)
    if len(frames) == 3 and frames[2] != _checksum(frames[1]):
        raise Malformed("damaged")
    try:
        content = msgpack.unpackb(frames[1])
        opened = msgspec.convert(content if parcel else [content], _frames_of(topic.kind), dec_hook=_to_array)
    except (ValueError, TypeError, LookupError, msgspec.ValidationError, msgpack.UnpackException) as error:
        raise Malformed(f"{key}: {error}".replace("$[0].", "$.")) from error
    envelopes = []
    for frame in opened:
        if frame.v != VERSION:
            raise Malformed(f"version {frame.v}")
        own_key = key_of(frame.body)
        if len(own_key) > MAX_KEY_BYTES or not (parcel or own_key == key):
            raise Malformed("the key is not that of the message")
        envelopes.append(Envelope(own_key, frame.body, frame.sender, frame.seq, frame.after, to, kept))
    return envelopes


def _checksum(payload: bytes) -> bytes:
    return zlib.crc32(payload).to_bytes(4, "big")


def _from_numpy(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"shape": value.shape, "data": value.astype(_FLOAT, copy=False).tobytes()}
    if isinstance(value, np.generic):
        return value.item()
    raise NotImplementedError(type(value))


def _to_array(_: type, value: Any) -> Any:
    (rows, count), data = value["shape"], value["data"]
    if rows < 1 or count < 1 or len(data) != rows * count * _FLOAT.itemsize:
        raise ValueError("an array's shape is not that of its data")
    return np.ndarray((rows, count), _FLOAT, data)
