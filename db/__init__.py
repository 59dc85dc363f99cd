"""The lab log: runs, instruments, raw readings, amendments and analyses in one SQLite file."""

from .entries import Amendment, Analysis, Labels, Note, RawSweep, Reading, Run, Sample, Snapshot
from .errors import LogError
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
