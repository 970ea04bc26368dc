"""A small network judges each lead by itself, and says how far that lead is to be trusted."""

from pathlib import Path

import numpy as np

from services.dsp import model
from services.dsp.exact import Floats
from services.rpeak.labels.features import FEATURES

MODEL = Path(__file__).with_name("labels.onnx")
KINDS = 3
SUPRAVENTRICULAR, VENTRICULAR, ARTEFACT = range(KINDS)
ROWS = 32  # the network always runs on this many, so that its sums round alike for any block size
UNHEARD = -1e3  # the trust in a flat lead


def load(path: Path = MODEL) -> model.Model:
    """From a lead's features: a score for each kind, then the log of the trust in them."""
    return model.load(path, (FEATURES,), (KINDS + 1,), "Rebuild it with `bedside train labels`.")


def poll(network: model.Model, features: Floats | model.Floats) -> Floats:
    """(beats, leads, `FEATURES`) in; (beats, `KINDS`) out. A beat that no lead shows is an artefact."""
    beats, leads, _ = features.shape
    rows = np.zeros((-(-beats * leads // ROWS) * ROWS, FEATURES), np.float32)
    rows[: beats * leads] = features.reshape(-1, FEATURES)
    votes = np.concatenate([network(rows[k : k + ROWS]) for k in range(0, len(rows), ROWS)])
    votes = votes[: beats * leads].reshape(beats, leads, -1).astype(float)
    heard = np.logical_or.reduce(features != 0, axis=-1)
    trust = np.where(heard, votes[..., KINDS], UNHEARD)
    weights = np.exp(trust - trust.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    scores: Floats = (votes[..., :KINDS] * weights[..., None]).sum(axis=1)
    scores[~heard.any(axis=1), ARTEFACT] = np.inf
    return scores
