import json
import pickle
from pathlib import Path

import pytest

from bus.errors import BadInput
from bus.messages import BciDecision
from services.bci.decoder import DEMO, load
from tests.services.bci.rig import decode, of, person, recorded, share_right

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.mark.parametrize("method", ["recentred", "concat"])
def test_a_file_of_version_1_still_decodes(method):
    path = FIXTURES / f"{method}-v1.json"
    eeg, cues = recorded(person(1, trials="labelled"), 160)
    assert load(str(path)).to_json() == path.read_bytes()
    assert share_right(of(BciDecision, decode(eeg, cues, model=path)), cues) >= 0.8


def changed(**fields):
    return json.dumps(json.loads(DEMO.read_bytes()) | fields).encode()


DAMAGE = {
    "empty": (b"", "damaged"),
    "cut": (DEMO.read_bytes()[:900], "damaged"),
    "pickle": (pickle.dumps({"bedside_bci": 1}), "no decoder"),
    "nested": (b'{"a":' + b"[" * 100_000, "damaged"),
    "latin": (DEMO.read_bytes().replace(b"move", b"m\xf6ve"), "damaged"),
    "newer": (changed(bedside_bci=2, more=1), "version 2, and this Bedside reads version 1"),
    "extra": (changed(more=1), "unknown field"),
    "method": (changed(method="hist"), "filters do not suit"),
    "ragged": (changed(method="hist", filters=[[1, 2]]), "filters do not suit"),
    "channels": (changed(channels=["C3", "C4"]), "`cued` has 288 weights and needs 24"),
    "running": (changed(running={"weights": [1], "bias": 0}), "`running` has 1 weights"),
    "huge": (changed(running={"weights": [1e300] * 144, "bias": 0}), r"running.weights\[0\]"),
    "nan": (changed(running={"weights": [0] * 144, "bias": float("nan")}), "damaged"),
    "classes": (changed(classes=["a", "a"]), "named twice"),
    "escape": (changed(classes=["a", "\x1b[2J"]), "control character"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_bad_file_is_refused_by_name(damage, tmp_path):
    content, words = DAMAGE[damage]
    (path := tmp_path / "ann.json").write_bytes(content)
    with pytest.raises(BadInput, match=rf"ann\.json: .*{words}.*bedside train bci"):
        load(str(path))


def test_a_folder_is_no_decoder(tmp_path):
    with pytest.raises(BadInput, match="no such file"):
        load(str(tmp_path))
