"""Every topic, as one table."""

from dataclasses import dataclass

from bus import messages as m
from bus.truth import Truth


@dataclass(frozen=True)
class Topic:
    name: str
    kind: type[m.Message]
    logged: bool = False
    """It is written to the event log."""
    retained: bool = False
    """The broker keeps the latest for each bed or service, and hands it to whoever joins."""


TOPICS = (
    Topic("run", m.Run, retained=True),
    Topic("status", m.Status, logged=True, retained=True),
    Topic("heartbeat", m.Heartbeat),
    Topic("progress", m.Progress, retained=True),
    *(Topic(role.value, kind) for role, kind in m.SAMPLES.items()),
    Topic("annotation", m.Annotation),
    Topic("truth", Truth, logged=True, retained=True),
    Topic("beat", m.Beat, logged=True),
    Topic("ecg_status", m.EcgStatus),
    Topic("rhythm", m.Rhythm),
    Topic("pulse_beat", m.Pulse),
    Topic("breathing", m.Breathing),
    Topic("vitals", m.Vitals, logged=True),
    Topic("alarm", m.Alarm, logged=True),
    Topic("board", m.Board, retained=True),
    Topic("command", m.Command),
    Topic("timing", m.Timing, logged=True),
    Topic("timings", m.Timings, retained=True),
)

BY_NAME = {topic.name: topic for topic in TOPICS}
BY_KIND = {topic.kind: topic for topic in TOPICS}
LOGGED = tuple(topic.kind for topic in TOPICS if topic.logged)
