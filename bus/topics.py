"""Every topic, as one table."""

from dataclasses import dataclass
from enum import StrEnum

from bus import messages as m
from bus.truth import Amendment, Truth


class Delivery(StrEnum):
    ONCE = "once"  # not numbered, and never sent again
    LATEST = "latest"  # a state: only the newest is sent again
    STREAM = "stream"  # in order, and sent again for as long as the sender's history reaches
    DURABLE = "durable"  # the same, however long ago


@dataclass(frozen=True)
class Topic:
    name: str
    kind: type[m.Message]
    delivery: Delivery = Delivery.STREAM
    logged: bool = False
    """It is written to the event log."""
    retained: bool = False
    """The broker keeps the latest for each bed or service, and hands it to whoever joins."""


TOPICS = (
    Topic("run", m.Run, Delivery.LATEST, retained=True),
    Topic("status", m.Status, Delivery.LATEST, logged=True, retained=True),
    Topic("heartbeat", m.Heartbeat, Delivery.ONCE),
    Topic("resend", m.Resend, Delivery.ONCE),
    Topic("gone", m.Gone, Delivery.ONCE),
    Topic("inject", m.Inject, Delivery.DURABLE),
    Topic("progress", m.Progress, retained=True),
    *(Topic(role.value, kind) for role, kind in m.SAMPLES.items()),
    Topic("annotation", m.Annotation),
    Topic("truth", Truth, Delivery.DURABLE, logged=True),
    Topic("beat", m.Beat, logged=True),
    Topic("ecg_status", m.EcgStatus),
    Topic("rhythm", m.Rhythm),
    Topic("pulse_beat", m.Pulse),
    Topic("breathing", m.Breathing),
    Topic("pace", m.Pace, logged=True),
    Topic("pacer", m.PacerFinding, logged=True),
    Topic("pwave", m.PWave, logged=True),
    Topic("apnea", m.Apnea, logged=True),
    Topic("bci", m.BciDecision, logged=True),
    Topic("bci_output", m.BciOutput),
    Topic("claim", m.Claim),
    Topic("analyzer", m.Analyzer),
    Topic("vitals", m.Vitals, logged=True),
    Topic("alarm", m.Alarm, Delivery.DURABLE, logged=True),
    Topic("board", m.Board, Delivery.LATEST, retained=True),
    Topic("command", m.Command),
    Topic("timing", m.Timing, logged=True),
    Topic("timings", m.Timings, Delivery.LATEST, retained=True),
    Topic("menu", m.Menu, Delivery.LATEST, retained=True),
    Topic("instruct", m.Instruct),
    Topic("notice", m.Notice),
    Topic("amendment", Amendment, Delivery.LATEST, retained=True),
)

BY_NAME = {topic.name: topic for topic in TOPICS}
BY_KIND = {topic.kind: topic for topic in TOPICS}
LOGGED = tuple(topic.kind for topic in TOPICS if topic.logged)
