import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from bedside.pages import charts, html, junit

AWKWARD = '<b id="x">$5 & $6</b>'
FIXTURE = Path(__file__).parents[2] / "fixtures" / "junit-v1.xml"


def drawn(title, samples):
    with charts.chart(3, 2) as figure:
        axes = figure.add_subplot(title=title)
        charts.trace(axes, samples, 500)
        return charts.inline(figure, title).source, axes.lines[0].get_ydata()


def test_text_stays_text_wherever_it_is_put():
    parts = (
        html.table([AWKWARD], [[AWKWARD]]),
        html.facts([(AWKWARD, AWKWARD)]),
        html.folded(AWKWARD, html.badge(AWKWARD, "good")),
        html.tag("a", title=AWKWARD),
    )
    page = html.page(AWKWARD, AWKWARD, *parts)
    assert page.startswith(html.HTML_STARTS)
    assert b"<b " not in page
    assert page.count(b"&lt;b id=&quot;x&quot;&gt;$5 &amp; $6&lt;/b&gt;") == 10


def test_a_chart_keeps_its_text_its_spikes_and_its_own_ids():
    spike = np.zeros(100_000)
    spike[12_345] = -7
    (one, line), (other, _) = drawn(AWKWARD, spike), drawn("other", spike)
    assert (line.min(), len(line) < 2000) == (-7, True)
    assert one.count('&lt;b id="x"&gt;$5 &amp; $6&lt;/b&gt;') == 1
    ids, others = (set(re.findall(r'<[^>]* id="([^"]+)"', svg)) for svg in (one, other))
    assert not ids & others
    assert set(re.findall(r'(?:href="|url\()#([^")]+)', one)) <= ids
    assert drawn(AWKWARD, spike)[0] == one


def test_junit_holds_any_text():
    root = ElementTree.fromstring(
        junit.document("s", [junit.Entry("g", AWKWARD + "\x1b\uffff", output=["]]>"])])
    )
    assert (root.find(".//testcase").get("name"), root.find(".//system-out").text) == (AWKWARD + "??", "]]>")


def test_junit_is_written_as_in_version_1():
    entries = [
        junit.Entry("group", "passes", output=["one", "two"]),
        junit.Entry("group", "fails", failure="too late"),
        junit.Entry("group", "is skipped", skipped="no data"),
    ]
    assert junit.document("suite", entries) == FIXTURE.read_bytes()
