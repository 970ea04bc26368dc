"""Beds that share a core get the findings that each would get alone."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from bus.host import Host
from bus.messages import Apnea, Beat, Bed, EcgStatus, Pace, Progress, Run, samples
from bus.settings import Settings
from bus.signals import Channel, Role, Signal
from services import apnea, pacer, rpeak
from services.dsp.chain import chain
from tests.drive import drive, drive_together
from tests.services.rpeak.pulses import FS, every, wave
from tests.services.rpeak.test_streaming import rough
from tests.services.rpeak.waves import sinus

MONITOR = chain(rpeak.SERVICE.make_core, pacer.SERVICE.make_core)


def by_kind(messages):
    return sorted(messages, key=lambda message: type(message).__name__)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 10**6),
    fs=st.sampled_from([125, 250, 360, 500]),
    leads=st.sampled_from([1, 2, 3]),
    block_s=st.sampled_from([0.05, 0.37, 60]),
)
def test_company_changes_nothing(seed, fs, leads, block_s):
    beds = {
        f"bed{n}": {
            Role.ECG: (fs, rough(seed + n, fs, leads)),
            Role.PLETH: (FS, wave(every(60 + 9 * n, stop=8), 8)),
        }
        for n in range(4)
    }
    beds["bed2"][Role.ECG][1][:, 2 * fs : 5 * fs] = np.nan
    said = drive_together(MONITOR, beds, block_s=block_s)
    assert {Beat, EcgStatus} <= {type(message) for message in said}
    for name, signals in beds.items():
        own = [message for message in said if message.bed == name]
        assert by_kind(own) == by_kind(drive_together(MONITOR, {name: signals}))


def test_the_spikes_of_one_bed_are_not_anothers():
    x = rough(5, 500, 2)
    said = drive_together(MONITOR, {"calm": {Role.ECG: (500, 0 * x)}, "paced": {Role.ECG: (500, x)}})
    paces = [message for message in said if isinstance(message, Pace)]
    assert {pace.bed for pace in paces} == {"paced"}
    assert [p.t for p in paces] == [m.t for m in drive(MONITOR, {Role.ECG: (500, x)}) if isinstance(m, Pace)]


def test_each_bed_keeps_its_own_night():
    t = np.arange(400)
    dips = np.rint(94 + 4 * np.sin(t / 7))
    nights = {"dips": dips, "calm": 97 + 0 * t, "off": np.where(abs(t - 150) < 40, np.nan, dips[::-1])}
    beds = {
        name: {Role.SPO2: (1, x), Role.RESP: (25, np.sin(np.arange(10_000) / 16))}
        for name, x in nights.items()
    }
    said = drive_together(apnea.SERVICE.make_core, beds, block_s=1)
    assert len({m.probability for m in said if isinstance(m, Apnea) and m.t == 150}) == 3
    for name, signals in beds.items():
        alone = drive_together(apnea.SERVICE.make_core, {name: signals})
        assert by_kind(message for message in said if message.bed == name) == by_kind(alone)


def test_a_bed_whose_samples_do_not_come_is_off_and_holds_up_no_other():
    signal, (x, truth) = Signal(Role.ECG, 250, (Channel("II"),)), sinus()
    host = Host(rpeak.SERVICE, Run(beds=(Bed("a", (signal,)), Bed("b", (signal,))), settings=Settings()))
    host.receive(samples("b", signal, 0, np.float32([x[:2500]])), 10)
    host.receive(Progress(service="replayer", t_emit=10), 10)
    said = list(host.tick(10))
    assert {m.state for m in said if isinstance(m, EcgStatus) and m.bed == "a"} == {"lead_off"}
    assert [m.bed for m in said if isinstance(m, Beat)] == ["b"] * np.count_nonzero(truth < 9.7)


def test_a_finding_that_names_no_bed_is_survived():
    signal = Signal(Role.ECG, 250, (Channel("II"),))
    host = Host(pacer.SERVICE, Run(beds=(Bed("a", (signal,)), Bed("b", (signal,))), settings=Settings()))
    for message in (Beat(t=0.2, t_emit=0.5), *(Progress(service=s, t_emit=1) for s in ("replayer", "rpeak"))):
        host.receive(message, 1)
    assert {message.bed for message in host.tick(1)} == {"a", "b", None}
