import msgpack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bus import wire
from bus.messages import Beat, Ecg, Run


def encode(message):
    return wire.encode(wire.Envelope(wire.key_of(message), message, "test"))


def frames_with(message, **changes):
    key, payload, _ = encode(message)
    frame = msgpack.unpackb(payload)
    frame["v"] = changes.pop("v", frame["v"])
    frame["body"].update(changes)
    return [key, msgpack.packb(frame)]


BEAT = Beat(bed="a", t=1.0, t_emit=1.2)
ECG = Ecg(bed="a", index=0, data=np.array([[1.0, np.nan, 3.0], [4, 5, 6]], np.float32))


def test_an_array_travels_as_raw_little_endian_bytes():
    frames = encode(ECG)
    assert msgpack.unpackb(frames[1])["body"]["data"] == {
        "shape": [2, 3],
        "data": ECG.data.astype("<f4").tobytes(),
    }
    np.testing.assert_array_equal(wire.decode(frames).message.data, ECG.data)


@pytest.mark.parametrize("other", ["bed10", "bed1/x"])
def test_one_bed_is_never_a_prefix_of_another(other):
    assert not wire.key_of(Beat(bed=other)).startswith(wire.key_of(Beat(bed="bed1")))


def test_a_field_from_a_later_release_is_passed_over():
    assert wire.decode(frames_with(BEAT, width_s=0.1)).message == BEAT


@pytest.mark.parametrize(
    "frames",
    [
        [b"beat/a/"],
        [b"beat/a/", b"", b""],
        [b"beat/a/", b"\xc1"],
        [b"beat/a/", b"\x91" * 5000],
        [b"beat/a/", b"\xdd\xff\xff\xff\xff"],
        [b"nonsense/a/", frames_with(BEAT)[1]],
        [b"beat/b/", frames_with(BEAT)[1]],
        frames_with(BEAT, v=2),
        frames_with(BEAT, t=float("nan")),
        frames_with(BEAT, t_emit=float("inf")),
        frames_with(BEAT, rr_s=0),
        frames_with(BEAT, label="Z"),
        frames_with(BEAT, pad=b"x" * wire.MAX_BYTES),
        frames_with(ECG, data={"shape": [2, 4], "data": b"\0" * 24}),
        frames_with(ECG, data={"shape": [2, -1], "data": b"\0" * 24}),
        frames_with(ECG, data=[1, 2]),
        frames_with(ECG, data={"shape": [2, 3]}),
        frames_with(ECG, data={"shape": [2.0, 3], "data": b"\0" * 24}),
        frames_with(ECG, data={"shape": [2, 3], "data": "0" * 24}),
        frames_with(ECG, data={"shape": [6], "data": b"\0" * 24}),
        frames_with(Run(beds=()), settings={"alarms": {"asystole_s": 60}}),
    ],
    ids=range(21),
)
def test_malformed_frames_are_refused(frames):
    with pytest.raises(wire.Malformed):
        wire.decode(frames)


@given(st.data())
def test_damage_gives_a_message_or_a_refusal_and_nothing_else(data):
    key, payload, _ = encode(data.draw(st.sampled_from([BEAT, ECG, Run(beds=())])))
    for at in range(len(payload)):
        damaged = (
            payload[:at] + data.draw(st.binary(max_size=2)) + payload[at + 1 :]
            if at % 9 == 0
            else payload[:at]
        )
        try:
            message = wire.decode([key, damaged]).message
        except wire.Malformed:
            continue
        assert wire.key_of(message).encode() == key


def test_a_changed_byte_fails_the_checksum():
    key, payload, checksum = encode(BEAT)
    with pytest.raises(wire.Malformed, match="damaged"):
        wire.decode([key, payload.replace(b"Q", b"V"), checksum])


def test_the_route_of_an_envelope_survives_the_wire():
    envelope = wire.Envelope("beat/a/", BEAT, "me", 7, {"ecg/a/": 3}, to="you", kept=True)
    assert wire.decode(wire.encode(envelope)) == envelope
