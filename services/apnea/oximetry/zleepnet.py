"""The input of ZleepNet: Chaw and others, Applied Computational Intelligence and Soft Computing, 2023.

One epoch of SpO2 at 16 Hz and the 4 samples before it, as a 22 × 22 image. The paper normalises its data
and does not say how; here the scale is fixed, because a monitor cannot know the night's range in advance.
The layers are in `bedside.training.apnea.networks`.
"""

from services.dsp.exact import Floats

SIDE = 22
USUAL, SPREAD = 95.0, 4.0  # percent


def images(windows: Floats) -> Floats:
    return ((windows - USUAL) / SPREAD).reshape(-1, 1, SIDE, SIDE)
