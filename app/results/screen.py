"""A result on one screen: the answer, what needs attention, and the next step."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ...analysis.estimation.terms import spread_out
from ...analysis.result import Result, with_findings
from ..parameters import for_user
from ..rounding import band_text
from ..terminal.output import WIDTH, Table, paragraph, table_lines
from . import groups, tables

# Of a terminal's 24 lines, the prompt takes one, and an ambiguous run's error two more.
_LINES, _ERROR_LINES = 23, 2
_FEWEST_ROWS, _BAND_ROWS = 3, 5
_LINES_OF_A_CUT_WARNING = 2
# The findings that close the screen, in their order, with their labels.
_ADVICE = {
    "gap-effect": "Gap",
    "holes-effect": "Holes",
    "next-step": "Next",
    "several-branches": "Warning",
}


@dataclass(frozen=True)
class Remarks:
    """A result's findings as labelled paragraphs."""

    warnings: Sequence[str]
    notes: Sequence[str]
    advice: Sequence[str]

    @classmethod
    def of(cls, result: Result, further: Sequence[str] = ()) -> "Remarks":
        """With any `further` warnings."""
        found = groups.findings(result) if result.groups else with_findings(result).findings
        # Of several groups, the first one's advice stands for the rest.
        first = {each.code: each for each in reversed(found) if each.code in _ADVICE}
        advice = [first[code] for code in _ADVICE if code in first]
        rest = [each for each in found if each not in advice]
        warnings = [each.message for each in rest if each.severity == "warning"]
        return cls(
            [f"Warning: {for_user(text)}" for text in dict.fromkeys((*warnings, *further))],
            [f"Note: {for_user(each.message)}" for each in rest if each.severity == "note"],
            [f"{_ADVICE[each.code]}: {for_user(each.message)}" for each in advice],
        )


@dataclass(frozen=True)
class _Extent:
    """How many of each are shown, and how many of the warnings are whole."""

    notes: int
    rows: int
    warnings: int
    whole_warnings: int
    advice: int


def screen(
    heading: str,
    result: Result,
    details: str,
    *,
    answer: Sequence[str] | None = None,
    warnings: Sequence[str] = (),
    last: Sequence[str] = (),
) -> list[str]:
    """The fullest form that fits. Whatever is left out is counted, and `details` would show it.

    A command may give its own lines for the `answer`, further `warnings`, and the `last` lines.
    """
    remarks, table = Remarks.of(result, warnings), _table(result)
    plain = replace(result, correlation=None)
    head = [*_heading_lines(heading), "", *(answer_lines(plain) if answer is None else answer)]
    room = _LINES - _ERROR_LINES * result.ambiguous
    lines: list[str] = []
    for extent in _ever_shorter(remarks, len(table.rows)):
        warned = remarks.warnings[: extent.warnings]
        shown = [x if i < extent.whole_warnings else _cut(x) for i, x in enumerate(warned)]
        said = [
            *shown,
            *remarks.notes[: extent.notes],
            *remarks.advice[len(remarks.advice) - extent.advice :],
        ]
        lines = [
            *head,
            *_table_lines(table, extent.rows, result),
            "",
            *(line for text in said for line in paragraph(text)),
            *_footer(details, remarks, extent, cut=shown != list(warned)),
            *last,
        ]
        if sum(max(math.ceil(len(line) / (WIDTH + 1)), 1) for line in lines) <= room:
            break
    return lines


def answer_lines(result: Result) -> list[str]:
    """The constants, and what their figures mean."""
    if result.groups:
        return ["Each material and temperature apart; ± is one standard uncertainty."]
    if result.ambiguous:
        return [tables.headline_caption(result)]
    band = band_text([point.frequency for point in result.points])
    caption = f"At {band}; " * bool(band) + tables.headline_caption(result)
    lines = [f"  {symbol:<7}{value}" for symbol, value in tables.headline(result)]
    return [*lines, *paragraph(caption, indent=""), *_law_lines(result)]


def _law_lines(result: Result) -> list[str]:
    table = tables.law_table(result)
    values = "; ".join(f"{symbol} = {value}" for symbol, value in table.rows)
    return paragraph(f"{table.title}: {values}.") if values else []


def _heading_lines(heading: str) -> list[str]:
    """Of many set-ups, only the first."""
    first, *others = heading.splitlines()
    if len(others) > 1:
        others = [f"and {len(others)} other set-ups"]
    return [line for text in (first, *others) for line in paragraph(text)]


def _table(result: Result) -> Table:
    """What is part of the answer, where two constants are not all of it."""
    if result.groups:
        return replace(groups.groups_table(result), title="")
    if result.ambiguous:
        likeliest = sorted(result.candidates, key=lambda each: -(each.probability or 0))
        return tables.candidates_table(replace(result, candidates=tuple(likeliest)))
    if result.dispersive:
        sound = [x for x in result.points if x.eps is not None and not x.ill_conditioned]
        sound.sort(key=lambda point: point.frequency)
        return tables.band_table(result, [sound[i] for i in spread_out(len(sound), _BAND_ROWS)])
    return Table("", [], [])


def _table_lines(table: Table, count: int, result: Result) -> list[str]:
    """With `count` of its rows: the likeliest branches, or else rows from end to end."""
    if not table.rows:
        return []
    total, title = len(table.rows), table.title
    kept = range(count) if result.ambiguous and not result.groups else spread_out(total, count)
    rows = [table.rows[i] for i in kept]
    if count < total and (result.groups or result.ambiguous):  # Points are only ever a sample.
        title = f"{title} ({len(rows)} of {total})" if title else f"{len(rows)} of {total}:"
    return [*[title] * bool(title), *table_lines(table.header, rows, left=table.left)]


def _ever_shorter(remarks: Remarks, rows: int) -> Iterator[_Extent]:
    """Notes give way first, and warnings last."""
    warnings, advice = len(remarks.warnings), len(remarks.advice)
    extent = _Extent(len(remarks.notes), min(rows, _LINES), warnings, warnings, advice)
    yield extent
    for part, least in (
        *(("notes", 0), ("advice", 2), ("rows", _FEWEST_ROWS)),
        *(("whole_warnings", 0), ("advice", 1), ("warnings", 1)),
    ):
        while getattr(extent, part) > least:
            extent = replace(extent, **{part: getattr(extent, part) - 1})
            yield extent


def _cut(text: str) -> str:
    """Its first sentence with a mark, or the start of that, if it saves a line."""
    sentence = re.split(r"(?<=\.) (?=[A-Z])", text, maxsplit=1)[0]
    start = " ".join(line.strip() for line in paragraph(sentence)[:_LINES_OF_A_CUT_WARNING])
    short = f"{start} […]"
    return short if len(paragraph(short)) < len(paragraph(text)) else text


def _footer(details: str, remarks: Remarks, extent: _Extent, *, cut: bool) -> list[str]:
    hidden = {
        "warning": len(remarks.warnings) - extent.warnings,
        "note": len(remarks.notes) - extent.notes + len(remarks.advice) - extent.advice,
    }
    counts = [f"{count} more {name}{'s' * (count > 1)}" for name, count in hidden.items() if count]
    counts += ["the warnings in full"] * cut
    what = f"{', '.join(counts)} and the tables" if counts else "the tables"
    line = f"For {what}: {details}"
    # A command stays on one line, to be copied.
    return [line] if len(line) <= WIDTH else [f"For {what}:", f"  {details}"]
