"""The bench-file keys that suit each simulated instrument."""

from typing import Any

from .config import Setup
from .rig import NOMINAL_POWER
from .zaber import MICROSTEP


def driver_keys(setup: Setup) -> dict[str, dict[str, Any]]:
    """For each role, every key but the resource, in SI units."""
    return {
        "source": _source(setup),
        "carriage": _carriage(setup),
        "readout": _readout(setup),
        "changer": {"driver": "simulated"},
    }


def has_lock_in(setup: Setup) -> bool:
    """Whether the readout is a lock-in amplifier, and not a multimeter."""
    return setup.readout.startswith("sr")


def _source(setup: Setup) -> dict[str, Any]:
    keys = {
        "driver": setup.source,
        "power": NOMINAL_POWER,
        "multiplier": setup.multiplier,
        "modulation": has_lock_in(setup),
        "settling": setup.lag(setup.settling),
    }
    if keys["modulation"] and setup.source != "hp8350b":
        # A short time constant needs fast modulation, or the lock-in's output ripples.
        keys["modulation_frequency"] = 10e3 if setup.realtime else 50e3
    return keys


def _carriage(setup: Setup) -> dict[str, Any]:
    keys = {"driver": setup.carriage, "settling": 0.0}
    return keys | ({"microstep": MICROSTEP, "home": True} if setup.carriage == "zaber" else {})


def _readout(setup: Setup) -> dict[str, Any]:
    keys: dict[str, Any] = {
        "driver": setup.readout,
        "interface": "rs232" if setup.serial else "gpib",
    }
    if setup.delay > 1:
        keys["timeout"] = 2 * setup.delay
    if not has_lock_in(setup):
        return keys | {"nplc": 0.2, "settling": 0.0}
    return keys | {"time_constant": 300e-6 if setup.realtime else 10e-6}
