"""Every key that works in all views, as one table. The key bar and the palette are made from it."""

from collections.abc import Callable
from dataclasses import dataclass

from dashboard.controls import Controls, View


@dataclass(frozen=True)
class Key:
    names: tuple[str, ...]
    """As Textual calls them. The first is the one that is shown."""
    label: str
    about: str
    do: Callable[[Controls], None]
    view: View | None = None
    """The view that it opens."""
    for_wards: bool = False


def _opens(names: tuple[str, ...], label: str, about: str, view: View) -> Key:
    return Key(names, label, about, lambda controls: controls.show(view), view)


# fmt: off
PALETTE = _opens(("/", "ctrl+p", ":", "?"), "Commands", "List every command", "palette")
QUIT = Key(("q",), "Quit", "Quit", lambda controls: controls.leave())
KEYS = (
    Key(("a",), "Ack", "Acknowledge this bed's alarms", Controls.acknowledge),
    Key(("s",), "Silence", "Pause the audio of all beds, or end the pause", Controls.pause_audio),
    _opens(("i",), "Instructor", "Instructor's console and service health", "console"),
    _opens(("c",), "Central", "Central station: every bed", "central"),
    _opens(("h",), "History", "Alarm history, ECG strips and latencies", "history"),
    _opens(("t",), "Trends", "Trends for the last hour", "trends"),
    _opens(("l",), "Limits", "Edit the alarm limits", "limits"),
    Key(("f",), "Freeze", "Freeze the traces, or let them run", Controls.freeze),
    Key(("g",), "Gain", "Next ECG gain", Controls.next_gain),
    Key(("w",), "Sweep", "Next sweep speed", Controls.next_sweep),
    Key(("e",), "Lead", "Next ECG lead", Controls.next_lead),
    Key(("u",), "Urgent", "Open the most urgent of the other beds", Controls.urgent_bed, for_wards=True),
    Key(("n", "right"), "Next", "Next bed", lambda controls: controls.next_bed(1), for_wards=True),
    Key(("p", "left"), "Previous", "Previous bed", lambda controls: controls.next_bed(-1), for_wards=True),
    Key(("o",), "Beat tone", "Beat tone on or off", Controls.toggle_beat_tone),
    _opens(("b", "escape"), "Bed", "Bedside view", "bed"),
    Key(("x",), "ASCII", "Draw in ASCII, or in braille", Controls.toggle_ascii),
    PALETTE,
    QUIT,
)
"""Those most used come first, since a narrow key bar has no room for the rest."""
# fmt: on

BY_NAME = {name: key for key in KEYS for name in key.names}
VIEWS = {key.view for key in KEYS if key.view}


def offered(controls: Controls) -> list[Key]:
    return [key for key in KEYS if len(controls.state.beds) > 1 or not key.for_wards]
