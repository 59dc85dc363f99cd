"""The lab log: runs, instruments, raw readings and analyses in one SQLite file."""

from .entries import Analysis, Note, Reading, Run, Snapshot
from .errors import LogError
from .log import Log
from .recorder import Recorder

__all__ = ["Analysis", "Log", "LogError", "Note", "Reading", "Recorder", "Run", "Snapshot"]
