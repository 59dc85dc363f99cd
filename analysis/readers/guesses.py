"""Roles that a table lacks, for columns whose headings are not wholly understood.

A guess needs a role that no other column has, and one candidate for it. It is never silent.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .headings import (
    DEPTHS,
    LONGEST_HEADING,
    MINIMA,
    UNNAMED,
    Column,
    Match,
    kind_for,
    parse_heading,
    parse_headings,
    split_unit,
)
from .lexicon import LEVEL_RATIO, WAVE_NAMES
from .numerals import BLANKS, split_numeral
from .table import Cells, Table
from .vocabulary import (
    LEVELS,
    ROLES,
    fold,
    ideas_in,
    kind_of,
    means_short,
    plain_unit,
    role_from_words,
    words_of,
)


def with_headings_guessed(columns: Sequence[Column]) -> list[Column]:
    """`columns`, with roles from the known words and the units of the unknown headings."""
    present = {column.role for column in columns}
    if any(column.parameter for column in columns) or present & {"transmitted", "reflected"}:
        return list(columns)
    guesses = [guess for column in columns if _is_open(column) and (guess := _guess(column))]
    roles = present | {guess.role for guess in guesses}
    wanted = {"frequency", "position"}
    if not present & {*MINIMA, "load"} and not {"position", "voltage"} <= present:
        wanted.update(MINIMA)
    if not roles.intersection(MINIMA) and not present & {"power", "load", *DEPTHS}:
        wanted.add("voltage")
    elif not present & {"vswr", "width", "load"}:
        wanted.update(("vmin", "vmax") if {"vmin", "vmax"} <= roles else ("vswr",))
    if roles.intersection(MINIMA):
        wanted.remove("position")
    places = [(guess.role, guess.order) for guess in guesses]
    taken = {
        guess.index: guess
        for guess in guesses
        if guess.role in wanted - present and places.count((guess.role, guess.order)) == 1
    }
    return [taken.get(column.index, column) for column in columns]


def with_traces_named(columns: Sequence[Column], above: Sequence[str]) -> list[Column]:
    """`columns`, with each part of a trace given the parameter that stands `above` or before it.

    Where there is a phase, the words reflection and transmission stand for S11 and S21.
    """
    worded = [_by_wave(column) for column in columns]
    if any(column.role.endswith(("_phase", "_im")) for column in worded):
        columns = worded
    over = {c.index: c.parameter for c in parse_headings(above) if c.role == c.parameter}
    named, parameter, seen = [], None, {column.role for column in columns}
    for column in columns:
        parameter = over.get(column.index, parameter)
        if column.parameter != UNNAMED:
            parameter = column.parameter
        elif parameter and (role := column.role.replace(UNNAMED, parameter)) not in seen:
            column = replace(column, role=role)
            seen.add(role)
        named.append(column)
    return named


def with_cells_guessed(table: Table) -> Table:
    """`table`, with the names in the column that has a "short", and the lengths that it lacks."""
    if not table.has("sample"):
        table = _with_only(
            table, "sample", [c for c in table.cells if _holds_names(c)], Match.WORDS
        )
    if table.has("sample") and not table.has("length"):
        (names,) = table.find("sample")
        lengths = [cells for cells in table.cells if _holds_lengths(cells, names)]
        table = _with_only(table, "length", lengths, Match.GUESS)
    return table


def is_set_aside(column: Column) -> bool:
    """Whether the user, or a word such as "shift" or "cutoff", rules a column out."""
    if column.match == Match.USER or column.title.startswith("#"):
        return True
    return any("other" in (ideas_in(w) or []) for w in words_of(column.title[:LONGEST_HEADING]))


def _is_open(column: Column) -> bool:
    return not (column.role or is_set_aside(column))


def _by_wave(column: Column) -> Column:
    title = fold(column.title[:LONGEST_HEADING])
    for parameter, words in WAVE_NAMES.items():
        title = re.sub(rf"(?:{words})(?: coefficient)?", f" {parameter} ", title)
    trace = parse_heading(column.index, title, column.unit) if _is_open(column) else column
    return replace(trace, title=column.title) if trace.parameter else column


def _guess(column: Column) -> Column | None:
    title, ratios = re.subn(LEVEL_RATIO, " vswr ", fold(column.title[:LONGEST_HEADING]))
    words, unit = split_unit(words_of(title))
    unit = unit or column.unit or (plain_unit(title) or "") * (len(title) > 1)
    role, order, by_letter = role_from_words(words, unit, leniently=True) or ("", "", False)
    if not role or (by_letter and not ratios):
        is_level = kind_of(unit) in LEVELS or unit == "dbm"
        role = "voltage" if is_level else "frequency" * (kind_of(unit) == "frequency")
        order = ""
    if not role or (not unit and role != "vswr"):
        return None
    kind = kind_for(unit, ROLES[role].kinds)
    return replace(column, role=role, kind=kind, unit=unit, order=order, match=Match.GUESS)


def _holds_names(cells: Cells) -> bool:
    return _is_open(cells.column) and any(map(means_short, cells.texts))


def _holds_lengths(cells: Cells, names: Cells) -> bool:
    """Whether the `cells` give each piece in `names` one length, and the short none."""
    if not (_is_open(cells.column) and kind_of(cells.column.unit) == "length"):
        return False
    pairs = np.unique(np.column_stack((names.codes, cells.codes)), axis=0)
    texts = ((names.texts[int(name)], cells.texts[int(own)]) for name, own in pairs)
    return len(pairs) == len(names.texts) > 1 and all(
        means_short(name) == (own.strip().casefold() in {*BLANKS, "0"})
        and (means_short(name) or split_numeral(own))
        for name, own in texts
    )


def _with_only(table: Table, role: str, candidates: list[Cells], match: Match) -> Table:
    if len(candidates) != 1:
        return table
    (found,) = candidates
    column = replace(found.column, role=role, kind=ROLES[role].kinds[0], match=match)
    return replace(
        table, cells=[replace(c, column=column) if c is found else c for c in table.cells]
    )
