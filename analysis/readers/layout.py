"""From rows of cells to a table: finding the header, and telling readings from remarks."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, islice, pairwise
from typing import TypeAlias

import numpy as np

from ...models.errors import InputError
from .guesses import with_headings_guessed, with_traces_named
from .headings import (
    Column,
    Match,
    is_header,
    is_small_header,
    parse_heading,
    parse_headings,
    select_columns,
)
from .load_headings import load_columns
from .mapping import ColumnMap
from .numerals import BLANKS, is_number, is_reading, split_numeral
from .table import Cells, Table, Uncalculated
from .vocabulary import plain_unit

MAX_ROWS = 2_000_000
HEAD_ROWS = 300
MAX_COLUMNS = 200
# Enough of a line to tell what it is, and little enough to be quick on a wrong file.
HEAD_WIDTH = 4000
# Rows that are turned into columns at once; more would not stay in the cache.
_BATCH = 256

# Not a name like "#1", nor a spreadsheet's error like "#DIV/0!".
_COMMENT = re.compile(r"(?!\s*#(\d+|N/A|[A-Z/0]+[!?]|##+)\s*$)\s*(#|!|%|//)")

Row: TypeAlias = tuple[int, list[str]]
"""A row's number in its file, and its cells."""


@dataclass(frozen=True)
class Layout:
    """A table's `columns`, from a header `width` cells wide. Readings follow row `last_row`."""

    columns: list[Column]
    width: int
    last_row: int
    preamble: list[str]


def find_layout(rows: Iterable[Row], mapping: ColumnMap) -> Layout | None:
    """The layout that the first header among `rows` gives, if there is one near the top."""
    head = ((n, cells[:MAX_COLUMNS]) for n, cells in islice(rows, HEAD_ROWS) if any(cells))
    padded = chain(head, [(0, []), (0, [])])
    preamble, above = [], []
    for ((number, cells), (below, second)), (_, (_, third)) in pairwise(pairwise(padded)):
        has_units = _is_unit_row(second)
        units, first_reading = (second, third) if has_units else ([], second)
        columns = _headings(cells, units, first_reading, mapping)
        if columns and (has_units or not _headings(second, [], third, mapping)):
            columns = with_traces_named(columns, above)
            return Layout(columns, len(cells), below if has_units else number, preamble)
        preamble.append(" ".join(cells))
        above = cells
    return None


def build_table(
    source: str, layout: Layout, rows: Iterable[Row], mapping: ColumnMap, *, ragged: bool
) -> Table:
    """The readings among `rows`. If `ragged`, cells beyond the header's width are no fault."""
    where = f"{source}, row {layout.last_row}"
    constants = mapping.constants(layout.columns, where)
    headed = {column.index: column for column in select_columns(layout.columns, where)}
    columns = [headed.get(index) or Column(index, "") for index in range(layout.width)]
    columns = _with_merged_heading(columns)
    body = (row for row in rows if row[0] > layout.last_row)
    beyond: dict[int, str] = {}
    readings = _readings(source, replace(layout, columns=columns), body, ragged, beyond)
    table = collect(source, columns, readings)
    codes = np.zeros(len(table.rows), np.intp)
    extra = [Cells(Column(index, ""), [text], codes) for index, text in beyond.items()]
    table = replace(table, cells=[*table.cells, *extra], preamble=layout.preamble)
    for column, value in constants:
        cells = [
            replace(c, column=c.column.unread()) if c.column.role == column.role else c
            for c in table.cells
        ]
        table = replace(table, cells=cells).with_constant(column, value)
    return table


def collect(source: str, columns: Sequence[Column], readings: Iterator[Row]) -> Table:
    """A table of `readings`, each of which has a cell for every column."""
    coders = [defaultdict(count().__next__) for _ in columns]
    codes = [array("q") for _ in columns]
    numbers = array("q")
    while batch := list(islice(readings, _BATCH)):
        row_numbers, rows = zip(*batch, strict=True)
        numbers.extend(row_numbers)
        by_column = list(zip(*rows, strict=False))
        for column, coder, coded in zip(columns, coders, codes, strict=True):
            coded.extend(map(coder.__getitem__, by_column[column.index]))
    if not numbers:
        raise InputError(f"{source} has a header but no readings. Fill it in, and save it whole.")
    cells = [
        Cells(column, list(coder), np.array(coded, np.intp))
        for column, coder, coded in zip(columns, coders, codes, strict=True)
    ]
    return Table(source, cells, np.array(numbers, np.intp))


def require_within_rows(source: str, rows: int) -> None:
    """Refuse `source` if it has too many `rows`."""
    if rows > MAX_ROWS:
        raise InputError(
            f"{source} is too large: the limit is {MAX_ROWS:,} rows. "
            "Check that it is the right file, or split it."
        )


def too_many_cells(source: str, row: int, cells: int, width: int) -> InputError:
    """The error for a row that is wider than its header."""
    return InputError(
        f"{source}, row {row}, has {cells} cells, but the header has {width}. "
        "Put quotes round a name or number that has a comma in it."
    )


def _headings(
    cells: list[str], units: list[str], below: list[str], mapping: ColumnMap
) -> list[Column]:
    """The columns, if this row is a header and not, say, "Sample, A, Length, 2, Frequency, 9"."""
    if len(cells) < 2 or sum(map(is_number, cells)) > 1:
        return []
    columns = load_columns(mapping.apply([_with_unit(c, units) for c in parse_headings(cells)]))
    loads = sum(column.role == "load" for column in columns)
    if not loads and sum(bool(split_numeral(c.title)) for c in columns if not c.role) > 1:
        return []
    # Two of our words may be a title's, unless numbers stand right under them.
    numbers = [i for i, cell in enumerate(below) if is_reading(cell)]
    if numbers and numbers[-1] < len(cells):
        columns = with_headings_guessed(with_traces_named(columns, []))
    # Scans need their positions; without them, this is a row of the short with units in its cells.
    scans = any(column.role == "load" and column.kind != "length" for column in columns)
    if scans and not any(column.role == "position" for column in columns):
        return []
    ours = [column.index for column in columns if column.role and column.kind != "text"]
    over_numbers = bool(set(ours) & set(numbers)) and numbers[-1] < len(cells)
    small = over_numbers and (is_small_header(columns) or loads > 1)
    return columns if is_header(columns) or small or mapping.names_any(columns) else []


def _with_merged_heading(columns: list[Column]) -> list[Column]:
    """A heading "Minima" also stands over the columns after it that have none."""
    for index in range(1, len(columns)):
        before = columns[index - 1]
        if not columns[index].title and before.role == "minimum" and "minima" in before.name:
            columns[index] = replace(before, index=index, order=f"column {index + 1}")
    return columns


def _readings(
    source: str, layout: Layout, rows: Iterable[Row], ragged: bool, beyond: dict[int, str]
) -> Iterator[Row]:
    """The rows that hold readings. `beyond` gathers a cell of each column past the header's end."""
    numeric = [column for column in layout.columns if column.kind != "text"]
    key = next(
        (c.index for c in numeric if c.role == "frequency"), numeric[0].index if numeric else 0
    )
    width, numbers_seen, first_cells = layout.width, set(), set()
    commented: list[Row] = []
    for row in rows:
        number, cells = row
        # Nearly every row is like one before it, and needs no closer look.
        if len(cells) == width and cells[key] in numbers_seen and cells[0] in first_cells:
            yield row
            continue
        if not any(cells):
            continue
        cells = cells + [""] * (width - len(cells))
        continues = cells[0].strip() and cells[0] in first_cells and cells[key].strip()
        if not continues and _is_remark(f"{source}, row {number}", cells, layout, numeric):
            continue
        if _COMMENT.match(cells[0]):
            if any(is_number(cells[column.index]) for column in numeric):
                commented.append(row)
            continue
        if not ragged and any(map(split_numeral, cells[width:])):
            raise too_many_cells(source, number, len(cells), width)
        beyond.update((i, cell) for i, cell in enumerate(cells[width:], width) if cell.strip())
        if is_number(cells[key]):
            numbers_seen.add(cells[key])
        first_cells.add(cells[0])
        yield number, cells
    if any(column.index == 0 and column.role == "sample" for column in layout.columns):
        _check_commented_out(source, commented, first_cells)


def _is_remark(where: str, cells: list[str], layout: Layout, numeric: list[Column]) -> bool:
    """Whether a row holds no reading: it is empty, a title, a comment or the header again."""
    own = [cells[column.index] for column in numeric]
    filled = [cell for cell in cells if cell.strip().casefold() not in BLANKS]
    commented = bool(_COMMENT.match(cells[0]))
    if len(filled) == 1 and not commented:
        # A reading with the wrong delimiter lands in one cell.
        words = re.split(r"[;\t|]|,(?!\d+(?:[;\t|]|$))", filled[0][:HEAD_WIDTH])
        words = max(words, filled[0][:HEAD_WIDTH].split(), key=len)
        if sum(map(is_number, words)) >= max(2, len(words) - 2):
            raise InputError(f"{where}, is not split into cells as the header is. Correct it.")
    if not any(own):
        return True
    if any(split_numeral(cell) or isinstance(cell, Uncalculated) for cell in own):
        return False
    if _is_unit_row(cells):
        again = [replace(column, unit=plain_unit(cells[column.index]) or "") for column in numeric]
    elif not is_header(again := parse_headings(cells[:MAX_COLUMNS])):
        return commented or not any(re.match(r"\s*[-+=]?[.,]?\d|#", cell) for cell in own)
    meant = {(c.index, c.role, unit) for c in layout.columns for unit in (c.unit, "")}
    read = {column.index for column in numeric}
    again = [column for column in again if column.index in read or column.match >= Match.NAME]
    if any(c.role and c.kind != "text" and (c.index, c.role, c.unit) not in meant for c in again):
        raise InputError(
            f"{where}, begins a table with other columns or units than the first. "
            "Put each table in a file of its own."
        )
    return True


def _check_commented_out(source: str, commented: list[Row], names: set[str]) -> None:
    """A reading that is marked as a comment is passed over only if its sample has other rows."""
    known = {name.strip().casefold() for name in names}
    for number, cells in commented:
        if cells[0].lstrip("#!%/ \t").strip().casefold() not in known:
            raise InputError(
                f"{source}, row {number}: {cells[0][:40]!r} could be a sample's name or a row that "
                "is commented out. Delete the row, or put an apostrophe before the name."
            )


def _is_unit_row(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.strip(" ()[]#").casefold() not in BLANKS]
    units = [cell for cell in filled if plain_unit(cell) is not None]
    return len(units) >= max(1, len(filled) - 1) and not any(map(is_number, filled))


def _with_unit(column: Column, units: list[str]) -> Column:
    cell = next(chain(units[column.index :], [""]))
    unit = plain_unit(cell)
    if not unit or (column.role and column.kind == "text"):
        return column
    if column.unit:  # It may be that of a length in the heading, as in "A 7.1 mm".
        settled = column.role or (unit == column.unit and column.title.endswith(f"({unit})"))
        return column if settled else parse_heading(column.index, f"{column.title} ({cell})")
    return parse_heading(column.index, column.title, unit)
