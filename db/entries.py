"""What the log hands back. Times are ISO 8601 text in UTC."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any, Literal, TypeAlias

from ..analysis.fixture import Fixture
from ..analysis.options import Options
from ..analysis.records import Load, NetworkSweep
from ..analysis.result import Result

Status: TypeAlias = Literal["running", "complete", "interrupted", "failed"]


@dataclass(frozen=True, kw_only=True)
class Run:
    """A run, with the number of its `readings` that stand and the `version` that logged it."""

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
    """A stored result. `empty_holder` is a sweep given for this analysis alone."""

    id: int
    time: str
    version: str
    fixture: Fixture
    options: Options
    empty_holder: NetworkSweep | None
    result: Result


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def package_version() -> str:
    return version("tandelta")
