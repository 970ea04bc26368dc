"""The demo, as a scenario: a guided story on the first bed, and a cheap ward around it."""

from bedside.checking import Table
from bedside.scenario import reading
from bedside.scenario.model import Scenario

STORY_S = 270.0

_WELL = {"rhythm": "sinus", "rate": 84}
_PATIENT = {
    **_WELL,
    "variability": 0.02,
    "signals": ["ecg", "pleth", "abp", "resp", "spo2", "eeg"],
    "person": 0,  # the one whose earlier recordings made the `demo` decoder
}
_KILL_S = 240.0

# When, what the patient does, and the caption. The P-wave service first needs 100 normal beats. The falls
# in SpO2 are short and far apart, since the apnea model takes a train of them for sleep apnea.
# fmt: off
_STORY: tuple[tuple[float, Table, str], ...] = (
    (0, {}, "A healthy patient. Every number and alarm here is worked out from the samples, live."),
    (9, {"rhythm": "asystole"}, "The heart stops. A stopwatch runs from the last beat: the alarm has 10 s."),
    (16, _WELL, "The heart restarts. A red alarm stays latched until someone has seen it: press a."),
    (30, {"breathing": {"apnea": "central"}}, "An apnea. The breaths stop, and 20 s later the alarm comes."),
    (55, {"breathing": {"apnea": "none"}},
     "Breathing resumes. The saturation, which the apnea model reads, trails well behind."),
    (68, {"rate": 44}, "The heart slows to 44, past its limit. A yellow alarm, timed like the red one."),
    (82, _WELL, "The rate recovers. Try h for the history, t for trends, l for limits, / for every command."),
    (100, {"pac_every": 5, "pac_overlap_s": 0.08},
     "Premature atrial beats. Each P wave hides on the T wave before it, and is recovered below."),
    (125, {"pac_every": 0, "rhythm": "paced_vvi"},
     "Heart block, and a pacemaker takes over. Its spikes are marked, and never counted as beats."),
    (140, {"pacemaker": {"fault": "non_capture"}},
     "Capture is lost. The spikes go on with no beat after them, and must not hide the arrest."),
    (146, {"pacemaker": {"fault": "none"}}, "Capture returns, and each spike has its beat again."),
    (158, _WELL, "The heart's own rhythm is back. Press a."),
    (168, {"brain": {"imagery": True}},
     "The patient cannot move, and calls the nurse by imagining a grasp. The BCI reads it from the EEG."),
    (184, {"brain": {"imagery": False}}, "The call stays on show until it is answered: press a."),
    (197, {"rhythm": "vtach"}, "Ventricular tachycardia: wide beats, labelled V, and a falling pressure."),
    (207, {"rhythm": "vfib"}, "It decays into ventricular fibrillation. There is no pulse."),
    (216, _WELL, "Sinus rhythm again. Press a, and then h for each alarm's strip of ECG and its latency."),
    (255, {}, "All is well. Press i and take over as the instructor, or the story starts again."),
)
# fmt: on
_KILL_CAPTIONS = (
    (_KILL_S - 8, "Next, the monitor itself fails. Press i to watch its services, and i again to come back."),
    (
        _KILL_S,
        "The beat detector is killed, on the first telling. That is a technical alarm, never asystole.",
    ),
    (_KILL_S + 6, "The supervisor has restarted it, and it has caught up with the signal."),
)

# Each other bed has its own rhythm, and one spell of another in each telling: which, and for how long.
_WARD: tuple[tuple[Table, Table, float], ...] = (
    ({"rhythm": "sinus", "rate": 72}, {"rate": 130}, 25),
    ({"rhythm": "pvc", "rate": 75}, {"rhythm": "vtach"}, 12),
    ({"rhythm": "sinus", "rate": 62}, {"rate": 44}, 25),
    ({"rhythm": "paced_ddd", "rate": 70}, {"rate": 90}, 30),
    ({"rhythm": "sinus", "rate": 88, "spo2": 96}, {"spo2": 84}, 70),
    ({"rhythm": "first_degree", "rate": 68}, {"rhythm": "asystole"}, 9),
    ({"rhythm": "sinus", "rate": 78}, {"rhythm": "bigeminy"}, 40),
    ({"rhythm": "bbb", "rate": 74}, {"rhythm": "vfib"}, 12),
)
_STAGGER_S = 23.0  # between beds, so that a ward does not arrest in unison
_SPELLS_S = (20.0, 190.0)  # the first and the last start of a spell


def scenario(beds: int, seed: int) -> Scenario:
    """The detector is killed only where there is one bed, since it serves them all."""
    captions = [(at, text) for at, _, text in _STORY] + list(_KILL_CAPTIONS if beds == 1 else ())
    if beds > 1:
        captions = [(at, f"bed1: {text}") for at, text in captions]
        captions.append((_KILL_S - 8, "Press c for the central station, and Enter to open a bed."))
    table: Table = {
        "seed": seed,
        "repeat": STORY_S,
        "settings": {"bci": {"model": "demo"}},
        "bed": [{"name": "bed1", **_PATIENT}],
        "step": [{"at": at, "bed": "bed1", **step} for at, step, _ in _STORY if step],
        "fault": [{"at": _KILL_S, "kind": "kill", "target": "rpeak"}] if beds == 1 else [],
        "caption": [{"at": at, "text": text} for at, text in sorted(captions)],
    }
    for number in range(beds - 1):
        name, (usual, spell, spell_s) = f"bed{number + 2}", _WARD[number % len(_WARD)]
        at = _SPELLS_S[0] + number * _STAGGER_S % (_SPELLS_S[1] - _SPELLS_S[0])
        table["bed"].append(
            {"name": name, "signals": ["ecg", "spo2"], "variability": 0.02, "variety": 0.4, **usual}
        )
        table["step"] += [{"at": at, "bed": name, **spell}, {"at": at + spell_s, "bed": name, **usual}]
    return reading.build(table, "demo", endless=True)
