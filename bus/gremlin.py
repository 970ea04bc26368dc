"""Bus faults, done to one process's messages as they arrive. Both runtimes use it, so both mean the same."""

import heapq
import itertools
import random
from collections.abc import Iterable

from bus import wire
from bus.faults import KINDS, Fault
from bus.wire import Envelope


class Gremlin:
    """All traffic passes through the broker, so a fault on the broker is done to every process."""

    def __init__(self, name: str) -> None:
        self.rejected = 0
        self._name = name
        self.faults: list[Fault] = []
        self._random = random.Random(name)
        self._delayed: list[tuple[float, int, Envelope]] = []
        self._order = itertools.count()
        self._flooded_to = 0.0

    def plan(self, faults: Iterable[Fault], seed: int) -> None:
        self._random.seed(f"{seed} {self._name}")
        self._add(faults)

    def inject(self, fault: Fault | None, now: float) -> None:
        if fault:
            self._add([fault])
        else:
            self.faults = [planned for planned in self.faults if planned.at <= now]

    def _add(self, faults: Iterable[Fault]) -> None:
        self.faults += [
            f for f in faults if KINDS[f.kind].where == "bus" and f.target in (self._name, "broker")
        ]

    def cuts_off(self, now: float) -> bool:
        return any(fault.kind == "partition" and fault.is_on(now) for fault in self.faults)

    def meddle(self, arrived: list[Envelope], now: float) -> list[Envelope]:
        if not self.faults and not self._delayed:
            return arrived
        self.faults = [fault for fault in self.faults if fault.end > now]
        faults = [fault for fault in self.faults if fault.is_on(now)]
        for envelope in arrived:
            for late_s in self._fates(envelope, faults):
                heapq.heappush(self._delayed, (now + late_s, next(self._order), envelope))
        self._flood(faults, now)
        due = []
        while self._delayed and self._delayed[0][0] <= now:
            due.append(heapq.heappop(self._delayed)[2])
        return due

    def _fates(self, envelope: Envelope, faults: list[Fault]) -> list[float]:
        """How late each copy of it comes: none for one that is lost."""
        late_s, copies = 0.0, 1
        for fault in faults:
            if KINDS[fault.kind].probability is not None and self._random.random() >= fault.value(
                "probability"
            ):
                continue
            match fault.kind:
                case "drop" | "partition":
                    return []
                case "corrupt" if not self._survives_damage(envelope):
                    return []
                case "delay" | "reorder":
                    late_s += fault.value("seconds")
                case "jitter":
                    late_s += fault.value("seconds") * self._random.random()
                case "duplicate":
                    copies += 1
        return [late_s] * copies

    def _survives_damage(self, envelope: Envelope) -> bool:
        key, payload, checksum = wire.encode(envelope)
        damaged = bytearray(payload)
        damaged[int(self._random.random() * len(damaged))] ^= self._random.randrange(1, 256)
        return self._decodes([key, bytes(damaged), checksum])

    def _flood(self, faults: list[Fault], now: float) -> None:
        for fault in faults:
            if fault.kind == "flood":
                since = max(self._flooded_to, fault.at, now - 1)
                for _ in range(int(now * fault.value("rate")) - int(since * fault.value("rate"))):
                    self._decodes([b"beat/junk/", b"\xc1 is never msgpack"])
        self._flooded_to = now

    def _decodes(self, frames: list[bytes]) -> bool:
        try:
            wire.decode(frames)
        except wire.Malformed:
            self.rejected += 1
            return False
        return True
