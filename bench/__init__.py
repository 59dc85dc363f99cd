"""The bench: drivers, operator prompts, and acquisition into the log."""

from typing import TYPE_CHECKING

from .errors import InstrumentError
from .instruments import Instruments
from .manual import ManualCarriage, ManualChanger, ManualReadout, ManualSource
from .observer import Observer, Progress
from .operator import Operator
from .plan import MinimaSearch, Plan, ProbeScan, Sample
from .roles import Carriage, Changer, Readout, Source
from .verification import Finding, check

if TYPE_CHECKING:
    from .acquisition import acquire

__all__ = [
    "Carriage",
    "Changer",
    "Finding",
    "InstrumentError",
    "Instruments",
    "ManualCarriage",
    "ManualChanger",
    "ManualReadout",
    "ManualSource",
    "MinimaSearch",
    "Observer",
    "Operator",
    "Plan",
    "ProbeScan",
    "Progress",
    "Readout",
    "Sample",
    "Source",
    "acquire",
    "check",
]


def __getattr__(name: str) -> object:
    # Only `acquire` needs the log, and with it SQLAlchemy, which is slow to import.
    if name == "acquire":
        from .acquisition import acquire

        return acquire
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
