"""The suite's results as a page: a summary, and then each test with its worst trial drawn."""

from importlib.metadata import version

from bedside import console
from bedside.ec13 import drawing, reports
from bedside.ec13.suite import Result, Suite, Verdict
from bedside.pages import html
from bedside.pages.html import Markup, Tone, tag

_TONES: dict[Verdict, Tone] = {"pass": "good", "MISS": "bad", "reported": "plain", "not run": "muted"}
_MAKERS = (
    "The makers' figures are those that they publish for the Philips IntelliVue MP2, the GE B20 and "
    "Mindray's monitors. They were taken on the makers' own benches, and were not measured here. "
    "The recorded figures are PhysioNet's aami-ec13."
)


def to_html(suite: Suite) -> bytes:
    sections = []
    with console.progress("Drawing", len(suite.results)) as done:
        for number, result in enumerate(suite.results):
            sections.append(_section(number, result))
            done(len(sections))
    summary = html.table(
        ("test", "verdict", "expected", "trials met", "result", "makers publish"),
        (
            (
                tag("a", reports.marked(result.case), href=f"#test-{number}"),
                _badge(result),
                result.case.expected,
                reports.trials_met(result),
                result.summary,
                tag("small", result.case.makers),
            )
            for number, result in enumerate(suite.results)
        ),
    )
    headline = html.badge("no miss", "good") if suite.passed else html.badge("MISSED", "bad")
    return html.page(
        reports.title(suite),
        tag("p", headline, " ", tag("strong", reports.tally(suite))),
        tag("p", " ".join(reports.CAVEATS)),
        summary,
        tag("p", tag("small", reports.LEGEND, " ", _MAKERS)),
        html.folded(
            f"Bedside {version('bedside')}: settings", html.facts(reports.settings_used(suite).items())
        ),
        *sections,
    )


def _badge(result: Result) -> Markup:
    return html.badge(result.verdict, _TONES[result.verdict])


def _section(number: int, result: Result) -> Markup:
    parts = [tag("h2", reports.marked(result.case), " ", _badge(result)), html.facts(reports.facts(result))]
    if result.outcomes:
        worst = result.worst
        which = "At the size tolerated" if result.tolerated_mv else "The worst trial"
        rows = [(o.trial.label, o.finding.text, "yes" if o.finding.ok else "NO") for o in result.outcomes]
        parts += [
            drawing.draw(worst, f"{which} ({worst.trial.label}): {worst.finding.text}."),
            html.folded(f"All {len(rows)} trials", html.table(("trial", "result", "met"), rows)),
        ]
    return tag("section", *parts, id=f"test-{number}")
