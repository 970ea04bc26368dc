"""Signal faults laid over any source, a recording or a synthetic patient."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from msgspec import Meta, Struct

from bus.errors import BadInput, unknown
from bus.messages import Message
from bus.signals import Block, Role, Signal
from simulator.faults.kinds import KINDS, Patch
from simulator.patient.script import about, within
from simulator.source import Source

if TYPE_CHECKING:
    KindName = str
else:
    KindName = Literal[tuple(KINDS)]

_MMHG_FOR_A_MV = 30.0  # so that compressions of the usual size make about 45 mmHg
_PULSE_FOR_A_MV = 0.7  # and this share of the pleth's own height
_GAUGED_S = 5.0  # a pleth has no unit, so its height is taken from its start


class SignalFault(Struct, frozen=True, forbid_unknown_fields=True):
    kind: Annotated[KindName, about("What goes wrong.")]
    at: Annotated[float, within(0, 1e9, "When it starts.")] = 0.0
    duration: Annotated[float, Meta(gt=0, le=1e9, description="How many seconds it lasts.")] = 10.0
    size: Annotated[float, within(0, 1000, "As the kind describes. Unset: the kind's own.")] | None = None
    lead: Annotated[str, about("The one channel that it falls on. Unset: all that it can.")] | None = None
    hz: Annotated[float, within(0.01, 1000, "Of hum, drift, bursts or compressions.")] | None = None


class Faulty(Source):
    """Faults that overlap are laid on in the order given."""

    def __init__(self, source: Source, faults: Iterable[SignalFault], seed: int = 0) -> None:
        self.source, self.faults, self._seed = source, tuple(faults), seed
        self.name, self.signals, self.duration_s = source.name, source.signals, source.duration_s
        self.files, self.notes = source.files, source.notes
        self._signals = {signal.role: signal for signal in source.signals}
        for fault in self.faults:
            self._check(fault)
        self._units = {Role.ABP: _MMHG_FOR_A_MV}
        if Role.PLETH in self._signals and any(Role.PLETH in KINDS[f.kind].roles for f in self.faults):
            self._units[Role.PLETH] = _PULSE_FOR_A_MV * self._pleth_height()

    def read(self, role: Role, start: int, stop: int) -> Block:
        clean = block = self.source.read(role, start, stop)
        signal = self._signals[role]
        for number, fault in enumerate(self.faults):
            if role not in KINDS[fault.kind].roles:
                continue
            first = max(signal.count_before(fault.at), start)
            end = min(signal.count_before(min(fault.at + fault.duration, self.duration_s)), stop)
            rows = [row for row, channel in enumerate(signal.channels) if fault.lead in (None, channel.name)]
            if first < end and rows:
                block = block.copy() if block is clean else block
                part = slice(first - start, end - start)
                block[rows, part] = self._spoil(number, signal, rows, first, block[rows, part])
        return block

    def events(self, after: float, through: float) -> list[Message]:
        return self.source.events(after, through)

    def _spoil(self, number: int, signal: Signal, rows: list[int], first: int, x: Block) -> Block:
        fault = self.faults[number]
        kind, index = KINDS[fault.kind], np.arange(first, first + x.shape[1])
        seeds = np.random.SeedSequence([self._seed, number, *signal.role.encode()])
        patch = Patch(
            x=x.astype(float),
            index=index,
            t=np.maximum(index / signal.fs - fault.at, 0),
            channels=tuple(signal.channels[row] for row in rows),
            keys=seeds.generate_state(len(signal.channels), np.uint64).astype(np.uint64)[rows],
            size=(kind.size if fault.size is None else fault.size) * self._units.get(signal.role, 1.0),
            hz=fault.hz or kind.hz,
        )
        # No artefact gets past the recorder's own rails.
        low, high = np.array([channel.rails or (-np.inf, np.inf) for channel in patch.channels]).T[:, :, None]
        return np.asarray(np.clip(kind.spoil(patch), low, high), np.float32)

    def _check(self, fault: SignalFault) -> None:
        place = f"{self.name}, the fault at {fault.at:g} s"
        if fault.kind not in KINDS:
            raise BadInput(f"{place}: {unknown('signal fault', fault.kind, KINDS)}")
        roles = KINDS[fault.kind].roles
        names = [
            channel.name for signal in self.signals if signal.role in roles for channel in signal.channels
        ]
        if not names:
            raise BadInput(f"{place}: {fault.kind} needs {' or '.join(roles)}. Add that, or drop the fault.")
        if fault.lead is not None and fault.lead not in names:
            raise BadInput(f"{place}: {unknown('lead', fault.lead, names)}")

    def _pleth_height(self) -> float:
        x = self.source.read(Role.PLETH, 0, self._signals[Role.PLETH].count_before(_GAUGED_S))[0]
        x = x[np.isfinite(x)]
        return float(np.ptp(x)) if len(x) and np.ptp(x) else 1.0
