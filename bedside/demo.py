"""The demo's patients."""

from simulator.patient.script import Script, State, Step

STORY_S = 100.0
_STAGGER_S = 7.0  # between beds, so that a ward does not arrest in unison


def patients(beds: int, seed: int) -> tuple[Script, ...]:
    """An arrest, a slow spell and a fast one, each followed by recovery, round and round."""
    scripts = []
    for number in range(beds):
        well = State(rate=80 - 3 * (number % 5), variability=0.02)
        story = (
            (8, State(rhythm="asystole")),
            (18, well),
            (40, State(rate=44, variability=0.02)),
            (55, well),
            (70, State(rate=130)),
            (85, well),
        )
        late_s = _STAGGER_S * number % STORY_S
        steps = tuple(Step(at + late_s, state) for at, state in story)
        scripts.append(
            Script(name=f"bed{number + 1}", seed=seed + number, first=well, steps=steps, repeat_s=STORY_S)
        )
    return tuple(scripts)
