"""What a table says of each reading's piece: its material, temperature, air gap and notes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models.arrays import Floats
from ...models.errors import InputError
from ..quantities import parse_temperature
from .lexicon import DITTOS, RUN_LABELS
from .names import unguarded
from .numerals import BLANKS, exact_value, split_numeral
from .table import Table, listed
from .vocabulary import fold

# A thermometer read on every row wanders by this much (K) with no change of setting.
_CREEP = 1.0
# No sample is measured this hot in °C without the sheet saying so; in kelvin, most are.
_HIGHEST_UNMARKED = 200
# Air beside a sample is thinner than this (m), and air behind it is seldom given in µm.
_WIDEST_GAP = 1e-3


@dataclass(frozen=True)
class Labels:
    """For each reading, its index among `materials`, its `temperature` and its `gap`, or NaN.

    `written` has the operator and the note of each reading's piece, if the table has them.
    """

    materials: list[str]
    material: Floats
    temperature: Floats
    gap: Floats
    written: dict[str, NDArray[np.object_]] = field(default_factory=dict)

    @property
    def keys(self) -> list[Floats]:
        """What readings must share to be in one record."""
        return [self.material, np.nan_to_num(self.temperature, nan=-1e3), self.gap]

    def of(self, row: int) -> dict[str, Any]:
        """The keywords that label a record."""
        material = None if math.isnan(code := self.material[row]) else self.materials[int(code)]
        written = {label: texts[row] for label, texts in self.written.items()}
        return {"material": material, "temperature_c": or_none(self.temperature[row]), **written}


def read_labels(
    table: Table, pieces: list[Floats], reference: NDArray[np.bool_] | None = None
) -> Labels:
    """The labels in `table`. One given once for one of the `pieces` holds for all its rows."""
    materials, codes = table.names("material")
    blank = np.array([name.casefold() in BLANKS for name in materials])[codes]
    material, gap = np.where(blank, np.nan, codes), _gaps(table)
    if reference is not None:
        # Otherwise it is the short's own metal.
        material[reference & ~np.isin(material, material[~reference])] = np.nan
        gap[reference] = np.nan
    columns = material, _temperatures(table), gap
    for values in columns:
        fill_pieces(values, pieces)
    labels = Labels(materials, *columns)
    return replace(labels, written=dict(_written(table, pieces, labels)))


def fill_pieces(values: Floats, pieces: list[Floats]) -> None:
    """In place: the only one of the `values` that a piece has holds for all its rows."""
    for rows in pieces:
        if len(given := np.unique(values[rows][~np.isnan(values[rows])])) == 1:
            values[rows] = given[0]


def or_none(value: Any) -> float | None:
    """`value`, or None for a blank."""
    return None if math.isnan(value) else float(value)


def _written(
    table: Table, pieces: list[Floats], labels: Labels
) -> Iterator[tuple[str, NDArray[np.object_]]]:
    """The operator and the note, each as all that the rows of one piece and condition say."""
    for label, names in RUN_LABELS.items():
        known = fold(names).split()
        found = [c for c in table.cells if not c.column.role and c.column.name in known]
        if not found:
            continue
        piece, texts = np.zeros(len(table.rows)), np.full(len(table.rows), None, object)
        for number, rows in enumerate(pieces):
            piece[rows] = number
        for rows in table.groups([piece, *labels.keys]):
            cells = (c.texts[int(code)] for c in found for code in np.unique(c.codes[rows]))
            said = (unguarded(x) for x in cells if x.strip().casefold() not in (*BLANKS, *DITTOS))
            texts[rows] = "; ".join(dict.fromkeys(said)) or None
        table.used.update((cells.column.index, cells.column) for cells in found)
        titles = listed([repr(cells.column.title) for cells in found])
        table.remark(
            "run-label", f"Read {titles} as the {label}, which is no part of the analysis."
        )
        yield label, texts


def _gaps(table: Table) -> Floats:
    gap = table.numbers("gap")
    table.refuse(gap < 0, "gap", "is below zero. Correct it.")
    if any(
        cells.column.unit != "um" and cells.column.title != "gap_m" for cells in table.find("gap")
    ):
        table.refuse(
            gap >= _WIDEST_GAP,
            "gap",
            "is wide for a gap beside the sample. If it is that, head it 'gap_um'; if it is the "
            "air behind the sample, 'backing_mm'.",
        )
    return gap


def _temperatures(table: Table) -> Floats:
    said = {x.strip().casefold() for c in table.find("temperature") for x in c.texts} - set(BLANKS)
    # One word throughout, such as "room", is no figure and sets no readings apart.
    if not table.has("temperature") or (len(said) == 1 and min(said).replace(" ", "").isalpha()):
        return np.full(len(table.rows), np.nan)
    (cells,) = table.use("temperature")
    problem = "is not a temperature with its unit. Write it like 23, under 'temperature_C'."
    values = []
    for code, text in enumerate(cells.texts):
        try:
            values.append(_celsius(text, cells.column.unit))
        except InputError:
            raise table.text_error(cells, code, problem) from None
    if not cells.column.unit and any(text.strip()[-1:].isdigit() for text in cells.texts):
        table.remark("celsius-assumed", f"{cells.column.title!r} is taken to be in °C.")
    temperature = np.array(values)[cells.codes]
    read = np.unique(temperature[~np.isnan(temperature)])
    for run in np.split(read, np.flatnonzero(np.diff(read) >= _CREEP) + 1):
        if len(run) > 1 and "record" not in table.roles:
            within = np.isin(temperature, run)
            temperature[within] = mean = round(temperature[within].mean(), 1)
            table.remark(
                "temperatures-pooled",
                f"Readings from {run[0]:g} to {run[-1]:g} °C are taken together, as {mean:g} °C.",
                "warning" if run[-1] - run[0] > 2 * _CREEP else "note",
            )
    return temperature


def _celsius(text: str, unit: str) -> float:
    if text.strip().casefold() in BLANKS:
        return math.nan
    if not (numeral := split_numeral(text.replace("° ", "°"))):
        raise InputError(text)
    number = exact_value(numeral[0], numeral[1], grouped=False)
    unit = numeral[2].strip("°") or unit or "c" * (number < _HIGHEST_UNMARKED)
    return parse_temperature(f"{number}{unit}")
