"""Help as plain text. Typer's Rich pages would read brackets as markup, and `40:100:20` as an emoji."""

from typing import Any

import typer
from typer.core import TyperArgument, TyperCommand


class Command(TyperCommand):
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


def group(about: str, **rest: Any) -> typer.Typer:
    return typer.Typer(help=about, short_help=about, no_args_is_help=True, rich_markup_mode=None, **rest)
