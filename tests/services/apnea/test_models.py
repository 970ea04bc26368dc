import re
import subprocess
import sys

import pytest

from bus.errors import BadInput
from bus.messages import Bed
from bus.service import Setup
from bus.settings import ApneaSettings, Settings
from bus.signals import Channel, Role, Signal
from services.apnea import SERVICE
from services.apnea.oximetry.models import DEFAULT, DESIGNS, STAMP
from services.rpeak.rhythms import strips
from tests.services.apnea.nights import dips
from tests.services.apnea.test_oximetry import probabilities


@pytest.mark.parametrize("name", DESIGNS)
def test_a_file_of_either_design_can_be_named(name, tmp_path):
    path = tmp_path / "mine.onnx"
    path.write_bytes(DESIGNS[name].shipped.read_bytes())
    assert probabilities(dips(300), model=str(path)) == probabilities(dips(300), model=name)


@pytest.mark.parametrize("role", [Role.SPO2, Role.ECG])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (lambda: b"", "damaged"),
        (lambda: DEFAULT.shipped.read_bytes()[:5000], "damaged"),
        (strips.MODEL.read_bytes, "wrong shape"),
        (
            lambda: DEFAULT.shipped.read_bytes().replace(f"{STAMP}1".encode(), f"{STAMP}2".encode()),
            "version 2",
        ),
    ],
)
def test_a_bad_model_is_refused_by_name_for_any_bed(content, cause, role, tmp_path):
    path = tmp_path / "bad.onnx"
    if content:
        path.write_bytes(content())
    bed = Bed("bed", (Signal(role, 250.0, (Channel("one"),)),))
    with pytest.raises(BadInput, match=f"{re.escape(str(path))}: .*{cause}.*apnea.model"):
        SERVICE.make_core(Setup(bed, Settings(apnea=ApneaSettings(model=str(path)))))


def test_a_bed_without_spo2_loads_no_model():
    program = """
import sys
from bus import messages, service, settings
from services.apnea import SERVICE
assert SERVICE.make_core(service.Setup(messages.Bed("bed", ()), settings.Settings())) is None
assert not {"onnxruntime", "torch", "sklearn"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)
