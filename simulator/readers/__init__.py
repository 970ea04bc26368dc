"""Recordings as sources: WFDB, EDF and BDF, and delimited text. Imports `bus` and `simulator.source`.

Each format is a `store.Store`, which knows channels by the file's names and units. `casting` gives
them roles, `lineup` checks the roles against the samples, and `recording` serves the result.
"""

from simulator.readers.opening import open_recording
from simulator.readers.wfdb_paths import recording_paths

__all__ = ["open_recording", "recording_paths"]
