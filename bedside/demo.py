"""The demo, as a scenario."""

from bedside.checking import Table
from bedside.scenario import reading
from bedside.scenario.model import Scenario

STORY_S = 100.0
_STAGGER_S = 7.0  # between beds, so that a ward does not arrest in unison


def scenario(beds: int, seed: int) -> Scenario:
    """An arrest, a slow spell and a fast one, each followed by recovery, round and round."""
    table: Table = {"seed": seed, "repeat": STORY_S, "bed": [], "step": []}
    for number in range(beds):
        name, well = f"bed{number + 1}", {"rhythm": "sinus", "rate": 80 - 3 * (number % 5)}
        story = (
            (8, {"rhythm": "asystole"}),
            (18, well),
            (40, {"rate": 44}),
            (55, well),
            (70, {"rate": 130}),
            (85, well),
        )
        table["bed"].append({"name": name, "signals": ["ecg", "spo2"], "variability": 0.02, **well})
        table["step"] += [
            {"at": at + _STAGGER_S * number % STORY_S, "bed": name, **step} for at, step in story
        ]
    return reading.build(table, "demo", endless=True)
