"""The one entry from slotted-line readings to reflections."""

from collections.abc import Iterable
from dataclasses import replace

from ...models.errors import InputError
from ...models.metal_guide import Guide
from ..fixture import Fixture, Mount, Scale
from ..options import Uncertainties
from ..records import HandReadings, Record, Scan
from ..reflection import Reflection
from .groups import group_by_reference
from .hand import hand_waves
from .line import Line
from .scans import scanned_waves
from .slips import frequency_slip
from .wave import Wave


def reflections(
    records: Iterable[Record],
    guide: Guide | None = None,
    *,
    mount: Mount | None = None,
    scale: Scale = "toward-source",
    walls: str | float = "copper",
    line_length: float | None = None,
    uncertainties: Uncertainties | None = None,
) -> tuple[Reflection, ...]:
    """Guide wavelength, VSWR, Γ and impedance of each load, against the short at its frequency.

    Γ is that at the plane of the reference short or, if the `mount` is "insert", at each sample's
    front face. The `guide` may be left out if the readings show its wavelength. The other
    arguments are as in `Fixture`.
    """
    fixture = Fixture(
        guide or Guide(), mount=mount, scale=scale, walls=walls, line_length=line_length
    )
    line = Line(fixture, uncertainties or Uncertainties(), guide is not None)
    waves = [_checked(wave, line) for wave in read_waves(records, line)]
    if mount == "insert":
        waves = [wave.at_faces(line.attenuation(wave.frequency)) for wave in waves]
    return tuple(reflection for wave in waves for reflection in wave.reflections())


def read_waves(records: Iterable[Record], line: Line) -> list[Wave]:
    """One wave for each reading of the reference short."""
    records = list(records)
    scans = [record for record in records if isinstance(record, Scan)]
    hand = [record for record in records if isinstance(record, HandReadings)]
    if not records or len(scans) + len(hand) < len(records):
        raise InputError("Reflections come from a slotted line. Give probe scans or hand readings.")
    waves = scanned_waves(group_by_reference(scans), line) if scans else []
    return waves + (hand_waves(group_by_reference(hand), line) if hand else [])


def _checked(wave: Wave, line: Line) -> Wave:
    """The `wave`, whose reference warns if its minima contradict the frequency."""
    if not (slip := frequency_slip(wave, line)):
        return wave
    return replace(wave, findings=((slip, *wave.findings[0]), *wave.findings[1:]))
