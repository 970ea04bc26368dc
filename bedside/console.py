"""All printing. Whatever is printed is shown as plain text, never read as markup or escape codes."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from bus.text import printable

_WIDE = 1000  # columns: output to a file or a pipe is never wrapped


def say(text: str) -> None:
    print(printable(text), flush=True)


def warn(text: str) -> None:
    print(f"bedside: {printable(text)}", file=sys.stderr, flush=True)


def table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[object]], total: Sequence[object] = ()
) -> None:
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    for number, name in enumerate(header):
        words = any(row[number][:1].isalpha() for row in cells)
        grid.add_column(Text(printable(name)), justify="left" if words else "right", overflow="fold")
    for row in cells:
        grid.add_row(*map(Text, row))
    if total:
        grid.add_row(*(Text(str(cell)) for cell in total), style="bold")
    out = Console(width=None if sys.stdout.isatty() else _WIDE)
    out.print("", Text(printable(title), style="bold"), grid, sep="\n")


@contextmanager
def progress(what: str, total: float) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal, and nothing elsewhere. Call what it yields with how much is done."""
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
    )
    with Progress(
        *columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task(what, total=total)
        yield lambda done: bar.update(task, completed=done)
