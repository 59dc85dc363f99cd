"""The four instruments of a slotted line, and checking them before anything moves."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ....analysis.quantities import format_frequency, format_length
from ....models.errors import InputError
from ...drivers.operator.manual_roles import Manual
from ...drivers.readouts.lock_ins import LockIn
from ...roles import Carriage, Changer, Instrument, Readout, Source, require_role, settings_of
from ..supervision import Finding, Station
from .scan_plan import MinimaSearch, Plan, ProbeScan

ROLES: dict[str, type] = {
    "source": Source,
    "carriage": Carriage,
    "readout": Readout,
    "changer": Changer,
}


@dataclass(frozen=True, kw_only=True)
class Instruments:
    """A driver for each role.

    `keys` has, by role, the "driver" name and the settings that a resume must find unchanged.
    Without it they are the driver's class name and, for a dataclass, its fields.
    """

    source: Source
    carriage: Carriage
    readout: Readout
    changer: Changer
    keys: Mapping[str, Mapping[str, object]] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        for role, protocol in ROLES.items():
            require_role(role, self.driver(role), protocol)

    @property
    def typed(self) -> bool:
        """Whether a person enters the positions or the readings."""
        return self.is_manual("carriage") or self.is_manual("readout")

    def driver(self, role: str) -> Instrument:
        """The driver in this `role`."""
        return getattr(self, role)

    def is_manual(self, role: str) -> bool:
        """Whether a person fills this `role`."""
        return isinstance(self.driver(role), Manual)

    def describe(self, role: str) -> Mapping[str, object]:
        """The name and the settings of the driver in this `role`."""
        driver = self.driver(role)
        return self.keys.get(role) or {"driver": type(driver).__name__, **settings_of(driver)}


def check(plan: Plan, instruments: Instruments) -> list[Finding]:
    """Identify every instrument and check its limits. Nothing moves, and no RF comes on."""
    require_suitable(plan, instruments)
    return [_examine(role, plan, instruments) for role in ROLES]


def require_suitable(plan: Plan, instruments: Instruments) -> None:
    """Refuse instruments that cannot carry out the plan, or that do not suit each other."""
    by_hand = instruments.is_manual("carriage") and instruments.is_manual("readout")
    if isinstance(plan.scan, MinimaSearch) and not by_hand:
        raise InputError(
            'Minima are found by hand, so the carriage and the readout need driver = "manual". '
            'With these instruments, use method = "adaptive".'
        )
    if isinstance(instruments.readout, LockIn):
        instruments.readout.expect_modulation(_modulation_rates(instruments))


def unsynchronised(instruments: Instruments) -> bool:
    """Whether the lock-in's reference and the source's modulation come from two oscillators."""
    readout = instruments.readout
    own = isinstance(readout, LockIn) and readout.reference_frequency
    return bool(own and _modulation_rates(instruments))


def _modulation_rates(instruments: Instruments) -> tuple[float, ...]:
    return tuple(getattr(instruments.source, "modulation_rates", ()))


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
    station = Station(role, instruments.driver(role))
    span, shown = _span(station, plan), format_frequency if role == "source" else format_length
    limits = span and " to ".join(map(shown, sorted(set(span))))
    driver = str(instruments.describe(role)["driver"])
    return station.examine(driver, lambda: check_limits(station, plan), limits)
