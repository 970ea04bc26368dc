"""Matplotlib figures in one style: inline in a page, or as a file. The same figure gives the same bytes."""

import hashlib
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import numpy.typing as npt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bedside.pages.html import Markup, tag
from bus.errors import BadInput

INK, GOOD, BAD, NOTE, MUTED = "#1c2430", "#1e8243", "#b3261e", "#1f6fb8", "#7a8494"

_STARTS = {".png": b"\x89PNG", ".svg": b"<!-- bedside chart -->"}
_COLUMNS = 900  # of a trace: about one for each pixel of a page's width
_STYLE: Any = {
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "bedside",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": MUTED,
    "legend.frameon": False,
}


@contextmanager
def chart(width_in: float, height_in: float) -> Iterator[Figure]:
    """Draw on it, and call `inline` or `image`, inside the `with`."""
    with mpl.rc_context(_STYLE):
        yield Figure(figsize=(width_in, height_in))


def trace(axes: Axes, samples: npt.NDArray[Any], fs: float, start_s: float = 0.0) -> None:
    """A waveform. A long one is drawn by each column's extremes, so that no spike is lost."""
    t = start_s + np.arange(len(samples)) / fs
    if len(samples) > 2 * _COLUMNS:
        edges = np.linspace(0, len(samples), _COLUMNS, endpoint=False).astype(int)
        extremes = [np.fmin.reduceat(samples, edges), np.fmax.reduceat(samples, edges)]
        t, samples = np.repeat(t[edges], 2), np.column_stack(extremes).ravel()
    axes.plot(t, samples, color=INK, linewidth=0.6)


def inline(figure: Figure, caption: str) -> Markup:
    svg = _svg(figure)
    # A page has one namespace, so each chart's ids get a prefix of their own. Text holds no bare "<".
    prefix = "c" + hashlib.sha256(svg.encode()).hexdigest()[:8]
    svg = re.sub(r"<[^>]*>", lambda m: re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}", m[0]), svg)
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg, count=2)  # HTML implies them
    return tag("figure", Markup(svg), tag("figcaption", caption))


def starts(path: Path, option: str) -> bytes:
    """How an image of this name begins, for `bedside.outputs`."""
    if path.suffix.lower() not in _STARTS:
        raise BadInput(f"{option} {path}: name a file that ends in {' or '.join(_STARTS)}.")
    return _STARTS[path.suffix.lower()]


def image(figure: Figure, suffix: str) -> bytes:
    if suffix.lower() == ".svg":
        return _STARTS[".svg"] + b"\n" + _svg(figure).encode()
    out = io.BytesIO()
    figure.savefig(out, format="png", dpi=150)
    return out.getvalue()


def _svg(figure: Figure) -> str:
    out = io.StringIO()
    figure.savefig(out, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return out.getvalue()[out.getvalue().index("<svg") :]
