"""Any file of readings as records. Its kind is told from its content."""

from dataclasses import replace
from pathlib import Path

from ...models.errors import InputError
from ..records import Record
from .delimited import find_header, read_table, split_lines
from .loads import fabry_perot_records, slotted_line_records
from .numerals import parse_decimal
from .text import decode, read_bytes


def read_records(
    path: str | Path,
    *,
    columns: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> list[Record]:
    """The records in a file."""
    source = str(path)
    lines = split_lines(source, decode(read_bytes(Path(path)), source, encoding))
    found = find_header(lines)
    if not found:
        raise InputError(f"{source} has no header.")
    table = replace(read_table(source, lines, *found), decimal=parse_decimal(decimal))
    if table.has("transmitted") or table.has("reflected"):
        return fabry_perot_records(table)
    return slotted_line_records(table)
