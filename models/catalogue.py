"""Materials that Schweig (1982) measured, by name."""

import re
from dataclasses import dataclass

from .errors import unknown_name
from .material import Material


@dataclass(frozen=True)
class PublishedMaterial:
    """A `material` as measured at `frequency` (Hz), with its `source` and any known flaw."""

    name: str
    material: Material
    frequency: float
    source: str
    caveat: str | None = None


_TABLE_I = "Schweig (1982), Part III, Table I, mean of {} samples"
_WALL_LOSS = (
    "Its tan δ was not corrected for wall loss, and its author found it above other published "
    "values, so predicted losses are likely too high."
)

PUBLISHED_MATERIALS = (
    PublishedMaterial("KRS-5", Material(31.55, 0.01725), 94.75e9, _TABLE_I.format(4)),
    PublishedMaterial(
        "KRS-6",
        Material(30.85, 0.0225),
        94.75e9,
        _TABLE_I.format(4),
        "Its samples were cracked, and their tan δ ranges from 0.010 to 0.036.",
    ),
    PublishedMaterial("Rexolite", Material(2.41, 0.0033), 94.75e9, _TABLE_I.format(2), _WALL_LOSS),
    PublishedMaterial("Teflon", Material(1.96, 0.0044), 94.75e9, _TABLE_I.format(2), _WALL_LOSS),
    PublishedMaterial("KRS-5-10GHz", Material(30.6, 0.004), 10e9, "Schweig (1982), Part III, §3.2"),
)


def published_material(name: str) -> PublishedMaterial:
    """The entry of `PUBLISHED_MATERIALS` called `name`, in any letter case and spacing."""
    for entry in PUBLISHED_MATERIALS:
        if _letters(entry.name) == _letters(name):
            return entry
    raise unknown_name("material", name, [entry.name for entry in PUBLISHED_MATERIALS])


def _letters(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()
