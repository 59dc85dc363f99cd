"""Raw measurements. A live run, a logged run and a file all become these records."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias, get_args

import numpy as np

from ..models.arrays import Complexes, Floats
from ..models.errors import InputError, require_choice, require_non_negative, require_positive
from .findings import Finding
from .quantities import format_frequency, format_length

REFERENCE, EMPTY, PLATE = "short", "empty", "metal plate"
ABSOLUTE_ZERO_C = -273.15

ResonanceType: TypeAlias = Literal["transmission", "reflection", "notch"]
Coupling: TypeAlias = Literal["under", "over"]
Polarization: TypeAlias = Literal["te", "tm"]
PowerWave: TypeAlias = Literal["transmitted", "reflected"]
WAVES: tuple[PowerWave, ...] = get_args(PowerWave)


@dataclass(frozen=True, eq=False, kw_only=True)
class Labelled:
    """What any record may carry beside its readings.

    material, temperature_c: as the file gives them. A short with neither serves every sample.
    operator, note: likewise. They play no part in an analysis, and an import labels the run so.
    remarks: from the reader, for the result to repeat.
    """

    material: str | None = field(default=None, repr=False)
    temperature_c: float | None = field(default=None, repr=False)
    operator: str | None = field(default=None, repr=False, compare=False)
    note: str | None = field(default=None, repr=False, compare=False)
    remarks: tuple[Finding, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.temperature_c is not None:
            require_non_negative("temperature in kelvin", self.temperature_c - ABSOLUTE_ZERO_C)


@dataclass(frozen=True, kw_only=True)
class Load:
    """What ends the slotted line, and the `frequency` (Hz) at which it was read.

    The sample named "short" is the reference and has no `length` (m). `backing` (m) is the air
    between a sample and the short, or how far the bare short was slid back. Only `reflections`
    accepts other loads without a length.

    gap: this piece's own air gap (m), in place of the fixture's.
    u_frequency: if the frequency was not read but inferred from the guide wavelength, the standard
        uncertainty (Hz) that the readings leave it, for a guide of exactly its stated width.
    """

    sample: str
    frequency: float
    length: float | None = None
    backing: float = 0.0
    gap: float | None = field(default=None, repr=False)
    u_frequency: float | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_positive(f"frequency of {self.sample!r}", self.frequency)
        require_non_negative(f"backing of {self.sample!r}", self.backing)
        require_non_negative(f"gap of {self.sample!r}", self.gap or 0.0)
        require_non_negative("uncertainty of a frequency", self.u_frequency or 0.0)
        if self.length is not None:
            require_positive(f"length of {self.sample!r}", self.length)

    @property
    def is_reference(self) -> bool:
        """Whether this is the reference short."""
        return self.sample == REFERENCE

    def __str__(self) -> str:
        slid = self.is_reference and self.backing
        place = f" slid back {format_length(self.backing)}" if slid else ""
        return f"{self.sample!r}{place} at {format_frequency(self.frequency)}"


@dataclass(frozen=True, eq=False)
class Scan(Labelled):
    """Detector `voltage` (V) at each probe `position` (m), in the order taken."""

    load: Load
    position: Floats = field(repr=False)
    voltage: Floats = field(repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        _freeze_columns(self, str(self.load), ("position", "voltage"))


@dataclass(frozen=True)
class HandReadings(Labelled):
    """Positions of the `minima` (m), and any readings of how deep they are.

    `vswr` is a voltage ratio; `widths` (m) lie between the points at twice a minimum's power.
    """

    load: Load
    minima: tuple[float, ...]
    vswr: tuple[float, ...] = ()
    widths: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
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
class NetworkSweep(Labelled):
    """S-parameters `s[frequency, to, from]` of one or two ports, normalised to the line.

    `length` and `offsets` (m, one for each port) are those that the file itself states; the
    fixture overrides them. `u_s` is the standard uncertainty of the real or imaginary part of
    each entry of `s`, where the file gives one, and `u_magnitude` that of its magnitude alone.
    `empty` marks the holder with no sample in it, or under the name "metal plate" the reference
    of a reflection in free space. `gap` (m) is this piece's own air gap.
    With `holder` (m), from port 1 to port 2 or the short, the last offset is what remains of it.
    `diameter` (m) is that of a rod in a cavity.
    A parameter that was not measured is zero throughout, and a trace with no phase is real.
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
    gap: float | None = field(default=None, repr=False, kw_only=True)
    holder: float | None = field(default=None, repr=False, kw_only=True)
    diameter: float | None = field(default=None, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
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
        _require_stated_positive(self, ("length", "diameter"))
        require_non_negative(f"backing of {what}", self.backing)
        require_non_negative(f"gap of {what}", self.gap or 0.0)
        if self.holder is not None and self.length is not None:
            before = (self.offsets or (0.0,))[: self.ports - 1]
            rest = self.holder - self.length - self.backing - sum(before)
            object.__setattr__(self, "offsets", (*before, round(rest, 12)))

    @property
    def ports(self) -> int:
        """1 or 2."""
        return self.s.shape[1]

    @property
    def is_plate(self) -> bool:
        """Whether this is of the metal plate that stands in for a sheet."""
        return self.empty and self.sample == PLATE

    @property
    def measured(self) -> tuple[str, ...]:
        """Which of "s11", "s21", "s12" and "s22" were measured."""
        return tuple(f"s{to + 1}{start + 1}" for start, to in np.argwhere(self.s.any(axis=0).T))

    @property
    def magnitude_only(self) -> bool:
        """Whether `s` holds only |S|, as from a scalar analyser."""
        return bool(self.s.any() and np.array_equal(self.s, np.abs(self.s)))


@dataclass(frozen=True, eq=False)
class PowerReadings(Labelled):
    """Fabry–Perot readings: `power` over the incident at each `length` (m) and `frequency` (Hz)."""

    sample: str
    wave: PowerWave
    length: Floats = field(repr=False)
    frequency: Floats = field(repr=False)
    power: Floats = field(repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("wave", self.wave, WAVES)
        _freeze_columns(self, repr(self.sample), ("length", "frequency", "power"))
        require_positive(f"length of {self.sample!r}", self.length)


@dataclass(frozen=True, eq=False)
class AngleScan(Labelled):
    """In free space: `power` over the incident at each `incidence` (rad), at one `frequency` (Hz).

    length (m): the sheet's thickness, or None for a block whose far face sends nothing back.
    polarization: "te" or "tm", or None for the fixture's.
    """

    sample: str
    wave: PowerWave
    frequency: float
    incidence: Floats = field(repr=False)
    power: Floats = field(repr=False)
    length: float | None = field(default=None, kw_only=True)
    polarization: Polarization | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("wave", self.wave, WAVES)
        if self.polarization is not None:
            require_choice("polarization", self.polarization, get_args(Polarization))
        _freeze_columns(self, repr(self.sample), ("incidence", "power"))
        _require_stated_positive(self, ("frequency", "length"))
        if abs(self.incidence).max() >= np.pi / 2:
            raise InputError(f"The angles of {self.sample!r} must be in radians, and under 90°.")
        if self.length is None and self.wave == "transmitted":
            raise InputError(f"The transmission of {self.sample!r} needs its thickness.")


@dataclass(frozen=True)
class Resonance(Labelled):
    """A resonator's `frequency` (Hz) and unloaded `q`. The sample "empty" is the reference.

    diameter, length (m): of a rod in a cavity, or the thickness of a slab between mirrors.
    gap (m): the air under this slab, in place of the fixture's.
    u_frequency (Hz), u_q: standard uncertainties, where a fit gave them.
    """

    sample: str
    frequency: float
    q: float | None = None
    diameter: float | None = field(default=None, kw_only=True)
    length: float | None = field(default=None, kw_only=True)
    gap: float | None = field(default=None, repr=False, kw_only=True)
    u_frequency: float | None = field(default=None, repr=False, kw_only=True)
    u_q: float | None = field(default=None, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_stated_positive(self, ("frequency", "q", "diameter", "length"))
        for name in ("gap", "u_frequency", "u_q"):
            require_non_negative(f"{name} of {self.sample!r}", getattr(self, name) or 0.0)

    @property
    def empty(self) -> bool:
        """Whether this is the reference."""
        return self.sample == EMPTY


# A slotted line's records name their sample in a `load`. The others name it themselves.
_WithoutLoad: TypeAlias = NetworkSweep | PowerReadings | AngleScan | Resonance
Record: TypeAlias = Scan | HandReadings | _WithoutLoad


def load_of(record: Record) -> Load | _WithoutLoad:
    """What has the record's sample, frequency and length."""
    return record.load if isinstance(record, Scan | HandReadings) else record


def remarks_of(records: Iterable[Record]) -> tuple[Finding, ...]:
    """The remarks on all `records`, each once."""
    return tuple(dict.fromkeys(remark for record in records for remark in record.remarks))


def with_empty_holder(records: list[Record], holder: NetworkSweep | None) -> list[Record]:
    """`records` with `holder`, if there is one, in place of their own sweep of that reference."""
    if holder is None:
        return records
    references = [r for r in records if isinstance(r, NetworkSweep) and r.empty]
    replaced = {id(r) for r in references if r.is_plate == holder.is_plate}
    return [*(r for r in records if id(r) not in replaced), holder]


def _require_stated_positive(
    record: NetworkSweep | AngleScan | Resonance, names: tuple[str, ...]
) -> None:
    for name in names:
        if (value := getattr(record, name)) is not None:
            require_positive(f"{name} of {record.sample!r}", value)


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
