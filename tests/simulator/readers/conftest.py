import numpy as np
import pytest

from bus.errors import BadInput
from simulator.readers import open_recording


@pytest.fixture
def save(tmp_path):
    """Writes text or bytes to a file, and gives its path."""

    def write(content, name="bed.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture(scope="session")
def whole():
    """A source's rate for a role, and all of its samples."""

    def read(source, role):
        signal = next(signal for signal in source.signals if signal.role == role)
        return signal.fs, source.read(signal.role, 0, signal.count_before(source.duration_s))

    return read


@pytest.fixture(scope="session")
def refusal():
    """The message with which a path is refused."""

    def message(path, **options):
        with pytest.raises(BadInput) as caught:
            open_recording(path, **options)
        return str(caught.value)

    return message


@pytest.fixture(scope="session")
def ecg():
    """Two seconds at 250 Hz, in whole microvolts expressed as mV, with a beat of 1.2 mV."""
    t = np.arange(500) / 250
    return np.round(1.2 * np.exp(-(((t % 1 - 0.3) / 0.02) ** 2)) + 0.1 * np.sin(7 * t), 3)
