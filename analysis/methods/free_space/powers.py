"""Magnitudes alone as a measurement, which includes the Brewster method."""

import math
from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any

import numpy as np

from ....models.errors import InputError
from ...estimation.branches import Mode
from ...estimation.solution import Branch
from ...findings import Finding, note, warning
from ...fixture import Fixture
from ...options import Options
from ...quantities import format_frequency
from ...records import AngleScan, NetworkSweep, PowerReadings
from ...result import Candidate, Result, with_findings
from ..measurement import Measurement, Slip
from ..slab_readings import unused_findings
from .magnitudes import Magnitudes, Powers
from .readings import POLARIZATIONS, polarization_slip
from .references import divided_magnitudes

# The prior chance that powers are not shares of the incident one.
_OTHER_UNITS = 0.05


def powers_of(
    tables: Sequence[AngleScan | PowerReadings],
    sweeps: Sequence[NetworkSweep],
    references: list[NetworkSweep],
    fixture: Fixture,
    options: Options,
) -> Powers:
    """The readings of the `tables`, and of the placed `sweeps` over their `references`."""
    if options.magnetic or options.gate:
        name = "magnetic" if options.magnetic else "gate"
        raise InputError(f"`{name}` needs sweeps with their phase, and these have magnitudes only.")
    parts, angle, tm = [], fixture.incidence or 0.0, fixture.polarization == "tm"
    for sweep in sweeps:
        for through, (frequency, size) in divided_magnitudes(sweep, references).items():
            parts.append((sweep.sample, frequency, sweep.length, angle, tm, through, size**2))
    for x in tables:
        own = _angles_of(x, fixture) if isinstance(x, AngleScan) else (angle, tm)
        thickness = math.inf if x.length is None else x.length
        parts.append((x.sample, x.frequency, thickness, *own, x.wave == "transmitted", x.power))
    used = [Powers(*x) for x in parts if options.use in ("all", "s21" if x[5] else "s11")]
    if not used:
        raise InputError(f"There are no readings of {options.use.upper()}. Change `use`.")
    return Powers.joined(used)


def _angles_of(scan: AngleScan, fixture: Fixture) -> tuple[Any, bool]:
    if fixture.incidence is not None:
        raise InputError(f"{scan.sample!r} has its own angles. Leave out `incidence`.")
    stated = {scan.polarization, fixture.polarization} - {None}
    if len(stated) > 1:
        raise InputError(f"`polarization` contradicts the table's own for {scan.sample!r}.")
    if not stated:
        raise InputError(f"The polarisation of {scan.sample!r} is not known. Give {POLARIZATIONS}.")
    return scan.incidence, stated == {"tm"}


class PowerMeasurement(Measurement):
    """The `powers` of one material."""

    method = "free-space"
    checks = "Check the thickness, the angles, `polarization`, and which wave each reading is of."

    def __init__(self, powers: Powers, fixture: Fixture, options: Options) -> None:
        if len({*zip(*powers[1:6], strict=True)}) < 2 or powers.power.max() <= 0:
            raise InputError(
                "Magnitudes give ε′ and tan δ only from two or more different readings above zero. "
                "Measure at more angles, such as either side of the least reflection."
            )
        self._term = Magnitudes(powers, fixture, options)
        self.options, self.terms = options, [self._term]
        bounded = np.isfinite(powers.thickness)
        thickest = powers.thickness.max(where=bounded, initial=0)
        self._term.sheet.require_searchable(powers.frequency.max(), thickest)
        self.findings = [
            *unused_findings(fixture, options, "drift", "linearity", "gap", "offset", "cable"),
            *(_no_back_face(name) for name in dict.fromkeys(powers.sample[~bounded].tolist())),
        ]

    def slips(self, modes: list[Mode]) -> Iterator[Slip]:
        term, changed = self._term, copy(self)
        changed.terms = [Magnitudes(term.powers, term.fixture, self.options, any_level=True)]
        finding = warning(
            "level-fitted",
            "The powers fit only if they are not shares of the incident power, so their level was "
            "fitted too. To do better, divide by a metal plate's reflection or the empty path's "
            "transmission.",
        )
        yield Slip(changed, _OTHER_UNITS, lambda _: finding)
        if term.incidence.any():
            crossed, powers = copy(self), term.powers._replace(tm=~term.powers.tm)
            crossed.terms = [Magnitudes(powers, term.fixture, self.options)]
            yield polarization_slip(crossed)

    def how_to_decide(self, candidates: Sequence[Candidate]) -> str:
        return "more angles, the other polarisation or a sheet of another thickness"

    def complete(self, result: Result, branch: Branch[Any] | None) -> Result:
        return with_findings(result, *_brewster(self._term.powers, result.eps))


def _no_back_face(name: str) -> Finding:
    return warning(
        "no-back-face",
        f"{name!r} has no thickness, so it is taken to send nothing back from its far face, as a "
        "wedge or a thick, lossy block. For a sheet, give the thickness under length_mm.",
    )


def _brewster(powers: Powers, eps: float | None) -> Iterator[Finding]:
    """The classical figure, from the dip in each TM reflection that lies nearest the fit's."""
    scanned = powers.tm & ~powers.transmitted
    scans = zip(powers.sample[scanned].tolist(), powers.frequency[scanned].tolist(), strict=True)
    for name, frequency in dict.fromkeys(scans) if eps else ():
        own = scanned & (powers.sample == name) & (powers.frequency == frequency)
        angle, first = np.unique(abs(powers.incidence[own]), return_index=True)
        power = powers.power[own][first]
        dips = 1 + np.flatnonzero((power[1:-1] < power[:-2]) & (power[1:-1] <= power[2:]))
        if dips.size:
            dip = dips[np.argmin(abs(angle[dips] - math.atan(math.sqrt(eps or 1))))]
            curve, slope, _ = np.polyfit(angle[dip - 1 : dip + 2], power[dip - 1 : dip + 2], 2)
            least = -slope / (2 * curve)
            yield note(
                "brewster-angle",
                f"{name!r} at {format_frequency(frequency)} has a dip in its reflection at "
                f"{math.degrees(least):.1f}°. As Brewster's angle, that alone gives "
                f"ε′ = {math.tan(least) ** 2:.3g}; loss and the far face shift it.",
            )
