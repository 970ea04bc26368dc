"""The sweeping traces of the bed on show, each in its lane."""

from functools import partial

from bus.messages import Pace, PacerFinding, PWave
from bus.signals import Role
from dashboard import look
from dashboard.bed import BedState
from dashboard.controls import Lens
from dashboard.gain import STRETCH_S, Gain
from dashboard.lanes import lanes
from dashboard.sweep import Sweep
from dashboard.tape import HISTORY_S, Tape
from dashboard.widgets import plots
from dashboard.widgets.line import Line, heading, length, notice, shorten, span, spread
from dashboard.widgets.panel import Panel

CELLS_PER_S = 16  # near the usual 25 mm/s in a small font
LINE_S = (5, 10)  # the shortest line holds an asystole's 4 s and the beat before it
CASCADE_ROWS = 18  # from this height the ECG runs on to a second line
RESP_SLOWER = 4  # as 6.25 mm/s is to 25
SPO2_LINE_S = 600
SPO2_RANGE = (60.0, 100.0)  # percent

ECG_STATES = {"noisy": "  noisy", "lead_off": "  LEAD OFF"}
FAILURES = {"non_capture": "no capture", "non_sense": "not sensed"}
WAVES = {
    Role.PLETH: ("Pleth", "", look.SPO2, "pulse"),
    Role.ABP: ("ABP", " mmHg", look.ABP, "pulse"),
    Role.RESP: ("Resp", "", look.RESP, "resp"),
}
"""Name, unit, colour, and the vital that shows it to be more than noise."""


class Waveform(Panel):
    VIEWS = ("bed", "console", "limits", "palette")

    def moves(self) -> bool:
        return not self.controls.frozen

    def lines(self, width: int, height: int) -> list[Line]:
        bed, frozen = self.state.selected, self.controls.frozen
        if width <= plots.AXIS_CELLS or height < 3:
            return []
        if bed is None:
            unheard = ", ".join(self.state.health.silent(self.state.wall_s))
            return notice(
                f"No word from {unheard}" if unheard else "Waiting for the run to start", width, height
            )
        if not bed.tape.traces:
            roles = ", ".join(signal.role for signal in bed.bed.signals) or "none"
            return notice(f"No trace to draw. Signals: {roles}", width, height)
        tape, now = (frozen.tape, frozen.t) if frozen else (bed.tape, self.state.time_at(bed))
        lines: list[Line] = []
        for role, rows in lanes(tape, height).items():
            if role is Role.ECG:
                lane = self._ecg(bed, tape, now, width, rows)
            elif role is Role.SPO2:
                lane = self._spo2(bed, tape, now, width, rows)
            else:
                lane = self._wave(bed, tape, role, now, width, rows)
            lines += lane + [[]] * (rows - len(lane))
        return (
            lines
            if Role.ECG in tape.traces
            else [lines[0], spread(lines[1], self._frozen(), width), *lines[2:]]
        )

    def _frozen(self) -> Line:
        chip = self.button([span(" FROZEN ", look.CHOSEN)], self.controls.freeze)
        return [span(" "), *chip] if self.controls.frozen else []

    def _line_s(self, width: int) -> int:
        return min(max(round((width - plots.AXIS_CELLS) / CELLS_PER_S), LINE_S[0]), LINE_S[1])

    def _ecg(self, bed: BedState, tape: Tape, now: float, width: int, height: int) -> list[Line]:
        line_s = self._line_s(width) / self.controls.sweep
        sweep = Sweep(
            plots.dots_in(width), 2 if height >= CASCADE_ROWS and line_s <= LINE_S[1] else 1, line_s
        )
        columns, lens = sweep.visible(now), self.controls.lenses[bed.name]
        low, high = sweep.levelled(tape.traces[Role.ECG], lens.lead_on(tape), columns)
        gain = lens.gains[lens.lead]
        gain.fit(low, high, sweep.column_s, beating=is_beating(tape, now))
        scale = (gain.bottom, gain.top)
        if times := self.controls.gain:
            scale = (Gain().bottom / times, Gain().top / times)

        def dot_on(line: int, t: float) -> int | None:
            place = sweep.place(column := sweep.column(t))
            return place[1] if place[0] == line and column in columns else None

        lines = [self._ecg_heading(bed, tape, lens, sweep, now, width)]
        lows, highs = sweep.lay_out(low, columns), sweep.lay_out(high, columns)
        for line in range(sweep.lines):
            marks = plots.marks_on(tape, partial(dot_on, line))
            lines += plots.ecg(lows[line], highs[line], scale, (height - 1) // sweep.lines, marks)
        return lines

    def _ecg_heading(
        self, bed: BedState, tape: Tape, lens: Lens, sweep: Sweep, now: float, width: int
    ) -> Line:
        controls = self.controls
        name = shorten(tape.traces[Role.ECG].channels[lens.lead].name, width // 3)
        title = [
            span(" ECG" if name == "ECG" else f" ECG {name}", look.ECG + look.BOLD),
            span(" mV", look.MUTED),
        ]
        title = self.button(title, controls.next_lead)
        title.append(span(ECG_STATES.get(bed.ecg_status.state, "") if bed.ecg_status else "", look.DOUBTFUL))
        title += self._frozen()
        pacer = bed.analyzers.get("pacer")
        if pacer and pacer.state == "unable":
            title.append(span("  no pacer analysis", look.MUTED))
        gain = f"×{controls.gain:g}" if controls.gain else "auto"
        choices = [
            *self.button([span(f"gain {gain}  ", look.MUTED)], controls.next_gain),
            *self.button([span(f"{sweep.line_s:g} s a line", look.MUTED)], controls.next_sweep),
        ]
        for meaning in _legend(tape, now - sweep.line_s * sweep.lines):
            title += meaning if length(title + meaning + choices) + 3 <= width else []
        return heading(title, choices, width)

    def _wave(self, bed: BedState, tape: Tape, role: Role, now: float, width: int, height: int) -> list[Line]:
        name, unit, ink, vital = WAVES[role]
        line_s = self._line_s(width) * (RESP_SLOWER if role is Role.RESP else 1 / self.controls.sweep)
        sweep, trace = Sweep(plots.dots_in(width), 1, line_s), tape.traces[role]
        columns = sweep.visible(now)
        low, high = (sweep.lay_out(edge, columns)[0] for edge in sweep.envelope(trace, 0, columns))
        extent = self.controls.lenses[bed.name].ranges[role]
        alive = bool(getattr(self.state.vitals(bed), vital, None))
        extent.fit(trace.between(0, now - max(line_s, HISTORY_S[role] / 2), now), alive=alive)
        title = [span(f" {name}", ink + look.BOLD), span(unit, look.MUTED)]
        return [
            heading(title, [span(f"{line_s:g} s a line", look.MUTED)] if role is Role.RESP else [], width),
            *plots.plot(low, high, (extent.bottom, extent.top), height - 1, ink, named=bool(unit)),
        ]

    def _spo2(self, bed: BedState, tape: Tape, now: float, width: int, height: int) -> list[Line]:
        sweep = Sweep(plots.dots_in(width), 1, SPO2_LINE_S)
        columns = sweep.visible(now)
        low, high = (sweep.lay_out(e, columns)[0] for e in sweep.envelope(tape.traces[Role.SPO2], 0, columns))
        remark = " %" if Role.ECG in tape.traces else " %  no ECG on this bed"
        title = [span(" SpO2", look.SPO2 + look.BOLD), span(remark, look.MUTED)]
        limit = bed.board.limits.spo2_low if bed.board else None
        return [
            heading(title, [span(f"{SPO2_LINE_S // 60} min a line", look.MUTED)], width),
            *plots.plot(low, high, SPO2_RANGE, height - 1, look.SPO2, level=limit),
        ]


def is_beating(tape: Tape, now: float) -> bool:
    beat = tape.last_beat(now)
    return beat is not None and now - beat.t < STRETCH_S


def _legend(tape: Tape, since: float) -> list[Line]:
    """What the marks on show mean, other than the beats' labels."""
    meanings = {}
    for mark in (mark for mark in tape.marks if mark.t >= since):
        if isinstance(mark, PacerFinding):
            meanings[FAILURES[mark.finding]] = plots.FAILURES[mark.finding]
        elif isinstance(mark, Pace):
            meanings["pacer"] = plots.SPIKE
        elif isinstance(mark, PWave):
            meanings["hidden P"] = plots.HIDDEN_P
    return [[span("  "), meanings[words], span(f" {words}", look.MUTED)] for words in sorted(meanings)]
