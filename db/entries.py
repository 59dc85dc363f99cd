"""What the log hands back. Times are ISO 8601 text in UTC."""

import math
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, Literal, TypeAlias

from ..analysis.fixture import Fixture
from ..analysis.options import Options
from ..analysis.records import ABSOLUTE_ZERO_C, Load, NetworkSweep
from ..analysis.result import Result
from ..models.arrays import Complexes, Floats
from ..models.errors import InputError

Status: TypeAlias = Literal["running", "complete", "interrupted", "failed"]
Change: TypeAlias = Literal[
    "name", "material", "temperature_c", "operator", "note",
    "length", "exclude", "include", "adopt", "undo",
]  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Labels:
    """What was measured, at what temperature (°C) and by whom. None is not stated."""

    material: str | None = None
    temperature_c: float | None = None
    operator: str | None = None
    note: str | None = None

    def __post_init__(self) -> None:
        if self.temperature_c is not None and not ABSOLUTE_ZERO_C <= self.temperature_c < math.inf:
            raise InputError(f"There is no temperature of {self.temperature_c:g} °C.")


@dataclass(frozen=True, kw_only=True)
class Run:
    """A run as amended, with the number of its `readings` and the `version` that logged it."""

    id: int
    name: str
    kind: Literal["bench", "import"]
    status: Status
    readings: int
    started: str
    ended: str | None
    version: str
    fixture: Fixture = field(repr=False)
    options: Options = field(repr=False)
    setup: dict[str, Any] = field(repr=False)
    labels: Labels = Labels()


@dataclass(frozen=True, kw_only=True)
class Sample:
    """A piece in a run, or its reference. `length` (m) is as amended, and None if not just one."""

    name: str
    length: float | None
    entered_length: float | None
    readings: int
    excluded: bool


@dataclass(frozen=True, kw_only=True)
class Amendment:
    """A correction: `what` became `value` in place of `was`, for `sample` if it concerns one.

    The value of "adopt" is an analysis's id, and that of "undo" an amendment's.
    """

    id: int
    time: str
    what: Change
    sample: str | None
    value: str | float | None
    was: str | float | None
    why: str
    undone: bool


@dataclass(frozen=True, kw_only=True)
class Reading:
    """One slotted-line reading: a `voltage` (V) at `position` (m), or without one a minimum."""

    id: int
    load: Load
    time: str | None
    purpose: str | None
    position: float | None
    voltage: float | None
    vswr: float | None
    width: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class RawSweep:
    """An analyser's uncorrected `s[frequency, to, from]`. The log gives it an `id` and a `time`."""

    purpose: str
    name: str
    frequency: Floats = field(repr=False)
    s: Complexes = field(repr=False)
    details: dict[str, Any] = field(default_factory=dict)
    id: int | None = None
    time: str | None = None


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """An instrument's identity and settings at `time`."""

    time: str
    role: str
    driver: str
    identity: str
    settings: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Note:
    """Something that happened during a run."""

    time: str
    text: str
    warning: bool


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """A stored result. `empty_holder` is a sweep given for this analysis alone.

    together_with: the other runs that were fitted with this one.
    stale: a length has been amended since, or a sample left out or put back; or the runs that were
        fitted together are now of different materials or temperatures.
    """

    id: int
    time: str
    version: str
    fixture: Fixture
    options: Options
    empty_holder: NetworkSweep | None
    result: Result
    together_with: tuple[int, ...] = ()
    adopted: bool = False
    stale: bool = False


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")
