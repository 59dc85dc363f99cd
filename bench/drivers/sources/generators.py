"""SCPI signal generators: Keysight E8257D, Rohde & Schwarz SMA100B, and their relatives."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

from ....models.units import Hertz
from .. import scpi
from .base import SourceDriver

# Each changes what FREQ or POW means. Not every model has them all.
_NEUTRAL = {"FREQ:MULT": 1.0, "FREQ:OFFS": 0.0, "POW:OFFS": 0.0}
_KEYSIGHT = "(E8257D|E8267C|N5173B|N5183[AB]),"
_RESET_TIME = 10.0  # s
# The instruments round a setting to these.
_POWER_STEP, _FREQUENCY_STEP, _RATE_STEP, _PERIOD_STEP = 0.02, 0.01, 0.1, 10e-9  # dB, Hz, Hz, s


@dataclass(kw_only=True, eq=False)
class _Generator(SourceDriver):
    """A generator that reports its limits, its errors and every setting.

    modulation: switch the output with a square wave, as a lock-in needs.
    modulation_frequency: the rate of that square wave.
    """

    modulation: bool = True
    modulation_frequency: Hertz = 1e3

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("modulation_frequency", self.modulation_frequency > 0, "above zero")

    @property
    def modulation_rates(self) -> tuple[float, ...]:
        return (self.modulation_frequency,) if self.modulation else ()

    @abstractmethod
    def _modulate(self) -> None:
        """Start the square wave."""

    def check(self, lowest: float, highest: float) -> None:
        """Raise `InputError` unless the band (Hz) and the power are in range. Changes nothing."""
        self._check_power()
        gain, offset = self._ask("FREQ:MULT?", 1.0), self._ask("FREQ:OFFS?", 0.0)
        bottom, top = sorted(
            (self._ask(f"FREQ:CW? {end}", unknown) - offset) / gain
            for end, unknown in (("MIN", -math.inf), ("MAX", math.inf))
        )
        if lowest / self.multiplier < bottom:
            raise self._out_of_band(lowest, bottom)
        if highest / self.multiplier > top:
            raise self._out_of_band(highest, top)

    def prepare(self) -> Mapping[str, object]:
        """Reset, which ends any sweep or modulation left by others, and set up with RF off."""
        link = self.link
        self.rf_off()
        link.query("*RST;*CLS;*OPC?", r"\+?1", extra_time=_RESET_TIME)
        scpi.apply(link, "OUTP", False)
        for header, neutral in _NEUTRAL.items():
            if self._ask(f"{header}?", neutral) != neutral:
                scpi.apply(link, header, neutral)
        link.write("FREQ:MODE CW")
        scpi.require_no_error(link, "FREQ:MODE CW")
        link.query("FREQ:MODE?", "CW|FIX(ED)?")
        self._check_power()
        scpi.apply(link, "POW", self.power, tolerance=_POWER_STEP)
        if self.modulation:
            self._modulate()
        return self._settings()

    def rf_off(self) -> None:
        """Switch the output off, whatever the error queue holds and even after a failure."""
        self._rescue("OUTP OFF")
        self.link.write("OUTP OFF")
        if self.link.integer("OUTP?"):
            raise self.link.failure("OUTP OFF", "its output stays on. Switch it off by hand.")

    def _switch_on(self) -> None:
        scpi.apply(self.link, "OUTP", True)

    def _set_frequency(self, drive: float) -> None:
        scpi.apply(self.link, "FREQ:CW", drive, tolerance=_FREQUENCY_STEP)
        self.link.query("*OPC?", r"\+?1")

    def _ask(self, query: str, unknown: float) -> float:
        value = scpi.optional_number(self.link, query)
        return unknown if value is None else value

    def _check_power(self) -> None:
        offset = self._ask("POW:OFFS?", 0.0)
        bottom = self._ask("POW? MIN", -math.inf) - offset
        top = min(self._ask("POW? MAX", math.inf) - offset, self._power_limit())
        if not bottom <= self.power <= top:
            raise self._out_of_power(bottom if self.power < bottom else top)

    def _power_limit(self) -> float:
        """Any cap in dBm that POW? does not show and a reset does not lift."""
        return math.inf


@dataclass(kw_only=True, eq=False)
class E8257D(_Generator):
    """Keysight E8257D, E8267C, N5173B or N5183A/B. Modulation needs option UNU or UNW."""

    def identify(self) -> str:
        return scpi.identify(self.link, r"(Agilent|Keysight) Technologies, ?" + _KEYSIGHT)

    def _modulate(self) -> None:
        scpi.apply(self.link, "PULM:SOUR", "INT")
        scpi.apply(self.link, "PULM:SOUR:INT", "SQU")
        scpi.apply(self.link, "PULM:INT:FREQ", self.modulation_frequency, tolerance=_RATE_STEP)
        scpi.apply(self.link, "PULM:STAT", True)
        scpi.apply(self.link, "OUTP:MOD", True)


@dataclass(kw_only=True, eq=False)
class SMA100B(_Generator):
    """Rohde & Schwarz SMA100B or SMB100A/B. Modulation needs options K22 and K23."""

    def identify(self) -> str:
        return scpi.identify(self.link, r"Rohde&Schwarz,(SMA100B|SMB100[AB]),")

    def _power_limit(self) -> float:
        return self._ask("POW:LIM?", math.inf)

    def _modulate(self) -> None:
        period = 1 / self.modulation_frequency
        scpi.apply(self.link, "PULM:SOUR", "INT")
        scpi.apply(self.link, "PULM:MODE", "SING")
        scpi.apply(self.link, "PULM:PER", period, tolerance=_PERIOD_STEP)
        scpi.apply(self.link, "PULM:WIDT", period / 2, tolerance=_PERIOD_STEP)
        scpi.apply(self.link, "PULM:STAT", True)
