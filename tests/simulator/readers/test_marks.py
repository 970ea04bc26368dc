import math

import edfio
import numpy as np
import pytest

from bus.messages import Annotation
from simulator.playback import Playback
from simulator.readers import open_recording

MARKS = [(0, "start"), (2.5, "Füße"), (2.5, "left"), (7, "cue"), (10, "end")]


def edf(marks=MARKS, label="C3", bdf=False):
    file, signal = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    wave = signal(20 * np.sin(np.arange(1000)), 100, label=label, physical_dimension="uV")
    return file([wave], annotations=[edfio.EdfAnnotation(t, t or None, text) for t, text in marks]).to_bytes()


def told(source, *edges):
    events = [
        event for span in zip((-math.inf, *edges), edges, strict=False) for event in source.events(*span)
    ]
    assert all(isinstance(event, Annotation) and event.t == event.t_emit for event in events)
    return [(event.t, event.text) for event in events]


@pytest.mark.parametrize("bdf", [False, True])
def test_annotations_come_out_once_each_at_their_times(bdf, save):
    assert told(open_recording(save(edf(bdf=bdf), "a.edf")), 0, 2.5, 3, 10) == MARKS


def test_they_are_timed_from_the_first_sample_which_may_be_after_the_headers_second(save):
    content = edf([(2.5, "cue")]).replace(b"+0\x14\x14\0\0\0\0", b"+0.25\x14\x14\0", 1)
    assert told(open_recording(save(content, "a.edf")), 10) == [(2.25, "cue")]


def test_their_text_is_made_printable_and_a_damaged_one_is_passed_over(save):
    content = edf([(1, "a\x1bb"), (2.5, "lost"), (3, "xyz")]).replace(b"+2.5\x15", b"?2.5\x15")
    source = open_recording(save(content.replace(b"xyz", b"x\xffz"), "a.edf"))
    assert told(source, 10) == [(1, "a?b"), (3, "x\ufffdz")]


def test_a_recording_without_eeg_keeps_its_annotations_to_itself(save):
    assert told(open_recording(save(edf(label="ECG"), "a.edf")), 10) == []


def test_start_leaves_out_the_earlier_ones_and_moves_the_rest(save):
    playback = Playback(open_recording(save(edf(), "a.edf")), "a", start_s=3)
    assert told(playback, 1, 6) == [(4, "cue")]


@pytest.mark.parametrize("step_s", [0.1, 7.5, 60])
def test_a_loop_repeats_them_on_every_turn(step_s, save):
    playback = Playback(open_recording(save(edf(), "a.edf")), "a", start_s=2.5, loop=True)
    turn = [(0, "Füße"), (0, "left"), (4.5, "cue")]
    assert told(playback, *np.arange(step_s, 59, step_s), 59) == [
        (7.5 * n + t, text) for n in range(8) for t, text in turn
    ]
