import re
from pathlib import Path

from simulator.faults.kinds import KINDS
from simulator.patient.rhythms import RHYTHMS

PAGE = (Path(__file__).parents[2] / "docs" / "patient.md").read_text()


def test_the_page_lists_every_rhythm_and_fault():
    for row in (*RHYTHMS.values(), *KINDS.values()):
        assert f"| `{row.name}` | {row.description} |" in PAGE


def test_the_pages_example_runs():
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], names)
    assert names["mv"].shape == (2, 15_000)
