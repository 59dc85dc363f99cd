"""The four instruments of a bench."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..models.errors import InputError
from .manual import Manual
from .roles import Carriage, Changer, Instrument, Readout, Source
from .setup import settings_of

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
            driver = self.driver(role)
            methods = [name for name in dir(protocol) if not name.startswith("_")]
            if missing := [name for name in methods if not callable(getattr(driver, name, None))]:
                raise InputError(
                    f"{type(driver).__name__} cannot be the {role}: it lacks "
                    f"{', '.join(f'{name}()' for name in missing)}."
                )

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
