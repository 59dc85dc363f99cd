"""Raw measurements. A live run, a logged run and a file all become these records."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from ..models.arrays import Complexes, Floats
from ..models.errors import InputError, require_choice, require_non_negative, require_positive
from .quantities import format_frequency

REFERENCE = "short"


@dataclass(frozen=True, kw_only=True)
class Load:
    """What ends the slotted line, and the `frequency` (Hz) at which it was read.

    The sample named "short" is the reference and has no `length` (m). `backing` (m) is the air
    between a sample and the short. Only `reflections` accepts other loads without a length.
    """

    sample: str
    frequency: float
    length: float | None = None
    backing: float = 0.0

    def __post_init__(self) -> None:
        require_positive(f"frequency of {self.sample!r}", self.frequency)
        require_non_negative(f"backing of {self.sample!r}", self.backing)
        if self.length is not None:
            require_positive(f"length of {self.sample!r}", self.length)

    @property
    def is_reference(self) -> bool:
        """Whether this is the reference short."""
        return self.sample == REFERENCE

    def __str__(self) -> str:
        return f"{self.sample!r} at {format_frequency(self.frequency)}"


@dataclass(frozen=True, eq=False)
class Scan:
    """Detector `voltage` (V) at each probe `position` (m), in the order taken."""

    load: Load
    position: Floats = field(repr=False)
    voltage: Floats = field(repr=False)

    def __post_init__(self) -> None:
        _freeze_columns(self, str(self.load), ("position", "voltage"))


@dataclass(frozen=True)
class HandReadings:
    """Positions of the `minima` (m), and any readings of how deep they are.

    `vswr` is a voltage ratio; `widths` (m) lie between the points at twice a minimum's power.
    """

    load: Load
    minima: tuple[float, ...]
    vswr: tuple[float, ...] = ()
    widths: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        for name in ("minima", "vswr", "widths"):
            object.__setattr__(self, name, tuple(map(float, getattr(self, name))))
        if not self.minima or not np.isfinite(self.minima).all():
            raise InputError(f"{self.load} needs the position of at least one minimum.")
        require_positive(f"width of a minimum of {self.load}", self.widths)
        require_positive(f"VSWR of {self.load}", self.vswr)
        if self.vswr and min(self.vswr) < 1:
            raise InputError(
                f"{self.load} has a VSWR of {min(self.vswr):g}, but a VSWR is never below 1. "
                "Give the maximum over the minimum, not its inverse."
            )


@dataclass(frozen=True, eq=False)
class NetworkSweep:
    """S-parameters `s[frequency, to, from]` of one or two ports, normalised to the line.

    `length` and `offsets` (m, one for each port) are those that the file itself states; the
    fixture overrides them. `u_s` is the standard uncertainty of the real or imaginary part of
    each entry of `s`, where the file gives one, and `u_magnitude` that of its magnitude alone.
    `empty` marks the holder with no sample in it.
    """

    sample: str
    frequency: Floats = field(repr=False)
    s: Complexes = field(repr=False)
    u_s: Floats | None = field(default=None, repr=False, kw_only=True)
    u_magnitude: Floats | None = field(default=None, repr=False, kw_only=True)
    length: float | None = field(default=None, kw_only=True)
    offsets: tuple[float, ...] | None = field(default=None, kw_only=True)
    backing: float = field(default=0.0, kw_only=True)
    empty: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        what = repr(self.sample)
        _freeze_columns(self, what, ("frequency",))
        _freeze(self, what, "s", complex)
        if self.s.shape not in [(len(self.frequency), n, n) for n in (1, 2)]:
            raise InputError(f"{what} needs a 1×1 or 2×2 S-matrix at each of its frequencies.")
        for name in ("u_s", "u_magnitude"):
            if getattr(self, name) is not None:
                stated = _freeze(self, what, name, float)
                require_non_negative(f"uncertainty of {what}", stated)
                if stated.shape != self.s.shape:
                    raise InputError(f"{what} needs one uncertainty for each S-parameter.")
        if self.length is not None:
            require_positive(f"length of {what}", self.length)
        require_non_negative(f"backing of {what}", self.backing)

    @property
    def ports(self) -> int:
        """1 or 2."""
        return self.s.shape[1]


@dataclass(frozen=True, eq=False)
class PowerReadings:
    """Fabry–Perot readings: `power` over the incident at each `length` (m) and `frequency` (Hz)."""

    sample: str
    wave: Literal["transmitted", "reflected"]
    length: Floats = field(repr=False)
    frequency: Floats = field(repr=False)
    power: Floats = field(repr=False)

    def __post_init__(self) -> None:
        require_choice("wave", self.wave, ("transmitted", "reflected"))
        _freeze_columns(self, repr(self.sample), ("length", "frequency", "power"))
        require_positive(f"length of {self.sample!r}", self.length)


Record: TypeAlias = Scan | HandReadings | NetworkSweep | PowerReadings


def with_empty_holder(records: list[Record], holder: NetworkSweep | None) -> list[Record]:
    """`records` with `holder`, if there is one, in place of their own sweep of the empty holder."""
    if holder is None:
        return records
    return [*(r for r in records if not (isinstance(r, NetworkSweep) and r.empty)), holder]


def _freeze(record: Record, what: str, name: str, dtype: type) -> Floats:
    values = np.array(getattr(record, name), dtype=dtype)
    if not np.isfinite(values).all():
        raise InputError(f"The {name} of {what} has a value that is not a finite number.")
    values.flags.writeable = False
    object.__setattr__(record, name, values)
    return values


def _freeze_columns(record: Record, what: str, names: tuple[str, ...]) -> None:
    columns = [_freeze(record, what, name, float) for name in names]
    if any(column.ndim != 1 or column.shape != columns[0].shape for column in columns):
        raise InputError(f"{what} needs one {' and one '.join(names)} for each reading.")
    if not columns[0].size:
        raise InputError(f"{what} has no readings.")
