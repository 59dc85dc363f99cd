"""A table's cells, column by column, read as numbers in SI or as names."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from pathlib import PurePath
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...models.arrays import Floats
from ...models.errors import InputError
from ..findings import Finding
from ..quantities import unit_factor
from . import numerals
from .headings import Column, Match, example_title, parse_heading
from .names import is_summary, sample_name
from .vocabulary import kind_of, plain_unit

MAX_RECORDS = 20_000
FILL_IN = "has no number. Fill it in, or delete the row."
_ROWS_LISTED = 6
# A level of more decades than this is a number in another unit.
_MOST_DECADES = 100
# Stands for −∞ dB, which programs write for a parameter that is zero.
_NIL_DB = -400.0
# A ratio and the same in dB, each rounded by hand, may differ by this share.
_ROUNDING = 0.05

# Units in which ordinary readings run to thousands.
SMALL_UNITS = ("hz", "khz", "mhz", "um", "nm", "mil", "mv", "uv", "nv")
# What another alphabet looks like in Windows-1252.
_GARBLED = re.compile(r"[^\0-\x7f]{3}|[^\0-\x7fÀ-ÿ°µ\s][^\0-\x7f]|[À-ÿ][¡-¯´-¿]|ƒ")
_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}|\d\d?[-. ]+[A-Za-z]{3}\b|[A-Za-z]{3}[-. ]+\d\d")


class Uncalculated(str):
    """A workbook's formula whose value was not saved."""


@dataclass(frozen=True)
class Cells:
    """One column. Readings repeat, so it keeps each of its `texts` once, and a code a row.

    `parsed` is the number in each text, if that is known already.
    """

    column: Column
    texts: Sequence[str]
    codes: NDArray[np.intp]
    parsed: Floats | None = None

    @classmethod
    def of_numbers(cls, role: str, unit: str, values: Floats) -> "Cells":
        """A column that was worked out, not read."""
        column = Column(-1, role, role, role, kind_of(unit) or "", unit)
        return cls(column, [numerals.Stored(x) for x in values.tolist()], np.arange(len(values)))


@dataclass(frozen=True)
class Table:
    """The readings under a header.

    rows: each reading's row or line number in the file, which is named `source`.
    preamble: the lines above the header.
    decimal: the mark that the user named, if any.
    usual_decimal: the mark that goes with the file's delimiter.
    guessed_encoding: whether the text was read as Windows-1252 for want of anything better.
    path: the file itself, where `source` also names its sheet.
    used, remarks: the columns read so far, and what was assumed. Derived tables share them.
    """

    source: str
    cells: Sequence[Cells]
    rows: NDArray[np.intp]
    preamble: Sequence[str] = ()
    decimal: str | None = None
    usual_decimal: str = "."
    guessed_encoding: bool = False
    path: str = ""
    used: dict[int, Column] = field(default_factory=dict)
    remarks: list[Finding] = field(default_factory=list)

    @property
    def roles(self) -> set[str]:
        """The roles that have a column."""
        return {cells.column.role for cells in self.cells}

    def has(self, role: str) -> bool:
        """Whether there is a column for `role`."""
        return bool(self.find(role))

    def find(self, role: str) -> list[Cells]:
        """The columns for `role`: mostly one; or one more in dB, or several numbered ones."""
        return [cells for cells in self.cells if cells.column.role == role]

    def use(self, role: str) -> list[Cells]:
        """As `find`, and the columns then count as read."""
        self.used.update((cells.column.index, cells.column) for cells in self.find(role))
        return self.find(role)

    def titles(self, *roles: str) -> str:
        """The headings of the columns for `roles`, for a message."""
        titles = (repr(cells.column.title) for role in roles for cells in self.find(role))
        return listed([*dict.fromkeys(titles)])

    def in_rows(self, chosen: NDArray[np.bool_]) -> str:
        """The numbers in the file of the `chosen` readings, for a message."""
        rows = [str(row) for row in self.rows[chosen]]
        if len(rows) > _ROWS_LISTED:
            rows[_ROWS_LISTED - 1 :] = [f"{len(rows) - _ROWS_LISTED + 1} more"]
        return f"row{'s' * (len(rows) > 1)} {listed(rows)}"

    def remark(self, code: str, text: str, severity: Literal["note", "warning"] = "note") -> None:
        """Keep something that was assumed, for the records to carry."""
        self.remarks.append(Finding(code, f"{PurePath(self.path).name}: {text}", severity))

    def take(self, indices: NDArray[np.intp]) -> "Table":
        """The table of the readings at `indices`."""
        cells = [replace(cells, codes=cells.codes[indices]) for cells in self.cells]
        return replace(self, cells=cells, rows=self.rows[indices])

    def with_cells(self, added: Cells) -> "Table":
        """The table with the `added` column in place of any of the same role."""
        kept = [cells for cells in self.cells if cells.column.role != added.column.role]
        return replace(self, cells=[*kept, added])

    def with_constant(self, role: str | Column, text: str) -> "Table":
        """The table with `text` on every row, in a column for `role`."""
        column = parse_heading(-1, role) if isinstance(role, str) else role
        return self.with_cells(Cells(column, [text], np.zeros(len(self.rows), np.intp)))

    def with_role(self, old: str, new: str) -> "Table":
        """The table with every role that begins with `old` beginning with `new` instead."""

        def renamed(column: Column) -> Column:
            role = new + column.role.removeprefix(old)
            match = min(column.match, Match.WORDS)
            return (
                replace(column, role=role, match=match) if column.role.startswith(old) else column
            )

        return replace(self, cells=[replace(c, column=renamed(c.column)) for c in self.cells])

    def require(self, *roles: str) -> None:
        """Refuse a table that has no column for one of `roles`."""
        if missing := [role for role in roles if not self.has(role)]:
            unknown = [c.column.title for c in self.cells if c.column.title and not c.column.role]
            ours = parse_heading(0, missing[0])
            mapped = (
                (
                    f" If {listed([*map(repr, unknown)], 'or')} is that, map it like "
                    f"`columns={unknown[-1]}={example_title(ours.role, ours.kind)}`."
                )
                if unknown
                else ""
            )
            raise InputError(
                f"{self.source} has no column for the {' or '.join(missing)}.{mapped} A scan has "
                "sample,length_mm,frequency_GHz,position_mm,voltage_V; hand readings have "
                "minimum_mm in place of the last two, and Fabry–Perot readings have transmitted "
                "or reflected."
            )

    def require_constant(self, role: str, values: Floats, groups: list[Floats]) -> None:
        """Refuse `values` that change within one of the `groups` of readings."""
        for rows in groups:
            own = np.nan_to_num(values[rows], nan=np.inf)
            if (differs := own != own[0]).any():
                raise self.error(
                    int(rows[differs.argmax()]),
                    role,
                    f"differs from the same sample's {role} in row {self.rows[rows[0]]}. Give it "
                    "alike on every row, and give each piece of material a name of its own.",
                )

    def error(self, index: int, role: str, problem: str) -> InputError:
        """The error for the cell of `role` in the reading at `index`."""
        found = self.find(role)
        filled = (cells for cells in found if cells.texts[int(cells.codes[index])].strip())
        return self._cell_error(next(filled, found[0]), index, problem)

    def refuse(self, wrong: NDArray[np.bool_] | np.bool_, role: str, problem: str) -> None:
        """Raise the error for the first reading that is `wrong`, if there is one."""
        if wrong.any():
            raise self.error(int(wrong.argmax()), role, problem)

    def numbers(self, role: str, *, per_decade: float = 20) -> Floats:
        """SI values for `role`, with NaN for blanks. A level is 10^(dB/`per_decade`)."""
        merged = np.full(len(self.rows), np.nan)
        for cells in sorted(self.use(role), key=lambda cells: cells.column.in_decibels):
            values = self.si_values(cells, per_decade)
            self.refuse(
                np.abs(values - merged) > _ROUNDING * values,
                role,
                "disagrees with the same row's value in dB. Keep one of the two.",
            )
            merged = np.where(np.isnan(merged), values, merged)
        return merged

    def across(self, role: str) -> Floats:
        """As `numbers`, with a column for each of the numbered columns of `role`."""
        orders = dict.fromkeys(cells.column.order for cells in self.find(role))
        parts = (
            [c for c in self.cells if c.column.order == n or c.column.role != role] for n in orders
        )
        columns = [replace(self, cells=cells).numbers(role) for cells in parts]
        return np.reshape(columns, (len(columns), len(self.rows))).T

    def positive(self, role: str) -> Floats:
        """As `required`, but each must be above zero."""
        values = self.required(role)
        self.refuse(values <= 0, role, "is not above zero. Correct it, or delete the row.")
        return values

    def required(self, role: str) -> Floats:
        """As `numbers`, but no cell may be blank."""
        values = self.numbers(role)
        self.refuse(np.isnan(values), role, FILL_IN)
        return values

    def si_values(self, cells: Cells, per_decade: float = 20) -> Floats:
        """One column's numbers in SI, with NaN for blanks."""
        values, column = self.values(cells), cells.column
        if not column.in_decibels:
            return values
        if column.role == "voltage" and (column.unit == "dbm" or column.kind == "watts"):
            per_decade = 10
        too_large = abs(values) > _MOST_DECADES * per_decade
        self.refuse(too_large, column.role, "is too large for a level in dB.")
        return 10 ** (values / per_decade)

    def values(self, cells: Cells) -> Floats:
        """One column's numbers in SI or dB, with NaN for blanks."""
        column = cells.column
        # Only the ratio of two levels counts, so they need no unit.
        relative = column.unit == "div" or (column.role in ("vmin", "vmax") and not column.unit)
        as_written = column.in_decibels or relative
        factor = Decimal(1) if as_written else unit_factor(column.unit, column.kind)
        values = cells.parsed if factor == 1 else None
        if values is None and factor and len(self._decimal_marks) == 1:
            values = numerals.plain_values([*cells.texts], self._decimal_marks, factor)
        if values is None:
            values = np.array([self._value(cells, i, factor) for i in range(len(cells.texts))])
        values = values[cells.codes]
        self.refuse(np.isinf(values), column.role, "is too large a number. Correct it.")
        return values

    def names(self, role: str) -> tuple[list[str], NDArray[np.intp]]:
        """The different names in a column, and for each reading the index of its own."""
        if not self.has(role):
            return [""], np.zeros(len(self.rows), np.intp)
        (cells,) = self.use(role)
        codes: dict[str, int] = {}
        recoded = []
        for code, text in enumerate(cells.texts):
            named = role == "sample" or (role == "material" and text.strip())
            if named and (problem := self._why_no_name(text)):
                raise self.text_error(cells, code, problem)
            recoded.append(codes.setdefault(sample_name(text), len(codes)))
        return list(codes), np.array(recoded)[cells.codes]

    def groups(self, keys: Iterable[Floats]) -> list[NDArray[np.intp]]:
        """Indices of the readings that agree in all `keys`, in the order of the file."""
        table = np.nan_to_num(np.array(list(keys), float), nan=-1.0)
        order = np.lexsort(table)
        starts = np.flatnonzero(np.diff(table[:, order]).any(axis=0)) + 1
        if len(starts) >= MAX_RECORDS:
            raise InputError(
                f"{self.source} has {len(starts) + 1:,} different loads, and the limit is "
                f"{MAX_RECORDS:,}. Check that a load's sample and frequency are the same in "
                "each of its rows."
            )
        return sorted(np.split(order, starts), key=lambda group: group[0])

    @cached_property
    def _shown_marks(self) -> str:
        """The marks that the numbers themselves show to be decimal."""
        numeric = [c for c in self.cells if c.column.kind != "text" and c.column.index >= 0]
        shown = [m for m in ".," if any(numerals.shows_decimal(c.texts, m) for c in numeric)]
        if not shown:
            large = (c.texts for c in numeric if c.column.unit not in SMALL_UNITS)
            shown = {numerals.ambiguous_mark(text) or "" for texts in large for text in texts}
        return "".join(sorted(shown))

    @property
    def _decimal_marks(self) -> str:
        return self.decimal or self._shown_marks or self.usual_decimal

    def _value(self, cells: Cells, code: int, factor: Decimal | None) -> float:
        text, column = cells.texts[code], cells.column
        numeral = numerals.split_numeral(text)
        if numeral is None and text.strip().casefold() in numerals.BLANKS:
            return math.nan
        if column.parameter and column.in_decibels and text.strip().casefold() == "-inf":
            return _NIL_DB
        if numeral is None:
            raise self.text_error(cells, code, _why_no_number(text))
        digits, exponent, unit = numeral
        if unit and column.unit not in ("", plain_unit(unit)) and numerals.has_tolerance(text):
            raise self.text_error(cells, code, "has a ± in another unit. Use the column's.")
        if unit and not (column.in_decibels and plain_unit(unit) == column.unit):
            factor = (
                None if column.in_decibels else unit_factor(plain_unit(unit) or "?", column.kind)
            )
            if factor is None:
                raise self.text_error(cells, code, _why_no_number(text))
        if factor is None:
            title = example_title(column.role, column.kind)
            raise self.text_error(cells, code, f"has no unit. Head the column like {title!r}.")
        grouped = self._is_grouped(cells, code)
        return float(numerals.exact_value(digits, exponent, grouped=grouped) * factor)

    def _is_grouped(self, cells: Cells, code: int) -> bool:
        """Whether the mark in a cell such as "9,375" separates thousands."""
        mark = numerals.ambiguous_mark(cells.texts[code])
        if mark is None or mark == self._decimal_marks or cells.column.index < 0:
            return False
        counts_hertz = cells.column.kind == "frequency" and cells.column.unit in SMALL_UNITS
        if self.decimal or (counts_hertz and self._shown_marks not in ("", ",.")):
            return True
        raise self.text_error(
            cells,
            code,
            f"is ambiguous: its {mark!r} could be a decimal mark or a thousands separator. "
            "Write every number in one style, or give `decimal=point` or `decimal=comma`.",
        )

    def _why_no_name(self, text: str) -> str | None:
        if isinstance(text, Uncalculated) or not text.strip():
            return "has no name. Name the sample on every row, and merge no cells."
        if is_summary(text):
            return "labels a summary, not a reading. Delete the row."
        if self.guessed_encoding and _GARBLED.search(text):
            return (
                "is in a code page that the file does not name. Save the file as UTF-8, or "
                "give `encoding`, such as cp1251 (Cyrillic), gbk, cp932 (Japanese) or cp1252."
            )
        return None

    def text_error(self, cells: Cells, code: int, problem: str) -> InputError:
        """The error for the first cell that has the text at `code`."""
        if isinstance(cells.texts[code], Uncalculated):
            problem = "is a formula with no saved value. Open the workbook and save it again."
        return self._cell_error(cells, int(np.argmax(cells.codes == code)), problem)

    def _cell_error(self, cells: Cells, index: int, problem: str) -> InputError:
        text = cells.texts[int(cells.codes[index])].strip()
        shown = repr(text if len(text) <= 40 else text[:40] + "…") if text else "the empty cell"
        return InputError(
            f"{self.source}, row {self.rows[index]}, column {cells.column.title!r}: "
            f"{shown} {problem}"
        )


def listed(items: Sequence[str], last: str = "and") -> str:
    """`items` as "a, b and c"."""
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _why_no_number(text: str) -> str:
    if text.strip().casefold().startswith(("inf", "∞", ">")):
        return "is not a finite number. If it was too high to read, clear the cell."
    if _DATE.match(text.strip()):
        return "is a date, as a spreadsheet may make of a number. Type the number again."
    return "is not a number in this column's kind of unit. Correct it, or delete the row."
