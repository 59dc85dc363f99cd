"""Tables in text, with commas, semicolons, tabs, bars or spaces between their cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ...models.errors import InputError
from ..records import REFERENCE
from .grid import HEAD_ROWS, Layout, Row, build_table, find_layout, require_within_rows
from .names import sample_name
from .table import Table

SPACES = " "
DELIMITERS = ("\t", ";", ",", "|", SPACES)

_LINE = re.compile(r"[^\r\n]+(?:\r\r\n|\r\n|\r|\n)?|\r\n|\r|\n")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: +[(\[][^\s)\]]*[)\]])*)')
_LONGEST_LINE = 100_000


def split_lines(source: str, text: str) -> list[str]:
    """The lines of `text`, each with its ending."""
    require_within_rows(source, max(text.count("\n"), text.count("\r") // 2))
    lines = _LINE.findall(text)
    require_within_rows(source, len(lines))
    if max(map(len, lines), default=0) > _LONGEST_LINE:
        raise InputError(
            f"{source} has a line of over {_LONGEST_LINE:,} characters, so it is not a table of "
            "readings. Check that it is the right file."
        )
    return lines


def find_header(lines: Sequence[str]) -> tuple[str, Layout] | None:
    """The delimiter that makes the best header out of one of the first `lines`, and its layout."""
    head = lines[:HEAD_ROWS]
    found = []
    for delimiter in DELIMITERS:
        # Line by line, so that a stray quote in a title cannot swallow the header.
        rows = ((n, split_line(line, delimiter)) for n, line in enumerate(head, 1))
        if layout := find_layout(rows):
            found.append((delimiter, replace(layout, preamble=list(head[: layout.last_row]))))
            if delimiter != SPACES:
                break
    return found[0] if found else None


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line."""
    if delimiter == SPACES:
        return [quoted or word for quoted, word in _WORD.findall(line)]
    return next(csv.reader([line.rstrip("\r\n")], delimiter=delimiter, skipinitialspace=True))


def read_table(source: str, lines: Sequence[str], delimiter: str, layout: Layout) -> Table:
    """The table in `lines`."""
    body = lines[layout.last_row :]
    if delimiter == SPACES:
        rows = _spaced_rows(source, body, layout)
    else:
        rows = _quoted_rows(source, body, delimiter, layout.last_row)
    table = build_table(source, layout, rows, ragged=False)
    require_whole_last_line(source, lines, delimiter)
    return replace(table, usual_decimal="," if delimiter == ";" else ".")


def require_whole_last_line(source: str, lines: Sequence[str], delimiter: str) -> None:
    """Refuse a last line with no ending that stops short of the form that those above all have."""
    if lines[-1].endswith(("\n", "\r")) or len(lines) < 7:
        return
    *above, last = (_form(split_line(line, delimiter)) for line in lines[-21:][1:])
    if len(set(above)) == 1 and last < above[0] and _begins_alike(lines[-1], lines[-2]):
        raise InputError(
            f"{source}, row {len(lines)}, stops short of the rows above, so the file seems to be "
            "cut off. Copy it again; or if that row is whole, end it with a line break."
        )


def _form(cells: list[str]) -> tuple[int, int, int]:
    """How many cells a row has; then how long its last one's exponent is, or else its fraction."""
    mantissa, e, exponent = "".join(cells[-1:]).strip().casefold().partition("e")
    fraction = re.search(r"[.,]\d*$", mantissa)
    return len(cells), len(e + exponent), len(fraction[0]) if fraction and not e else 0


def _begins_alike(line: str, above: str) -> bool:
    line, above = line.strip(), above.strip()
    return bool(line) and (line[0] == above[:1] or line[0].isdigit())


def _quoted_rows(source: str, lines: Iterable[str], delimiter: str, skipped: int) -> Iterator[Row]:
    # An unclosed quote would take in every later row, and so this empty one too.
    reader = csv.reader([*lines, "\n", "\n"], delimiter=delimiter, skipinitialspace=True)
    cells: list[str] = []
    start = skipped + 1
    number = start
    try:
        for cells in reader:
            number, start = start, skipped + reader.line_num + 1
            yield number, cells
    except csv.Error:
        number, cells = start, [""]
    if cells:
        raise InputError(f"{source}, row {number}, opens a quote that is never closed. Close it.")


def _spaced_rows(source: str, lines: Iterable[str], layout: Layout) -> Iterator[Row]:
    """Spaces cannot show an empty cell, so each reading must have every cell."""
    index = {column.role: column.index for column in layout.columns}
    unfilled = sorted(index[role] for role in ("length", "backing") if role in index)
    for number, line in enumerate(lines, layout.last_row + 1):
        cells = split_line(line, SPACES) if '"' in line else line.split()
        if len(cells) + len(unfilled) == layout.width and REFERENCE in map(sample_name, cells):
            for place in unfilled:
                cells.insert(place, "")
        if len(cells) != layout.width:
            if line.lstrip().startswith(("#", "!", "%")) or not re.search(r"(^|\s)[-+.]?\d", line):
                continue
            raise InputError(
                f"{source}, row {number}, has {len(cells)} cells, but the header has "
                f"{layout.width}. Complete the row, with - for an empty cell."
            )
        yield number, cells
