import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bus.errors import BadInput
from bus.messages import Analyzer, Annotation, BciDecision, BciOutput, Bed, Claim
from bus.service import Setup
from bus.settings import Settings
from bus.signals import Channel, Role, Signal
from services.bci import SERVICE
from services.bci.bias import GENTLE, Bias
from tests.cases import play
from tests.services.bci import rig
from tests.services.bci.rig import FS, NAMES, decode, of, person, recorded, retold, share_right

TRIALS = person(1, trials="labelled")
CALLER = person(2, (30, 45))


def decisions(*args, **options):
    return of(BciDecision, decode(*args, **options))


def test_each_cue_gets_one_decision_and_nearly_all_are_right():
    eeg, cues = recorded(TRIALS, 160)
    said = decisions(eeg, [*cues, *retold(cues, lambda _: "cue"), Annotation(t=9, t_emit=9, text="beep")])
    assert [decision.t for decision in said] == [cue.t for cue in cues]
    assert share_right(said, cues) >= 0.9
    assert all(3.5 < decision.t_emit - decision.t < 3.8 for decision in said)


@pytest.mark.parametrize("text", [lambda _: "cue", {"move": "rest", "rest": "move"}.get])
def test_a_cues_text_changes_nothing(text):
    eeg, cues = recorded(TRIALS, 48)
    assert decode(eeg, retold(cues, text)) == decode(eeg, cues)


@settings(max_examples=8)
@given(st.floats(0.02, 30), st.sampled_from([FS, 100.0, 160.0]))
def test_block_size_changes_nothing(block_s, fs):
    eeg, cues = recorded(TRIALS, 22)
    eeg[2, 900:930] = np.nan
    assert decode(eeg, cues, fs=fs, block_s=block_s) == decode(eeg, cues, fs=fs, block_s=60)


def test_a_decision_needs_no_sample_after_its_t_emit():
    eeg, cues = recorded(TRIALS, 48)
    said = decode(eeg, cues)
    cut = of(BciDecision, said)[2].t_emit
    eeg[:, round(cut * FS) + 1 :] = 0
    assert [m for m in decode(eeg, cues) if m.t_emit <= cut] == [m for m in said if m.t_emit <= cut]


def test_channels_are_found_in_any_order_and_case_among_others():
    eeg, cues = recorded(TRIALS, 24)
    names = ["O1", *(f"EEG {name.lower()}-Ref" for name in NAMES[::-1])]
    assert decode(np.vstack([eeg[:1] * np.nan, eeg[::-1]]), cues, names=names) == decode(eeg, cues)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"names": [name.replace("C", "O") for name in NAMES]}, "channels C3, C4, Cz, and .* O3, Oz, O4"),
        ({"names": [*NAMES, "c3"]}, "more than one EEG channel is named C3"),
        ({"fs": 50.0}, "at 50 Hz"),
    ],
)
def test_eeg_that_does_not_suit_the_decoder_is_refused(options, words):
    with pytest.raises(BadInput, match=f"bed, with bci.model demo: .*{words}"):
        decode(np.zeros((8, 10)), **options)


def test_another_rate_gain_and_offset_give_the_same_decisions():
    eeg, cues = recorded(TRIALS, 80)
    other = 20 * np.fft.irfft(np.fft.rfft(eeg), 80 * 256) + 30_000
    assert decisions(eeg, cues)[1:]
    assert [d.decision for d in decisions(other, cues, fs=256.0)[1:]] == [
        d.decision for d in decisions(eeg, cues)[1:]
    ]


def test_after_a_restart_it_decides_the_cues_that_follow():
    eeg, cues = recorded(TRIALS, 160)
    said = of(BciDecision, rig.restarted(eeg, cues, 97.0))
    assert [decision.t for decision in said] == [cue.t for cue in cues if cue.t > 97]
    assert share_right(said, cues) >= 0.85


@pytest.mark.parametrize(("end_s", "count"), [(23.0, 3), (21.0, 2)])
def test_a_trial_that_the_end_cuts_short_is_decided_if_half_of_it_is_there(end_s, count):
    said = decisions(*recorded(TRIALS, end_s))
    assert len(said) == count


def test_sustained_imagery_raises_the_call_and_rest_ends_it():
    log = play(CALLER, 60, "bci.model=demo")
    assert log.raised() == ["bci_call"]
    assert 35 < log.first("bci_call").t_emit < 40
    assert 45 < log.first("bci_call", "cleared").t_emit < 52
    outputs = log.of(BciOutput)
    assert len(outputs) == pytest.approx(4 * 58, abs=4)
    assert np.mean([output.probability for output in outputs if 33 < output.t < 45]) > 0.9


def test_a_longer_call_s_waits_longer():
    assert 41 < of(Claim, decode(recorded(CALLER, 60)[0], call_s=12))[0].t_emit < 46


def test_rest_and_short_imagery_are_no_call():
    assert not of(Claim, decode(recorded(person(3, (40, 43), (80, 84)), 120)[0]))


@pytest.mark.parametrize(
    ("value", "detail"),
    [(np.nan, "missing"), (np.inf, "missing"), (-1e30, "missing"), (7.0, "flat in C3")],
)
def test_a_lost_electrode_is_reported_and_is_neither_a_call_nor_a_decision(value, detail):
    eeg, _ = recorded(CALLER, 40)
    eeg[NAMES.index("C3"), round(14 * FS) : round(26 * FS)] = value
    said = decode(eeg[:, : round(30 * FS)], [Annotation(t=18, t_emit=18, text="cue")])
    states = of(Analyzer, said)
    assert list(dict.fromkeys(state.state for state in states)) == ["learning", "ready", "unable"]
    assert any(detail in state.detail for state in states)
    assert states[-1].state == "ready"
    assert not of(Claim | BciDecision, said)


def test_losing_the_signal_withdraws_a_call():
    eeg, _ = recorded(CALLER, 46)
    eeg[:, round(41 * FS) :] = np.nan
    claims = of(Claim, decode(eeg))
    assert claims[0].holds
    assert not claims[-1].holds
    assert claims[-1].t_emit < 43


def test_a_bed_without_eeg_has_no_core_but_a_bad_model_is_still_refused():
    bed = Bed("bed", (Signal(Role.ECG, 250, (Channel("II"),)),))
    assert SERVICE.make_core(Setup(bed, Settings())) is None
    assert SERVICE.make_core(Setup(bed, rig.settings())) is None
    with pytest.raises(BadInput, match="nowhere"):
        SERVICE.make_core(Setup(bed, rig.settings("nowhere")))


def test_without_a_model_it_says_so_every_five_seconds():
    said = decode(np.zeros((8, 1500)), model="", block_s=0.7)
    assert [(m.t, m.state) for m in said] == [(0, "idle"), (5, "idle"), (10, "idle")]
    assert "bci.model" in said[0].detail


def test_bias_adaptation_takes_out_a_shift_and_gently_survives_a_run_of_one_class():
    plain, gentle = Bias(), Bias(GENTLE)
    assert [plain.adapted(score) > 0 for score in [7, 3] * 15][-4:] == [True, False] * 2
    assert min(gentle.adapted(4) for _ in range(30)) > 2


@pytest.mark.slow
def test_neither_the_service_nor_its_training_imports_a_heavy_library():
    code = "import sys, services.bci, bedside.training.bci; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"torch", "sklearn", "scipy.signal", "numba"} & set(loaded.split())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_the_demo_patient_is_heard_in_any_recording_and_only_when_calling(seed):
    starts = (30, 130, 230)
    log = play(person(seed, *((start, start + 15) for start in starts)), 300, "bci.model=demo")
    raised = [alarm.t_emit for alarm in log.alarms()]
    assert len(raised) == len(starts)
    assert all(5 < t - start < 12 for t, start in zip(raised, starts, strict=True))
