"""The command that gives an analysis again."""

import math
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any, get_type_hints

from ...analysis.fixture import Fixture
from ...analysis.serialization import quantity_kind
from ...db import Analysis, Run
from ..parameters import flag_of
from ..terminal.output import command_line

# Each kind of quantity's unit, and how many of those make the SI unit.
_UNITS = {
    "length": ("mm", 1e3),
    "frequency": ("GHz", 1e-9),
    "time": ("ns", 1e9),
    "angle": ("deg", 180 / math.pi),
}
_GAPS = ("gap", "gaps", "outer_gap")


def reproducing_command(run: Run, analysis: Analysis, db: str) -> str:
    """It names what differs from the run's logged settings, and stores nothing."""
    flags = [*_flags(analysis.fixture, run.fixture), *_flags(analysis.options, run.options)]
    if _gap_text(analysis.fixture) != _gap_text(run.fixture):
        flags += ["--gap", _gap_text(analysis.fixture)]
    if analysis.empty_holder:
        flags += ["--empty", "FILE"]
    runs = sorted((run.id, *analysis.together_with))
    return command_line("analyze", *runs, "--db", db, *flags, "--trial")


def settings_text(settings: Any, prefix: str = "") -> str:
    """Those of a fixture or of options that are set, with their units."""
    texts = []
    for name, value, kind in _entries(settings):
        if name == "uncertainties":
            texts.append(settings_text(value, "u_"))
        elif value is not None and not (name == "guide" and settings.resonator):
            texts.append(f"{prefix}{name} = {_text(prefix + name, value, kind)}")
    return ", ".join(filter(None, texts))


def _flags(used: Any, logged: Any, prefix: str = "") -> Iterator[str]:
    for name, value, kind in _entries(used):
        if name == "uncertainties":
            yield from _flags(value, logged.uncertainties, "u_")
        elif value != getattr(logged, name) and prefix + name not in _GAPS:
            if isinstance(value, bool):
                yield flag_of(name if value else f"no_{name}")
            else:
                yield from (flag_of(prefix + name), _text(prefix + name, value, kind))


def _entries(settings: Any) -> Iterator[tuple[str, Any, str | None]]:
    hints = get_type_hints(type(settings), include_extras=True)
    for each in fields(settings):
        yield each.name, getattr(settings, each.name), quantity_kind(hints[each.name])


def _text(name: str, value: Any, kind: str | None) -> str:
    if isinstance(value, tuple):
        return ",".join(_text(name, each, kind) for each in value)
    if is_dataclass(value):
        return getattr(value, "name", "")
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return value

    if name == "walls":
        return f"{value / 1e7:.12g}e7S/m"
    unit, scale = _UNITS.get(kind or "", ("", 1))
    return f"{value * scale:.12g}{unit}"


def _gap_text(fixture: Fixture) -> str:
    outer = "" if fixture.outer_gap is None else f"/{_text('', fixture.outer_gap, 'length')}"
    return _text("", fixture.gaps or fixture.gap, "length") + outer
