import importlib
import os

import pytest


@pytest.fixture(scope="session")
def trainer():
    """Imports a module of `bedside.training` that needs the `train` extra, which the quick tests lack."""
    if not os.environ.get("CI"):
        for name in ("torch", "sklearn", "onnx"):
            pytest.importorskip(name, reason=f"needs {name}: pip install '.[train]'")
    return lambda name: importlib.import_module(f"bedside.training.{name}")
