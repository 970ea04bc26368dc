"""A ward told in made messages, so that no change to a service or the simulator changes the pictures."""

import numpy as np

from bus import messages as m
from bus.signals import Channel, Role, Signal
from tests.dashboard.rig import ECG, MENU, SPO2, block, board, episode, spikes

PLETH, ABP, RESP, EEG = (
    Signal(role, 50, (Channel(role.value),)) for role in (Role.PLETH, Role.ABP, Role.RESP, Role.EEG)
)
ADA = m.Bed("ada", (ECG, PLETH, ABP, RESP, SPO2, EEG))
ARREST_S, NOW_S = 34, 39


def pulses(t):
    return np.where(t < ARREST_S, np.interp(t % 1, [0, 0.7, 0.85, 1], [0.6, 0, 1, 0.6]), 0)


def hump(count, mv):
    return tuple(np.interp(np.arange(count), [0, count // 2, count - 1], [0, mv, 0]).tolist())


def p_wave(t):
    return m.PWave(
        bed="ada",
        t=t,
        t_start=t - 0.04,
        fs=250,
        samples=hump(21, 0.12),
        fused_start=t - 0.2,
        fused=hump(70, 0.3),
    )


def second(s):
    """What is said of ada, whose pacemaker loses capture, in the second that ends at `s`."""
    waves = {
        ECG: lambda t: spikes(t) * (t < ARREST_S),
        PLETH: pulses,
        ABP: lambda t: 80 + 40 * pulses(t),
        RESP: lambda t: np.abs(t % 4 - 2),
        SPO2: lambda t: 97 - t // 10,
    }
    said = [block("ada", signal, s - 1, s, wave) for signal, wave in waves.items()]
    said.append(m.Pace(bed="ada", t=s - 0.55))
    if s <= ARREST_S:
        said.append(m.Beat(bed="ada", t=s - 0.5, t_emit=s - 0.3, label="P"))
    else:
        said.append(m.PacerFinding(bed="ada", t=s - 0.55, finding="non_capture"))
    pulse = 60 if s <= ARREST_S + 2 else None
    return [*said, m.Vitals(bed="ada", t=s, hr=60, spo2=97 - s // 10, pulse=pulse, resp=15)]


async def tell(rig, others=0):
    names = [f"bed{number + 2}" for number in range(others)]
    await rig.start(ADA, *(m.Bed(name, (ECG,)) for name in names))
    for s in range(1, NOW_S + 1):
        rig.app.state.advance(second(s), s, 0)
    for name in names:
        rig.link.waiting += [block(name, ECG, 30, NOW_S, spikes), m.Vitals(bed=name, t=NOW_S, hr=60)]
    arrest = m.Timing(
        condition="asystole", onset=33.5, limit_s=10, verdict="pass", raised=37.9, elapsed_s=4.5
    )
    rig.at(
        NOW_S,
        MENU,
        m.Notice(t=ARREST_S, kind="caption", text="Capture is lost."),
        p_wave(20.8),
        m.Apnea(bed="ada", t=30, probability=0.25),
        m.BciOutput(bed="ada", t=NOW_S, classes=("move", "rest"), probability=0.8),
        *(m.Analyzer(bed="ada", t=35, service=name, state="ready") for name in ("pwave", "apnea", "bci")),
        board(
            episode("hr_high", onset=8, raised=12, cleared=18),
            episode("pacer_non_capture", onset=34.45, raised=35.6),
            episode("asystole", onset=33.5, raised=37.9),
        ),
        *(board(episode("vfib"), bed=name) for name in names[-1:]),
        m.Timings(bed="ada", timings=(arrest,)),
    )
    await rig.settle()
