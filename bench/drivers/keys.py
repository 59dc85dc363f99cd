"""Checks of a driver's keys. As only numbers and fixed words pass, no text becomes a command."""

import math
from collections.abc import Sequence
from dataclasses import fields
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from ...models.errors import InputError

_KINDS = {bool: "true or false", int: "a whole number", float: "a finite number", str: "text"}


def require_types(role: str, driver: Any) -> None:
    """Refuse any field of the dataclass `driver` that is not of its annotated type."""
    hints = get_type_hints(type(driver))
    for field in fields(driver):
        hint, value = hints[field.name], getattr(driver, field.name)
        if get_origin(hint) in (Union, UnionType):
            if value is None and NoneType in get_args(hint):
                continue
            hint = get_args(hint)[0] if len(set(get_args(hint)) - {NoneType}) == 1 else None
        if get_origin(hint) is Literal:
            choices = get_args(hint)
            holds = any(type(value) is type(choice) and value == choice for choice in choices)
            require(role, field.name, value, holds, one_of(choices))
        elif hint and hint in _KINDS:
            require(role, field.name, value, _is_kind(value, hint), _KINDS[hint])


def require(role: str, key: str, value: object, holds: bool, condition: str) -> None:
    """Refuse `value` unless `holds`."""
    if not holds:
        raise InputError(f"The {role}'s {key} must be {condition}, not {value!r}.")


def one_of(choices: Sequence[object]) -> str:
    """The condition of being among `choices`, in words."""
    return f"one of {', '.join(map(repr, choices))}"


def _is_kind(value: Any, kind: type) -> bool:
    if kind in (bool, str) or isinstance(value, bool):
        return type(value) is kind
    return isinstance(value, Integral if kind is int else Real) and math.isfinite(value)
