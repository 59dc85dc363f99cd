"""The many ways of noting a standing wave by hand, as minima, VSWRs and widths.

Each array has a row for each row of the table, and a column for each reading across it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...models.arrays import Floats
from ...models.constants import SPEED_OF_LIGHT
from ...models.errors import InputError
from .headings import Match
from .table import Table

# Successive minima are at least half a free-space wavelength apart, less a misreading.
_CLOSEST_MINIMA = 0.9 * SPEED_OF_LIGHT / 2
# Of metres: far below any reading, and enough to keep 91.3 mm from becoming 91.29999999999999.
_DECIMALS = 12


@dataclass(frozen=True)
class HandColumns:
    """Positions of `minima` and `maxima`, and the `vswr` and `widths` read with them."""

    minima: Floats
    maxima: Floats
    vswr: Floats
    widths: Floats

    @property
    def filled(self) -> NDArray[np.bool_]:
        """Which rows have any reading."""
        return _any(np.hstack([self.minima, self.maxima, self.vswr, self.widths]))


def hand_columns(table: Table, frequency: Floats) -> HandColumns:
    """The hand readings in `table`. `frequency` is the highest that each row can be at, or NaN."""
    minima, widths = _minima(table, frequency), table.across("width")
    table.refuse((widths <= 0).any(axis=1), "width", "is not above zero. Correct it, or clear it.")
    if table.has("left_3db") or table.has("right_3db"):
        left, right = _pairs(table, "left_3db", "right_3db")
        minima = _or_else(minima, _midpoints(left, right))
        widths = _or_else(
            widths, np.where(left == right, np.nan, abs(right - left).round(_DECIMALS))
        )
        table.remark(
            "twice-minimum",
            f"{table.titles('left_3db', 'right_3db')} are taken at twice the minimum's power: "
            "their midpoint is the minimum, and their spread its width.",
        )
    if (table.has("left") or table.has("right")) and not _any(minima).all():
        minima = _or_else(minima, _midpoints(*_pairs(table, "left", "right")))
        table.remark("either-side", _either_side(table.titles("left", "right")))
    maxima = np.empty((len(minima), 0)) if _any(minima).all() else table.across("maximum")
    return HandColumns(minima, maxima, _vswr(table), widths)


def _minima(table: Table, frequency: Floats) -> Floats:
    minima, found = table.across("minimum"), table.find("minimum")
    # "x1" and "x2" are as often the two sides of one minimum as two minima.
    if len(found) == 2 and found[0].column.match == Match.LETTER:
        spread = abs(np.diff(minima)[:, 0])
        if np.nanmedian(np.append(spread * frequency, np.inf)) < _CLOSEST_MINIMA:
            first, second = (cells.column.title for cells in found)
            table.refuse(_any(minima) & np.isnan(spread), "minimum", "lacks its other side.")
            table.remark(
                "either-side",
                f"Being too close for two minima, {_either_side(table.titles('minimum'))} If they "
                f"are at twice its power, give `columns={first}=left_3dB,{second}=right_3dB`.",
                "warning",
            )
            return _midpoints(minima[:, :1], minima[:, 1:])
    if len(found) > 1:
        table.remark("minima-across", f"{table.titles('minimum')} are taken as successive minima.")
    return minima


def _midpoints(left: Floats, right: Floats) -> Floats:
    return ((left + right) / 2).round(_DECIMALS)


def _either_side(titles: str) -> str:
    return (
        f"{titles} are taken at equal levels either side of a minimum: their midpoint is the "
        "minimum, and their spread is not used as its width."
    )


def _pairs(table: Table, one: str, other: str) -> tuple[Floats, Floats]:
    first, second = table.across(one), table.across(other)
    if first.shape != second.shape:
        raise InputError(
            f"{table.source} has {table.titles(one, other)}, which do not make pairs of {one} and "
            f"{other}. Add the missing column, or put # before the odd one's heading."
        )
    for role, own, partner in ((one, first, second), (other, second, first)):
        lacking = (np.isnan(own) & ~np.isnan(partner)).any(axis=1)
        table.refuse(lacking, role, "has no number, though its partner has. Give both, or neither.")
    return first, second


def _vswr(table: Table) -> Floats:
    vswr = table.across("vswr")
    if not _any(vswr).any() and (table.has("vmax") or table.has("vmin")):
        return _vswr_from_levels(table)
    table.refuse((vswr < 0).any(axis=1), "vswr", "is below zero. If it is in dB, label it so.")
    if (vswr > 0).any() and not (vswr > 1).any() and (vswr < 1).any():
        table.remark(
            "vswr-inverted",
            f"No value under {table.titles('vswr')} is above 1 (0 dB), so each is taken as the "
            "inverse of the VSWR: the minimum over the maximum, and not |Γ|.",
            "warning",
        )
        return 1 / np.where(vswr > 0, vswr, np.nan)
    table.refuse(
        (vswr < 1).any(axis=1),
        "vswr",
        "is a VSWR below 1, or 0 dB. Give the maximum over the minimum, not its inverse.",
    )
    return vswr


def _vswr_from_levels(table: Table) -> Floats:
    columns = [cells.column for role in ("vmax", "vmin") for cells in table.find(role)]
    titles = table.titles("vmax", "vmin")
    if len({(column.kind, column.in_decibels, not column.unit) for column in columns}) > 1:
        raise InputError(f"{table.source} has {titles} in unlike units. Give them alike.")
    if not (table.has("vmax") and table.has("vmin")):
        return np.empty((len(table.rows), 0))
    highest, lowest = table.across("vmax"), table.across("vmin")
    if highest.shape != lowest.shape:
        highest, lowest = _pairs(table, "vmax", "vmin")
    if np.nansum(highest) < 0:  # A detector of negative polarity.
        highest, lowest = -highest, -lowest
    alone = _any(lowest) != _any(highest)
    if columns[0].in_decibels:
        # An attenuator's setting falls as the level rises, so the sign tells nothing.
        vswr = np.maximum(highest / lowest, lowest / highest)
        how = "as their difference in dB, which is 20 log₁₀ of it"
    else:
        table.refuse((lowest > highest).any(axis=1), "vmin", "is above the maximum. Correct it.")
        vswr = np.sqrt(highest / np.where(lowest > 0, lowest, np.nan))
        how = "as the square root of their ratio, which assumes a square-law detector"
    text, severity = f"The VSWR is taken from {titles} {how}.", "note"
    if not columns[0].unit and columns[0].name.startswith("e"):
        text += " If they are already field strengths, give their ratio under 'vswr' instead."
        severity = "warning"
    table.remark("square-law-assumed", text, severity)
    if (lost := alone | (lowest <= 0).any(axis=1)).any():
        table.remark(
            "vswr-unread",
            f"A missing level, or a minimum of zero, gives no VSWR in {table.in_rows(lost)}.",
        )
    return vswr


def _any(values: Floats) -> NDArray[np.bool_]:
    return np.asarray(~np.isnan(values).all(axis=1))


def _or_else(values: Floats, others: Floats) -> Floats:
    """`values`, and `others` in the rows that have none."""
    return np.hstack([values, np.where(_any(values)[:, None], np.nan, others)])
