"""What may be wrong with a bench. A hypothesis is a set of flaws, and the empty set is sound."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple, TypeAlias

READING, PIECE, GLITCH = "reading", "piece", "glitches"
# The most flaws that are weighed at once.
_DEEPEST = 3


class Stray(NamedTuple):
    """The `rows` of one `term` whose `reading`, or all of whose readings, are simply wrong."""

    term: int
    rows: tuple[int, ...]
    reading: int | None = None


class Flaw(NamedTuple):
    """The errors of a `source`, or its one of this `key`, are `level` times their stated size.

    Or else some readings `stray`, by `level` times their reach.
    """

    source: str
    level: float
    chance: float
    key: Hashable = None
    stray: Stray | None = None


Hypothesis: TypeAlias = frozenset[Flaw]
SOUND: Hypothesis = frozenset()


def log_chance(hypothesis: Hypothesis) -> float:
    """Its prior odds against a sound bench."""
    return sum(math.log(flaw.chance) for flaw in hypothesis)


def around(best: Hypothesis, flaws: Sequence[Flaw]) -> list[Hypothesis]:
    """The sound bench, each of the `flaws` alone, and the `best` with one flaw fewer or more.

    A further flaw may explain part of the best's own, so it is also tried with those milder.
    """
    found = [SOUND, best, *(best - {flaw} for flaw in _ordered(best))]
    for base in dict.fromkeys((best, frozenset(_milder(each, flaws) for each in best))):
        for flaw in (*flaws, *_ordered(best)):
            others = frozenset(each for each in base if not _alike(each, flaw))
            found += [frozenset([flaw]), *[others | {flaw}] * (len(others) < _DEEPEST)]
    return list(dict.fromkeys(found))


def _milder(flaw: Flaw, flaws: Sequence[Flaw]) -> Flaw:
    lower = (
        x for x in flaws if (x.source, x.key) == (flaw.source, flaw.key) and x.level < flaw.level
    )
    return flaw if flaw.stray else max(lower, key=lambda x: x.level, default=flaw)


def _alike(one: Flaw, other: Flaw) -> bool:
    return one.source == other.source or bool(one.stray and other.stray)


def _ordered(hypothesis: Hypothesis) -> list[Flaw]:
    """A set's own order changes from one process to the next, and results must not."""
    return sorted(hypothesis, key=lambda flaw: flaw.source)
