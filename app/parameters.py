"""Messages from the library, with each parameter named as this command's user writes it.

The library names a parameter in backticks: "Raise `eps_max`", or with a value "`mount=wafer`".
That becomes a flag, --mount wafer, or a bench file's key, [fixture] mount = "wafer".
"""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

Spellings = Mapping[str, str]
"""The flag or the bench file's key of each parameter."""

# Parameters whose flag or key has another name.
_ALIASES = {
    "lengths": "length",
    "diameters": "diameter",
    "gaps": "gap",
    "resonance_type": "type",
    "frequencies": "frequency",
    "empty_holder": "empty",
    "names": "mode",
    "count": "modes",
}
# The JSON keys that hold messages. A run's "note" is the user's own.
_MESSAGE_KEYS = ("warnings", "notes", "problem", "message")
# Quoted text is the user's own, and so is a path or word that only contains backticks.
_QUOTED_OR_PARAMETER = re.compile(
    r"""(?<!\w)(?P<quote>['"])(?:\\.|(?!(?P=quote))[^\\])*(?P=quote)(?!\w)"""
    r"|(?<![\w/\\])`(?P<name>[\w.]+)(?:=(?P<value>[^`]+))?`(?![\w/\\]|\.\w)"
)

_spellings: ContextVar[Callable[[], Spellings]] = ContextVar("spellings", default=dict)


@contextmanager
def spelled_by(spellings: Callable[[], Spellings]) -> Iterator[None]:
    """Use these `spellings` for the time of a command. They are fetched when first needed."""
    token = _spellings.set(cache(spellings))
    try:
        yield
    finally:
        _spellings.reset(token)


def for_user(message: str) -> str:
    """`message` with its parameters spelled as flags or keys."""
    return _QUOTED_OR_PARAMETER.sub(_spell, message)


def flag_of(name: str) -> str:
    """The flag that sets this field of a fixture or of options."""
    return f"--{_ALIASES.get(name, name).replace('_', '-')}"


def json_for_user(value: Any, *, is_message: bool = False) -> Any:
    """Plain JSON data, with the messages at any depth spelled by `for_user`."""
    if isinstance(value, dict):
        return {k: json_for_user(v, is_message=k in _MESSAGE_KEYS) for k, v in value.items()}
    if isinstance(value, list):
        return [json_for_user(item, is_message=is_message) for item in value]
    return for_user(value) if is_message and isinstance(value, str) else value


def _spell(match: re.Match[str]) -> str:
    if match["quote"]:
        return match[0]
    known, name = _spellings.get()(), re.sub(r"^uncertainties\.", "u_", match["name"])
    spelling = known.get(name) or known.get(_ALIASES.get(name, name))
    if spelling is None or match["value"] is None:
        return spelling or match[0]
    value = match["value"].strip("'\"")
    if not spelling.startswith("["):
        switches = {"True": spelling, "False": known.get(f"no_{name}", f"no {spelling}")}
        return switches.get(value) or f"{spelling} {value}"
    is_bare = re.fullmatch(r"True|False|-?\d+(\.\d+)?(e[-+]?\d+)?", value)
    return f"{spelling} = {value.lower()}" if is_bare else f'{spelling} = "{value}"'
