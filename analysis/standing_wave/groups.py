"""Each reference short with the loads that are read against it."""

from collections.abc import Sequence
from typing import TypeVar

from ...models.errors import InputError
from ..records import HandReadings, Scan

Readings = TypeVar("Readings", Scan, HandReadings)


def group_by_reference(loads: Sequence[Readings]) -> list[list[Readings]]:
    """Lists that start with a reference short, followed by the loads at its frequency.

    Where the short was read more than once, a load goes with the last one before it. A bare short
    that was slid back is a load like any other.
    """
    groups = {i: [x] for i, x in enumerate(loads) if x.load.is_reference and not x.load.backing}
    current = {_tuning(groups[i][0]): groups[i] for i in reversed(groups)}
    for i, readings in enumerate(loads):
        if i in groups:
            current[_tuning(readings)] = groups[i]
        elif _tuning(readings) in current:
            current[_tuning(readings)].append(readings)
        else:
            kind = "scan" if isinstance(readings, Scan) else "hand readings"
            raise InputError(
                f"{readings.load} has no reference. Add the short's {kind} at that frequency, "
                "as rows whose sample is 'short', with no backing."
            )
    return list(groups.values())


def _tuning(readings: Scan | HandReadings) -> str:
    return f"{readings.load.frequency:.8e}"
