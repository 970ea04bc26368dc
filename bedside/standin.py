"""A user's class in place of a service's core."""

import importlib
import importlib.util
import math
import sys
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from bedside import plugin
from bus import wire
from bus.errors import BadInput
from bus.messages import Beat, Ecg, Message, Samples, samples
from bus.service import Setup

GROUP = "bedside.services"
STEPS_A_SECOND = 20  # as in a live run

_FINDINGS = {kind for name in plugin.__all__ if not issubclass(kind := getattr(plugin, name), Samples)}


@cache
def find(given: str) -> Callable[..., Any]:
    """`file.py:Class`, `module:Class`, or the name of an entry point."""
    where, _, name = given.rpartition(":")
    if not where and not (points := entry_points(group=GROUP, name=given)):
        installed = ", ".join(entry_points(group=GROUP).names) or "none"
        raise BadInput(
            f"{given}: write file.py:Class, module:Class, or an entry point (installed: {installed})."
        )
    with _blamed(given):
        if not where:
            found = next(iter(points)).load()
        elif where.endswith(".py"):
            sys.path.append(str(Path(where).absolute().parent))  # last, as below
            spec = importlib.util.spec_from_file_location(f"_standin_{Path(where).stem}", where)
            assert spec
            assert spec.loader
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            found = getattr(module, name)
        else:
            sys.path.append(str(Path.cwd()))  # last, so that nothing there can shadow our own packages
            found = getattr(importlib.import_module(where), name)
    if not callable(getattr(found, "step", None)):
        raise BadInput(f"{given}: it has no `step` method. See docs/extending.md.")
    return found  # type: ignore[no-any-return]


class StandIn:
    """Steps the user's object 50 ms at a time, and dates what it says by the step in which it said it.

    So its latencies are true in virtual time, though it need know nothing of block size or `t_emit`.
    """

    def __init__(self, given: str, setup: Setup) -> None:
        self._given, self._bed = given, setup.bed
        self._signals = {signal.role: signal for signal in setup.bed.signals}
        self._steps = math.floor(setup.start_s * STEPS_A_SECOND)
        self._waiting: deque[Message] = deque()
        self._blocks: dict[type[Samples], Samples] = {}
        self._last_beat_s: float | None = None
        rates = {role.value: signal.fs for role, signal in self._signals.items()}
        channels = {role.value: [c.name for c in signal.channels] for role, signal in self._signals.items()}
        with _blamed(given):
            self._inner = find(given)(rates, channels)

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        for message in inputs:
            if isinstance(message, Samples):
                self._hold(message)
            elif type(message) in _FINDINGS:
                self._waiting.append(message)
        said = []
        while (now := (self._steps + 1) / STEPS_A_SECOND) <= until:
            self._steps += 1
            said += self._ask(now)
        return said

    def flush(self, end: float) -> list[Message]:
        return self._ask(end)

    def _hold(self, block: Samples) -> None:
        if held := self._blocks.get(type(block)):
            block = replace(block, index=held.index, data=np.hstack([held.data, block.data]))
        self._blocks[type(block)] = block

    def _ask(self, now: float) -> list[Message]:
        due: list[Message] = []
        for kind, held in self._blocks.items():
            signal = self._signals[kind.role]
            if (count := min(signal.count_through(now) - held.index, held.data.shape[1])) > 0:
                due.append(samples("", signal, held.index, held.data[:, :count].copy()))
                self._blocks[kind] = replace(held, index=held.index + count, data=held.data[:, count:])
                if kind is Ecg and np.isnan(held.data[:, :count]).all():
                    self._last_beat_s = None
        while self._waiting and self._waiting[0].t_emit <= now:
            due.append(replace(self._waiting.popleft(), bed=""))  # a bed's name can give the answer away
        with _blamed(self._given):
            return [self._dated(finding, now) for finding in self._inner.step(due) or ()]

    def _dated(self, finding: Any, now: float) -> Message:
        if type(finding) not in _FINDINGS:
            raise TypeError(f"`step` must give findings from bedside.plugin, not {finding!r:.60}")
        dated = replace(finding, bed=self._bed.name, t_emit=now)
        if isinstance(dated, Beat):
            if dated.rr_s is None and self._last_beat_s is not None and dated.t > self._last_beat_s:
                dated = replace(dated, rr_s=dated.t - self._last_beat_s)
            self._last_beat_s = dated.t
        if dated.t > now + 1e-6:
            raise ValueError(f"a finding at {dated.t:g} s, when the signal has reached only {now:g} s")
        return wire.decode(wire.encode(wire.Envelope(wire.key_of(dated), dated, "standin"))).message


@contextmanager
def _blamed(given: str) -> Iterator[None]:
    try:
        yield
    except BadInput:
        raise
    except (Exception, SystemExit) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        theirs = not frame.filename.startswith(
            ("<", str(Path(__file__).parent), str(Path(wire.__file__).parent))
        )
        place = f" ({frame.filename}, line {frame.lineno})" if theirs else ""
        raise BadInput(
            f"{given}: {type(error).__name__}: {error}{place}. Mend it, or leave it out."
        ) from error
