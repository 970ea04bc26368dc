"""The two networks: their layers, how they learn, and their ONNX form."""

import io
import warnings
from collections.abc import Callable, Sequence

import numpy as np
import onnx
import torch
from torch import Tensor, nn
from torch.nn import functional

from bedside.training.apnea.lessons import AHEAD_S, Lessons, Rows
from services.apnea.oximetry.context import MEASURES, TRACE_S
from services.apnea.oximetry.models import STAMP, VERSION, Design
from services.dsp.exact import Floats

MEMBERS = 3
STEPS, BATCH = 1000, 256
ZLEEPNET_STEPS, ZLEEPNET_BATCH = 600, 100


def zleepnet(lessons: Lessons, seed: int, steps: int = ZLEEPNET_STEPS) -> nn.Module:
    """Table 1 of Chaw and others (2023), with their Adam at 0.001, batches of 100 and He's uniform start.

    They make 100 passes over some 3,000 epochs; this makes under two over ten times as many, at a rate that
    falls to zero. Their text has a sigmoid on two outputs and categorical cross-entropy, which is read
    here as a softmax. Their dropout rates of 0 and 0.5 tie, and 0.5 is used.
    """
    _seed(seed)
    layers: list[nn.Module] = []
    for before, after in ((1, 32), (32, 32), (32, 64)):
        layers += [nn.Conv2d(before, after, 3), nn.ReLU(), nn.MaxPool2d(2)]
    layers += [nn.Flatten(), nn.Linear(64, 64), nn.ReLU(), nn.Dropout(0.5), nn.Linear(64, 2)]
    for layer in layers:
        if isinstance(layer, nn.Conv2d | nn.Linear):
            nn.init.kaiming_uniform_(layer.weight, nonlinearity="relu")
    network = nn.Sequential(*layers).to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    images, labels = torch.from_numpy(lessons.inputs), torch.from_numpy(lessons.labels[:, 0]).long()

    def loss() -> Tensor:
        batch = torch.randint(len(images), (ZLEEPNET_BATCH,))
        return functional.cross_entropy(network(images[batch]), labels[batch])

    _descend(torch.optim.Adam(network.parameters()), loss, 0.001, steps)
    return nn.Sequential(network, nn.Softmax(1)).eval()


class _Member(nn.Module):
    """Convolutions over the traces, joined with the measures. Its first output is the logit of apnea."""

    def __init__(self, inputs: Rows) -> None:
        super().__init__()
        measures = torch.from_numpy(inputs[:, -MEASURES:])
        self.centre, self.scale = nn.Buffer(measures.mean(0)), nn.Buffer(measures.std(0) + 0.01)
        self.traces = nn.Sequential(
            *(nn.Conv1d(2, 16, 8, 4, 2), nn.ReLU()),
            *(nn.Conv1d(16, 24, 5, 1, 2), nn.ReLU()),
            *(nn.Conv1d(24, 24, 4, 2, 1), nn.ReLU()),
            *(nn.Flatten(), nn.Linear(24 * TRACE_S // 8, 48)),
        )
        self.head = nn.Sequential(
            *(nn.Dropout(0.1), nn.Linear(MEASURES + 48, 96), nn.SiLU()),
            *(nn.Dropout(0.2), nn.Linear(96, 48), nn.SiLU()),
            nn.Linear(48, 3 + len(AHEAD_S)),
        )

    def forward(self, rows: Tensor) -> Tensor:
        seen = self.traces(rows[:, :-MEASURES].reshape(-1, 2, TRACE_S))
        answers: Tensor = self.head(torch.cat([(rows[:, -MEASURES:] - self.centre) / self.scale, seen], 1))
        return answers


class _Committee(nn.Module):
    def __init__(self, members: Sequence[_Member]) -> None:
        super().__init__()
        self.members = nn.ModuleList(members)

    def forward(self, rows: Tensor) -> Tensor:
        logit = torch.cat([member(rows)[:, :1] for member in self.members], 1).mean(1, keepdim=True)
        return torch.cat([-logit, logit], 1).sigmoid()


def default(lessons: Lessons, seed: int, steps: int = STEPS, members: int = MEMBERS) -> nn.Module:
    _seed(seed)
    return _Committee([_member(lessons, steps) for _ in range(members)]).eval()


def _member(lessons: Lessons, steps: int) -> _Member:
    """It also learns the neighbours' labels and what SpO2 does next, which offsets noisy labels."""
    member = _Member(lessons.inputs)
    inputs, labels, ahead = map(torch.from_numpy, (lessons.inputs, lessons.labels, lessons.ahead))
    weights = torch.tensor([1.0, 0.5, 0.5])

    def loss() -> Tensor:
        batch = torch.randint(len(inputs), (BATCH,))
        answers = member(inputs[batch])
        wrong = 3 * functional.binary_cross_entropy_with_logits(answers[:, :3], labels[batch], weights)
        return wrong + functional.mse_loss(answers[:, 3:], ahead[batch]) / 2

    _descend(torch.optim.AdamW(member.parameters(), weight_decay=0.1, fused=True), loss, 0.005, steps)
    return member


def _seed(seed: int) -> None:
    torch.manual_seed(seed)
    torch.set_num_threads(1)


def _descend(optimiser: torch.optim.Optimizer, loss: Callable[[], Tensor], rate: float, steps: int) -> None:
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, total_steps=steps)
    for _ in range(steps):
        optimiser.zero_grad()
        torch.autograd.backward(loss())
        optimiser.step()
        schedule.step()


def predict(network: nn.Module, inputs: Rows) -> Floats:
    with torch.no_grad():
        parts = [network(part)[:, 1] for part in torch.split(torch.from_numpy(inputs), BATCH)]
    return np.asarray(torch.cat(parts).numpy(), float)


def to_onnx(network: nn.Module, design: Design, fingerprints: Sequence[str]) -> bytes:
    """With the format's version, and the fingerprints of the nights that it was fitted on."""
    out = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # the newer exporter needs another package
        torch.onnx.export(
            network,
            (torch.zeros(2, *design.takes),),
            out,  # type: ignore[arg-type]
            input_names=["spo2"],
            output_names=["probabilities"],
            dynamic_axes={"spo2": {0: "batch"}, "probabilities": {0: "batch"}},
            opset_version=17,
            dynamo=False,
        )
    model = onnx.load_from_string(out.getvalue())
    onnx.helper.set_model_props(model, {"format": f"{STAMP}{VERSION}.", "fitted on": " ".join(fingerprints)})
    return bytes(model.SerializeToString())
