"""The channels that are monitored: those whose rate and samples bear out their role."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from bus.errors import BadInput
from bus.signals import MAX_CHANNELS, Role
from simulator.readers import limits
from simulator.readers.casting import Part, nothing_to_monitor
from simulator.readers.options import option
from simulator.readers.roles import READINGS
from simulator.readers.scaling import doubt, scale_of, without_markers
from simulator.readers.store import Floats, Store, Track

# Any slower, and a channel with a waveform's name holds a number: a heart rate, a mean pressure.
_SLOWEST_HZ = {
    Role.ECG: limits.MIN_ECG_RATE_HZ,
    Role.EEG: 20.0,
    Role.PLETH: 10.0,
    Role.ABP: 10.0,
    Role.RESP: 2.0,
}
_FASTEST_DRIFT = 50.0  # points a second; no saturation or pulse rate keeps moving this fast
_STRETCHES = 12  # spread over the recording, so that a late start or a dropout misleads no one
_STRETCH_S = 3.0  # holds a beat at any rate above 20 a minute
_STRETCH_SAMPLES = 256  # at least; 12 of them span most of an hour of an oximeter's log


@dataclass(frozen=True)
class Member:
    track: Track
    scale: float


class Lineup:
    """The members of each role, which share a rate, and notes on what was assumed or left out."""

    def __init__(self, place: str, store: Store, parts: Mapping[int, Part]) -> None:
        self._place, self._store, self._parts = place, store, parts
        self.notes: list[str] = []
        self.members: dict[Role, list[Member]] = {}
        by_number = {track.number: track for track in store.tracks}
        for role in Role:
            tracks = self._fast_enough(role, [by_number[n] for n, p in parts.items() if p.role is role])
            if tracks and (members := self._enlist(role, self._at_one_rate(role, tracks))):
                self.members[role] = members
        if not self.members:
            raise nothing_to_monitor(place, store.tracks, " ".join(f"It {note}." for note in self.notes))

    def _fast_enough(self, role: Role, tracks: list[Track]) -> list[Track]:
        slowest = _SLOWEST_HZ.get(role, 0.0)
        slow = [track for track in tracks if track.fs < slowest]
        for track in slow:
            if role is Role.ECG and self._parts[track.number].chosen:
                raise BadInput(
                    f"{self._place}: {track} is sampled at {track.fs:g} Hz, and an ECG needs {slowest:g} Hz "
                    "or more. Check the rate, or export it at a higher one."
                )
        slow = [track for track in slow if not self._parts[track.number].chosen]
        if slow:
            self.notes.append(
                f"left out {_names(slow)}: {slow[0].fs:g} Hz is too slow for a waveform of {role}, "
                f"which needs {slowest:g} Hz"
            )
        return [track for track in tracks if track not in slow]

    def _at_one_rate(self, role: Role, tracks: list[Track]) -> list[Track]:
        fs = tracks[0].fs
        limits.check_rate(f"{self._place}, {tracks[0]}", fs)
        if others := [track for track in tracks if track.fs != fs]:
            self.notes.append(
                f"left out {_names(others)}: {role} is read at {fs:g} Hz, the rate of {tracks[0]}; "
                f"{option(others[0], role)} reads it at {others[0].fs:g} Hz"
            )
        tracks = [track for track in tracks if track.fs == fs]
        if len(tracks) > MAX_CHANNELS:
            raise BadInput(
                f"{self._place}: it has {len(tracks)} channels of {role}, and the limit is {MAX_CHANNELS}. "
                "Export fewer, or leave some out with --signal CHANNEL=ignore."
            )
        return tracks

    def _enlist(self, role: Role, tracks: list[Track]) -> list[Member]:
        stretches = self._stretches(tracks)
        members, alive = [], {}
        assumed: dict[str, list[Track]] = {}
        doubts = []
        for row, track in enumerate(tracks):
            part, own = self._parts[track.number], [stretch[row] for stretch in stretches]
            scale, unit = scale_of(self._place, track, role, part.unit, own)
            values = np.concatenate(own) * scale
            if not part.chosen and _is_waveform(role, track, values):
                self.notes.append(
                    f"left out {track}, which moves like a waveform; "
                    f"{option(track, Role.PLETH)} reads it as one"
                )
                continue
            if unit:
                assumed.setdefault(unit, []).append(track)
            elif not part.unit and (note := doubt(track, role, scale, own)):
                doubts.append(note)
            self.notes += filter(None, [part.note])
            members.append(Member(track, scale))
            alive[track] = float(np.isfinite(without_markers(role, values)).mean())
        self.notes += doubts[:1]
        for unit, alike in assumed.items():
            self.notes.append(
                f"took the unit of {_names(alike)} to be {unit}; {option(alike[0], f'{role}:UNIT')} sets it"
            )
        return self._live_first(role, members, alive) if role in READINGS else members

    def _live_first(self, role: Role, members: list[Member], alive: dict[Track, float]) -> list[Member]:
        """The monitor reads the first oximeter, so that is the user's choice, or else a live one."""
        if len(members) < 2 or self._parts[members[0].track.number].chosen:
            return members
        best = max(alive.values())
        members = sorted(members, key=lambda member: alive[member.track] < 0.9 * best)
        if role is Role.SPO2:
            self.notes.append(
                f"of {len(members)} oximeters the monitor reads {members[0].track}; "
                f"{option(members[1].track, role)} picks {members[1].track}"
            )
        return members

    def _stretches(self, tracks: list[Track]) -> list[Floats]:
        total = max(round(self._store.duration_s * tracks[0].fs), 1)
        length = min(max(round(_STRETCH_S * tracks[0].fs), _STRETCH_SAMPLES), total)
        starts = np.linspace(0, total - length, min(_STRETCHES, -(-total // length))).astype(int).tolist()
        return [self._store.load(tracks, start, start + length) for start in starts]


def _is_waveform(role: Role, track: Track, values: Floats) -> bool:
    """Whether a channel called "pulse" or "SpO2" is the pleth: a reading holds from sample to sample."""
    if role not in READINGS or track.fs < _SLOWEST_HZ[Role.PLETH]:
        return False
    readings = without_markers(role, values)
    readings = readings[np.isfinite(readings)]
    if 2 * readings.size < np.isfinite(values).sum():  # mostly no reading, or not on a reading's scale
        return bool((np.abs(np.diff(values)) > 0).mean() > 0.25)
    return bool(readings.size > 1 and np.abs(np.diff(readings)).mean() * track.fs > _FASTEST_DRIFT)


def _names(tracks: Iterable[Track]) -> str:
    names = [str(track) for track in tracks]
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more"
