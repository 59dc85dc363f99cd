"""Checking a bench before anything moves: who each instrument is, and what it can do."""

from dataclasses import dataclass

from ..analysis.quantities import format_frequency, format_length
from ..models.errors import InputError
from .errors import InstrumentError
from .instruments import ROLES, Instruments
from .plan import MinimaSearch, Plan, ProbeScan
from .station import Station


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What `check` found of one instrument. `limits` is the range that it was asked to cover."""

    role: str
    driver: str
    identity: str | None
    limits: str | None
    problem: InstrumentError | InputError | None


def check(plan: Plan, instruments: Instruments) -> list[Finding]:
    """Identify every instrument and check its limits. Nothing moves, and no RF comes on."""
    require_suitable(plan, instruments)
    return [_examine(role, plan, instruments) for role in ROLES]


def require_suitable(plan: Plan, instruments: Instruments) -> None:
    """Refuse a plan that these instruments cannot carry out."""
    by_hand = instruments.is_manual("carriage") and instruments.is_manual("readout")
    if isinstance(plan.scan, MinimaSearch) and not by_hand:
        raise InputError(
            'Minima are found by hand, so the carriage and the readout need driver = "manual". '
            'With these instruments, use method = "adaptive".'
        )


def check_limits(station: Station, plan: Plan) -> None:
    """Raise `InputError` if `plan` asks for more than this instrument can do."""
    if not (span := _span(station, plan)):
        return
    with station.doing("check", may_refuse=True):
        try:
            station.driver.check(*span)
        except InputError as error:
            if isinstance(plan.scan, ProbeScan) and span[0] < plan.scan.start:
                room = format_length(plan.scan.approach)
                error.add_note(f"The probe needs {room} below the scan's start for its approach.")
            raise


def _span(station: Station, plan: Plan) -> tuple[float, float] | None:
    if station.role == "source":
        return min(plan.frequencies), max(plan.frequencies)
    if station.role == "carriage" and isinstance(plan.scan, ProbeScan):
        return plan.scan.start - plan.scan.approach, plan.scan.stop
    return None


def _examine(role: str, plan: Plan, instruments: Instruments) -> Finding:
    station, problem = Station(role, instruments.driver(role)), None
    try:
        station.open()
        check_limits(station, plan)
    except (InstrumentError, InputError) as error:
        problem = error
    finally:
        station.close()
    span, shown = _span(station, plan), format_frequency if role == "source" else format_length
    return Finding(
        role=role,
        driver=str(instruments.describe(role)["driver"]),
        identity=station.identity,
        limits=span and " to ".join(map(shown, sorted(set(span)))),
        problem=problem,
    )
