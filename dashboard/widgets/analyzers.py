"""A card each for the P-wave extractor, the apnea model and the BCI, where a bed has the signal."""

from typing import ClassVar

import numpy as np
from rich.style import Style

from bus.messages import PWave
from bus.signals import Block, Role
from dashboard import braille, look
from dashboard.bed import BedState
from dashboard.sweep import Sweep
from dashboard.widgets import plots
from dashboard.widgets.line import Line, heading, shorten, span, spread, whole_clock, wrapped
from dashboard.widgets.panel import Panel

_ANALYZER_FRESH_S = 35.0  # the slowest of them speaks every 30 s
_SPO2_S = 180.0
_LEAST_MV = 0.1  # the least height of the P wave's picture, so that noise is not blown up


class Card(Panel):
    VIEWS = ("bed",)
    SERVICE: ClassVar[str]
    ROLE: ClassVar[Role]
    TITLE: ClassVar[str]
    INK: ClassVar[Style]

    def wanted(self) -> bool:
        return self.state.selected is not None and self.state.selected.bed.signal(self.ROLE) is not None

    def draw(self, bed: BedState, width: int, height: int) -> list[Line]:
        analyzer, process = bed.analyzers.get(self.SERVICE), self.state.health.processes.get(self.SERVICE)
        standing, detail = span("…", look.MUTED), ""
        if process and process.is_down(self.state.wall_s) and not self.state.over:
            standing = span("DOWN", look.BAD)
        elif analyzer and self.state.is_fresh(bed, analyzer, _ANALYZER_FRESH_S):
            standing = span(analyzer.state, look.DOUBTFUL if analyzer.state == "unable" else look.MUTED)
            detail = analyzer.detail
        title = heading([span(f" {self.TITLE}", self.INK + look.BOLD)], [standing], width)
        body = self.body(bed, width - 1, height - 1) or wrapped(detail, look.MUTED, width - 1, height - 1)
        return [title, *([span(" "), *line] for line in body)]

    def body(self, bed: BedState, width: int, height: int) -> list[Line]:
        """With none, the card says what the service has said of itself."""
        raise NotImplementedError


class PWaveCard(Card):
    SERVICE, ROLE, TITLE, INK = "pwave", Role.ECG, "Hidden P", look.P_WAVE

    def body(self, bed: BedState, width: int, height: int) -> list[Line]:
        """The wave as recorded, and under it the P wave that was in it, on one time axis."""
        wave, analyzer = bed.p_wave, bed.analyzers.get(self.SERVICE)
        if not (wave and wave.samples and wave.fused) or height < 2 or width < 8:
            return [[span("none so far", look.MUTED)]] if analyzer and analyzer.state == "ready" else []
        dots, rows = (width - 4) * braille.DOTS_ACROSS, height - (height > 3)
        fused, found = (
            _on_axis(wave, wave.fused, wave.fused_start, dots),
            _on_axis(wave, wave.samples, wave.t_start, dots),
        )
        lines = [*_curve("T+P", fused, (rows + 1) // 2, look.ECG), *_curve("P", found, rows // 2, self.INK)]
        return [*lines, [span(f"{max(wave.samples, key=abs):.2f} mV at {whole_clock(wave.t)}", look.MUTED)]]


def _on_axis(wave: PWave, mv: tuple[float, ...], start_s: float, dots: int) -> Block:
    t = wave.fused_start + np.linspace(0, len(wave.fused) - 1, dots) / wave.fs
    return np.interp(t, start_s + np.arange(len(mv)) / wave.fs, mv, np.nan, np.nan).astype(np.float32)


def _curve(name: str, mv: Block, rows: int, ink: Style) -> list[Line]:
    bottom = float(np.fmin.reduce(mv, initial=0))
    top = max(float(np.fmax.reduce(mv, initial=0)), bottom + _LEAST_MV)
    drawn = braille.plot(mv, mv, bottom, top, rows)
    return [[span("" if y else name, ink, 4), span(dots, ink)] for y, dots in enumerate(drawn)]


class ApneaCard(Card):
    SERVICE, ROLE, TITLE, INK = "apnea", Role.SPO2, "Apnea", look.SPO2

    def body(self, bed: BedState, width: int, height: int) -> list[Line]:
        """The model's latest probability, over the saturation that it was read from."""
        epoch, analyzer = bed.apnea, bed.analyzers.get(self.SERVICE)
        chance = epoch.probability if epoch and self.state.is_fresh(bed, epoch, _ANALYZER_FRESH_S) else None
        if chance is None and analyzer and analyzer.state == "unable":
            return []
        ink = look.DOUBTFUL if (chance or 0) >= 0.5 else self.INK
        figure = span(" ---" if chance is None else f"{chance:4.0%}", ink + look.BOLD)
        sweep = Sweep(plots.dots_in(width), 1, _SPO2_S)
        low, high = sweep.envelope(bed.tape.traces[Role.SPO2], 0, sweep.ending(self.state.time_at(bed)))
        bottom = float(np.clip(np.fmin.reduce(low, initial=85) // 5 * 5, 0, 85))
        return [
            [span("prob. ", look.MUTED), *_bar(chance or 0, width - 11, ink), span(" "), figure],
            *plots.plot(low, high, (bottom, 100), height - 1 - (height > 3), self.INK),
            [span(f"SpO2 %, last {_SPO2_S / 60:g} min", look.MUTED)],
        ]


class BciCard(Card):
    SERVICE, ROLE, TITLE, INK = "bci", Role.EEG, "BCI", look.BRAIN

    def body(self, bed: BedState, width: int, height: int) -> list[Line]:
        """The feedback bar, which grows toward the first class, and the last cue's decision."""
        output, decided = bed.bci_output, bed.bci_decision
        if output is None or not self.state.is_fresh(bed, output):
            return []
        first, second = (span(shorten(name, width // 2 - 3), look.PLAIN) for name in output.classes)
        share = span(f" {output.probability:.0%}", self.INK + look.BOLD)
        lines = [
            spread([second], [first, share], width),
            *[_bar(output.probability, width, self.INK)] * (1 + (height > 4)),
        ]
        if height > 4:
            lines = [[], *lines, []]
        if bed.suffers("bci_call"):
            lines.append([span(" CALLING THE NURSE ", look.CHOSEN)])
        elif decided:
            lines.append([span(f"cue at {whole_clock(decided.t)}: ", look.MUTED), span(decided.decision)])
        return lines


def _bar(share: float, width: int, ink: Style) -> Line:
    used = round(share * max(width, 0))
    return [span("█" * used, ink), span("░" * (width - used), look.RULE)]
