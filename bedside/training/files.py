"""Where training reads and writes."""

from pathlib import Path

from bedside import console, outputs
from bus.errors import BadInput

ONNX_STARTS = b"\x08"  # the first field of every ONNX file is its format version


def database(data: Path | None, name: str) -> Path:
    """The folder of one database: `data` itself, or the one of that name in it."""
    if data is None:
        raise BadInput(f"name the data folder that holds {name}, or set BEDSIDE_DATA.")
    if (data / name).is_dir():
        return data / name
    if data.is_dir() and data.resolve().name == name:
        return data
    raise BadInput(f"{data}: no folder `{name}` is there. Name the data folder that holds it.")


def save(path: Path, content: bytes, starts: bytes = ONNX_STARTS) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(
            f"--out {path.parent}: {error.strerror}. Name a folder that can be written."
        ) from error
    outputs.write(path, "--out", [], starts, content)
    console.say(f"Wrote {path}")
