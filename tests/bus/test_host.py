import numpy as np

from bus.host import Host
from bus.messages import Beat, Bed, Ecg, Outage, Progress, Run, Status, samples
from bus.service import Service
from bus.signals import Channel, Role, Signal

ECG = Signal(Role.ECG, 10, (Channel("II"),))


class Recorder:
    def __init__(self):
        self.inputs, self.steps, self.flushed = [], [], []

    def step(self, inputs, until):
        self.inputs += inputs
        self.steps.append(until)
        return []

    def flush(self, end):
        self.flushed.append(end)
        return []


def hosted(duration_s=None, outlasts=True):
    core = Recorder()
    service = Service("under test", (Ecg, Beat), ("replayer", "rpeak"), lambda _: core, outlasts=outlasts)
    return Host(service, Run(beds=(Bed("a", (ECG,), duration_s),))), core


def feed(host, now, *messages, **through):
    spans = [Progress(service=name, t=span[0], t_emit=span[1]) for name, span in through.items()]
    for message in (*messages, *spans):
        host.receive(message, now)
    return list(host.tick(now))


def block(start, stop, rows=1):
    return samples("a", ECG, start, np.tile(np.arange(start, stop, dtype=np.float32), (rows, 1)))


def test_it_advances_only_as_far_as_the_slowest_service_before_it():
    host, core = hosted()
    early, late = Beat(bed="a", t_emit=0.4), Beat(bed="a", t_emit=0.9)
    said = feed(host, 1.0, late, early, replayer=(0, 1.0), rpeak=(0, 0.5))
    assert (core.inputs, said) == ([early], [Progress(service="under test", t=0, t_emit=0.5)])


def test_lost_samples_become_nan_and_repeated_ones_are_dropped():
    host, core = hosted()
    feed(host, 1.0, block(0, 3), block(0, 3), block(2, 5), block(7, 9), replayer=(0, 1), rpeak=(0, 1))
    joined = np.concatenate([message.data[0] for message in core.inputs])
    np.testing.assert_array_equal(joined, [0, 1, 2, 3, 4, np.nan, np.nan, 7, 8])


def test_samples_lost_before_a_restarted_services_first_block_become_nan_too():
    core = Recorder()
    service = Service("under test", (Ecg,), ("replayer",), lambda _: core)
    host = Host(service, Run(beds=(Bed("a", (ECG,)),)), joined_s=31, resume_s=30)
    feed(host, 31, block(303, 305), replayer=(30.3, 31))
    joined = np.concatenate([message.data[0] for message in core.inputs])
    np.testing.assert_array_equal(joined, [np.nan, np.nan, np.nan, 303, 304])


def test_blocks_that_have_piled_up_are_handed_over_as_one():
    host, core = hosted()
    feed(host, 1.0, block(0, 3), block(3, 5), block(5, 9), replayer=(0, 1), rpeak=(0, 1))
    assert [(m.index, m.t_emit, m.data.shape) for m in core.inputs] == [(0, 0.8, (1, 9))]


def test_samples_that_do_not_fit_the_bed_never_reach_the_core():
    host, core = hosted()
    misdated = Ecg(bed="a", index=10**12, data=np.zeros((1, 2), np.float32))
    feed(host, 1.0, block(0, 3, rows=2), misdated, replayer=(0, 1), rpeak=(0, 1))
    assert (core.inputs, host.rejected) == ([], 2)


def outages(core):
    return [(m.service, m.missing, m.t) for m in core.inputs if isinstance(m, Outage)]


def test_a_silent_service_is_waited_for_then_given_up_then_taken_back():
    host, core = hosted()
    feed(host, 1.0, replayer=(0, 1), rpeak=(0, 1))
    feed(host, 2.9, replayer=(1, 2.9))
    assert core.steps == [1]
    feed(host, 3.1, replayer=(2.9, 3.1))
    feed(host, 5.0, replayer=(3.1, 5), rpeak=(4.5, 5))
    assert core.steps == [1, 3.1, 5]
    assert outages(core) == [("rpeak", True, 1), ("rpeak", False, 4.5)]


def test_a_service_known_to_be_dead_is_not_waited_for():
    host, core = hosted()
    feed(host, 1.0, Status(service="rpeak", pid=1, state="down"), replayer=(0, 1), rpeak=(0, 0.9))
    assert (core.steps, outages(core)) == ([1], [("rpeak", True, 0.9)])


def test_only_a_service_that_outlasts_goes_on_with_nothing_before_it():
    for outlasts, expected in ((False, []), (True, [8])):
        host, core = hosted(outlasts=outlasts)
        feed(host, 10.0)
        assert core.steps == expected


def test_a_service_that_does_not_outlast_waits_and_is_never_given_a_finding_late():
    host, core = hosted(outlasts=False)
    feed(host, 1.0, replayer=(0, 1), rpeak=(0, 1))
    feed(host, 9.0, Status(service="rpeak", pid=1, state="down"), replayer=(1, 9))
    feed(host, 9.0, Beat(bed="a", t_emit=0.5), due := Beat(bed="a", t_emit=2), rpeak=(1, 9))
    assert (core.steps, core.inputs) == ([1, 9], [due])


def test_it_starts_again_past_a_span_whose_findings_are_lost():
    setups = []
    service = Service("under test", (Ecg,), ("replayer", "rpeak"), lambda setup: setups.append(setup) or core)
    core = Recorder()
    host = Host(service, Run(beds=(Bed("a", (ECG,)),)))
    feed(host, 1.0, block(0, 5), block(5, 10), replayer=(0, 1), rpeak=(0.45, 1))
    assert ([setup.start_s for setup in setups], [m.index for m in core.inputs]) == ([0, 0.45], [5])


def test_a_bed_is_flushed_once_at_its_end():
    host, core = hosted(duration_s=1.5)
    feed(host, 2.0, replayer=(0, 2), rpeak=(0, 2))
    feed(host, 3.0, replayer=(2, 3), rpeak=(2, 3))
    assert (core.steps, core.flushed) == ([1.5], [1.5])


def test_beds_that_are_alike_share_a_core_if_the_service_asks():
    faster = Signal(Role.ECG, 20, ECG.channels)
    beds = (Bed("a", (ECG,)), Bed("b", (faster,)), Bed("c", (ECG,)), Bed("d", (ECG,), 5.0))
    cores = {}

    def make_core(setup):
        return cores.setdefault("".join(bed.name for bed in setup.beds), Recorder())

    host = Host(Service("under test", (Beat,), ("rpeak",), make_core, together=True), Run(beds=beds))
    beats = [Beat(bed="c", t_emit=0.1), Beat(bed="b", t_emit=0.2), Beat(bed="a", t_emit=0.3)]
    feed(host, 1.0, *beats, rpeak=(0, 1))
    assert {names: [m.bed for m in core.inputs] for names, core in cores.items()} == {
        "ac": ["c", "a"],
        "b": ["b"],
        "d": [],
    }
