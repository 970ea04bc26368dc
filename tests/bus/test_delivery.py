"""Links on a bus in memory, with faults between them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bus.faults import Fault
from bus.link import Link
from bus.messages import Beat, Inject, Progress, Run, Status
from bus.network import Network, Port
from bus.outbox import Outbox

STEP_S = 0.05


class Pair:
    def __init__(self, *faults, seed=0):
        self.network = Network()
        self.network.start_broker()
        self.sender = Link(Port(self.network, 1), "sender", ())
        self.reader = self.join()
        self.sent, self.heard = [], []
        self.sender.poll(0)
        self.sender.start(Run(beds=(), faults=faults, seed=seed))
        self.reader.poll(0)

    def join(self):
        return Link(Port(self.network, 2), "reader", (Beat, Inject, Progress, Status))

    def play(self, seconds, beats=True):
        for _ in range(round(seconds / STEP_S)):
            before, now = self.network.wall, round(self.network.wall + STEP_S, 6)
            self.network.wall = now
            said = [Beat(bed=bed, t=now, t_emit=now) for bed in "ab" if beats]
            said.append(Progress(service="sender", t=before, t_emit=now))
            self.sender.poll(0)
            self.sender.send(said)
            self.sent += said
            self.heard += self.reader.poll(0)

    def vouched_wrongly(self):
        """The spans that a `Progress` closed though a beat in them had not come."""
        got, wrong = set(), []
        beats = {(m.bed, m.t) for m in self.sent if isinstance(m, Beat)}
        for message in self.heard:
            if isinstance(message, Beat):
                got.add((message.bed, message.t))
            elif isinstance(message, Progress) and {(bed, message.t_emit) for bed in "ab"} & beats - got:
                wrong.append(message)
        return wrong


def of_bed(messages, bed):
    return [message for message in messages if message.bed == bed]


def fault(kind, **fields):
    return Fault(at=0.2, kind=kind, target="reader", **{"duration": 2, **fields})


@given(
    st.sets(
        st.sampled_from(["drop", "delay", "jitter", "duplicate", "reorder", "corrupt", "partition"]),
        min_size=1,
    ),
    st.integers(0, 1000),
)
def test_every_message_comes_once_and_in_order_through_any_mix_of_faults(kinds, seed):
    pair = Pair(*(fault(kind, probability=0.3) for kind in sorted(kinds)), seed=seed)
    pair.play(2.5)
    pair.play(1.5, beats=False)
    assert all(of_bed(pair.heard, bed) == of_bed(pair.sent, bed) for bed in ("a", "b", None))
    assert (pair.vouched_wrongly(), pair.reader.heartbeat().lost) == ([], 0)


@pytest.mark.parametrize(
    ("kind", "count"), [("drop", "recovered"), ("corrupt", "rejected"), ("flood", "rejected")]
)
def test_faults_are_counted(kind, count):
    pair = Pair(fault(kind, probability=0.3))
    pair.play(3)
    assert getattr(pair.reader.heartbeat(), count) > 10


def test_what_cannot_be_had_again_is_counted_and_never_vouched_for():
    pair = Pair(fault("partition", duration=25))
    pair.play(27)
    assert (
        pair.reader.heartbeat().lost == len(pair.sent) - len(pair.heard) - 1
    )  # and one that vouched for them
    assert (pair.vouched_wrongly(), pair.heard[-1]) == ([], pair.sent[-1])


@pytest.mark.parametrize("outages_s", [[5], [0.5, 0.8, 0.8, 0.8, 2]])
def test_nothing_is_given_up_while_there_is_no_broker_to_ask_through(outages_s):
    pair = Pair()
    pair.play(1)
    for outage_s in (0.3, *outages_s):
        pair.network.kill_broker()
        pair.play(outage_s)
        pair.network.start_broker()
        pair.play(STEP_S)  # long enough to see the gap, but not to fill it
    pair.play(1)
    assert (of_bed(pair.heard, "a"), pair.reader.heartbeat().lost) == (of_bed(pair.sent, "a"), 0)


@pytest.mark.parametrize("kind", [Beat, Inject], ids=["stream", "durable"])
def test_what_a_dead_sender_left_behind_its_gaps_is_let_through_while_others_are_heard(kind):
    pair = Pair()
    for number in range(10):
        pair.sender.send([owed := kind(bed="c", t=number)])
        del pair.reader._transport.queue[: 1 - number % 2]
        pair.heard += pair.reader.poll(0)
    pair.sender = Link(Port(pair.network, 3), "sender", ())
    assert owed not in pair.heard
    pair.play(3)
    assert owed in pair.heard


@pytest.mark.parametrize("late_s", [30, 90])  # at 90 s its first request finds nothing left
def test_a_late_joiner_gets_the_recent_past_and_counts_the_rest_as_no_loss(late_s):
    pair = Pair()
    pair.play(late_s)
    pair.reader, pair.heard = pair.join(), []
    pair.play(1)
    heard = of_bed(pair.heard, "a")
    assert heard == of_bed(pair.sent, "a")[-len(heard) :]
    assert (19 < late_s - heard[0].t < 21, pair.reader.heartbeat().lost) == (True, 0)


def test_a_state_that_was_lost_with_nothing_after_it_is_sent_again():
    pair = Pair(fault("partition", duration=1))
    pair.play(0.5)
    pair.sender.send([up := Status(service="rpeak", pid=3, state="up")])
    pair.play(2)
    assert pair.heard.count(up) == 1


@pytest.mark.parametrize(
    "message", [Status(service="rpeak", pid=3, state="up"), Inject()], ids=["latest", "durable"]
)
def test_a_rare_message_is_asked_for_longer_than_a_stream_is(message, monkeypatch):
    pair = Pair(fault("partition", duration=1))
    pair.play(0.5)
    pair.sender.send([message])
    with monkeypatch.context() as deaf:
        deaf.setattr(Outbox, "answer", lambda *_: ())
        pair.play(6)
    pair.play(1)
    assert pair.heard.count(message) == 1
