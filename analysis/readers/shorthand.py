"""Slotted-line tables as people abbreviate them, written out with every cell of every reading."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..quantities import format_length
from ..records import REFERENCE
from .guesses import with_cells_guessed
from .headings import DEPTHS, MINIMA, Column, Match
from .lexicon import DITTOS
from .load_headings import SHORT_BESIDE, load_in
from .names import file_sample, guard
from .statements import stated_frequency, stated_length
from .table import Cells, Table, Uncalculated, listed
from .vocabulary import means_short

_OF_A_LOAD = ("sample", "record", "length", "backing", "plunger", "gap", "material", "temperature")
_OF_THE_LINE = ("frequency", "wavelength", "temperature")
_OFF_SCALE = re.compile(r"\s*(inf\w*|∞|>.*|#div/0!|very high|high)\s*", re.IGNORECASE)
_TO_ONE = re.compile(r" *: *1 *$")


def written_out(table: Table) -> Table:
    """`table`, with a row for each reading and its sample's name in each row."""
    table = _without_dittos(table)
    table = _with_a_row_for_each_reading(table) if table.has("load") else table
    table = _filled_down(with_cells_guessed(_with_usual_roles(table)))
    table = _with_names(_with_rows_for_the_short(table) if table.has(SHORT_BESIDE) else table)
    return _with_plain_vswrs(with_stated_above(_with_lengths_from_names(table)))


def _with_a_row_for_each_reading(table: Table) -> Table:
    """A table that has a column for each load, in the usual form."""
    loads = table.use("load")
    values = np.array([table.si_values(cells) for cells in loads])
    load, row = np.nonzero(~np.isnan(values))
    names, lengths, _ = zip(*(load_in(cells.column.title) for cells in loads), strict=True)
    names = [
        name if name and names.count(name) == 1 else f"{name} {length}".strip() or f"#{number}"
        for number, (name, length) in enumerate(zip(names, lengths, strict=True), 1)
    ]
    role, unit = ("minimum", "m") if loads[0].column.kind == "length" else ("voltage", "v")
    what = "the minima" if role == "minimum" else "the scan"
    table.remark("column-per-load", f"{table.titles('load')} are taken as {what} of one load each.")
    table = table.take(row).with_cells(Cells.of_numbers(role, unit, values[load, row]))
    table = table.with_cells(Cells(Column(-1, "sample", role="sample"), names, load))
    if not any(lengths):
        return table
    return table.with_cells(Cells(Column(-1, "length", "", "length", "length"), [*lengths], load))


def _with_rows_for_the_short(table: Table) -> Table:
    """A table that has the short's minima beside each piece's, in the usual form."""
    minima = table.across(SHORT_BESIDE)
    row, column = np.nonzero(~np.isnan(minima))
    shared = [np.nan_to_num(table.numbers("frequency")), table.names("temperature")[1]]
    # One reading is often copied into every piece's row.
    keys = np.column_stack([*(each[row] for each in shared), minima[row, column]])
    once = np.sort(np.unique(keys, axis=0, return_index=True)[1])
    own = ~np.all([_blank(c) for role in ("minimum", *DEPTHS) for c in table.find(role)], axis=0)
    table.remark(
        "short-beside",
        f"{table.titles(SHORT_BESIDE)} is taken as the reference short's, and all else in its row "
        "as the sample's.",
    )
    if not (table.has("sample") or table.has("length")):
        table = table.with_constant("sample", "sample")
    # Whole picometres have no decimal mark that could disagree with the table's.
    texts = {"minimum": [f"{x * 1e12:.0f}e-12 m" for x in minima[row, column][once]]}
    texts["sample"] = [REFERENCE] * len(once)
    table = table.take(np.append(row[once], np.flatnonzero(own)))

    def of_the_short(cells: Cells) -> Cells:
        role = cells.column.role
        if role in _OF_THE_LINE or (cells.column.index < 0 and role != "sample"):
            return cells
        added = texts.pop(role, [""] * len(once))
        codes = np.append(len(cells.texts) + np.arange(len(once)), cells.codes[len(once) :])
        return _compact(cells.column, [*cells.texts, *added], codes)

    return replace(table, cells=[of_the_short(cells) for cells in table.cells])


def _without_dittos(table: Table) -> Table:
    filled = []
    for cells in table.cells:
        ditto = np.array([x.strip() in DITTOS for x in cells.texts])
        if cells.column.role and ditto.any() and not ditto[cells.codes[0]]:
            table.remark(
                "filled-down", f"Dittos under {cells.column.title!r} repeat the row above."
            )
            cells = _repeated(cells, ditto[cells.codes])
        filled.append(cells)
    return replace(table, cells=filled)


def _with_usual_roles(table: Table) -> Table:
    if table.has("power") and not table.has("voltage"):
        table = table.with_role("power", "voltage")
    depth_was_read = any(map(table.has, ("vswr", "width", "vmin")))
    if depth_was_read and not any(map(table.has, ("voltage", *MINIMA))):
        table = table.with_role("position", "minimum")
    if not any(map(table.has, MINIMA)):
        table.require("position", "voltage")
    return table


def _with_names(table: Table) -> Table:
    """Without a column of names, pieces are told by their lengths, or a load by its file's name."""
    if table.has("sample"):
        return table
    if table.has("length"):
        length = np.nan_to_num(table.numbers("length"))
        lengths, codes = np.unique(length, return_inverse=True)
        names = [format_length(x) if x else REFERENCE for x in lengths]
        how = "each length is taken as one piece, and rows with none as the short's"
        table = table.with_cells(Cells(Column(-1, "sample", role="sample"), names, codes))
    else:
        name, length, _ = load_in(file_sample(table.path))
        table = table.with_constant("sample", guard(name or length or file_sample(table.path)))
        table = table.with_constant("length", length) if length else table
        how = f"all rows are taken as one load, {name!r}" + f", of {length}" * bool(length)
    table.remark("samples-unnamed", f"No column names the samples, so {how}.")
    return table


def with_stated_above(table: Table) -> Table:
    """`table`, with the frequency and the length that stand above it for want of a column."""
    pieces = [name for name in table.names("sample")[0] if not means_short(name)]
    stated = {
        "frequency": stated_frequency(table.preamble),
        "length": stated_length(table.preamble) if len(pieces) == 1 else None,
    }
    for role, value in stated.items():
        if value and not table.has(role):
            table = table.with_constant(role, value)
            table.remark("stated-above", f"The {role} is taken from above the table: {value}.")
    return table


def _with_lengths_from_names(table: Table) -> Table:
    """Without a column of lengths, they may be in the names, as in "PTFE 6 mm"."""
    if table.has("length"):
        return table
    names, codes = table.names("sample")
    lengths = ["" if means_short(name) else load_in(name)[1] for name in names]
    if not any(lengths):
        return table
    table.remark("lengths-from-names", "Each piece's length is taken from its name.")
    return table.with_cells(Cells(Column(-1, "length", "", "length", "length"), lengths, codes))


def _filled_down(table: Table) -> Table:
    """`table`, with what stands only at the head of its rows, as in merged cells, in each row."""
    filled: dict[int, Cells] = {}
    for cells in table.find("frequency"):
        if _blank(cells).all():
            table = replace(table, cells=[c for c in table.cells if c is not cells])
            table.used[cells.column.index] = replace(cells.column, match=Match.NAME)
        elif _is_written_once(cells):
            filled[cells.column.index] = _repeated(cells, _blank(cells))
    for names in table.find("sample"):
        # Where no row is named for the short, those with no name may be its own.
        if _is_written_once(names) and any(map(means_short, names.texts)):
            for cells in (c for role in _OF_A_LOAD for c in table.find(role)):
                filled[cells.column.index] = _repeated(cells, _blank(names) & _blank(cells))
    if not filled:
        return table
    titles = [repr(cells.column.title) for _, cells in sorted(filled.items())]
    table.remark("filled-down", f"Empty cells under {listed(titles)} repeat the row above.")
    return replace(table, cells=[filled.get(c.column.index, c) for c in table.cells])


def _blank(cells: Cells) -> NDArray[np.bool_]:
    empty = [not (text.strip() or isinstance(text, Uncalculated)) for text in cells.texts]
    return np.array(empty)[cells.codes]


def _is_written_once(cells: Cells) -> bool:
    """Whether most cells are empty and none repeats the one above, so that none was forgotten."""
    blank = _blank(cells)
    repeats = ~blank[1:] & (np.diff(cells.codes) == 0)
    return bool(2 * blank.sum() >= len(blank) and not blank[0] and not repeats.any())


def _repeated(cells: Cells, rows: NDArray[np.bool_]) -> Cells:
    """`cells`, with each of the `rows` as the last one above that is not among them."""
    codes = cells.codes[np.maximum.accumulate(np.where(rows, 0, np.arange(len(rows))))]
    return _compact(cells.column, cells.texts, codes)


def _compact(column: Column, texts: Sequence[str], codes: NDArray[np.intp]) -> Cells:
    """With only those of the `texts` that the `codes` still use."""
    kept, codes = np.unique(codes, return_inverse=True)
    return Cells(column, [texts[int(code)] for code in kept], codes)


def _with_plain_vswrs(table: Table) -> Table:
    """`table`, with "3.2:1" as 3.2, and with no VSWR for a short that is off the scale."""
    names, sample = table.names("sample")
    of_short = np.array([*map(means_short, names)])[sample]
    plain = {}
    for cells in table.find("vswr"):
        texts = [_TO_ONE.sub("", text) if ":" in text else text for text in cells.texts]
        for code, text in enumerate(texts):
            if _OFF_SCALE.fullmatch(text) and of_short[cells.codes == code].all():
                texts[code] = ""
                table.remark("vswr-unread", f"The short's VSWR of {text!r} counts as not read.")
        plain[cells.column.index] = replace(cells, texts=texts)
    return replace(table, cells=[plain.get(c.column.index, c) for c in table.cells])
