"""The columns to read. One that was meant for us is never passed over without a word."""

import difflib
import re
from collections.abc import Sequence

from ...models.errors import InputError
from ..quantities import unit_factor
from .header import ROLES, Column, example_title

_NEEDED = ("sample", "frequency", "position", "voltage", "minimum")
# Other words for the columns that may be left out, and so would be lost without a word.
_HINTS = {
    "offset1": r"offset|distance",
    "backing": r"back|spacer|^air|gap|offset|shim",
    "vswr": r"swr|standingwave",
    "width": r"width|deltax|^dx$",
    "transmitted": r"^trans",
    "reflected": r"^refl",
    "length": r"^len|thick",
}


def select_columns(columns: Sequence[Column], where: str) -> list[Column]:
    """Our `columns`, without the user's own. Refuses repeats, and what looks misspelled."""
    own_names = {column.role for column in columns if column.name == column.role}
    # Beside a column called "sample", one called "name" is the user's own.
    ours = [
        column
        for column in columns
        if column.role and not (column.kind == "text" and column.role in own_names - {column.name})
    ]
    seen: dict[tuple[str, bool], Column] = {}
    for column in ours:
        _check_unit(column, where)
        first = seen.setdefault((column.role, column.in_decibels), column)
        if first is not column:
            raise InputError(
                f"{where}: columns {first.index + 1} ({first.title!r}) and {column.index + 1} "
                f"({column.title!r}) both give the {column.role}. Delete one, or put # before "
                "its heading."
            )
    roles = {column.role for column in ours}
    for column in columns:
        if not column.role:
            _check_unknown(column, roles, where)
    return ours


def _check_unit(column: Column, where: str) -> None:
    if not column.unit:
        return
    if column.in_decibels:
        fits = column.kind in ("fraction", "voltage") and not column.role.endswith(("_re", "_im"))
    else:
        fits = unit_factor(column.unit, column.kind) is not None
    if not fits:
        raise InputError(
            f"{where}: column {column.title!r} has the wrong kind of unit for the {column.role}. "
            f"Head it like {example_title(column.role, column.kind)!r}."
        )


def _check_unknown(column: Column, present: set[str], where: str) -> None:
    """Refuse a column of none of our names that was probably meant to be read."""
    if not (meant := _likely_role(column, present)):
        return
    title = example_title(meant, ROLES[meant][0])
    if column.name.rstrip("0123456789") in present:
        advice = f"Give each reading a row of its own, under {title!r}"
    elif column.name.startswith(meant) and not column.unit:
        advice = f"Did you mean {title!r}? Rename it with its unit (um for µm)"
    else:
        advice = f"Did you mean {title!r}? Rename it"
    raise InputError(
        f"{where}: column {column.title!r} is not known. {advice}, or put # before its heading "
        "to have it passed over."
    )


def _likely_role(column: Column, present: set[str]) -> str | None:
    if (stem := column.name.rstrip("0123456789")) in present & {"minimum", "vswr", "width"}:
        return stem
    if any(role[1:3].isdigit() for role in present):
        optional = ["offset1", "length", "backing"]
    elif "minimum" in present:
        optional = ["length", "backing", "vswr", "width"]
    else:
        optional = ["length", "backing"] + ["transmitted", "reflected"] * ("voltage" not in present)
    # A ratio may have a second column, in dB.
    taken = present - {"vswr", "transmitted", "reflected"} if column.in_decibels else present
    absent = [role for role in (*_NEEDED, *optional) if role not in taken]
    if near := difflib.get_close_matches(column.name, absent, n=1, cutoff=0.74):
        return near[0]
    is_length = unit_factor(column.unit, "length") is not None
    for role in optional:
        same_kind = is_length == (ROLES[role][0] == "length") or column.name.startswith(role)
        if role in absent and same_kind and re.search(_HINTS[role], column.name):
            return role
    return None
