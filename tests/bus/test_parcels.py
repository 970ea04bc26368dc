import numpy as np
import pytest
import zmq

from bus import parcels, wire
from bus.messages import Beat, Board, Ecg, Progress, Vitals
from bus.settings import AlarmSettings

BEATS = [Beat(bed=bed) for bed in "abc"]


def packed(*messages):
    return list(parcels.pack(wire.Envelope(wire.key_of(m), m, "test", 1) for m in messages))


def keys_heard(bench, sender, *prefixes):
    """By a peer that knows only the wire format, when `BEATS` are sent."""
    with zmq.Context() as context, context.socket(zmq.SUB) as raw:
        raw.linger = 0
        raw.connect(bench.address.outlet)
        for prefix in (*prefixes, "progress/", "~raw/"):
            raw.subscribe(prefix)
        keys = []

        def heard(key):
            keys.extend(raw.recv_multipart()[0].decode() for _ in range(raw.poll(0)))
            return key in keys

        bench.until(lambda: heard("~raw/"))
        sender.send([*BEATS, Progress(service="peer")])
        bench.until(lambda: heard("progress/peer/"))
    return [key for key in keys if "beat/" in key and "heartbeat" not in key]


def test_a_topic_is_one_parcel_that_stays_behind_all_that_its_last_message_followed():
    a, b, c = BEATS
    said = (Vitals(bed="a"), a, b, Vitals(bed="b"), c, Vitals(bed="c"), Progress(service="x"))
    frames = packed(*said)
    assert [key for key, *_ in frames] == [b"*beat/", b"*vitals/", b"progress/x/"]
    assert wire.decode_all(frames[0]) == [wire.Envelope(f"beat/{m.bed}/", m, "test", 1) for m in BEATS]


def test_blocks_too_large_for_one_parcel_go_singly():
    blocks = [Ecg(bed=bed, index=0, data=np.zeros((1, 2**18), np.float32)) for bed in "abcde"]
    assert [wire.decode(frames).message.bed for frames in packed(*blocks)] == list("abcde")


@pytest.mark.parametrize("key", [b"*ecg/", b"*beat/a/", b"*~you/beat/", b"*=beat/", b"beat/a/"])
def test_a_parcel_under_another_key_is_refused(key):
    with pytest.raises(wire.Malformed):
        wire.decode_all([key, *packed(*BEATS)[0][1:]])


@pytest.mark.parametrize(
    ("prefix", "beds"), [("", "abc"), ("beat/", "abc"), ("beat/b/", "b")], ids=["all", "topic", "bed"]
)
def test_a_peer_that_knows_no_parcels_gets_each_message_and_the_others_get_it_once(bench, prefix, beds):
    sender, reader = bench.join(), bench.join(Beat)
    assert keys_heard(bench, sender, prefix) == [f"beat/{bed}/" for bed in beds]
    bench.until(lambda: len(bench.heard[reader]) >= 3)
    assert (bench.heard[reader], reader.heartbeat().recovered) == (BEATS, 0)


def test_parcels_are_forwarded_whole_again_once_that_peer_has_left(bench):
    sender = bench.join(Beat)
    keys_heard(bench, sender, "beat/")
    bench.until(lambda: keys_heard(bench, sender, "beat/", "*beat/") == ["*beat/"])


def test_each_bed_of_a_parcel_is_retained(bench):
    sender, witness = bench.join(), bench.join(Board)
    sender.send(boards := [Board(bed=bed, limits=AlarmSettings()) for bed in "abc"])
    bench.until(lambda: bench.heard[witness])
    assert bench.heard[bench.join(Board)] == boards


def test_one_beds_bad_message_costs_the_others_nothing(bench):
    sender, reader = bench.join(), bench.join(Beat)
    sender.send([Beat(bed="bad", rr_s=-1), *BEATS])
    bench.until(lambda: len(bench.heard[reader]) >= 3)
    assert bench.heard[reader] == BEATS
