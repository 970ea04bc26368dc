"""The tables in the docs against those in the code."""

import re
from pathlib import Path

import pytest

from bedside.settings import FIELDS
from bus.conditions import CONDITIONS, Kind
from bus.topics import TOPICS

ROOT = Path(__file__).parents[1]


def table(page, heading):
    """The cells of the first table under a heading."""
    text = (ROOT / "docs" / page).read_text().split(f"## {heading}\n")[1]
    lines = re.search(r"(^\|.*\n)+", text, re.MULTILINE)[0].splitlines()[2:]
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]


def names(cell):
    return re.findall(r"`([^`]+)`", cell)


def test_conditions():
    documented = [
        (*names(name), priority, latches == "yes", tuple(names(outranks)), when.startswith("technical"))
        for name, priority, latches, outranks, when in table("alarms.md", "Conditions")
    ]
    assert documented == [
        (c.name, c.priority, c.latches, c.outranks, c.kind is Kind.TECHNICAL) for c in CONDITIONS.values()
    ]


def test_topics():
    documented = {
        name: (row[2] == "yes", row[3]) for row in table("bus.md", "Topics") for name in names(row[0])
    }
    assert documented == {topic.name: (topic.retained, topic.delivery) for topic in TOPICS}


def test_logged_topics_and_their_fields():
    documented = {names(row[0])[0]: names(row[1]) for row in table("events.md", "Topics")}
    assert documented == {
        topic.name: list(topic.kind.__struct_fields__[3:]) for topic in TOPICS if topic.logged
    }


def test_settings_and_their_ranges():
    documented = {name: row[2] for row in table("using.md", "Settings") for name in names(row[0])}
    assert list(documented) == list(FIELDS)
    for name, field in FIELDS.items():
        if hasattr(field, "le"):
            assert documented[name] == f"{field.ge:g} to {field.le:g}"
        assert set(names(documented[name])) == set(getattr(field, "values", ()))


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
