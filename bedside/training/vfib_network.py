"""The fibrillation network: its lessons, its layers and its ONNX form."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import numpy.typing as npt
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import nn

from bedside.training.vfib_tapes import BEATS, Tape
from services.dsp.exact import Flags, Floats
from services.rpeak.rhythms.strips import STRIDE, WIDTH, Look, shapes

SHARES = {
    "fibrillation": 0.21,
    "made fibrillation": 0.09,
    "arrhythmia": 0.11,
    "before and after": 0.15,
    "slow tachycardia": 0.02,
    "made beats": 0.11,
    "intensive care": 0.07,
    "unreadable": 0.03,
    "noise": 0.05,
    "made standstill": 0.06,
    "made hiss": 0.04,
    "made slow waves": 0.05,
    "made spikes": 0.01,
}
"""Of each batch, by kind of tape."""
ADDED = ("noise", "made standstill", "made spikes", "made fibrillation")  # to other strips, as artefact
CHANNELS = (1, 16, 24, 32, 32)  # each layer halves the rate
KERNEL = 7
STEPS, BATCH = 2500, 256
STRETCH = 0.15  # of time, either way
SLOWED = 0.6  # beats may be played this slowly, which widens them
MISLABELLED = 0.02  # the loss stops pressing a strip that the network gives less than this

Shapes = npt.NDArray[np.float32]


def _strips(tapes: Sequence[Tape], count: int, rng: np.random.Generator) -> Floats:
    """Stretched and inverted at random, at unit size. A long tape gives more, but not in proportion."""
    weights = np.sqrt([len(tape.centres) for tape in tapes])
    parts = []
    for tape, share in zip(tapes, rng.multinomial(count, weights / weights.sum()), strict=True):
        slowest = SLOWED if tape.call == BEATS else 1 - STRETCH
        speeds = (
            (slowest, 1 + STRETCH) if tape.patient else (1, 1)
        )  # made tapes keep the rates they were given
        strides = STRIDE * rng.uniform(speeds[0], speeds[1], (share, 1))
        centres = rng.choice(tape.centres, (share, 1)) + rng.integers(-60, 60, (share, 1))
        at = centres + strides * (np.arange(WIDTH) - WIDTH / 2)
        whole = at.astype(np.intp)
        parts.append(tape.samples[whole] * (1 - at + whole) + tape.samples[whole + 1] * (at - whole))
    return np.asarray(rng.permutation(shapes(np.concatenate(parts))[0]) * rng.choice([-1.0, 1.0], (count, 1)))


def lessons(tapes: Sequence[Tape], count: int, rng: np.random.Generator) -> tuple[Shapes, Flags]:
    """About `count` strips, with noise added to some, and for each the looks that would be right."""
    of = {kind: [tape for tape in tapes if tape.kind == kind] for kind in SHARES}
    noises = {kind: _strips(of[kind], count // 20, rng) for kind in ADDED}
    strips, rights = [], []
    for kind, share in SHARES.items():
        if not of[kind]:
            continue
        size, call = round(share * count), of[kind][0].call
        strip, right = _strips(of[kind], size, rng), np.tile(np.isin(list(Look), call), (size, 1))
        fibrillates = Look.FIBRILLATION in call
        for source, chance, loudest in (
            ("noise", 0.2 if fibrillates else 0.35, 0.4 if fibrillates else 2.0),
            ("made standstill", 0.3, 0.5),
            ("made spikes", 0.05, 1.0),
            ("made fibrillation", 0.1 if kind == "arrhythmia" else 0, 1.0),  # tremor, or atrial flutter
        ):
            gain = loudest * rng.random(size) * (rng.random(size) < chance)
            strip += gain[:, None] * rng.choice(noises[source], size)
            right[gain > 1, Look.NOTHING] = True
        blurred = rng.random(size) < 0.15  # as by a slow recorder
        strip[blurred, 1:-1] = 0.6 * strip[blurred, 1:-1] + 0.2 * (strip[blurred, 2:] + strip[blurred, :-2])
        strips.append(shapes(strip)[0])
        rights.append(right)
    return np.concatenate(strips), np.concatenate(rights)


def fit(tapes: Sequence[Tape], seed: int, steps: int = STEPS) -> bytes:
    """A network that has learned from `tapes`, as ONNX."""
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    rng = np.random.default_rng(seed)
    strips, rights = map(torch.from_numpy, lessons(tapes, steps * BATCH // 2, rng))
    layers = [
        (nn.Conv1d(before, after, KERNEL, 2, KERNEL // 2, bias=False), nn.BatchNorm1d(after))
        for before, after in pairwise(CHANNELS)
    ]
    head = nn.Conv1d(CHANNELS[-1], len(Look), 1)
    body = (module for layer in layers for module in (*layer, nn.ReLU()))
    network = nn.Sequential(*body, nn.AdaptiveAvgPool1d(1), head, nn.Flatten(), nn.Softmax(1))
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 0.01, total_steps=steps)
    for _ in range(steps):
        batch = torch.randint(len(strips), (BATCH,))
        belief = (network(strips[batch, None]) * rights[batch]).sum(dim=1)
        optimiser.zero_grad()
        torch.autograd.backward(-torch.log(belief + MISLABELLED).mean())
        optimiser.step()
        schedule.step()
    network.eval()
    return _onnx([nn.utils.fuse_conv_bn_eval(*layer) for layer in layers], head)


def _onnx(body: Sequence[nn.Conv1d], head: nn.Conv1d) -> bytes:
    """Convolutions only, which treat each strip alike whatever the size of its batch.

    A strip is an image one row high: onnxruntime's kernels for images are nearly three times as fast.
    """
    weights = [numpy_helper.from_array(np.array([1, 2]), "axis")]
    steps: list[tuple[str, list[str], dict[str, list[int]]]] = [("Unsqueeze", ["axis"], {})]
    for number, layer in enumerate([*body, head]):
        names = [f"{name}{number}" for name, _ in layer.named_parameters()]
        kernels, biases = (part.detach().numpy() for part in layer.parameters())
        weights += map(numpy_helper.from_array, (kernels[:, :, None], biases), names)
        if layer is head:
            steps += [("GlobalAveragePool", [], {}), ("Conv", names, {})]
        else:
            steps += [("Conv", names, {"strides": [1, 2], "pads": [0, KERNEL // 2] * 2}), ("Relu", [], {})]
    steps += [("Flatten", [], {}), ("Softmax", [], {})]
    flow = ["strips", *(f"step{number}" for number in range(1, len(steps))), "looks"]
    nodes = [
        helper.make_node(
            operator, [flow[number], *inputs], [flow[number + 1]], None, None, None, None, **options
        )
        for number, (operator, inputs, options) in enumerate(steps)
    ]
    takes = helper.make_tensor_value_info("strips", TensorProto.FLOAT, ["batch", WIDTH])
    gives = helper.make_tensor_value_info("looks", TensorProto.FLOAT, ["batch", len(Look)])
    graph = helper.make_graph(nodes, "vfib", [takes], [gives], weights)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    return bytes(model.SerializeToString())
