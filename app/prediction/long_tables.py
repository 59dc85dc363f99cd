"""Tables that would run to more than a screen or two. The JSON and --csv always have every row."""

from collections.abc import Sequence
from typing import TypeVar

from ..terminal.output import say

MOST_ROWS = 50

T = TypeVar("T")


def spaced(items: Sequence[T], most: int = MOST_ROWS) -> list[T]:
    """At most `most` of the `items`, evenly spaced from the first to the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(i * (len(items) - 1) / max(most - 1, 1))] for i in range(most)]


def say_shown(shown: int, total: int, what: str) -> None:
    """Say so if only some of the `what` were listed."""
    if shown < total:
        say(f"Listed: {shown:,} of {total:,} {what}. --csv FILE and --json have them all.")
