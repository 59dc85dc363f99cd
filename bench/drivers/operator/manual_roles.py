"""Instruments worked by hand. Each fills its role by prompting an `Operator`."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, TypeAlias, get_args

from ....analysis.quantities import format_length
from ....analysis.records import REFERENCE
from ....models.errors import InputError, require_choice, require_positive
from ....models.units import Metres
from ...roles import Assembly, settings_of
from .prompts import Operator

MeterUnit: TypeAlias = Literal["V", "mV", "uV", "dB", "dB-down"]
ScaleUnit: TypeAlias = Literal["mm", "cm", "in"]

SCALE_UNITS: dict[str, float] = {"mm": 1e-3, "cm": 1e-2, "in": 0.0254}
# An entry beyond these is a slip of the finger.
_LARGEST_VOLTAGE, _LARGEST_LEVEL_DB, _FARTHEST_DIVISIONS = 1000.0, 200.0, 20


@dataclass
class Manual:
    """Common to every role.

    identity: free text for the log, such as a model and serial number.
    """

    operator: Operator = field(repr=False)
    _: KW_ONLY
    identity: str = "manual"

    def open(self) -> str:
        return self.identity

    def prepare(self) -> Mapping[str, object]:
        return settings_of(self)

    def close(self) -> None:
        pass


@dataclass(kw_only=True)
class ManualSource(Manual):
    """A source with a dial and a switch."""

    def check(self, lowest: float, highest: float) -> None:
        pass

    def tune(self, frequency: float) -> None:
        self.operator.confirm(f"Set the source to {frequency / 1e9:.12g} GHz")

    def rf_on(self) -> None:
        self.operator.confirm("Switch the RF on")

    def rf_off(self) -> None:
        self.operator.confirm("Switch the RF off")


@dataclass(kw_only=True)
class ManualCarriage(Manual):
    """A hand-cranked probe.

    unit: of its scale.
    resolution: positions are asked for in multiples of this.
    travel: the lowest and the highest position on the scale.
    """

    unit: ScaleUnit = "mm"
    resolution: Metres = 1e-5
    travel: tuple[Metres, Metres] | None = None
    _last: float | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        require_choice("unit of the scale", self.unit, get_args(ScaleUnit))
        require_positive("resolution of the scale", self.resolution)
        if self.travel and not self.travel[0] < self.travel[1]:
            raise InputError("The travel must give the lowest position first.")

    def check(self, lowest: float, highest: float) -> None:
        if self.travel and not self.travel[0] <= lowest <= highest <= self.travel[1]:
            asked = " to ".join(map(self.format, sorted({lowest, highest})))
            ends = " to ".join(map(self.format, self.travel))
            raise InputError(f"The carriage travels from {ends}, which does not include {asked}.")

    def move(self, position: float) -> float:
        instruction, setting = self._instruction(position)
        prompt = f"{instruction}, then press Enter or type where it stands: "
        return self.operator.ask(prompt, lambda text: self._reached(text, setting))

    def announce(self, position: float) -> float:
        """Like `move`, where the meter's prompt that follows does the waiting."""
        instruction, setting = self._instruction(position)
        self.operator.say(f"{instruction}.")
        return setting

    def stop(self) -> None:
        pass

    def parse(self, text: str) -> float:
        """A typed position in metres, within the travel."""
        position = self.operator.quantity(text, "length", self.unit)
        self.check(position, position)
        return position

    def format(self, position: float) -> str:
        """A position as the scale shows it."""
        return f"{position / SCALE_UNITS[self.unit]:.8g} {self.unit}"

    def _instruction(self, position: float) -> tuple[str, float]:
        setting = round(round(position / self.resolution) * self.resolution, 12)
        onward = self._last is not None and setting > self._last
        self._last = setting
        verb = "Move the probe up to" if onward else "Bring the probe from below up to"
        return f"{verb} {self.format(setting)}", setting

    def _reached(self, text: str, setting: float) -> float:
        position = self.parse(text) if text else setting
        doubt = f"{self.format(position)} is far from {self.format(setting)}."
        far = abs(position - setting) > _FARTHEST_DIVISIONS * self.resolution
        if far and not self.operator.insists(doubt):
            raise InputError("Not kept.")
        self._last = position
        return position


@dataclass(kw_only=True)
class ManualReadout(Manual):
    """A meter read by eye. Decibels are logged as a voltage: 0 dB is 1 V, and 10 dB is 10 V.

    unit: of its scale. "dB-down" rises as the signal falls, as on an SWR meter.
    full_scale: in that unit. Larger entries are refused.
    """

    unit: MeterUnit = "mV"
    full_scale: float | None = None

    def __post_init__(self) -> None:
        require_choice("unit of the meter", self.unit, get_args(MeterUnit))
        if self.full_scale is not None:
            require_positive("meter's full scale", self.full_scale)

    def read(self) -> float:
        return self.operator.ask(f"Meter reading in {self.unit}: ", self._voltage)

    def _voltage(self, text: str) -> float:
        in_decibels = self.unit.startswith("dB")
        kind, unit = ("level", "dB") if in_decibels else ("voltage", self.unit)
        value = self.operator.quantity(text, kind, unit)
        limit = _LARGEST_LEVEL_DB if in_decibels else _LARGEST_VOLTAGE
        if self.full_scale is not None:
            limit = min(limit, self.operator.quantity(repr(self.full_scale), kind, unit))
        if abs(value) > limit:
            raise InputError(f"{text!r} is beyond the meter's scale. Check the number and unit.")
        if not in_decibels:
            return value
        return 10 ** (value / 10 if self.unit == "dB" else -value / 10)


@dataclass(kw_only=True)
class ManualChanger(Manual):
    """A person who mounts the samples."""

    def mount(self, sample: str, length: float | None, backing: float) -> None:
        if sample == REFERENCE or length is None:
            slid = f", slid back by {format_length(backing)} from its own plane" if backing else ""
            self.operator.confirm(f"Mount the reference short{slid}")
            return
        behind = f", with {format_length(backing)} of air behind it" if backing else ""
        self.operator.confirm(f"Mount {sample!r} ({format_length(length)} long{behind})")

    def connect(self, assembly: Assembly) -> None:
        self.operator.confirm(assembly.instruction)


MANUAL: dict[str, type[Manual]] = {
    "source": ManualSource,
    "carriage": ManualCarriage,
    "readout": ManualReadout,
    "changer": ManualChanger,
}
