"""Instruments of PyMeasure or QCoDeS in our roles. Neither library is imported here."""

import math
import pkgutil
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from itertools import count
from numbers import Real
from typing import Any, Literal

from ...models.errors import InputError, unknown_name
from ...models.units import Dbm, Hertz, Metres, Seconds
from ..errors import InstrumentError
from .base import Keyed
from .readouts.detector import Polarity, ReadingUnit, signed_reading
from .sources.base import FREQUENCY_UNITS, POWER_TOLERANCE

_METRES = {"m": 1.0, "mm": 1e-3, "um": 1e-6, "in": 0.0254}
# QCoDeS wants a name of its own for each instrument.
_NUMBERS = count(1)


@dataclass(kw_only=True, eq=False)
class _Adapted(Keyed):
    """A name, which may have dots in it, is that of a property, a parameter or a method.

    instrument: its class; from Python, also an open instrument.
    resource: its address, for that class.
    adapter_options: further keyword arguments for that class.
    settings: values by name, set in order before a run and after each reconnection.
    settling: the wait after each change, or before each reading.
    """

    instrument: Any = field(repr=False)
    resource: str | None = None
    adapter_options: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    settling: Seconds = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_wait("settling")
        self._device: Any = None
        self._kind = self.instrument if isinstance(self.instrument, type) else None
        if isinstance(self.instrument, str):
            try:
                self._kind = pkgutil.resolve_name(self.instrument)
            except (ImportError, AttributeError, ValueError) as error:
                raise InputError(
                    f"The instrument {self.instrument!r} cannot be loaded: {error}. Install its "
                    "library, and name it like 'pymeasure.instruments.srs:SR830'."
                ) from error
        self._require("resource", bool(self.resource or not self._kind), "the instrument's address")

    def open(self) -> str:
        """Connect, and return what the instrument says it is, or else the name of its class."""
        self._device = device = self._connect(self._kind) if self._kind else self.instrument
        if hasattr(device, "get_idn"):
            return ",".join(str(part) for part in device.get_idn().values())
        with suppress(AttributeError, NotImplementedError):
            return str(device.id)
        return type(device).__name__

    def prepare(self) -> Mapping[str, object]:
        """Apply the `settings`."""
        for name, value in self.settings.items():
            self._set(name, value)
        return {"class": type(self._device).__name__, **self.settings}

    def close(self) -> None:
        """Disconnect, unless the instrument came open. Never raises."""
        device, self._device = self._device, None
        if self._kind:
            with suppress(Exception):
                getattr(device, "adapter", device).close()

    def _connect(self, kind: Any) -> Any:
        is_qcodes = hasattr(kind, "get_idn")
        name = [f"tandelta_{self.ROLE}_{next(_NUMBERS)}"] if is_qcodes else []
        return kind(*name, self.resource, **self.adapter_options)

    def _find(self, name: str) -> tuple[Any, str]:
        """The owner and the last part of `name`. Setting a mistyped one would pass unnoticed."""
        *path, last = name.split(".")
        for depth, part in enumerate([*path, last]):
            known = dir(reduce(getattr, path[:depth], self._device))
            if part not in known:
                kind = f"name in {type(self._device).__name__},"
                raise unknown_name(kind, part, [each for each in known if each[0] != "_"])
        return reduce(getattr, path, self._device), last

    def _get(self, name: str) -> Any:
        value = getattr(*self._find(name))
        return value() if callable(value) else value

    def _set(self, name: str, value: object) -> None:
        owner, last = self._find(name)
        # Merely looking at a property would query the instrument.
        is_property = isinstance(getattr(type(owner), last, None), property)
        if not is_property and callable(member := getattr(owner, last)):
            member(value)
        else:
            setattr(owner, last, value)

    def _number(self, name: str) -> float:
        try:
            value: Any = self._get(name)
        except Exception as error:
            # An instrument that came open cannot be reconnected, to rid it of a late reply.
            cause = f"{type(error).__name__}: {error}"
            raise self._failure(name, cause, retry=self._kind is not None) from error
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise self._failure(name, f"it gave {value!r}, not a finite number.")
        return float(value)

    def _apply(self, name: str, value: float, tolerance: float) -> None:
        """Both libraries may clamp a value or pass over an error, so read it back."""
        self._set(name, value)
        if abs((found := self._number(name)) - value) > tolerance:
            raise self._failure(name, f"{value:g} reads back as {found:g}.", retry=False)

    def _failure(self, command: str, cause: str, *, retry: bool = True) -> InstrumentError:
        return InstrumentError(self.ROLE, command, cause, retry=retry)


@dataclass(kw_only=True, eq=False)
class AdaptedSource(_Adapted):
    """A source of PyMeasure or QCoDeS.

    power: at its connector. Keep it within what your multiplier can take.
    switch_on: the method that switches the RF on, or a table of values to set.
    switch_off: likewise.
    multiplier: of the external frequency multiplier.
    frequency_name: what sets and gives the frequency.
    frequency_unit: the unit of that.
    frequency_step: how far the frequency read back may lie from the one set.
    power_name: what sets and gives the power in dBm.
    modulation_frequency: of the square wave that settings start, to compare with the lock-in's.
    """

    power: Dbm
    switch_on: str | dict[str, Any]
    switch_off: str | dict[str, Any]
    multiplier: int = 1
    frequency_name: str = "frequency"
    frequency_unit: Literal["Hz", "kHz", "MHz", "GHz"] = "Hz"
    frequency_step: Hertz = 1e3
    power_name: str = "power"
    modulation_frequency: Hertz | None = None

    ROLE = "source"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("multiplier", self.multiplier >= 1, "1 or more")
        for key in ("switch_on", "switch_off"):
            self._require(key, bool(getattr(self, key)), "a method's name or a table of values")

    @property
    def modulation_rates(self) -> tuple[float, ...]:
        """The rate (Hz) of its square wave, if that is known."""
        return (self.modulation_frequency,) if self.modulation_frequency else ()

    def check(self, lowest: float, highest: float) -> None:
        """Only the names can be checked."""
        for names in (self.frequency_name, self.power_name, self.switch_on, self.switch_off):
            for name in [names] if isinstance(names, str) else names:
                self._find(name)

    def prepare(self) -> Mapping[str, object]:
        """Apply the `settings` and the power, with RF off."""
        self.rf_off()
        settings = super().prepare()
        self.rf_off()  # A setting may have switched it on.
        self._apply(self.power_name, self.power, POWER_TOLERANCE)
        return {**settings, "power_dbm": self.power, "multiplier": self.multiplier}

    def tune(self, frequency: float) -> None:
        """Set and verify `frequency` (Hz, in the guide), and wait for it to settle."""
        unit = FREQUENCY_UNITS[self.frequency_unit]
        drive = frequency / self.multiplier
        self._apply(self.frequency_name, drive / unit, self.frequency_step / unit)
        time.sleep(self.settling)

    def rf_on(self) -> None:
        """Switch the output on, and wait for it to settle."""
        self._switch(self.switch_on)
        time.sleep(self.settling)

    def rf_off(self) -> None:
        """Switch the output off."""
        self._switch(self.switch_off)

    def _switch(self, action: str | dict[str, Any]) -> None:
        if isinstance(action, str):
            getattr(*self._find(action))()
        else:
            for name, value in action.items():
                self._set(name, value)
        self._get(self.power_name)  # A reply shows at least that the command arrived.


@dataclass(kw_only=True, eq=False)
class AdaptedCarriage(_Adapted):
    """A stage of PyMeasure or QCoDeS.

    position: what sets and gives the position.
    unit: of that.
    wait: the method that returns once at rest, unless setting the position already waits.
    halt: the method that stops it.
    tolerance: how far from its target a move may end.
    """

    position: str
    unit: Literal["m", "mm", "um", "in"]
    wait: str | None = None
    halt: str | None = None
    tolerance: Metres = 5e-6

    ROLE = "carriage"
    _moving = False

    def check(self, lowest: float, highest: float) -> None:
        """Only the names can be checked."""
        for name in filter(None, (self.position, self.wait, self.halt)):
            self._find(name)

    def move(self, position: float) -> float:
        """Go to `position` (m), wait until at rest, and return the position read back."""
        self._moving = True
        try:
            self._set(self.position, position / _METRES[self.unit])
            if self.wait:
                self._get(self.wait)
            time.sleep(self.settling)
            reached = self._number(self.position) * _METRES[self.unit]
        except Exception as error:
            # It may have been a collision, and we do not know how to ask this controller.
            told = error.cause if isinstance(error, InstrumentError) else repr(error)
            cause = f"{told.rstrip('.')}. See that the probe runs freely."
            raise self._failure(self.position, cause, retry=False) from error
        if abs(reached - position) > self.tolerance:
            cause = f"it stands at {reached * 1e3:.4f} mm, not at {position * 1e3:.4f} mm."
            raise self._failure(self.position, f"{cause} Check `wait`, and the probe.", retry=False)
        self._moving = False
        return reached

    def stop(self) -> None:
        """Stop any motion."""
        if self.halt:
            self._get(self.halt)
        elif self._moving:
            raise self._failure("stop", "nothing is known to stop it. Give `halt`.", retry=False)


@dataclass(kw_only=True, eq=False)
class AdaptedReadout(_Adapted):
    """A voltmeter, lock-in or power meter of PyMeasure or QCoDeS. Its range is left to you.

    reading: what gives a fresh reading.
    unit: the unit of that.
    polarity: of the detector. Readings of a negative one are inverted.
    """

    reading: str
    unit: ReadingUnit = "V"
    polarity: Polarity = "positive"

    ROLE = "readout"

    def open(self) -> str:
        identity = super().open()
        self._find(self.reading)
        return identity

    def read(self) -> float:
        """The detector's voltage in V. A power counts as 1 V for each mW."""
        time.sleep(self.settling)
        number = self._number(self.reading)
        return signed_reading(number, self.unit, self.polarity, self.reading, self._failure)
