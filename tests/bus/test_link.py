import stat

import pytest
import zmq

from bus import wire
from bus.address import Address
from bus.broker import Broker
from bus.errors import BadInput
from bus.messages import Beat, Board, Heartbeat, Run
from bus.settings import AlarmSettings
from tests.bus.bench import Bench
from tests.running import free_port_pair


def test_nothing_is_missed_from_the_moment_both_are_ready(bench):
    for number in range(10):
        sender, reader = bench.join(), bench.join(Heartbeat)
        sender.send([once := Heartbeat(service="never sent again", pid=number)])
        bench.until(lambda reader=reader, once=once: once in bench.heard[reader])


def test_a_late_joiner_gets_the_run_and_the_latest_board(bench):
    sender, witness = bench.join(), bench.join(Beat)
    sender.start(Run(beds=(), speed=2))
    sender.send([*(Board(bed="a", limits=AlarmSettings(), quiet_s=n) for n in range(3)), Beat(bed="a")])
    bench.until(lambda: Beat(bed="a") in bench.heard[witness])
    late = bench.join(Board)
    assert bench.heard[late] == [sender.run, Board(bed="a", limits=AlarmSettings(), quiet_s=2)]
    assert witness.joined_s == 0 < late.joined_s


def test_a_new_broker_is_given_what_the_old_one_kept(bench):
    sender = bench.join()
    sender.start(Run(beds=()))
    sender.send([board := Board(bed="a", limits=AlarmSettings())])
    bench.broker.close()
    bench.broker = Broker(bench.address)
    late = bench.join(Board)
    bench.until(lambda: board in bench.heard[late])
    assert late.run == sender.run


def test_what_was_sent_while_there_was_no_broker_still_arrives(bench):
    sender, reader = bench.join(), bench.join(Beat)
    bench.broker.close()
    sender.send(beats := [Beat(bed="a", t=n) for n in range(50)])
    bench.broker = Broker(bench.address)
    bench.until(lambda: len(bench.heard[reader]) >= 50)
    assert bench.heard[reader] == beats


def test_bad_messages_are_counted_and_dropped_and_the_next_good_one_arrives(bench):
    reader = bench.join(Beat)
    reader.start(Run(beds=()))
    with zmq.Context() as context, context.socket(zmq.XPUB) as raw:
        raw.linger = 0
        raw.connect(bench.address.inlet)
        bench.until(lambda: raw.poll(0))
        raw.send_multipart([b"beat/a/", b"x" * (wire.MAX_BYTES + 1)])
        raw.send_multipart([b"one frame"])
        raw.send_multipart([b"run//", b"not msgpack"])
        raw.send_multipart([b"beat/a/", b"not msgpack"])
        raw.send_multipart(wire.encode(wire.Envelope("beat/a/", Beat(bed="a", t_emit=1e6), "raw", 1)))
        raw.send_multipart(wire.encode(wire.Envelope("beat/a/", Beat(bed="a"), "raw", 3)))  # 2 never comes
        bench.until(lambda: bench.heard[reader])
    assert bench.heard[reader] == [Beat(bed="a")]
    assert (bench.broker.rejected, reader.heartbeat().rejected, reader.heartbeat().lost) == (3, 2, 1)


def test_a_private_bus_is_closed_to_other_users_and_to_a_second_broker(bench):
    assert stat.S_IMODE(bench.address.folder.stat().st_mode) == 0o700
    with pytest.raises(BadInput, match="another broker"):
        Broker(bench.address)


def test_it_works_over_loopback_tcp():
    bench = Bench(Address.parse(f"tcp://127.0.0.1:{free_port_pair()}"))
    try:
        sender, reader = bench.join(), bench.join(Beat)
        sender.send([Beat(bed="a")])
        bench.until(lambda: bench.heard[reader])
        with pytest.raises(BadInput, match="another address"):
            Broker(bench.address)
    finally:
        bench.close()


@pytest.mark.parametrize("text", ["tcp://127.0.0.1", "tcp://127.0.0.1:0", "udp://x", "/" + "x" * 99])
def test_an_address_that_is_not_usable_is_refused(text):
    with pytest.raises(BadInput, match="--bus"):
        Address.parse(text)
