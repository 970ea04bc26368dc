"""A person's BCI decoder from their earlier recordings, with NumPy alone.

`lessons` reads a recording through the service's own windows. `paper` and `recentred` are the methods.
"""

from collections.abc import Sequence

from bedside.training.bci import paper, recentred
from bedside.training.bci.lessons import Lesson, pooled
from bus.errors import BadInput
from services.bci.decoder import VERSION, Decoder, Method

MIN_TRIALS = 5  # of each class, in all: one for each fold of the cross-validation


def fit(lessons: Sequence[Lesson], method: Method) -> Decoder:
    classes, channels = lessons[0].classes, lessons[0].channels
    for first, name in zip((True, False), classes, strict=True):
        if (count := sum(int((lesson.labels == first).sum()) for lesson in lessons)) < MIN_TRIALS:
            raise BadInput(
                f'{", ".join(lesson.place for lesson in lessons)}: only {count} trials of "{name}" can be '
                f"read, and a decoder needs {MIN_TRIALS}. Give more recordings."
            )
    if method == "recentred":
        filters, (cued, running) = [], recentred.fit(lessons)
    else:
        history = [lesson.trials for lesson in lessons]
        found = paper.FILTER_SETS[method](history, None)
        filters, cued = found.tolist(), paper.classifier(found, pooled(history))
        running = cued
    return Decoder(
        version=VERSION,
        method=method,
        classes=classes,
        channels=channels,
        filters=tuple(map(tuple, filters)),
        cued=cued,
        running=running,
    )
