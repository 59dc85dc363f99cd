"""What the lines above a table, or a sweep's comments, say about the sample and the frequency."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from ...models.errors import InputError
from ..quantities import unit_factor
from ..records import NetworkSweep
from .headings import parse_heading
from .numerals import ambiguous_mark, exact_value, split_numeral
from .table import SMALL_UNITS
from .vocabulary import kind_of, plain_unit

_KEYS = {
    "sample length": "length",
    "sample thickness": "length",
    "thickness": "length",
    "slab thickness": "length",
    "specimen thickness": "length",
    "sample holder length": "holder",
    "distance to sample": "offset1",
    "sample offset 1": "offset1",
    "sample offset 2": "offset2",
    "sample backing": "backing",
}
_STATEMENT = re.compile(
    r"[\s!#%\"]*([a-z][a-z\s_]*[12]?)\s*(?:[(\[](\w+)[)\]]\s*)?[=:,;\t](.*)", re.I
)
_VALUE = re.compile(r'[\s";,]*([-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?)[\s";,]*(?:([^\W\d]+)|$)')
_LABELLED = re.compile(
    r"([^\W\d][^\d=:;,.!#%]*)[=:;,\s]*(\d+(?:[.,]\d+)?(?:e\+?\d+)?)(?![\d.,]*\d| \d) ?([^\W\d]*)"
)
_LONGEST_STATEMENT = 200
_THICKNESS = re.compile(r"thickness|dicke|paisseur|espes+[ou]r|spessore|probenl|толщина|厚", re.I)
_EMPTY = re.compile(r"\s*!\s*Sample holder = empty\s*")
_NAME = re.compile(r'\s*!\s*Sample name = ("(?:[^"\\]|\\.)*")\s*')


def with_statements(sweep: NetworkSweep, lines: Sequence[str], source: str) -> NetworkSweep:
    """`sweep`, with the name, length, offsets and backing that any of `lines` state."""
    stated: dict[str, Decimal] = {}
    for line in lines:
        if name := _NAME.fullmatch(line):
            sweep = replace(sweep, sample=_name(name[1]) or sweep.sample)
        elif _EMPTY.fullmatch(line):
            sweep = replace(sweep, empty=True)
        elif statement := _statement(line[:_LONGEST_STATEMENT], source):
            key, value = statement
            if stated.setdefault(key, value) != value:
                raise InputError(
                    f"{source}: {line.strip()!r} contradicts a line above it. Delete one of them."
                )
    if not (sweep.length or "length" in stated) and (thickness := _thickness(lines)):
        stated["length"] = thickness
    if "holder" in stated and "length" in stated:
        # Air that is not placed leaves one offset for two ports, and so they are asked for.
        air = stated["holder"] - stated["length"]
        if "offset1" in stated or not air:
            stated.setdefault("offset2", air - stated.get("offset1", 0))
        stated.setdefault("offset1", air - stated.get("offset2", 0))
    offsets = [float(stated[key]) for key in ("offset1", "offset2") if key in stated]
    return replace(
        sweep,
        length=sweep.length or float(stated.get("length", 0)) or None,
        offsets=sweep.offsets or tuple(offsets[: sweep.ports]) or None,
        backing=sweep.backing or float(stated.get("backing", 0)),
    )


def stated_frequency(lines: Iterable[str]) -> str | None:
    """The one frequency that `lines` give by name, as in "f = 9.45 GHz"."""
    return _only_value(lines, "frequency", by_letter=True)


def stated_length(lines: Iterable[str]) -> str | None:
    """The one length that `lines` give for the sample, as in "Thickness: 6.2 mm"."""
    return _only_value(lines, "length", by_letter=False)


def _thickness(lines: Iterable[str]) -> Decimal | None:
    """In any wording. A length of nothing in particular could be the holder's or a cable's."""
    heads = (line[:_LONGEST_STATEMENT] for line in lines)
    value = stated_length(filter(_THICKNESS.search, heads))
    if not value:
        return None
    number, unit = value.split()
    return Decimal(number.replace(",", ".")) * (unit_factor(plain_unit(unit) or "", "length") or 0)


def _only_value(lines: Iterable[str], role: str, *, by_letter: bool) -> str | None:
    found = set()
    for line in lines:
        for label, number, after in _LABELLED.findall(line[:_LONGEST_STATEMENT]):
            column = parse_heading(0, label)
            unit = column.unit or (after if plain_unit(after) else "")
            named = column.role == role and (by_letter or len(column.name) > 1)
            if named and kind_of(plain_unit(unit) or "") == role:
                # 9,375 MHz could be either; asking is better than guessing.
                unclear = ambiguous_mark(number) and plain_unit(unit) in SMALL_UNITS
                found.add(None if unclear else f"{number} {unit}")
    return found.pop() if len(found) == 1 else None


def _name(quoted: str) -> str | None:
    try:
        return json.loads(quoted).encode("utf-8", "replace").decode("utf-8")
    except ValueError:
        return None


def _statement(line: str, source: str) -> tuple[str, Decimal] | None:
    match = _STATEMENT.match(line)
    key = match and _KEYS.get(" ".join(re.findall(r"[a-z]+|\d", match[1].casefold())))
    if not match or not key:
        return None
    value = _VALUE.match(match[3])
    numeral = value and split_numeral(value[1])
    unit = value and (plain_unit(value[2] or "") or plain_unit(match[2] or ""))
    if numeral and unit and (factor := unit_factor(unit, "length")):
        grouped = unit in SMALL_UNITS and ambiguous_mark(numeral[0]) == ","
        if not grouped:
            return key, exact_value(numeral[0], numeral[1], grouped=False) * factor
    if key == "length":  # Left unknown, it will be asked for; an offset would be taken as 0.
        return None
    raise InputError(
        f"{source}: {line.strip()!r} does not give a length with its unit. "
        f"Write it like '{match[1].strip()} = 2 mm', or delete the line."
    )
