"""The line and the way that samples sit in it."""

from collections.abc import Hashable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import cycle
from typing import Literal, TypeAlias, get_args

import numpy as np

from ..models.air_gap.layers import Gap, gap_fraction
from ..models.errors import InputError, require_choice, require_non_negative, require_positive
from ..models.metal_guide import Guide
from ..models.metals import conductivity_of
from ..models.resonators.resonator import Resonator
from ..models.units import Metres, Radians
from .arguments import accept_fields
from .quantities import parse_walls
from .records import (
    Coupling,
    HandReadings,
    NetworkSweep,
    Polarization,
    Record,
    Resonance,
    ResonanceType,
    Scan,
)

Mount: TypeAlias = Literal["wafer", "insert"]
Scale: TypeAlias = Literal["toward-source", "toward-short"]
GapModel: TypeAlias = Literal["full-wave", "capacitor"]

# What stands for the guide of a fixture that has a resonator.
_NO_GUIDE = Guide()


@dataclass(frozen=True)
class Fixture:
    """Everything about the set-up that the readings do not say. Lengths are in metres.

    The guide may be given by name, and a length as text with its unit: "WR90", "5um".

    mount: where the reference short stood: at the sample's front face ("wafer") or at its back
        face ("insert"). Needed for slotted-line readings.
    scale: which way the probe's position scale rises.
    walls: a metal's name, "perfect", a conductivity in S/m, or "measured" from the reference short.
    line_length: from the zero of the position scale to the reference short.
    gap: one air gap along a broad wall, or in coax on each conductor.
    gaps: in its place, one for each piece, in the order in which the readings first name them.
    outer_gap: in coax, the gap on the outer conductor. The others are then on the inner one.
    lengths: for network-analyser sweeps, the sample's length: one for all, or one for each.
    offsets: for such sweeps, the air from each port's reference plane to the sample's face.
    backing: for one-port sweeps, the air between the sample and the short.

    resonator: in place of a guide, such as "cylinder:90x30mm". `gap` is then the air under a slab.
    holes: the diameter of those in a cavity's lids, through which a rod passes; 0 for none.
    diameters: of the rods, in place of their records' own: one for all, or one for each.
    resonance_type, thru, coupling: for a resonator's sweeps, as `fit_resonances` takes them.

    incidence (rad), polarization: in the guide "free-space", of the beam against the sheet's
        normal. `offsets` then run along that normal.
    waist: the radius of a focused beam at the sheet, where its field has fallen to 1/e.
    """

    guide: Guide = _NO_GUIDE
    _: KW_ONLY
    mount: Mount | None = None
    scale: Scale = "toward-source"
    walls: str | float = "copper"
    line_length: Metres | None = None
    gap: Metres = 0.0
    gap_model: GapModel = "full-wave"
    lengths: tuple[Metres, ...] | None = None
    offsets: tuple[Metres, ...] | None = None
    backing: Metres | None = None
    gaps: tuple[Metres, ...] | None = None
    outer_gap: Metres | None = None
    resonator: Resonator | None = None
    holes: Metres | None = None
    diameters: tuple[Metres, ...] | None = None
    resonance_type: ResonanceType | None = None
    thru: float | None = None
    coupling: Coupling | None = None
    incidence: Radians | None = None
    polarization: Polarization | None = None
    waist: Metres | None = None

    def __post_init__(self) -> None:
        accept_fields(self)
        _check_resonator(self)
        _check_free_space(self)
        if self.mount is not None:
            require_choice("mount", self.mount, get_args(Mount))
        require_choice("scale direction", self.scale, get_args(Scale))
        require_choice("gap model", self.gap_model, get_args(GapModel))
        if isinstance(self.walls, str):
            object.__setattr__(self, "walls", parse_walls(self.walls))
        if not isinstance(self.walls, str):
            require_positive("walls' conductivity", self.walls)
        if self.line_length is not None:
            require_positive("line length", self.line_length)
        elif self.walls == "measured":
            raise InputError(
                "Measured walls need the line's length, from the zero of the position scale to "
                "the reference short. Give `line_length`."
            )
        require_positive("sample's length", self.lengths or ())
        require_non_negative("backing", self.backing or 0.0)
        if not np.isfinite(self.offsets or ()).all():
            raise InputError("The offsets must be finite numbers.")
        for gap in (self.gap, *(self.gaps or ())):
            gap_of(self, gap)

    @property
    def name(self) -> str:
        """Of the resonator, or else the guide."""
        return (self.resonator or self.guide).name

    @property
    def conductivity(self) -> float | None:
        """Of the walls and the short in S/m; infinite if perfect, None if it is to be measured."""
        if self.walls == "measured":
            return None
        return conductivity_of(self.walls) if isinstance(self.walls, str) else self.walls

    def place(self, sweeps: list[NetworkSweep]) -> list[NetworkSweep]:
        """The samples' `sweeps`, each with its length, offsets and backing settled."""
        lengths = self.lengths or [sweep.length for sweep in sweeps]
        if len(lengths) not in (1, len(sweeps)):
            raise InputError(
                f"There are {len(lengths)} lengths for {len(sweeps)} network-analyser file(s). "
                "Give `lengths`: one for all, or one for each."
            )
        return [self._placed(sweep, lengths[i % len(lengths)]) for i, sweep in enumerate(sweeps)]

    def _placed(self, sweep: NetworkSweep, length: float | None) -> NetworkSweep:
        if self.resonator:
            return replace(sweep, length=length)
        if sweep.magnitude_only and not self.guide.free_space:
            raise InputError(
                f"{sweep.sample!r} has magnitudes only, and this method needs the phase too. Save "
                "both; or give the power in a Fabry–Perot table, under transmitted or reflected."
            )
        if length is None:
            raise InputError(
                f"The length of {sweep.sample!r} is not known. Give `lengths`; or, if the sweep is "
                "of a cavity, give `resonator` in place of `guide`."
            )
        backing = sweep.backing if self.backing is None else self.backing
        sweep = replace(sweep, length=length, backing=backing)
        offsets = self.offsets or sweep.offsets or (0.0,) * sweep.ports
        if sweep.ports == 1 and offsets[1:] == (0.0,):
            offsets = offsets[:1]
        if len(offsets) != sweep.ports:
            example = "82mm" if sweep.ports == 1 else "82mm,81mm"
            raise InputError(
                f"{sweep.sample!r} has {sweep.ports} port(s) but {len(offsets)} offset(s). "
                f"Give one for each port, like `offsets={example}`."
            )
        return replace(sweep, offsets=offsets, holder=None)


def check_coupling(kind: str | None, thru: float | None, coupling: str | None) -> None:
    """Refuse what cannot describe how a resonator is coupled."""
    if kind is not None:
        require_choice("type of resonance", kind, get_args(ResonanceType))
    if coupling is not None:
        require_choice("coupling", coupling, get_args(Coupling))
    if thru is not None:
        require_positive("thru, which is |S21| as a ratio,", thru)


def _check_resonator(fixture: Fixture) -> None:
    resonator = fixture.resonator
    if resonator is None and fixture.guide is _NO_GUIDE:
        raise InputError(
            "Name the line with `guide`, such as WR90, 22.86x10.16mm or coax; or give `resonator`."
        )
    if resonator is None:
        what, foreign = (
            "needs `resonator`",
            ("holes", "diameters", "resonance_type", "thru", "coupling"),
        )
    else:
        what, foreign = f"is not for {resonator.name}", ("offsets", "backing", "outer_gap")
        foreign += ("gap", "gaps") if resonator.takes_rod else ("holes", "diameters")
        if fixture.guide != _NO_GUIDE:
            raise InputError("Give `guide` or `resonator`, and not both.")
    for name in foreign:
        if getattr(fixture, name):
            raise InputError(f"`{name}` {what}.")
    require_non_negative("holes' diameter", fixture.holes or 0.0)
    require_positive("rod's diameter", fixture.diameters or ())
    check_coupling(fixture.resonance_type, fixture.thru, fixture.coupling)


def _check_free_space(fixture: Fixture) -> None:
    if fixture.guide.free_space:
        what, foreign = "is not for free space", ("gap", "gaps", "outer_gap", "backing")
    else:
        what, foreign = "needs `guide=free-space`", ("incidence", "polarization", "waist")
    for name in foreign:
        if getattr(fixture, name):
            raise InputError(f"`{name}` {what}.")
    if fixture.polarization is not None:
        require_choice("polarization", fixture.polarization, get_args(Polarization))
    if fixture.waist is not None:
        require_positive("beam's waist", fixture.waist)
    if not abs(fixture.incidence or 0.0) < np.pi / 2:
        raise InputError("`incidence` is from the sheet's normal, and must be under 90°.")


def gap_of(fixture: Fixture, own: float | None) -> Gap:
    """The gap of a piece whose record has this gap of its `own`, or none."""
    gap = fixture.gap if own is None else own
    if fixture.outer_gap is not None:
        gap = (gap, fixture.outer_gap)
    require_non_negative("air gap", gap)
    if not np.any(gap):
        return 0.0
    if not fixture.resonator and gap_fraction(fixture.guide, gap) > 1 / 3:
        raise InputError(
            "The air gap is over a third of the guide's height, which is beyond the model. "
            "Check its unit."
        )
    return gap


def with_gaps(records: Sequence[Record], fixture: Fixture) -> tuple[list[Record], Fixture]:
    """The `records`, each with its own of the fixture's `gaps`, and the fixture that remains."""
    if not fixture.gaps:
        return list(records), fixture
    pieces = [_piece(record) for record in records]
    distinct = list(dict.fromkeys(piece for piece in pieces if piece is not None))
    if (
        len(distinct) == 1
        and len(fixture.gaps) == 2
        and not (fixture.guide.width or fixture.resonator)
    ):
        inner, outer = fixture.gaps
        return list(records), replace(fixture, gap=inner, outer_gap=outer, gaps=None)
    if len(distinct) != len(fixture.gaps):
        raise InputError(
            f"There are {len(fixture.gaps)} gaps for {len(distinct)} named piece(s). "
            "Give `gap`: one for all, or one for each."
        )
    own = dict(zip(distinct, fixture.gaps, strict=True))
    gapped = [_with_gap(r, own.get(piece)) for r, piece in zip(records, pieces, strict=True)]
    return gapped, replace(fixture, gaps=None)


def with_diameters(records: Sequence[Record], fixture: Fixture) -> tuple[list[Record], Fixture]:
    """As `with_gaps`, for the fixture's `diameters`."""
    if not (diameters := fixture.diameters):
        return list(records), fixture
    rods = [_piece(r) if isinstance(r, NetworkSweep | Resonance) else None for r in records]
    distinct = list(dict.fromkeys(rod for rod in rods if rod is not None))
    if len(diameters) not in (1, len(distinct)):
        raise InputError(
            f"There are {len(diameters)} diameters for {len(distinct)} rod(s). "
            "Give `diameters`: one for all, or one for each."
        )
    own = dict(zip(distinct, cycle(diameters)))
    sized = zip(records, rods, strict=True)
    records = [r if rod is None else replace(r, diameter=own[rod]) for r, rod in sized]
    return records, replace(fixture, diameters=None)


def _piece(record: Record) -> Hashable:
    """Each analyser file has a gap as it has a length, and so has each sample of a table."""
    if isinstance(record, NetworkSweep):
        return None if record.empty else id(record)
    if isinstance(record, Resonance):
        return None if record.empty else (record.sample, record.material)
    if isinstance(record, Scan | HandReadings) and not record.load.is_reference:
        return record.load.sample, record.material
    return None


def _with_gap(record: Record, gap: float | None) -> Record:
    if gap is not None and isinstance(record, NetworkSweep | Resonance):
        return replace(record, gap=gap)
    if gap is not None and isinstance(record, Scan | HandReadings):
        return replace(record, load=replace(record.load, gap=gap))
    return record
