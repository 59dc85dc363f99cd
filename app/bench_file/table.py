"""One table of a bench file, validated against the signature of the class that it describes."""

import inspect
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, Literal, get_args, get_origin, get_type_hints

from pydantic import ConfigDict, PydanticUserError, TypeAdapter, ValidationError

from ...analysis.quantities import UNITS, parse_quantities, parse_quantity
from ...analysis.serialization import quantity_kind
from ...models.errors import InputError, unknown_name

_CONFIG = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True, arbitrary_types_allowed=True)


def plain(name: str) -> str:
    """`name` without the differences of case, hyphen and space that mean nothing."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_")


def spelled_as(name: object, known: Iterable[str], kind: str) -> str:
    """The one of `known` that `name` spells."""
    known = list(known)
    matches = [k for k in known if k == name] or [k for k in known if plain(k) == plain(str(name))]
    if not matches:
        raise unknown_name(kind, str(name), known)
    return matches[0]


class Table:
    """The `entries` under one heading, such as "[scan]"."""

    def __init__(self, heading: str, entries: object) -> None:
        if not isinstance(entries, dict):
            raise InputError(f"{heading} must be one table: that heading, then key = value lines.")
        self.heading = heading
        self.entries: dict[str, Any] = dict(entries)
        self._taken: list[str] = []

    def take(self, key: str, default: Any = None) -> Any:
        """Remove `key`, however it is spelled, and return its value."""
        self._taken.append(key)
        found = [name for name in self.entries if plain(name) == key]
        if len(found) > 1:
            raise InputError(f"{self.heading} gives {key} twice. Keep one.")
        return self.entries.pop(found[0]) if found else default

    def missing(self, key: str) -> InputError:
        """The error for a `key` that is needed, naming its misspelling if there is one."""
        for name in self.entries:
            if "Did you mean" in str(unknown_name("key", name, [key])):
                return InputError(f"Unknown {self.heading} key {name!r}. Did you mean {key!r}?")
        return InputError(f"{self.heading} needs the key {key}.")

    def arguments(
        self,
        kind: type,
        *,
        omit: Collection[str] = (),
        parsers: Mapping[str, Callable[[Any], object]] | None = None,
    ) -> dict[str, Any]:
        """The entries as keyword arguments for `kind`, in SI. `parsers` read their own keys."""
        parameters, open_ended = _parameters(kind, omit)
        hints, arguments = _hints(kind), {}
        for name, value in self.entries.items():
            key = name
            if not open_ended or plain(name) in map(plain, parameters):
                key = spelled_as(name, [*self._taken, *parameters], f"{self.heading} key")
            if key in arguments:
                raise InputError(f"{self.heading} gives {key} twice. Keep one.")
            parse = (parsers or {}).get(key)
            arguments[key] = parse(value) if parse else self.value(key, value, hints.get(key, Any))
        for key, parameter in parameters.items():
            if parameter.default is parameter.empty and key not in arguments:
                raise self.missing(key)
        return arguments

    def value(self, key: str, value: Any, hint: Any) -> Any:
        """`value` as the type `hint`."""
        what = f"{self.heading} {key}"
        leaves = list(_leaves(hint))
        if (kind := quantity_kind(hint)) in list(UNITS):
            value = _quantity(value, str(kind), what, many=tuple in leaves)
        elif isinstance(value, str) and str not in leaves and (words := _words(leaves)):
            value = spelled_as(value, words, what)
        elif isinstance(value, bool) and bool not in leaves and Any not in leaves:
            raise InputError(f"{what} cannot be true or false. Give its value.")
        try:
            return TypeAdapter(hint, config=_CONFIG).validate_python(value)
        except ValidationError as error:
            problem = error.errors()[0]["msg"].replace("Input", "It").replace("Field", "More")
            raise InputError(f"{what} is {self.entries.get(key, value)!r}. {problem}.") from None
        except PydanticUserError:
            return value  # A lab's driver may use a type that only it understands.


def _quantity(value: Any, kind: str, what: str, *, many: bool) -> float | tuple[float, ...]:
    if not many:
        return parse_quantity(value, kind, what)
    items = value if isinstance(value, list) else [value]
    return tuple(number for item in items for number in parse_quantities(item, kind, what))


def _leaves(hint: Any) -> Iterable[Any]:
    """Every type, container and literal value that occurs in `hint`."""
    yield get_origin(hint) or hint
    for argument in get_args(hint):
        yield from _leaves(argument)


def _words(leaves: list[Any]) -> list[str]:
    return [leaf for leaf in leaves if isinstance(leaf, str)] if Literal in leaves else []


def _parameters(kind: type, omit: Collection[str]) -> tuple[dict[str, inspect.Parameter], bool]:
    """Those that `kind` takes by name, and whether it takes any others."""
    try:
        declared = inspect.signature(kind).parameters.values()
    except ValueError:
        return {}, True
    by_name = [p for p in declared if p.kind in (p.KEYWORD_ONLY, p.POSITIONAL_OR_KEYWORD)]
    named = {p.name: p for p in by_name if p.name not in omit}
    return named, any(p.kind is p.VAR_KEYWORD for p in declared)


def _hints(kind: type) -> dict[str, Any]:
    hints: dict[str, Any] = {}
    for owner in (kind.__init__, kind):
        try:
            hints |= get_type_hints(owner, include_extras=True)
        except (NameError, TypeError):
            continue  # Hints that only a type checker can resolve leave their keys unchecked.
    return hints
