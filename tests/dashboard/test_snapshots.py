"""Each view at both sizes, reached by its keys. `BEDSIDE_SNAPSHOTS=write pytest` writes them anew."""

import os
from pathlib import Path

import pytest

from tests.dashboard import ward
from tests.dashboard.rig import LARGE, SMALL, on_screen

FOLDER = Path(__file__).parent / "snapshots"
VIEWS = {
    "bed": (),
    "frozen": ("f", "g", "w"),
    "ascii": ("f", "x"),
    "console": ("x", "i", "down", "right"),
    "limits": ("l", "right", "down", "5", "0"),
    "history": ("h",),
    "trends": ("t",),
    "palette": ("ctrl+p", *"kill"),
}
"""Each is reached from the one before."""


def differs(rig, name, size):
    path = FOLDER / "{}-{}x{}.txt".format(name, *size)
    text = "".join(line.rstrip() + "\n" for line in rig.text.splitlines())
    if os.environ.get("BEDSIDE_SNAPSHOTS") == "write":
        path.write_text(text, encoding="utf-8")
    return {} if text == path.read_text(encoding="utf-8") else {path.name: text}


@pytest.mark.parametrize("size", [SMALL, LARGE])
@on_screen()
async def test_each_view_of_a_bed_is_as_it_was_and_keeps_the_alarm_in_sight(rig, size):
    await ward.tell(rig)
    changed = {}
    for name, keys in VIEWS.items():
        await rig.press(*keys)
        assert "!!! ASYSTOLE" in rig.text
        assert rig.text.isascii() == (name == "ascii")
        changed |= differs(rig, name, size)
    assert not changed, "\n".join(f"{name}\n{text}" for name, text in changed.items())


@pytest.mark.parametrize("size", [SMALL, LARGE])
@pytest.mark.parametrize("beds", [4, 64])
@on_screen()
async def test_the_central_station_is_as_it_was(rig, size, beds):
    await ward.tell(rig, others=beds - 1)
    await rig.press("c", "right")
    assert not differs(rig, f"central{beds}", size), rig.text
