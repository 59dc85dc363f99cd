"""The bench: drivers, operator prompts, and acquisition into the log."""

from typing import TYPE_CHECKING

from .drivers.operator.manual_roles import (
    ManualCarriage,
    ManualChanger,
    ManualReadout,
    ManualSource,
)
from .drivers.operator.prompts import Operator
from .errors import InstrumentError
from .procedures.observer import Observer, Progress
from .procedures.slotted_line.instrument_set import Instruments, check
from .procedures.slotted_line.scan_plan import MinimaSearch, Plan, ProbeScan, Sample
from .procedures.supervision import Finding
from .roles import Carriage, Changer, Readout, Source

if TYPE_CHECKING:
    from .procedures.slotted_line.acquisition import acquire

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
        from .procedures.slotted_line.acquisition import acquire

        return acquire
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
