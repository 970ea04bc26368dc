"""Results as JUnit XML, which build servers show."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from bus.text import printable

VERSION = 1
JUNIT_STARTS = b'<?xml version="1.0" encoding="utf-8"?>\n<!-- bedside junit'


@dataclass(frozen=True)
class Entry:
    """One test case. It passed unless it says why it failed or was skipped."""

    group: str
    name: str
    failure: str = ""
    skipped: str = ""
    output: Sequence[str] = ()


def document(name: str, entries: Sequence[Entry]) -> bytes:
    totals = {
        "name": _text(name),
        "tests": str(len(entries)),
        "failures": str(sum(bool(entry.failure) for entry in entries)),
        "errors": "0",
        "skipped": str(sum(bool(entry.skipped) and not entry.failure for entry in entries)),
    }
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals)
    for entry in entries:
        case = SubElement(suite, "testcase", classname=_text(entry.group), name=_text(entry.name))
        if entry.failure:
            SubElement(case, "failure", message=_text(entry.failure))
        elif entry.skipped:
            SubElement(case, "skipped", message=_text(entry.skipped))
        if entry.output:
            SubElement(case, "system-out").text = "\n".join(map(_text, entry.output))
    indent(root)
    return JUNIT_STARTS + f" {VERSION} -->\n{tostring(root, 'unicode')}\n".encode()


def _text(text: str) -> str:
    """Without the characters that XML cannot hold even when they are escaped."""
    return re.sub("[\ufffe\uffff]", "?", printable(text))
