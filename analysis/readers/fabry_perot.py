"""Tables of transmitted and reflected power as records."""

import numpy as np

from ...models.arrays import Floats
from ..records import WAVES, PowerReadings, PowerWave, Record
from .labels import read_labels
from .table import FILL_IN, Table

# Noise and a drifting source take a share of the power a little past 0 and 1; a wrong unit, far.
_LEAST_SHARE, _MOST_SHARE = -0.1, 1.5


def shares_of_power(table: Table) -> dict[PowerWave, Floats]:
    """Of each wave that has a column, with NaN for blanks."""
    powers: dict[PowerWave, Floats] = {
        x: table.numbers(x, per_decade=10) for x in WAVES if table.has(x)
    }
    table.refuse(np.isnan(list(powers.values())).all(axis=0), next(iter(powers)), FILL_IN)
    for wave, power in powers.items():
        table.refuse(
            (power > _MOST_SHARE) | (power < _LEAST_SHARE),
            wave,
            "is not a share of the incident power. Give a ratio from 0 to 1 under "
            f"'{wave}', or a level below 0 dB under '{wave}_dB'.",
        )
    return powers


def fabry_perot_records(table: Table) -> list[Record]:
    """The transmitted and the reflected power of each sample in `table`."""
    names, sample = table.names("sample")
    _, record = table.names("record")
    frequency, length = table.positive("frequency"), table.positive("length")
    backed = np.abs(table.numbers("backing")) > 0
    table.refuse(backed, "backing", "is a backing, but a Fabry–Perot sample has no short.")
    powers = shares_of_power(table)

    labels = read_labels(table, table.groups([sample, record]))
    table.refuse(labels.gap > 0, "gap", "is a gap, which the Fabry–Perot method does not model.")
    found: list[tuple[int, Record]] = []
    for wave, power in powers.items():
        for group in table.groups([sample, record, *labels.keys]):
            if (rows := group[~np.isnan(power[group])]).size:
                name = names[sample[rows[0]]]
                columns = length[rows], frequency[rows], power[rows]
                readings = PowerReadings(name, wave, *columns, **labels.of(rows[0]))
                found.append((rows[0], readings))
    return [readings for _, readings in sorted(found, key=lambda pair: pair[0])]
