"""A trace in braille characters, each two dots wide and four high."""

import numpy as np

from bus.signals import Block

DOTS_ACROSS, DOTS_DOWN = 2, 4
_THIN_DOTS = 1.5  # a shorter column is drawn as one dot, so that faint noise does not thicken the line
_BLANK = 0x2800
_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]], np.uint8)


def plot(low: Block, high: Block, bottom: float, top: float, rows: int) -> list[str]:
    """Fill each column of dots from `low` to `high`, joined to its neighbour. NaN leaves it blank.

    What lies beyond `bottom` or `top` is drawn along that edge.
    """
    height = rows * DOTS_DOWN
    edges = (top - np.clip((high, low), bottom, top)) / (top - bottom) * (height - 1)
    upper, lower = np.rint(np.where(edges[1] - edges[0] < _THIN_DOTS, edges.mean(axis=0), edges))

    # Neighbours that do not touch each go half of the way. NaN compares false, so no gap is bridged.
    fall, rise = upper[1:] - lower[:-1] - 1, upper[:-1] - lower[1:] - 1
    fall, rise = np.where(fall > 0, fall, 0), np.where(rise > 0, rise, 0)
    lower[:-1] += np.floor(fall / 2)
    upper[1:] -= np.ceil(fall / 2)
    upper[:-1] -= np.floor(rise / 2)
    lower[1:] += np.ceil(rise / 2)

    y = np.arange(height)[:, None]
    dots = ((y >= upper) & (y <= lower)).reshape(rows, DOTS_DOWN, -1, DOTS_ACROSS)
    cells = np.einsum("rdca,da->rc", dots.view(np.uint8), _BITS).astype("<u4")
    codes = np.where(cells, cells + _BLANK, ord(" ")).astype("<u4")
    return [row.tobytes().decode("utf-32-le") for row in codes]
