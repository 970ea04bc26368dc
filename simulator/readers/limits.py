"""How much the readers take: well above real use, and well below what would hurt the machine."""

import math

from bus.errors import BadInput
from bus.signals import MAX_RATE_HZ

MAX_DURATION_S = 31 * 86_400.0  # a month-long patch monitor
MAX_FILE_CHANNELS = 1024  # of any kind, monitored or not
MIN_RATE_HZ = 1 / 3600  # hourly spot checks
MIN_ECG_RATE_HZ = 50.0  # any slower, and a QRS complex falls between samples
MAX_HEADER_BYTES = 8 << 20  # a WFDB header of MAX_PIECES segments takes 3 MB
MAX_PIECES = 100_000  # WFDB segments
MAX_GAPS = 2_000_000  # each costs 16 bytes of memory
MAX_RECORD_BYTES = 64 << 20  # one EDF data record, for which the standard advises 60 kB
MAX_MARKS = 1_000_000  # EDF+ annotations, which are held in memory
MAX_MARK_CHARS = 200  # of one; the rest is cut off
MAX_TEXT_BYTES = 16 << 30  # 24 hours of 12 leads at 1000 Hz take 8 GB
MAX_LINE_CHARS = 65_536  # 64 for each of MAX_FILE_CHANNELS
MAX_TEXT_GAP_S = 86_400.0  # a longer jump in a time column is a wrong date, or another recording


def check_duration(place: str, seconds: float) -> None:
    if not seconds <= MAX_DURATION_S:
        raise BadInput(
            f"{place}: it claims {seconds / 86_400:.4g} days of signal, and the limit is "
            f"{MAX_DURATION_S / 86_400:g}. Check its length and sample rate, or split it."
        )


def check_channels(place: str, count: int) -> None:
    if count > MAX_FILE_CHANNELS:
        raise BadInput(
            f"{place}: it has {count} channels, and the limit is {MAX_FILE_CHANNELS}. "
            "Export fewer, with one channel a column."
        )


def check_rate(place: str, fs: float) -> None:
    if not (math.isfinite(fs) and MIN_RATE_HZ <= fs <= MAX_RATE_HZ):
        raise BadInput(
            f"{place}: a sample rate of {fs:g} Hz is out of range. "
            f"It must be from one sample an hour to {MAX_RATE_HZ:g} Hz."
        )
