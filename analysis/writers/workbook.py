"""Tables as an xlsx workbook, in which text is never a formula."""

import io
import math
import re
from collections.abc import Mapping
from typing import Any

from .table import Numeral, Sheet

# Of a column, in characters: room for a number, and no wider than a screen.
_WIDTHS = (14, 100)
# Excel spells these _xHHHH_, and so must an underscore that would read as such a spelling.
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def workbook_bytes(sheets: Mapping[str, Sheet]) -> bytes:
    """One worksheet for each table, by title. None, NaN and infinity are empty cells."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for title, (header, rows) in sheets.items():
        sheet, rows = book.create_sheet(title), list(rows)
        sheet.freeze_panes = "A2"
        for number, column in enumerate(zip(header, *rows, strict=True), 1):
            longest = max(len(cell) for cell in column if type(cell) is str)
            width = min(max(longest + 2, _WIDTHS[0]), _WIDTHS[1])
            sheet.column_dimensions[get_column_letter(number)].width = width
        headings = [_cell(sheet, name) for name in header]
        for heading in headings:
            heading.font = Font(bold=True)
        sheet.append(headings)
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    book.save(file := io.BytesIO())
    return file.getvalue()


def _cell(sheet: Any, value: object) -> Any:
    if isinstance(value, Numeral | float):
        return float(value) if math.isfinite(float(value)) else None
    if not isinstance(value, str):
        return value
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value))
    # The prefix keeps it text even once someone has edited the cell.
    cell.data_type, cell.quotePrefix = "s", True
    return cell
