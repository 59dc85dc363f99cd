"""Tables in text, with commas, semicolons, tabs, bars or spaces between their cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from ...models.errors import InputError
from ..records import REFERENCE
from .headerless import find_block, named_layout, outranks_list
from .layout import (
    HEAD_ROWS,
    HEAD_WIDTH,
    Layout,
    Row,
    build_table,
    find_layout,
    require_within_rows,
    too_many_cells,
)
from .mapping import ColumnMap
from .names import sample_name
from .table import Table

SPACES = " "
_DELIMITERS = ("\t", ";", ",", "|", SPACES)

# A unit in brackets belongs to the word before it; a complex number does not.
_WORD = re.compile(r'"([^"]*)"|(\S+(?: +[(\[](?![-+.\de]+[ij])[^\s)\]]*[)\]])*)')
_OPEN_COMPLEX = re.compile(r"(?<=\d) ([-+]) (?=[\d.,]{1,30}(?:[eE][-+]?\d+)?[ij]\b)")
_REAL_FIRST = re.compile(r"^ *\(([\d.]+(?:e[-+]\d+)?)\+0(?:\.0*)?(?:e\+0+)?j\)")
_LONGEST_LINE = 100_000
# Fewer rows may be alike by chance, and more add nothing.
_ROWS_THAT_SET_A_FORM, _ROWS_COMPARED = 5, 100


def split_lines(source: str, text: str) -> list[str]:
    """The lines of `text`, each with its ending."""
    require_within_rows(source, text.count("\n") + text.count("\r") - text.count("\r\n"))
    lines = io.StringIO(text, newline="").readlines()
    if max(map(len, lines), default=0) > _LONGEST_LINE:
        raise InputError(
            f"{source} has a line of over {_LONGEST_LINE:,} characters, so it is not a table of "
            "readings. Check that it is the right file."
        )
    return lines


def read_table(source: str, lines: Sequence[str], columns: str | None, mapping: ColumnMap) -> Table:
    """The table in `lines`. `columns` stands in for its header if it has none."""
    lines = _with_plain_complex(lines)
    found = _find_header(lines, mapping)
    if not (found and outranks_list(found[1], columns)):
        found = _name_columns(source, lines, columns)
    delimiter, layout = found
    body = lines[layout.last_row :]
    if delimiter == SPACES:
        rows = _spaced_rows(source, body, layout)
    else:
        rows = _quoted_rows(source, body, delimiter, layout.last_row)
    if delimiter == ",":
        rows = _without_split_numbers(source, rows, layout.width)
    table = build_table(source, layout, rows, mapping, ragged=False)
    require_whole_last_line(source, lines, table.rows.tolist(), delimiter)
    return replace(table, usual_decimal="," if delimiter == ";" else ".")


def require_whole_last_line(
    source: str, lines: Sequence[str], rows: Sequence[int], delimiter: str
) -> None:
    """Refuse a last line with no ending that stops short of the form that all `rows` above have."""
    above = [lines[row - 1] for row in rows[-_ROWS_COMPARED:] if row < len(lines)]
    if (
        lines[-1].endswith(("\n", "\r"))
        or len(above) < _ROWS_THAT_SET_A_FORM
        or not _begins_alike(lines[-1], above[-1])
    ):
        return
    # A final zero shows that the decimals are fixed, and not merely alike by chance.
    fixed = any(line.rstrip().endswith("0") for line in above)
    *forms, last = (_form(_split_line(line, delimiter), fixed) for line in [*above, lines[-1]])
    if len(set(forms)) == 1 and last < forms[0]:
        raise InputError(
            f"{source}, row {len(lines)}, stops short of the rows above, so the file seems to be "
            "cut off. Copy it again; or if that row is whole, end it with a line break."
        )


def _find_header(lines: Sequence[str], mapping: ColumnMap) -> tuple[str, Layout] | None:
    heads = [(d, head(lines, d)) for d in _DELIMITERS for head in (_wrapped_head, _head)]
    found = [
        (delimiter, layout) for delimiter, rows in heads if (layout := find_layout(rows, mapping))
    ]
    # Words between other delimiters are no header for rows that have no spaces.
    found = [(d, layout) for d, layout in found if d != SPACES or _is_spaced(lines, layout)]
    # Spaces last, because the words of a title can look like a header.
    return min(found, key=lambda pair: (pair[0] == SPACES, pair[1].last_row), default=None)


def _is_spaced(lines: Sequence[str], layout: Layout) -> bool:
    body = [line for line in lines[layout.last_row :][:HEAD_ROWS] if line.strip()]
    return not body or any(len(line[:HEAD_WIDTH].split()) > 1 for line in body)


def _with_plain_complex(lines: Sequence[str]) -> Sequence[str]:
    """`lines` with MATLAB's "a + bi" closed up, and the frequency that NumPy made complex real."""
    if not any(re.search(r"\d[ij]\b", line) for line in lines[-2:]):
        return lines
    return [_REAL_FIRST.sub(r"\1", _OPEN_COMPLEX.sub(r"\1", line)) for line in lines]


def _name_columns(source: str, lines: Sequence[str], columns: str | None) -> tuple[str, Layout]:
    blocks = {d: block for d in _DELIMITERS if (block := find_block(_head(lines, d)))}
    if not blocks:
        what = "has no table of readings" if any(map(str.strip, lines)) else "is empty"
        raise InputError(f"{source} {what}. Give a CSV, TSV, .xlsx or Touchstone file.")
    delimiter = max(blocks, key=lambda d: blocks[d].fit)
    return delimiter, named_layout(source, blocks[delimiter], columns)


def _head(lines: Sequence[str], delimiter: str) -> Iterator[Row]:
    """The first rows, split line by line so that a title's stray quote cannot swallow them."""
    head = enumerate(lines[:HEAD_ROWS], 1)
    # Between spaces, the mark that makes a header a comment would count as a column.
    mark = re.compile(r"^\s*([#%!])\s+" if delimiter == SPACES else "(^)")
    return ((n, _split_line(mark.sub(r"\1", line[:HEAD_WIDTH]), delimiter)) for n, line in head)


def _wrapped_head(lines: Sequence[str], delimiter: str) -> Iterator[Row]:
    """The first rows, for headings that run over two lines. Each is numbered by its last."""
    head = (line[:HEAD_WIDTH] for line in lines[:HEAD_ROWS])
    reader = csv.reader(head, delimiter=delimiter, skipinitialspace=True, strict=True)
    with suppress(csv.Error):
        yield from ((reader.line_num, cells) for cells in reader if delimiter != SPACES)


def _split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [quoted or word for quoted, word in _WORD.findall(line)]
    return next(csv.reader([line.rstrip("\r\n")], delimiter=delimiter, skipinitialspace=True))


def _form(cells: list[str], fixed: bool) -> tuple[int, int, int]:
    """How many cells a row has; then how long its last one's exponent is, or else its fraction."""
    mantissa, e, exponent = "".join(cells[-1:]).strip().casefold().partition("e")
    fraction = re.search(r"[.,]\d*$", mantissa)
    return len(cells), len(e + exponent), len(fraction[0]) if fraction and fixed and not e else 0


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


def _without_split_numbers(source: str, rows: Iterable[Row], width: int) -> Iterator[Row]:
    """A bare decimal comma moves the later cells along, unseen if the last was empty."""
    usual = 0
    for number, cells in rows:
        usual = usual or len(cells)
        suspect = len(cells) > width and (len(cells) > usual or "." not in "".join(cells))
        if suspect and any(a.strip().isdigit() and b.isdigit() for a, b in pairwise(cells)):
            raise too_many_cells(source, number, len(cells), width)
        yield number, cells


def _spaced_rows(source: str, lines: Iterable[str], layout: Layout) -> Iterator[Row]:
    """Spaces cannot show an empty cell, so each reading must have every cell."""
    index = {column.role: column.index for column in layout.columns}
    unfilled = sorted(index[role] for role in ("length", "backing") if role in index)
    for number, line in enumerate(lines, layout.last_row + 1):
        cells = _split_line(line, SPACES) if '"' in line else line.split()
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
