"""The lab log: runs, instruments, raw readings, amendments and analyses in one SQLite file."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .entries import Amendment, Analysis, Labels, Note, RawSweep, Reading, Run, Sample, Snapshot
from .errors import LogError

if TYPE_CHECKING:
    from .log import Log
    from .recorder import Recorder

__all__ = [
    "Amendment",
    "Analysis",
    "Labels",
    "Log",
    "LogError",
    "Note",
    "RawSweep",
    "Reading",
    "Recorder",
    "Run",
    "Sample",
    "Snapshot",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a plan can carry labels without importing SQLAlchemy.
    if name in ("Log", "Recorder"):
        return getattr(import_module(f".{name.lower()}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
