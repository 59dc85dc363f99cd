"""Tables as the text of a bench file."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, get_type_hints

from ...analysis.quantities import UNITS
from ...analysis.serialization import quantity_kind

_WRITTEN_IN = {"length": "mm", "frequency": "GHz", "time": "ms", "voltage": "mV", "power": "dBm"}


def table_text(heading: str, entries: Mapping[str, Any], *kinds: type) -> str:
    """One table. An entry that is a quantity in any of the dataclasses `kinds` gets its unit."""
    hints = {k: v for kind in kinds for k, v in get_type_hints(kind, include_extras=True).items()}
    lines = [
        f"{key} = {toml_value(value, quantity_kind(hints.get(key)))}"
        for key, value in entries.items()
        if value is not None
    ]
    return "\n".join([heading, *lines, ""])


def toml_value(value: Any, kind: str | None) -> str:
    """`value` as TOML, with its unit if it is a `kind` of quantity."""
    if isinstance(value, tuple | list):
        return f"[{', '.join(toml_value(item, kind) for item in value)}]"
    if kind:
        unit = _unit(value, kind)
        value = f"{(Decimal(repr(float(value))) / UNITS[kind][unit]).normalize():f}{unit}"
    return json.dumps(value, ensure_ascii=False)


def _unit(value: float, kind: str) -> str:
    if kind == "frequency" and value < UNITS[kind]["MHz"]:
        return "kHz"
    return "s" if kind == "time" and value >= 1 else _WRITTEN_IN[kind]
