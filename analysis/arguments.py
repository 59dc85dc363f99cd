"""The fields of `Fixture` and `Options` as people pass them, made into their declared types."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from numbers import Real
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from ..models.errors import InputError, unknown_name
from ..models.metal_guide import Guide
from ..models.resonators.resonator import Resonator
from .quantities import UNITS, parse_guide, parse_quantity, parse_resonator

_WANTED = {
    float: "a number",
    int: "a whole number",
    bool: "True or False",
    str: "text",
    Guide: 'a Guide, or a name such as "WR90"',
    Resonator: 'a Resonator, or text such as "cylinder:90x30mm"',
}
_LONGEST_SHOWN = 40
_UNSUITED = object()


def accept_fields(instance: Any, prefix: str = "") -> None:
    """Convert each field of a frozen dataclass in place, or refuse it by name."""
    for name, hint in _hints(type(instance)).items():
        object.__setattr__(instance, name, accepted(prefix + name, getattr(instance, name), hint))


def accepted(name: str, value: Any, hint: Any) -> Any:
    """`value` as the type `hint`. A length may be "5um", a tuple a list, a dataclass a dict."""
    choices = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    plain = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    for choice in choices:
        if (converted := _converted(name, plain, choice)) is not _UNSUITED:
            return converted
    raise wrong_type(name, value, " or ".join(_wanted(c) for c in choices if c is not NoneType))


def wrong_type(name: str, value: object, wanted: str) -> InputError:
    shown = repr(value)
    shown = shown if len(shown) <= _LONGEST_SHOWN else f"a {type(value).__name__}"
    return InputError(f"`{name}` must be {wanted}, not {shown}.")


@cache
def _hints(kind: Any) -> dict[str, Any]:
    hints = get_type_hints(kind, include_extras=True)
    return {entry.name: hints[entry.name] for entry in fields(kind)}


def _converted(name: str, value: Any, hint: Any) -> Any:
    origin, parts = get_origin(hint), get_args(hint)
    if origin is Annotated:
        if isinstance(value, str) and parts[1] in UNITS:
            return parse_quantity(value, parts[1], f"`{name}`")
        return _converted(name, value, parts[0])
    if origin is tuple:
        if value is None:
            return _UNSUITED
        lone = isinstance(value, str | Mapping) or not np.iterable(value)
        return tuple(accepted(name, item, parts[0]) for item in ([value] if lone else value))
    if hint is float or hint is int:
        return _number(value, hint)
    if hint is bool and isinstance(value, int) and value in (0, 1):
        return bool(value)
    if hint is Guide and isinstance(value, str):
        return parse_guide(value)
    if hint is Resonator and isinstance(value, str):
        return parse_resonator(value)
    if isinstance(hint, type) and is_dataclass(hint) and isinstance(value, Mapping):
        for key in value.keys() - _hints(hint):
            raise unknown_name(f"key of `{name}`", key, _hints(hint))
        if hint is not Guide:
            return hint(**value)
    # Which of a literal's words it is, the class checks itself.
    return value if isinstance(value, str if origin is Literal else hint) else _UNSUITED


def _number(value: Any, hint: type) -> Any:
    if not isinstance(value, Real) or (isinstance(value, bool) and hint is float):
        return _UNSUITED
    if hint is float:
        return value if isinstance(value, int) else float(value)
    return int(float(value)) if math.isfinite(value) and float(value).is_integer() else _UNSUITED


def _wanted(hint: Any) -> str:
    origin, parts = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return f"a {parts[1]}, as a number in SI units or as text with its unit"
    if origin is Literal:
        return " or ".join(map(repr, parts))
    return "a list" if origin is tuple else _WANTED.get(hint) or f"given as {hint.__name__}(…)"
