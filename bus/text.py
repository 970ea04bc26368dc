"""Text from users' files, made safe to read and to show."""

import unicodedata


def printable(text: str) -> str:
    """`text` with each control or direction mark replaced, so that it cannot steer a terminal."""
    return "".join("?" if unicodedata.category(c) in {"Cc", "Cf", "Cs", "Zl", "Zp"} else c for c in text)


def clock(seconds: float) -> str:
    """A time on the run clock, as 1:02:03.4 or 2:03.4."""
    minutes, tenths = divmod(round(max(seconds, 0.0) * 10), 600)
    hours, minutes = divmod(minutes, 60)
    head = f"{hours}:{minutes:02d}" if hours else f"{minutes}"
    return f"{head}:{tenths / 10:04.1f}"
