"""Tables of a resonator's frequency and Q as records."""

import numpy as np

from ..records import EMPTY, Record, Resonance
from .labels import fill_pieces, or_none, read_labels
from .table import Table
from .vocabulary import means_empty

# A resonator with a lower Q does not ring, and the number is more likely a width or a loss.
_LOWEST_Q = 2


def resonance_records(table: Table) -> list[Record]:
    """One for each row."""
    table.require("sample", "frequency")
    names, sample = table.names("sample")
    empty = np.array([means_empty(name) for name in names])[sample]
    frequency = table.positive("frequency")
    roles = ("q", "diameter", "length", "u_frequency", "u_q")
    columns = {role: table.numbers(role) for role in roles}
    table.refuse(
        columns["q"] < _LOWEST_Q, "q", "is too low for a Q. Correct it, or leave it blank."
    )
    for role in ("u_frequency", "u_q"):
        table.refuse(columns[role] < 0, role, "is below zero. Correct it.")
    pieces = table.groups([sample, table.names("material")[1], table.names("record")[1]])
    for role in ("diameter", "length"):
        sizes = columns[role]
        table.refuse(empty & (sizes > 0), role, "is given for the empty resonator. Leave it blank.")
        table.refuse(~empty & (sizes <= 0), role, "is not above zero. Correct it.")
        sizes[empty] = np.nan
        fill_pieces(sizes, pieces)
    labels = read_labels(table, table.groups([sample, table.names("record")[1]]), empty)
    return [
        Resonance(
            EMPTY if empty[row] else names[sample[row]],
            float(frequency[row]),
            **{role: or_none(values[row]) for role, values in columns.items()},
            gap=or_none(labels.gap[row]),
            **labels.of(row),
        )
        for row in range(len(frequency))
    ]
