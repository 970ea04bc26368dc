"""The alarm tones, modelled on IEC 60601-1-8, and the beat tone, each as the bytes of a WAV file."""

import io
import wave
from dataclasses import dataclass

import numpy as np

from bus.conditions import Priority

RATE_HZ = 22_050
_EDGE = 0.15  # of a pulse, for its rise and for its fall, so that it does not click
_PEAK = 0.6  # of full scale


@dataclass(frozen=True)
class Tone:
    pitch_hz: float
    pulse_s: float
    starts_s: tuple[float, ...]
    harmonics: int = 4

    def wav(self) -> bytes:
        t = np.arange(round(self.pulse_s * RATE_HZ)) / RATE_HZ
        pulse = sum(np.sin(2 * np.pi * n * self.pitch_hz * t) / n**0.7 for n in range(1, self.harmonics + 2))
        pulse *= np.minimum(np.minimum(t, self.pulse_s - t) / (_EDGE * self.pulse_s), 1)
        sound = np.zeros(round(self.starts_s[-1] * RATE_HZ) + len(t))
        for start_s in self.starts_s:
            sound[round(start_s * RATE_HZ) :][: len(t)] = pulse
        file = io.BytesIO()
        with wave.open(file, "wb") as out:
            out.setparams((1, 2, RATE_HZ, 0, "NONE", ""))
            out.writeframes((sound / np.abs(sound).max() * _PEAK * 32767).astype("<i2").tobytes())
        return file.getvalue()


ALARM = {
    Priority.HIGH: Tone(523.3, 0.12, (0.0, 0.2, 0.4, 0.8, 1.0, 1.8, 2.0, 2.2, 2.6, 2.8)),  # 3, 2, 3, 2
    Priority.MEDIUM: Tone(440.0, 0.18, (0.0, 0.35, 0.7)),
    Priority.LOW: Tone(330.0, 0.2, (0.0, 0.4)),
}


def beat(spo2: float | None) -> Tone:
    """As on an oximeter, the pitch falls with the saturation: a semitone for each 2%."""
    semitones = 0 if spo2 is None else round((min(max(spo2, 60), 100) - 100) / 2)
    return Tone(880.0 * 2 ** (semitones / 12), 0.06, (0.0,), harmonics=0)
