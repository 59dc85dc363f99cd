"""The list of runs."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...analysis.result import Result
from ...db import Run
from ...db.watched import Headline, WatchedLog
from ..results import tables
from ..rounding import COVERAGE_FACTOR, temperature_text
from ..terminal.output import time_text

PAGE_ROWS = 1000  # A browser lays out this many in a fraction of a second.


@dataclass(frozen=True)
class Entry:
    """`answer` is ε′ and tan δ, or one remark in their place. `flags` call for a closer look."""

    run: Run
    started: str
    temperature: str
    fixture: str
    answer: list[str]
    flags: list[str]


@dataclass(frozen=True)
class Listing:
    """One `page` of the `found` runs, newest first, from a log of so many in `total`."""

    entries: list[Entry]
    found: int
    total: int
    page: int
    pages: int


def listing(log: WatchedLog, search: str, page: int) -> Listing:
    """The runs that have each word of `search`, in the list itself or anywhere in their history."""
    runs, names = log.runs()[::-1], {}
    for run in runs:
        # Naming a guide takes a search, and most runs share one.
        if (line := _line(run)) not in names:
            names[line] = run.fixture.name

    def cells(run: Run) -> tuple[str, str, str]:
        started = time_text(run.started)[:-3]
        return started, temperature_text(run.labels.temperature_c), names[_line(run)]

    found = runs
    if words := search.casefold().split():
        texts = log.texts()
        said = ("\n".join((texts[x.id], x.status, *cells(x))).casefold() for x in runs)
        found = [x for x, text in zip(runs, said, strict=True) if all(w in text for w in words)]
    pages = max(-(-len(found) // PAGE_ROWS), 1)
    page = min(max(page, 1), pages)
    shown = found[(page - 1) * PAGE_ROWS : page * PAGE_ROWS]
    headlines = log.headlines([run.id for run in shown if run.status != "running"])
    entries = [
        Entry(x, *cells(x), _answer(x, headlines.get(x.id)), list(_flags(x, headlines.get(x.id))))
        for x in shown
    ]
    return Listing(entries, len(found), len(runs), page, pages)


def brief_answer(result: Result) -> list[str]:
    """ε′ and tan δ with their expanded uncertainties, a bound without its reason."""
    if result.ambiguous:
        return ["several fit"]
    return [value for _, value in tables.headline(result, COVERAGE_FACTOR, brief=True)[:2]]


def cautions(result: Result) -> Iterator[str]:
    if result.dispersive:
        yield "dispersive"
    if count := len(result.warnings) - sum(x.code == "stale" for x in result.findings):
        yield f"{count} warning{'s' * (count > 1)}"


def readings_text(run: Run) -> str:
    return f"{run.readings:,} reading{'s' * (run.readings != 1)}"


def _line(run: Run) -> object:
    return run.fixture.resonator or run.fixture.guide


def _answer(run: Run, headline: Headline | None) -> list[str]:
    if run.status == "running":
        return [f"{readings_text(run)} so far"]
    return brief_answer(headline.result) if headline else ["no stored analysis"]


def _flags(run: Run, headline: Headline | None) -> Iterator[str]:
    if run.status != "complete":
        yield run.status
    if headline:
        yield from ["stale"] * headline.stale
        yield from cautions(headline.result)
