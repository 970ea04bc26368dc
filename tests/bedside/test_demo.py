"""The demo's story, played in virtual time."""

import pytest

from bedside import demo, monitor
from bus.messages import Apnea, Beat, PacerFinding, PWave, Status, Timing
from tests.cases import Log


def told(beds, duration_s, seed=1):
    story = demo.scenario(beds, seed)
    plan = story.played_with(story.plan.settings, duration_s=duration_s).plan
    playbacks = plan.open()
    return Log(monitor.messages(plan.run(playbacks), playbacks))


def test_it_opens_on_a_healthy_patient_whose_arrest_is_timed_within_20_s():
    log = told(1, 20)
    assert log.raised() == ["pause", "asystole"]
    assert log.timing("asystole").verdict == "pass"


def test_only_a_bed_on_its_own_has_its_detector_killed_and_the_other_beds_are_cheap():
    assert [(fault.kind, fault.target) for fault in demo.scenario(1, 1).plan.faults] == [("kill", "rpeak")]
    ward = demo.scenario(64, 1).plan
    assert not ward.faults
    assert {patient.signals for patient in ward.patients[1:]} == {("ecg", "spo2")}
    assert len({patient.steps[0].at for patient in ward.patients[1:]}) == 63


def test_each_caption_fits_two_lines_of_the_smallest_screen():
    assert max(len(caption.text) for beds in (1, 2) for caption in demo.scenario(beds, 1).captions) < 140


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_the_demo_story_shows_every_service_at_work_and_every_timed_alarm_passes(seed):
    log = told(1, demo.STORY_S + 20, seed)
    scenes = ["asystole", "apnea", "hr_low", "pacer_non_capture", "bci_call", "vtach", "vfib", "service_down"]
    assert [name for name in dict.fromkeys(log.raised()) if name in scenes] == scenes
    timed = ["asystole", "hr_low", "pacer_non_capture", "asystole", "vtach", "vfib", "asystole"]
    assert [(t.condition, t.verdict) for t in log.of(Timing)] == [(name, "pass") for name in timed]
    assert log.raised().count("asystole") == 3
    assert log.raised().count("apnea") == 1
    assert len(log.of(PWave)) >= 3
    assert {"N", "V", "P"} <= {beat.label for beat in log.of(Beat)}
    assert "non_capture" in {finding.finding for finding in log.of(PacerFinding)}
    assert any(epoch.probability for epoch in log.of(Apnea))
    assert [status.state for status in log.of(Status) if status.service == "rpeak"] == ["up", "down", "up"]


@pytest.mark.slow
def test_every_timed_alarm_of_a_ward_passes():
    timings = told(9, demo.STORY_S).of(Timing)
    assert {timing.verdict for timing in timings} == {"pass"}
    assert len({timing.bed for timing in timings}) == 6
