"""The errors that users are meant to see."""

import difflib
from collections.abc import Iterable


class BadInput(Exception):
    """A refusal that names the place, the cause and the cure. The command line exits with 2."""


class CannotStart(Exception):
    """A service kept dying, or stayed silent, before the run had begun. The command line exits with 1."""


def unknown(what: str, given: str, allowed: Iterable[str]) -> str:
    """The words for a name that is not among `allowed`."""
    names = list(allowed)
    close = difflib.get_close_matches(given.lower(), names, n=1)
    hint = f' Did you mean "{close[0]}"?' if close else ""
    return f'unknown {what} "{given}".{hint} Allowed: {", ".join(names)}.'
