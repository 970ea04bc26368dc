"""A trained model in ONNX, run on one thread that does not spin."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import numpy.typing as npt

from bus.errors import BadInput
from services.dsp import stored

os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # read as the library loads

import onnxruntime

Floats = npt.NDArray[np.float32]


class Model:
    """One input and one output, each with the batch as its first axis. Shapes leave that axis out."""

    def __init__(self, path: Path, takes: tuple[int, ...], gives: tuple[int, ...], cure: str) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        options.log_severity_level = 4
        content = stored.read(path, cure)
        try:
            self._session = onnxruntime.InferenceSession(content, options, ["CPUExecutionProvider"])
        except Exception as error:  # onnxruntime's errors share no base class
            raise BadInput(f"{path}: not an ONNX model, or a damaged one. {cure}") from error
        try:
            self._input = self._session.get_inputs()[0].name
            fits = self(np.zeros((2, *takes), np.float32)).shape == (2, *gives)
        except Exception:
            fits = False
        if not fits:
            raise BadInput(f"{path}: the wrong shape of model: it must take {takes} and give {gives}. {cure}")

    def __call__(self, batch: Floats) -> Floats:
        result: Floats = self._session.run(None, {self._input: batch})[0]
        return result


load = cache(Model)
"""Every bed of a process shares one."""
