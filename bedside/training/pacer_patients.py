"""Paced patients drawn from a seed, to train on and to test on."""

import random
from collections.abc import Iterator
from itertools import product

from msgspec.structs import replace

from bus.signals import Role
from simulator.patient.rhythms import Mode
from simulator.patient.script import Lead, Pacemaker, PacerFault, Script, State, Step

FAULT_AT_S, DURATION_S = 12.0, 40.0
MODES: tuple[Mode, ...] = ("vvi", "aai", "ddd", "biv")
FAULTS: tuple[PacerFault, ...] = ("none", "non_capture", "non_sense")
_LEADS: tuple[tuple[Lead, ...], ...] = (("II",), ("V",), ("II", "V"), ("I", "II", "V"))


def cohort(name: str, rounds: int) -> Iterator[tuple[Mode, PacerFault, Script]]:
    """Each round has every mode with every fault. Cohorts of different names share no patient."""
    for turn, mode, fault in product(range(rounds), MODES, FAULTS):
        yield mode, fault, patient(f"{name} {turn} {mode} {fault}", mode, fault)


def patient(seed: str, mode: Mode, fault: PacerFault, *, for_good: bool = False) -> Script:
    """Sound until `FAULT_AT_S`. With `for_good` the fault is steady, and the heart has no beat of its own."""
    chance = random.Random(seed)
    rate = chance.uniform(50, 120)
    device = Pacemaker(
        mode=mode,
        rate=rate,
        max_rate=150,
        av_delay_s=chance.uniform(0.1, min(0.3, 60 / rate - 0.3)),
        vv_delay_s=chance.choice((0, 0.02, 0.04, 0.06)),
        hysteresis=chance.choice((0, 0, 0, 10)),
        spike_mv=4 * 30 ** chance.random(),
        sign=chance.choice(("positive", "negative")),
        width_s=chance.choice((0.0004, 0.0005, 0.001, 0.0015)),
        tail=chance.choice((0, 0.3, 0.6)),
        tail_s=chance.choice((0.005, 0.02, 0.05)),
    )
    heart = _dependent(mode, chance) if for_good else _heart(mode, fault, rate, chance)
    sound = replace(
        heart, pacemaker=device, qrs_mv=chance.uniform(0.7, 1.8), noise_mv=chance.uniform(0.005, 0.025)
    )
    share = 1.0 if for_good else chance.choice((0.2, 0.5, 1.0))
    failing = replace(sound, pacemaker=replace(device, fault=fault, fault_share=share))
    if fault == "non_sense":  # it shows only once the heart outruns the pacemaker
        rhythm = "sinus" if mode == "aai" else chance.choice(("sinus", "afib"))
        own_rate, pr_s = rate * chance.uniform(1.1, 1.5), chance.uniform(0.12, 0.2)
        failing = replace(
            failing, rhythm=rhythm, rate=own_rate, variability=0.04, pr_s=sound.pr_s or pr_s, escape_rate=None
        )
    return Script(
        seed=chance.randrange(2**31),
        variety=1.0,
        fs=chance.choice((250, 360, 500, 1000)),
        leads=chance.choice(_LEADS),
        signals=(Role.ECG,),
        first=sound,
        steps=() if fault == "none" else (Step(FAULT_AT_S, failing),),
    )


def _dependent(mode: Mode, chance: random.Random) -> State:
    if mode == "aai":
        return State(rhythm="paced_aai", pr_s=chance.uniform(0.14, 0.32))
    return State(rhythm="paced_vvi" if mode == "vvi" else "paced_ddd")


def _heart(mode: Mode, fault: PacerFault, rate: float, chance: random.Random) -> State:
    """What lies under the pacemaker: nothing, something slower, or something that competes with it."""
    dependent, pr_s = _dependent(mode, chance), chance.uniform(0.14, 0.28)
    hearts = [
        dependent,
        replace(dependent, pvc_every=7),
        State(rate=rate * chance.uniform(0.5, 0.8), variability=0.05, pr_s=pr_s),
    ]
    if mode != "aai":
        hearts.append(replace(dependent, escape_rate=chance.uniform(25, 40)))
    if mode in ("ddd", "biv"):  # P waves for it to follow
        hearts.append(State(rhythm="paced_vvi", atrial_rate=min(rate * chance.uniform(1.05, 1.4), 125)))
    if fault == "none":
        hearts.append(State(rate=rate * chance.uniform(0.95, 1.05), variability=0.12, pr_s=pr_s))
        if mode != "aai":
            hearts.append(State(rhythm="afib", rate=rate))
    return chance.choice(hearts)
