"""Slotted-line and Fabry–Perot tables as records."""

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...models.arrays import Floats
from ..records import REFERENCE, HandReadings, Load, PowerReadings, Record, Scan
from .table import Table

WAVES: tuple[Literal["transmitted", "reflected"], ...] = ("transmitted", "reflected")

# Noise and a drifting source take a share of the power a little past 0 and 1; a wrong unit, far.
_LEAST_SHARE, _MOST_SHARE = -0.1, 1.5
_FILL_IN = "has no number. Fill it in, or delete the row."


def slotted_line_records(table: Table) -> list[Record]:
    """A scan or a set of hand readings for each load in `table`."""
    names, sample = table.names("sample")
    _, record = table.names("record")
    frequency = positive_frequency(table)
    reference = np.array([name == REFERENCE for name in names])[sample]
    length = _lengths(table, reference)
    backing = _backings(table, reference, sample)
    setting = np.column_stack((frequency, backing))
    _require_whole_pieces(table, length, setting, reference, table.groups([sample, record]))
    position, voltage, scanned = _scan_columns(table)
    minimum, vswr, width = _hand_columns(table, scanned)

    records: list[Record] = []
    for rows in table.groups([sample, record, np.nan_to_num(length), frequency, backing, scanned]):
        first = rows[0]
        load = Load(
            sample=names[sample[first]],
            frequency=float(frequency[first]),
            length=None if math.isnan(length[first]) else float(length[first]),
            backing=float(backing[first]),
        )
        if scanned[first]:
            records.append(Scan(load, position[rows], voltage[rows]))
        elif minima := _filled(minimum[rows]):
            records.append(HandReadings(load, minima, _filled(vswr[rows]), _filled(width[rows])))
        else:
            raise table.error(first, "minimum", _FILL_IN)
    return records


def fabry_perot_records(table: Table) -> list[Record]:
    """The transmitted and the reflected power of each sample in `table`."""
    names, sample = table.names("sample")
    _, record = table.names("record")
    frequency, length = positive_frequency(table), table.required("length")
    table.refuse(length <= 0, "length", "is not above zero. Correct it, or delete the row.")
    backed = np.abs(table.numbers("backing")) > 0
    table.refuse(backed, "backing", "is a backing, but a Fabry–Perot sample has no short.")
    powers = {wave: table.numbers(wave, per_decade=10) for wave in WAVES if table.has(wave)}
    table.refuse(np.isnan(list(powers.values())).all(axis=0), next(iter(powers)), _FILL_IN)

    found: list[tuple[int, Record]] = []
    for wave in filter(table.has, WAVES):
        power = powers[wave]
        table.refuse(
            (power > _MOST_SHARE) | (power < _LEAST_SHARE),
            wave,
            "is not a share of the incident power. Give a ratio from 0 to 1 under "
            f"'{wave}', or a level below 0 dB under '{wave}_dB'.",
        )
        for group in table.groups([sample, record]):
            if (rows := group[~np.isnan(power[group])]).size:
                name = names[sample[rows[0]]]
                readings = PowerReadings(name, wave, length[rows], frequency[rows], power[rows])
                found.append((rows[0], readings))
    return [readings for _, readings in sorted(found, key=lambda pair: pair[0])]


def positive_frequency(table: Table) -> Floats:
    """The frequency of every reading."""
    frequency = table.required("frequency")
    table.refuse(frequency <= 0, "frequency", "is not above zero. Correct it.")
    return frequency


def require_constant(table: Table, role: str, values: Floats, groups: list[Floats]) -> None:
    """Refuse `values` that change within one of the `groups` of readings."""
    for rows in groups:
        own = np.nan_to_num(values[rows], nan=np.inf)
        if (differs := own != own[0]).any():
            raise table.error(
                int(rows[differs.argmax()]),
                role,
                f"differs from the same sample's {role} in row {table.rows[rows[0]]}. Give it "
                "alike on every row, and give each piece of material a name of its own.",
            )


def _lengths(table: Table, reference: NDArray[np.bool_]) -> Floats:
    length = table.numbers("length")
    table.refuse(
        reference & (np.abs(length) > 0),
        "length",
        "is a length, but 'short' is the reference and has none. Clear the cell.",
    )
    length[reference] = np.nan
    table.refuse(
        length <= 0, "length", "is not above zero. Give the length, or name the reference 'short'."
    )
    return length


def _require_whole_pieces(
    table: Table, length: Floats, setting: Floats, reference: NDArray[np.bool_], names: list[Floats]
) -> None:
    """Pieces may share a name if each was read like the others; else a length was mistyped."""
    one_row_will_do = len(np.unique(setting[reference], axis=0)) == reference.sum() > 0
    for rows in names:
        lengths, counts = np.unique(length[rows], return_counts=True)
        if len(lengths) == 1:
            continue
        balanced = 2 * counts.min() > counts.max() and (counts.min() > 1 or one_row_will_do)
        settings = (np.unique(setting[rows[length[rows] == x]], axis=0).tobytes() for x in lengths)
        if not (balanced and len(set(settings)) == 1):
            require_constant(table, "length", length, [rows])


def _backings(table: Table, reference: NDArray[np.bool_], sample: Floats) -> Floats:
    backing = table.numbers("backing")
    table.refuse(backing < 0, "backing", "is below zero. Correct it.")
    table.refuse(
        reference & (backing > 0),
        "backing",
        "is a backing, but 'short' is the reference and has none. Clear the cell.",
    )
    follows = np.append(False, sample[1:] == sample[:-1])
    given_once = (backing > 0) & ~(follows & (backing == np.roll(backing, 1)))
    table.refuse(
        np.isnan(backing) & follows & np.roll(given_once, 1),
        "backing",
        "could mean no backing, or that of the row above. Write 0, or repeat the number.",
    )
    return np.nan_to_num(backing)


def _scan_columns(table: Table) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Positions and voltages, and which rows are a scan's."""
    position, voltage = table.numbers("position"), table.numbers("voltage")
    scanned = np.full(len(position), table.has("position") and table.has("voltage"))
    if table.has("minimum"):
        scanned &= ~(np.isnan(position) & np.isnan(voltage))
    table.refuse(scanned & np.isnan(position), "position", _FILL_IN)
    table.refuse(scanned & np.isnan(voltage), "voltage", _FILL_IN)
    return position, voltage, scanned


def _hand_columns(table: Table, scanned: NDArray[np.bool_]) -> tuple[Floats, Floats, Floats]:
    minimum = table.numbers("minimum")
    if not table.has("minimum"):
        return minimum, minimum, minimum
    vswr, width = table.numbers("vswr"), table.numbers("width")
    table.refuse(
        scanned & ~np.isnan(minimum),
        "minimum",
        "shares its row with a scan's position and voltage. Give each a row of its own.",
    )
    table.refuse(~scanned & np.isnan([minimum, vswr, width]).all(axis=0), "minimum", _FILL_IN)
    table.refuse(
        vswr < 1,
        "vswr",
        "is a VSWR below 1, or 0 dB. Give the maximum over the minimum, not its inverse.",
    )
    table.refuse(width <= 0, "width", "is not above zero. Correct it, or clear the cell.")
    return minimum, vswr, width


def _filled(values: Floats) -> tuple[float, ...]:
    return tuple(values[~np.isnan(values)].tolist())
