"""Drive one core by hand, as its host would."""

import numpy as np
from msgspec.structs import replace

from bus.messages import Bed, samples
from bus.service import Setup
from bus.settings import Settings
from bus.signals import Channel, Signal


def drive(make_core, signals, **options):
    """All that a core says about `signals`, {role: (fs, samples)}, and other services' `findings`."""
    return drive_together(make_core, {"bed": signals}, **options)


def drive_together(make_core, beds, *, block_s=10.0, findings=(), settings=None, rails=None, duration_s=None):
    """The same for one core that serves `beds`, {name: signals}, which must be alike."""
    ward = {
        name: {role: np.atleast_2d(np.asarray(x, np.float32)) for role, (_, x) in signals.items()}
        for name, signals in beds.items()
    }
    signals, arrays = next(iter(beds.values())), next(iter(ward.values()))
    specs = tuple(
        Signal(role, fs, tuple(Channel(f"{role}{i}", rails) for i in range(len(arrays[role]))))
        for role, (fs, _) in signals.items()
    )
    end = duration_s or max(arrays[s.role].shape[1] / s.fs for s in specs)
    first, *alike = (Bed(name, specs, end) for name in beds)
    core = make_core(Setup(first, settings or Settings(), alike=tuple(alike)))
    waiting = sorted(
        (replace(m, bed=m.bed or first.name) for m in findings), key=lambda m: m.t_emit, reverse=True
    )
    sent = dict.fromkeys(arrays, 0)
    said, steps, until = [], 0, 0.0
    while until < end:
        steps += 1
        until = min(steps * block_s, end)
        inputs = []
        for spec in specs:
            start, stop = sent[spec.role], min(spec.count_through(until), arrays[spec.role].shape[1])
            if stop > start:
                inputs += [samples(name, spec, start, ward[name][spec.role][:, start:stop]) for name in ward]
                sent[spec.role] = stop
        while waiting and waiting[-1].t_emit <= until:
            inputs.append(waiting.pop())
        new = core.step(sorted(inputs, key=lambda m: m.t_emit), until)
        assert all(m.t_emit <= until + 1e-6 for m in new), "a core spoke of samples that it had not seen"
        said += new
    return said + core.flush(end)
