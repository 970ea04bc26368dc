"""Which processes have gone quiet. Its clock is the wall's, whatever the speed of the run."""

from bus.messages import Heartbeat, Message, Progress, Status

HEARTBEAT_S = 0.5
PATIENCE_S = 2.0  # four heartbeats; leaves a second to show the technical alarm within 3 s
PROBATION_S = 3.0  # `service_down` outlasts its cause by this long, so that a crash loop is one alarm


class Watchdog:
    def __init__(self, services: tuple[str, ...], now: float) -> None:
        self._heard = dict.fromkeys(services, now)
        self._dead: set[str] = set()

    def hear(self, message: Message, wall_s: float, now: float, speed: float) -> None:
        """`now` is the run clock, as read at `wall_s`."""
        if isinstance(message, (Heartbeat, Progress)) and message.service in self._heard:
            sent = wall_s - _age_s(message, now) / speed
            self._heard[message.service] = max(self._heard[message.service], sent)
        elif isinstance(message, Status) and message.service in self._heard:
            if message.state == "down":
                self._dead.add(message.service)
            else:
                self._dead.discard(message.service)

    def down(self, now: float) -> tuple[str, ...]:
        quiet_s = {service: now - heard for service, heard in self._heard.items()}
        down = {service for service in quiet_s if service in self._dead or quiet_s[service] > PATIENCE_S}
        # A silent broker silences the rest, and its own last heartbeat may have come after theirs.
        if down and quiet_s.get("broker", 0.0) > PATIENCE_S - 1.5 * HEARTBEAT_S:
            down.add("broker")
        return tuple(service for service in quiet_s if service in down)


def _age_s(sign: Heartbeat | Progress, now: float) -> float:
    """A sign of life counts from when it was given, so that a slow bus cannot put off the alarm."""
    given = sign.clock if isinstance(sign, Heartbeat) else sign.t_emit
    return 0.0 if given is None else max(now - max(given, 0.0), 0.0)
