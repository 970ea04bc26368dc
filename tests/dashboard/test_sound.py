"""The tones, and a made player in place of the system's."""

import io
import wave

import numpy as np
import psutil
import pytest

from bus.conditions import Priority
from bus.messages import Beat, Vitals
from dashboard import tones
from dashboard.sound import Sound
from tests.dashboard.rig import on_screen
from tests.running import is_alive, wait_until


def samples(data):
    with wave.open(io.BytesIO(data)) as file:
        return np.frombuffer(file.readframes(file.getnframes()), "<i2").astype(float)


@pytest.mark.parametrize(
    ("priority", "groups"), [(Priority.HIGH, [3, 2, 3, 2]), (Priority.MEDIUM, [3]), (Priority.LOW, [2])]
)
def test_each_priority_has_its_pulses_its_pitch_and_four_harmonics(priority, groups):
    sound = samples(tones.ALARM[priority].wav())
    loud = np.flatnonzero(sound) / tones.RATE_HZ
    pulses = np.split(loud, np.flatnonzero(np.diff(loud) > 0.01) + 1)
    assert all(0.075 <= np.ptp(pulse) <= 0.2 for pulse in pulses)
    gaps = np.diff([pulse[0] for pulse in pulses])
    assert [
        len(group) for group in np.split(np.array([0, *gaps]), np.flatnonzero(gaps > 1.5 * gaps[0]) + 1)
    ] == groups
    spectrum = np.abs(np.fft.rfft(sound[: round(pulses[0][-1] * tones.RATE_HZ)], tones.RATE_HZ))
    pitch_hz = spectrum.argmax()
    assert 150 <= pitch_hz <= 1000
    assert all(spectrum[n * pitch_hz] > spectrum[pitch_hz] / 5.6 for n in range(2, 6))  # within 15 dB


def player(folder, script):
    path = folder / "player"
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o700)
    return str(path)


def test_a_tone_is_played_without_waiting_and_stops_when_the_alarm_is_silenced(tmp_path):
    bells, pid = [], tmp_path / "pid"
    command = player(tmp_path, f'cp "$1" "{tmp_path}/heard"; echo $$ > "{pid}"; exec sleep 600')
    sound = Sound(lambda: bells.append(1), [command])
    sound.alarm(Priority.HIGH, 0)
    playing = psutil.Process(int(wait_until(lambda: pid.exists() and pid.read_text())))
    assert (tmp_path / "heard").read_bytes() == tones.ALARM[Priority.HIGH].wav()
    sound.beat(97, 0.5)
    sound.alarm(Priority.HIGH, 1)
    assert is_alive(playing.pid)
    sound.alarm(None, 2)
    wait_until(lambda: not is_alive(playing.pid))
    sound.close()
    assert bells == []


@pytest.mark.parametrize(("script", "wall_s"), [("exit 1", 0), ("exec sleep 600", 5)])
def test_the_bell_takes_over_from_players_that_are_missing_fail_or_hang(tmp_path, script, wall_s):
    bells = []
    sound = Sound(lambda: bells.append(1), [str(tmp_path / "missing"), player(tmp_path, script)])
    sound.alarm(Priority.MEDIUM, 0)
    wait_until(lambda: sound.alarm(Priority.MEDIUM, wall_s) or bells)
    sound.beat(97, wall_s)
    sound.close()
    assert bells == [1]


@on_screen()
async def test_the_beat_tone_is_optional_and_old_beats_make_no_sound(rig):
    heard = []
    rig.app.sound.beat = lambda spo2, wall_s: heard.append((spo2, wall_s))
    await rig.start()
    rig.at(10, Beat(bed="ada", t=9.8))
    await rig.press("o")
    rig.at(20, *(Beat(bed="ada", t=t) for t in range(10, 19)))
    rig.at(21, Beat(bed="ada", t=20.8), Vitals(bed="ada", t=21, spo2=85))
    assert heard == [(85, 21)]
    assert tones.beat(85).pitch_hz < tones.beat(97).pitch_hz
