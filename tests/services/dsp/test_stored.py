import os

import pytest

from bus.errors import BadInput
from services.dsp import stored


def test_only_a_plain_file_of_a_models_size_is_read(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "small").write_bytes(b"model")
    (tmp_path / "large").touch()
    os.truncate(tmp_path / "large", stored.MAX_BYTES + 1)
    assert stored.read(tmp_path / "small", "Mend it.") == b"model"
    for name, cause in (("pipe", "no such file"), ("gone", "no such file"), ("large", "too large")):
        with pytest.raises(BadInput, match=rf"{name}: .*{cause}.*Mend it"):
            stored.read(tmp_path / name, "Mend it.")
