"""Frozen dataclasses to and from JSON values. A key carries its unit: `frequency_hz`."""

import math
from dataclasses import fields, is_dataclass
from functools import cache
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

T = TypeVar("T")

_SUFFIXES = {
    "length": "_m",
    "frequency": "_hz",
    "time": "_s",
    "angle": "_rad",
    "voltage": "_v",
    "power": "_dbm",
    "conductivity": "_s_per_m",
}


def to_json(value: Any) -> Any:
    """`value` as plain dicts, lists and scalars. What is not finite becomes None."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if is_dataclass(value):
        return {key: to_json(getattr(value, name)) for name, key, _ in _layout(type(value))}
    if isinstance(value, dict):
        return {key: to_json(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_json(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return to_json(value.tolist())
    return value


def from_json(kind: type[T], data: dict[str, Any]) -> T:
    """The `kind` that `to_json` made `data` from. Absent keys take their field's default."""
    layout = _layout(kind)
    return kind(**{name: read_value(hint, data[key]) for name, key, hint in layout if key in data})


def quantity_kind(hint: Any) -> str | None:
    """The kind of quantity in a type hint: "length" for `Metres`, also if optional or a tuple."""
    if get_origin(hint) is Annotated:
        return get_args(hint)[1]
    return next(filter(None, map(quantity_kind, get_args(hint))), None)


@cache
def _layout(kind: type) -> list[tuple[str, str, Any]]:
    hints = get_type_hints(kind, include_extras=True)
    return [
        (f.name, f.name + _SUFFIXES.get(quantity_kind(hints[f.name]) or "", ""), hints[f.name])
        for f in fields(kind)
    ]


def read_value(hint: Any, value: Any) -> Any:
    """A JSON `value` as the type `hint` has it: lists become tuples, and objects dataclasses."""
    if not isinstance(value, dict | list):
        return value
    if get_origin(hint) in (Union, UnionType):
        hint = get_args(hint)[0]
    if isinstance(value, dict):
        return value if get_origin(hint) is dict else from_json(hint, value)
    return tuple(read_value(get_args(hint)[0], item) for item in value)
