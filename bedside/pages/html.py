"""A page in one file, with no script and nothing to fetch. A `str` is always text, never markup."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from typing import Literal

from bus.text import printable

HTML_STARTS = b"<!doctype html>\n<!-- bedside page"
VERSION = 1
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"

Tone = Literal["good", "bad", "plain", "muted"]


@dataclass(frozen=True)
class Markup:
    source: str


Content = Markup | str


def tag(name: str, /, *children: Content, **attributes: str) -> Markup:
    """Write `class_` for `class`, and `aria_label` for `aria-label`."""
    given = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escaped(value)}"' for key, value in attributes.items()
    )
    return Markup(f"<{name}{given}>{''.join(map(_escaped, children))}</{name}>")


def badge(text: str, tone: Tone) -> Markup:
    return tag("span", text, class_=f"badge {tone}")


def table(header: Sequence[str], rows: Iterable[Sequence[Content]]) -> Markup:
    head = tag("thead", tag("tr", *(tag("th", name) for name in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body), class_="wide")


def facts(pairs: Iterable[tuple[str, Content]]) -> Markup:
    """Names and values. One with no value is left out."""
    return tag(
        "dl", *(part for name, value in pairs if value for part in (tag("dt", name), tag("dd", value)))
    )


def folded(summary: str, *children: Content) -> Markup:
    return tag("details", tag("summary", summary), *children)


def page(title: str, *body: Content) -> bytes:
    style = files("bedside.pages").joinpath("page.css").read_text(encoding="utf-8")
    lines = (
        f"{HTML_STARTS.decode()} {VERSION} -->",
        '<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        tag("title", title).source,
        f"<style>\n{style}</style></head><body>",
        *map(_escaped, (tag("h1", title), *body)),
        "</body></html>\n",
    )
    return "\n".join(lines).encode()


def _escaped(content: Content) -> str:
    return content.source if isinstance(content, Markup) else escape(printable(content))
