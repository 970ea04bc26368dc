"""`bedside train bci`."""

from pathlib import Path
from typing import Annotated

import typer

from bedside.cli import options as o
from bus.errors import BadInput, unknown


def train(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="One person's EDF+ recordings.", show_default=False),
    ],
    classes: Annotated[
        str, typer.Option(metavar="A,B", help="The annotation texts of the two cues. Imagery of A calls.")
    ],
    out: Annotated[Path, typer.Option(metavar="MODEL", help="Where to write the decoder.")],
    method: Annotated[
        str, typer.Option(metavar="NAME", help="recentred, or the paper's hist, proto or concat.")
    ] = "recentred",
    signals: o.Signals = None,
) -> None:
    """A person's BCI decoder, from their earlier recordings. Needs no extra."""
    from typing import get_args

    from bedside import console, outputs
    from bedside.plan import Plan
    from bedside.training import bci
    from bedside.training.bci import lessons
    from services.bci.decoder import CUE, STARTS, Method

    methods: dict[str, Method] = {name: name for name in get_args(Method)}
    if (chosen := methods.get(method.lower())) is None:
        raise BadInput(f"--method: {unknown('method', method, methods)}")
    names = [name.strip() for name in classes.split(",")]
    if len(names) != 2 or len({*names, CUE, ""}) != 4:
        raise BadInput(f'--classes {classes}: give two different texts other than "{CUE}", as in move,rest.')
    outputs.check(out, "--out", files, STARTS)
    playbacks = Plan(files=tuple(map(str, files)), signals=tuple(signals or ())).open()
    read = lessons.read(playbacks, (names[0], names[1]), chosen)
    for playback, lesson in zip(playbacks, read, strict=True):
        for note in playback.source.notes:
            console.warn(f"{lesson.place}: {note}")
        counts = f"{lesson.labels.sum()} trials of {names[0]} and {(~lesson.labels).sum()} of {names[1]}"
        left_out = f"; left out {lesson.unreadable} with missing or flat EEG" if lesson.unreadable else ""
        console.say(f"{lesson.place}: {counts}{left_out}")
    decoder = bci.fit(read, chosen)
    outputs.write(out, "--out", files, STARTS, decoder.to_json())
    console.say(
        f"Wrote {out}: {chosen}, on {len(decoder.channels)} channels. Use it with --set bci.model={out}"
    )
