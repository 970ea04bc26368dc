"""A time to alarm in words, and as a bar against its limit."""

from dashboard import look
from dashboard.alarms import TimeToAlarm
from dashboard.widgets.line import Line, span

VERDICTS = {
    "pass": ("PASS", look.GOOD + look.BOLD),
    "miss": ("MISS", look.BAD),
    "waiting": ("…", look.DOUBTFUL),
    "estimate": ("est.", look.MUTED),
}


def figure(timed: TimeToAlarm) -> str:
    if timed.seconds is None:
        return "none"
    return f"{'~' if timed.verdict == 'estimate' else ''}{timed.seconds:.1f} s"


def limit(timed: TimeToAlarm) -> str:
    return "" if timed.limit_s is None else f"of {timed.limit_s:g} s"


def sentence(timed: TimeToAlarm) -> str:
    return " ".join(filter(None, (figure(timed), limit(timed), VERDICTS[timed.verdict][0])))


def bar(timed: TimeToAlarm, width: int) -> Line:
    """Full at the limit."""
    if not timed.limit_s:
        return [span("", width=width)]
    share = 1.0 if timed.seconds is None else min(max(timed.seconds / timed.limit_s, 0.0), 1.0)
    used = round(share * (width - 1))
    return [span("━" * used, VERDICTS[timed.verdict][1]), span("─" * (width - 1 - used) + "┤", look.RULE)]
