"""What was made of each of a table's columns, as remarks. None is dropped without being named."""

import re

from .guesses import is_set_aside
from .headings import UNNAMED, Column, Match
from .lexicon import LEVEL_RATIO
from .numerals import BLANKS, has_tolerance, split_numeral
from .table import Cells, Table, listed
from .vocabulary import fold

# The field of `Uncertainties` for each role.
_UNCERTAINTY_OF = {
    **{role: role for role in ("length", "backing", "gap", "frequency", "vswr", "q", "diameter")},
    **dict.fromkeys(("position", "minimum", "maximum", "left", "right"), "position"),
    "plunger": "backing",
}


def account_for_columns(table: Table) -> None:
    """Name every column that was read on the strength of other words than ours, or not at all."""
    said = " ".join(remark.message for remark in table.remarks)
    read = [column for _, column in sorted(table.used.items()) if not column.parameter]
    if known := [
        c for c in read if Match.GUESS < c.match < Match.NAME and repr(c.title) not in said
    ]:
        table.remark("columns-recognised", f"Read {_as_roles(known)}.")
    if guessed := [column for column in read if column.match == Match.GUESS]:
        root = any(c.role == "vswr" and re.search(LEVEL_RATIO, fold(c.title)) for c in guessed)
        text = (
            f"For want of a plainer heading, read {_as_roles(guessed)}. "
            + "A ratio of square-law readings needs its square root taken first. " * root
            + "Confirm or correct that with `columns`."
        )
        table.remark("columns-guessed", text, "warning")
    _account_for_tolerances(table)
    unused = [
        cells
        for cells in table.cells
        if cells.column.index not in (-1, *table.used)
        and (cells.column.title or any(x.strip().casefold() not in BLANKS for x in cells.texts))
    ]
    if unused:
        names = [
            repr(c.column.title) if c.column.title else f"column {c.column.index + 1}"
            for c in unused
        ]
        numeric = any(map(_may_be_readings, unused))
        remedy = (
            " To use one, pair it with a heading of ours, like `columns=HEADING=vswr`." * numeric
        )
        text = f"Not used: {listed(names)}.{remedy}"
        table.remark("columns-unused", text, "warning" if numeric else "note")


def _account_for_tolerances(table: Table) -> None:
    """A ± may be a limit or a standard uncertainty, and only its writer knows which."""
    stating = [
        cells.column
        for cells in table.cells
        if cells.column.index in table.used
        and cells.column.kind not in ("text", "complex")
        and cells.parsed is None
        and has_tolerance(f"{cells.column.title} {' '.join(cells.texts)}")
    ]
    if stating:
        names = dict.fromkeys(_UNCERTAINTY_OF.get(c.role.partition("_")[0]) for c in stating)
        options = listed([f"`uncertainties.{name}`" for name in names if name])
        remedy = f" Give the standard uncertainty as {options}." * bool(options)
        text = (
            f"The ± in {listed([repr(c.title) for c in stating])} is not used, as it could be a "
            f"limit or a standard uncertainty.{remedy}"
        )
        table.remark("tolerance-unused", text, "warning")


def _as_roles(columns: list[Column]) -> str:
    return listed([f"{c.title!r} as the {c.role.replace('vswr', 'VSWR')}" for c in columns])


def _may_be_readings(cells: Cells) -> bool:
    """Whether a column holds numbers that are not a row's own, another form of S, or set aside."""
    column = cells.column
    if (
        column.parameter not in (None, UNNAMED)
        or column.role == "wavelength"
        or is_set_aside(column)
    ):
        return False
    first = int(cells.texts[0].strip() != "0")
    counts_rows = all(text.strip() == str(n) for n, text in enumerate(cells.texts, first))
    return any(map(split_numeral, cells.texts)) and not (counts_rows and len(cells.texts) > 1)
