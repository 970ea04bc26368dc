"""Help as plain text. Typer's Rich pages would read brackets as markup, and `40:100:20` as an emoji."""

from collections.abc import Callable
from typing import Any, TypeVar

import typer
from typer.core import TyperArgument, TyperCommand

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Command(TyperCommand):
    """Shows each argument as its metavar spells it, with no Python type, and never cuts its summary short."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(str(one.metavar) for one in self.params if isinstance(one, TyperArgument))]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            if not (record := parameter.get_help_record(ctx)):
                continue
            if isinstance(parameter, TyperArgument):
                sections["Arguments"].append((str(parameter.metavar), record[1]))
            else:
                sections["Options"].append(record)
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def get_short_help_str(self, limit: int = 0) -> str:
        return (self.help or "").partition("\n")[0]


class Group(typer.Typer):
    def __init__(self, about: str, **rest: Any) -> None:
        super().__init__(help=about, short_help=about, no_args_is_help=True, rich_markup_mode=None, **rest)

    def command(self, name: str | None = None, **rest: Any) -> Callable[[_Function], _Function]:
        return super().command(name, cls=_Command, **rest)
