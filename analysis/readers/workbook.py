"""Excel workbooks (.xlsx) as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice, repeat
from typing import Any

from ...models.errors import InputError, unknown_name
from .headerless import find_block, named_layout, outranks_list
from .layout import MAX_COLUMNS, Row, build_table, find_layout, require_within_rows
from .mapping import ColumnMap
from .numerals import Stored
from .table import Table, Uncalculated
from .text import require_within_size

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_NEVER_CALCULATED = re.compile(rb"fullCalcOnLoad=.(?:1|true)")
_REMEDY = "Save it as .xlsx or .csv."


def is_workbook(data: bytes) -> bool:
    """Whether `data` begins as a spreadsheet's own file does."""
    return data.startswith((_ZIP, _OLD_OFFICE))


def read_workbook(
    source: str, data: bytes, sheet: str | None, columns: str | None, mapping: ColumnMap
) -> Table:
    """The table on `sheet` (a name, or a number from 1), or on the only sheet that has one."""
    if data.startswith(_OLD_OFFICE):
        raise InputError(f"{source} is an old .xls workbook, or has a password. {_REMEDY}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which we do not use.
            return _table(source, _sheets(source, data), sheet, columns, mapping)
    except InputError:
        raise
    except Exception as error:  # A damaged archive raises whatever its parser happens to meet.
        raise InputError(f"{source} is damaged, or is not an .xlsx workbook. {_REMEDY}") from error


def _table(
    source: str,
    sheets: dict[str, tuple[bool, Callable[[], Iterator[Row]]]],
    sheet: str | None,
    columns: str | None,
    mapping: ColumnMap,
) -> Table:
    if sheet is not None:
        names = [_sheet_name(sheet, list(sheets))]
    else:
        visible = {name: rows for name, (shown, rows) in sheets.items() if shown}
        names = [name for name, rows in visible.items() if find_layout(rows(), mapping)]
        names = names or [name for name, rows in visible.items() if find_block(rows())]
    if len(names) > 1:
        raise InputError(
            f"{source} has readings on several sheets: {', '.join(map(repr, names))}. "
            "Choose one with `sheet`, or put them all on one."
        )
    for name in names:
        where, rows = f"{source}, sheet {name!r}", sheets[name][1]
        layout = find_layout(rows(), mapping)
        if not (layout and outranks_list(layout, columns)) and (block := find_block(rows())):
            layout = named_layout(where, block, columns)
        if layout:
            return build_table(where, layout, rows(), mapping, ragged=True)
    raise InputError(f"{source} has no sheet with a table of readings. Check the file and `sheet`.")


def _sheet_name(wanted: str, names: list[str]) -> str:
    known = {str(number): name for number, name in enumerate(names, 1)}
    known |= {name.strip().casefold(): name for name in names}
    if name := known.get(str(wanted).strip().casefold()):
        return name
    raise unknown_name("sheet", wanted, names)


def _sheets(source: str, data: bytes) -> dict[str, tuple[bool, Callable[[], Iterator[Row]]]]:
    """By name, whether each sheet is visible, and a function that gives its rows."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than the size that the archive declares.
        unpacked = sum(member.file_size for member in archive.infolist())
        require_within_size(f"{source}, once unpacked,", unpacked)
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{source} is an archive, but not an .xlsx workbook. {_REMEDY}")
        stale = bool(_NEVER_CALCULATED.search(archive.read("xl/workbook.xml")))
        parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        has_formulas = any(_FORMULA.search(archive.read(name)) for name in parts)

    values = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = None
    if has_formulas:
        formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    return {
        page.title: (
            page.sheet_state == "visible",
            lambda page=page: _rows(source, page, formulas and formulas[page.title], stale),
        )
        for page in values.worksheets
    }


def _rows(source: str, values: Any, formulas: Any, stale: bool) -> Iterator[Row]:
    written = _cell_rows(formulas) if formulas else repeat(())
    for number, (cells, typed) in enumerate(zip(_cell_rows(values), written, strict=False), 1):
        require_within_rows(source, number)
        texts = [_text(cell) for cell in islice(cells, MAX_COLUMNS)]
        for index, cell in enumerate(typed[:MAX_COLUMNS]):
            saved = cells[index]
            # Programs that cannot calculate save nothing for a formula, or a zero.
            missing = saved.value is None and saved.data_type != "str"
            if cell.data_type == "f" and (missing or (stale and saved.value == 0)):
                texts[index] = Uncalculated(cell.value if isinstance(cell.value, str) else "=…")
        if any(texts):
            yield number, texts


def _cell_rows(page: Any) -> Iterator[tuple[Any, ...]]:
    page.reset_dimensions()  # Some programs declare too few rows.
    return page.iter_rows()


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in cell.number_format and '"%' not in cell.number_format:
        return Stored(f"{value * 100:.15g}%")
    return Stored(repr(value))
