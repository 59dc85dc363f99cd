"""Headings that each name a load, such as "A 7.1 mm (mV)"."""

import re
from collections.abc import Sequence
from dataclasses import replace

from .guesses import is_set_aside
from .headings import DEPTHS, LONGEST_HEADING, MINIMA, Column, Match, kind_for
from .vocabulary import (
    LEVELS,
    fold,
    ideas_in,
    kind_of,
    means_short,
    plain_unit,
    unit_suits,
    words_of,
)

SHORT_BESIDE = "short's minimum"
_PIECE = re.compile(r"(?:\b[ldt] ?= ?)?(?<![^\W_])(\d+(?:[.,]\d+)?)[ _]?([^\W\d_]+)", re.I)


def load_columns(columns: Sequence[Column]) -> list[Column]:
    """The columns, as loads where they hold one load each, which one headed "short" shows."""
    if beside := _with_short_beside(columns):
        return beside
    if any(column.role == "sample" and column.match >= Match.NAME for column in columns):
        return list(columns)
    loads = {c.index: (*load_in(c.title), c.unit) for c in columns if c.title[:1] != "#"}
    units = {i: own or (unit * (not length)) for i, (_, length, own, unit) in loads.items()}
    short = next((c for c in columns if means_short(loads.get(c.index, [""])[0])), None)
    if not short:
        return list(columns)
    usual = units[short.index]
    of_minima = kind_of(usual) == "length"
    # Lengths in the headings, and no other column of places, leave nothing else for mm to be.
    unplaced = not any(column.role in ("position", *MINIMA) for column in columns)
    unworded = unplaced and any(length for _, length, _, _ in loads.values())
    if not (unworded or _names_minima(short.title) if of_minima else unit_suits(usual, LEVELS)):
        return list(columns)

    def as_load(column: Column) -> Column:
        unit = units.get(column.index)
        if unit is None or (column.role not in ("", "voltage", "power", "minimum")):
            return column
        alike = kind_of(unit) == kind_of(usual)
        if of_minima:
            alike = _names_minima(column.title) or (unworded and bool(loads[column.index][1]))
        if not (column is short or (unit and alike) or (not unit and loads[column.index][1])):
            return column
        unit = unit or usual or "div"
        kind = "length" if of_minima else kind_for(unit, LEVELS)
        return Column(column.index, column.title, "", "load", kind, unit, str(column.index))

    return [as_load(column) for column in columns]


def _with_short_beside(columns: Sequence[Column]) -> list[Column]:
    """The columns, if each row is a piece's and has the minima without it and with it."""
    names = {
        c.index: re.sub(r"\b\d+\b", "", load_in(c.title)[0]).strip()
        for c in columns
        if c.role in ("", "minimum") and kind_of(c.unit) == "length" and not is_set_aside(c)
        if _names_minima(c.title)
    }
    others = {fold(name) for name in names.values() if not means_short(name)}
    of_a_piece = any(c.role in ("sample", "length", *DEPTHS) for c in columns)
    if not (of_a_piece and len(others) == 1 and any(map(means_short, names.values()))):
        return []

    def placed(column: Column) -> Column:
        role = SHORT_BESIDE if means_short(names[column.index]) else "minimum"
        return replace(column, role=role, kind="length", order=str(column.index), match=Match.WORDS)

    return [placed(column) if column.index in names else column for column in columns]


def load_in(title: str) -> tuple[str, str, str]:
    """The name, the length and the readings' unit in a title such as "A 7.1 mm (mV)"."""
    title = title[:LONGEST_HEADING]
    pieces = [m for m in _PIECE.finditer(title) if kind_of(plain_unit(m[2]) or "") == "length"]
    length = ""
    if len(pieces) == 1:
        length, title = f"{pieces[0][1]} {pieces[0][2]}", title.replace(pieces[0][0], " ")
    words = re.findall(r"[^\s_()\[\],:;=/]+", title)
    set_off = len(words) > 1 and (len(words[-1]) > 1 or re.search(r"[(\[/_] ?\w\W*$", title))
    unit = plain_unit(words[-1]) if set_off or (length and len("".join(words[-1:])) > 1) else None
    words = words[:-1] if unit else words
    quantity = {"level", "power", "minimum"}
    words = [word for word in words if not quantity.intersection(_ideas(word))]
    words = words[1:] if len(words) > 1 and words[0] in ("V", "U", "I") else words
    return " ".join(words).strip(" -–"), length, unit or ""


def _ideas(word: str) -> list[str]:
    folded = fold(word).strip(".")
    return ideas_in(folded) or (["minimum"] if folded[1:] == "min" else [])


def _names_minima(title: str) -> bool:
    return any("minimum" in _ideas(word) for word in words_of(title))
