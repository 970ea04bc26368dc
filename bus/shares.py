"""A service spread over several processes. One named `rpeak 2/3` takes the second of every three beds."""

import re
from functools import lru_cache
from typing import TypeVar

MAX_SHARES = 64

Value = TypeVar("Value")


@lru_cache(maxsize=1024)
def split(name: str) -> tuple[str, int, int]:
    """The service, which share this is from 1, and of how many."""
    found = re.fullmatch(r"(\w+) ([0-9]{1,2})/([0-9]{1,2})", name)
    if found and 1 <= int(found[2]) <= int(found[3]) <= MAX_SHARES:
        return found[1], int(found[2]), int(found[3])
    return name, 1, 1


def takes(name: str, bed_number: int) -> bool:
    """Beds are counted from 0, in the order of the run."""
    _, share, of = split(name)
    return bed_number % of == share - 1


def spread(expected: dict[str, Value], name: str) -> None:
    """On first hearing from one share of an expected service, expect all its shares in its place."""
    if name not in expected:
        service, _, of = split(name)
        if service in expected:
            expected.update(
                dict.fromkeys((f"{service} {n + 1}/{of}" for n in range(of)), expected.pop(service))
            )
