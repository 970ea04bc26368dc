"""The beat labeller's network: fitted with torch, and written as ONNX."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import nn

from bedside.training.labels_lessons import NOT_VENTRICULAR, UNKNOWN, Lesson
from services.rpeak.labels.features import FEATURES
from services.rpeak.labels.votes import ARTEFACT, KINDS, SUPRAVENTRICULAR, UNHEARD

HIDDEN = (64, 32)
STEPS, BATCH = 2000, 256
JITTER = 0.15  # added to the features, so that no patient is known by their exact values
SHARES = {"mitdb": 0.35, "one lead": 0.15, "noise": 0.15, "vfdb": 0.07, "alarms": 0.13, "made up": 0.15}
"""Of the beats drawn."""
BALANCE = 0.7  # a record's beats of one kind weigh their number to this power: no patient dominates


def fit(lessons: Sequence[Lesson], seed: int) -> bytes:
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    features = torch.from_numpy(np.concatenate([lesson.features for lesson in lessons]))
    targets = torch.from_numpy(np.concatenate([lesson.targets for lesson in lessons]))
    allowed = torch.eye(UNKNOWN, KINDS)
    allowed[NOT_VENTRICULAR, [SUPRAVENTRICULAR, ARTEFACT]] = 1
    sizes = (FEATURES, *HIDDEN, KINDS + 1)
    layers = [nn.Linear(*pair) for pair in pairwise(sizes)]
    network = nn.Sequential(*(part for layer in layers for part in (layer, nn.ReLU())))[:-1]
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.1)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, 0.01, total_steps=STEPS)
    chances = _chances(lessons)
    for drawn in torch.from_numpy(
        np.random.default_rng(seed).choice(len(chances), (STEPS, BATCH), p=chances)
    ):
        batch = features[drawn]
        votes = network(batch + JITTER * torch.randn_like(batch))
        trust = votes[..., KINDS].masked_fill(~batch.any(dim=-1), UNHEARD).softmax(dim=1)
        belief = (votes[..., :KINDS] * trust[..., None]).sum(dim=1).softmax(dim=-1)
        loss = -((belief * allowed[targets[drawn]]).sum(dim=-1) + 0.01).log().mean()  # some labels are wrong
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
        schedule.step()
    return _onnx(layers)


def _chances(lessons: Sequence[Lesson]) -> np.ndarray:
    weights = np.concatenate(
        [np.bincount(x.targets)[x.targets] ** (BALANCE - 1) * (x.targets != UNKNOWN) for x in lessons]
    )
    sources = np.concatenate([np.full(len(x.targets), list(SHARES).index(x.source)) for x in lessons])
    weights *= np.array(list(SHARES.values()))[sources] / (np.bincount(sources, weights)[sources] + 1e-9)
    return np.asarray(weights / weights.sum())


def _onnx(layers: Sequence[nn.Linear]) -> bytes:
    nodes, weights = [], []
    for k, layer in enumerate(layers):
        weights += [
            numpy_helper.from_array(p.detach().numpy(), f"{n}{k}") for n, p in layer.named_parameters()
        ]
        nodes.append(helper.make_node("Gemm", [f"in{k}", f"weight{k}", f"bias{k}"], [f"out{k}"], transB=1))
        nodes.append(helper.make_node("Relu", [f"out{k}"], [f"in{k + 1}"]))
    takes = helper.make_tensor_value_info("in0", TensorProto.FLOAT, [None, FEATURES])
    gives = helper.make_tensor_value_info(f"out{len(layers) - 1}", TensorProto.FLOAT, [None, KINDS + 1])
    graph = helper.make_graph(nodes[:-1], "labels", [takes], [gives], weights)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    return bytes(model.SerializeToString())
