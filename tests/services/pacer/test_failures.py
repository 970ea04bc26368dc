import numpy as np
import pytest

from bus.messages import Beat, Claim, PacerFinding, Rhythm
from bus.settings import PacerSettings, Settings
from bus.signals import Role
from services.pacer.core import make_core
from tests.drive import drive
from tests.services.pacer.strips import PACED_S, changes, every, failures, said, strip

each_classifier = pytest.mark.parametrize(
    "settings", [Settings(pacer=PacerSettings(classifier=name)) for name in ("hybrid", "threshold", "knn")]
)


def near(times):
    return pytest.approx(list(times), abs=0.01)


@each_classifier
@pytest.mark.parametrize(
    ("rate", "offsets", "to_r_s"),
    [(120, [0], 0.08), (60, [0], 0.38), (100, [0], 0.25), (70, [0, 0.3], 0.38), (80, [0, 0.15, 0.19], 0.26)],
    ids=["fast", "long P-R", "fast atrial", "long A-V", "biventricular"],
)
def test_sound_pacing_is_normal_spike_by_spike(settings, rate, offsets, to_r_s):
    times = every(rate, 0.6, 7)
    spikes = np.sort(np.add.outer(times, offsets), axis=None)
    beats = {"wide" if to_r_s - offsets[-1] < 0.1 else "narrow": times + to_r_s}
    messages = said(strip(times[-1] + 0.8, spikes, **beats), settings=settings)
    assert [m.t for m in messages if isinstance(m, PacerFinding)] == near(spikes)
    assert not failures(messages)
    assert not changes(messages)


def test_a_qrs_that_peaks_just_before_its_spike_is_normal():
    times = every(70, 0.6, 9)
    own = np.arange(len(times)) % 4 == 3
    assert not failures(said(strip(10, times, times[~own] + PACED_S, times[own] - 0.02)))


@each_classifier
@pytest.mark.parametrize("av_s", [0, 0.2])
def test_capture_lost_for_good_is_claimed_within_three_seconds(settings, av_s):
    times = every(50, 0.6, 11)
    lost = times[times > 6]
    ecg = strip(12, np.union1d(times - av_s, times), times[times < 6] + PACED_S)
    messages = said(ecg, settings=settings)
    (claim,) = changes(messages)
    assert failures(messages) == failures(messages, "non_capture") == near(lost)
    assert (claim.condition, claim.t) == ("pacer_non_capture", pytest.approx(lost[0], abs=0.01))
    assert claim.t_emit - lost[0] < 3
    repeats = [m.t_emit for m in messages if isinstance(m, Claim)]
    assert np.diff(repeats).max() < claim.valid_s


def test_spikes_that_never_capture_are_claimed_from_the_first_seconds():
    (claim,) = changes(said(strip(6, every(60, 0.6, 6))))
    assert claim.condition == "pacer_non_capture"
    assert claim.t_emit < 3.6


@each_classifier
@pytest.mark.parametrize("after_s", [0.12, 0.26])
def test_spikes_on_the_heels_of_a_beat_are_non_sense(settings, after_s):
    beats = every(75, 0.5, 12)
    spikes = beats[4:-1:3] + after_s
    messages = said(strip(12, spikes, narrow=beats), settings=settings)
    assert failures(messages) == failures(messages, "non_sense") == near(spikes)
    assert [claim.condition for claim in changes(messages)] == ["pacer_non_sense"]


def test_an_intermittent_fault_is_one_alarm_that_ends_after_it():
    times = every(60, 0.6, 80)
    lost = np.isin(np.arange(len(times)), [6, 7, 15, 27, 30])
    raised, ended = changes(said(strip(80, times, times[~lost] + PACED_S, fs=250)))
    assert raised.t == pytest.approx(times[6], abs=0.01)
    assert not ended.holds
    assert ended.t_emit > times[30] + 10


@pytest.mark.parametrize("atrium_goes_on", [False, True])
def test_a_pacemaker_that_falls_silent_is_not_pacing(atrium_goes_on):
    times = every(60, 0.8, 12)
    paced = times[times < 7]
    messages = said(strip(12, np.r_[paced, (times if atrium_goes_on else paced) - 0.18], paced + PACED_S))
    (claim,) = changes(messages)
    assert (claim.condition, claim.t) == ("pacer_not_pacing", pytest.approx(paced[-1] + 1, abs=0.02))


def test_pacing_that_starts_faster_than_the_heart_is_sound():
    paced = every(110, 6.1, 14)
    assert not changes(said(strip(14, paced, paced + PACED_S, every(70, 0.5, 5.7))))


def test_a_pacemaker_that_gives_way_to_the_heart_is_sound():
    paced = every(60, 0.6, 6)
    assert not changes(said(strip(14, paced, paced + PACED_S, every(75, 6.4, 14))))


@pytest.mark.parametrize("gap_s", [0.45, 4])
def test_a_qrs_lost_in_a_gap_proves_nothing(gap_s):
    times = every(60, 0.6, 14)
    fs, x = strip(14, times, times + PACED_S)
    x[round(6.67 * fs) : round((6.67 + gap_s) * fs)] = np.nan
    messages = said((fs, x))
    assert not failures(messages)
    assert not changes(messages)


def test_a_paced_qrs_that_the_beat_finder_missed_is_still_capture():
    times = every(60, 0.6, 10)
    beats = [Beat(t=t, t_emit=t + 0.25) for t in np.delete(times, [5, 6]) + PACED_S]
    messages = drive(make_core, {Role.ECG: strip(11, times, times + PACED_S)}, findings=beats)
    assert [m.finding for m in messages if isinstance(m, PacerFinding)] == ["normal"] * len(times)


def test_an_atrial_spike_blocked_by_a_pvc_is_excused_but_not_those_after_it():
    times = every(70, 0.6, 12)
    beats = [Beat(t=t, t_emit=t + 0.25, label="N") for t in times[:6] + 0.22]
    beats.append(Beat(t=times[6] - 0.1, t_emit=times[6] + 0.15, label="V"))
    messages = drive(make_core, {Role.ECG: strip(13, times)}, findings=beats)
    assert failures(messages) == failures(messages, "non_capture") == near(times[7:])


@pytest.mark.parametrize("shape", ["bell", "tail"])
def test_an_own_qrs_that_comes_as_soon_as_a_paced_one_is_not_capture(shape):
    times = every(60, 0.6, 12)
    own = np.isin(np.arange(len(times)), [6, 9])
    messages = said(strip(13, times, times[~own] + PACED_S, times[own] + 0.13, shape=shape, mv=1))
    assert failures(messages) == failures(messages, "non_capture") == near(times[own])


def test_an_atrial_pacemaker_that_keeps_firing_just_before_the_hearts_own_qrs_does_not_sense():
    times = every(60, 0.6, 16)
    messages = said(strip(17, times, narrow=times + np.where(times < 7, 0.24, 0.08)))
    assert failures(messages) == failures(messages, "non_sense") == near(times[times > 7])


def test_a_pacemaker_that_moves_from_the_atrium_to_the_ventricle_is_sound():
    times = every(60, 0.6, 16)
    assert not failures(said(strip(17, times, times[times > 7] + PACED_S, times[times < 7] + 0.24)))


def test_a_t_wave_that_was_taken_for_a_beat_does_not_make_the_next_spike_early():
    times = every(70, 0.6, 10)
    peaks = np.sort(np.r_[times + PACED_S, times[7] + PACED_S + 0.31])
    beats = [Beat(t=t, t_emit=t + 0.25) for t in peaks]
    assert not failures(drive(make_core, {Role.ECG: strip(11, times, times + PACED_S)}, findings=beats))


@pytest.mark.parametrize(("state", "claimed"), [("absent", ["pacer_not_pacing"]), ("present", [])])
def test_a_pacemaker_may_stay_silent_in_fibrillation(state, claimed):
    times = every(60, 0.6, 7)
    findings = [Beat(t=t, t_emit=t + 0.25) for t in times + PACED_S]
    findings.append(Rhythm(t=7, t_emit=8, name="vfib", state=state))
    messages = drive(make_core, {Role.ECG: strip(12, times, times + PACED_S)}, findings=findings)
    assert [claim.condition for claim in changes(messages)] == claimed
