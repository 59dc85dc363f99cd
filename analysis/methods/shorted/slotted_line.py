"""Probe scans or hand readings, each with its reference short, as a measurement."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, Self

import numpy as np

from ....models.arrays import Floats
from ....models.constants import SPEED_OF_LIGHT
from ....models.errors import InputError
from ...estimation.branches import Mode
from ...estimation.solution import Branch
from ...findings import Finding, note, warning
from ...fixture import Fixture, gap_of
from ...options import Options
from ...records import HandReadings, Scan, remarks_of
from ...result import Result, with_findings
from ...standing_wave import Line, Wave, frequency_slip, read_waves
from ...standing_wave.line import other_scale
from ...uncertainty import u_walls
from ..holder import band_findings
from ..measurement import Slip, named_pieces
from . import slotted_errors
from .classical import classical_points
from .loads import Loads
from .readings import ShortedReadings
from .shorted_line import ShortedLine

# The chance that the mount or the scale's direction was given wrongly, and that an insert's backing
# moved the sample and not the short.
_WRONG_SET_UP, _SHORT_STAYED = 0.005, 0.05
# Minima that mean a frequency further off than this are of another guide, or in another unit.
_MOST_DETUNING = 0.12
# Minima whose β is known to this can decide the frequency.
_SPACING_READ = 0.02


class SlottedLine(ShortedLine):
    method = "slotted-line"
    checks = "Check the guide, the lengths, `mount` and `scale`, and that the samples are alike."

    def __init__(
        self, records: Sequence[Scan | HandReadings], fixture: Fixture, options: Options
    ) -> None:
        _check(records)
        self.options = options
        line = Line(fixture, options.uncertainties, compression=slotted_errors.compression(options))
        self._all_waves = read_waves(records, line)
        self._waves = [wave for wave in self._all_waves if len(wave.loads) > 1]
        _require_standing_waves(self._waves)
        self._walls = _walls(self._all_waves, line)
        self._free_scale = any(x.code == "position-scale-inferred" for x in remarks_of(records))
        frequency, self._free, retuned = _tunings(self._waves, line, self._walls[0])
        self._take(_loads(self._waves, frequency, fixture), fixture)
        loads = self.readings.loads
        self.sees_loss = bool(loads.known[self.readings.holder.filled].any())
        self._bounded = any(x.bounded and np.isfinite(x.magnitude).any() for x in self._waves)
        self.findings = (
            *retuned,
            *self._loss_findings(),
            *band_findings(fixture.guide, loads.nominal),
            *_load_findings(self._all_waves),
        )

    def _read(self, loads: Loads, fixture: Fixture) -> ShortedReadings:
        options, guide, free = self.options, fixture.guide, self._free[loads.block]
        errors = (
            *slotted_errors.reading_errors(self._waves, loads, options),
            *slotted_errors.setting_errors(loads, guide, options, free, self._free_scale),
            *slotted_errors.bench_errors(loads, guide, options),
        )
        readings = ShortedReadings(loads, fixture, options, errors, self._walls)
        readings.inputs += slotted_errors.wall_errors(self._waves, loads, guide)
        readings.assumed = slotted_errors.assumed(loads, options)
        return readings

    def slips(self, modes: list[Mode]) -> Iterator[Slip]:
        yield from super().slips(modes)
        loads, fixture, quick = self.readings.loads, self.readings.fixture, self.quick()
        if fixture.mount == "insert" and loads.backing[self.readings.holder.filled].any():
            moved = replace(loads, offset=-loads.backing * self.readings.holder.filled)
            yield Slip(self._as_if(moved), _SHORT_STAYED, _short_stayed)
        remounted = replace(fixture, mount="insert" if fixture.mount == "wafer" else "wafer")
        mount, scale = f"`mount={remounted.mount}`", f"`scale={other_scale(fixture.scale)}`"
        mirrored = quick._mirrored()
        for other, chance, what, values in (
            (quick._as_if(None, remounted), 1.0, "mount looks", mount),
            (mirrored, 1.0, "scale direction looks", scale),
            (
                mirrored._as_if(None, remounted),
                0.2,
                "mount and the scale direction look",
                f"{mount} {scale}",
            ),
        ):
            yield Slip(other, chance * _WRONG_SET_UP, _wrong_set_up(what, values), refused=True)

    def complete(self, result: Result, branch: Branch[Any] | None) -> Result:
        result, readings = super().complete(result, branch), self.readings
        reflections = (each for wave in self._all_waves for each in wave.reflections())
        result = replace(
            result,
            reflections=(*result.reflections, *reflections),
            classical=(
                *result.classical,
                *classical_points(readings, result.points if branch else ()),
            ),
            loss="upper-bound" if self._bounded else result.loss,
            short_stayed=result.short_stayed or bool(readings.loads.offset.any()),
        )
        if readings.fixture.conductivity is None and (walls := self._walls[0]) < math.inf:
            told = note("walls-measured", f"The reference short gives walls of {walls:.3g} S/m.")
            return with_findings(replace(result, measured_conductivity=float(walls)), told)
        return result

    def _mirrored(self) -> Self:
        """Very nearly what the same readings give if the scale runs the other way."""
        other, loads = copy(self), self.readings.loads
        other._waves = [wave.mirrored() for wave in self._waves]
        return other._as_if(replace(loads, phase=-loads.phase))

    def _loss_findings(self) -> Iterator[Finding]:
        if not self.sees_loss:
            yield warning(
                "loss-unknown",
                "tan δ is unknown, as only the minima were read, and ε′ assumes that it is small. "
                "Add each load's VSWR or the width of its minima.",
            )
        if self._bounded:
            yield warning(
                "loss-upper-bound",
                "tan δ is an upper bound: the reference short has no VSWR, so the line's loss is "
                "left in it. Add the short's VSWR, or give `line_length`.",
            )


def _check(records: Sequence[Scan | HandReadings]) -> None:
    samples = [each.load for each in records if not each.load.is_reference]
    if not samples:
        raise InputError("There is only the reference short. Add a sample's readings.")
    for load in samples:
        if load.length is None:
            raise InputError(f"{load} has no length. Give it in a column such as length_mm.")


def _require_standing_waves(waves: Sequence[Wave]) -> None:
    """A shorted sample is matched only by rare chance, and a lossy ε fits any flat scan."""
    scans = [
        (load, any(finding.code == "no-standing-wave" for finding in findings))
        for wave in waves
        for load, findings in zip(wave.loads, wave.findings, strict=True)
        if not load.is_reference
    ]
    flat = [load for load, is_flat in scans if is_flat]
    if flat and 2 * len(flat) >= len(scans):
        others = f", nor do {len(flat) - 1} more" * (len(flat) > 1)
        raise InputError(
            f"The scan of {flat[0]} shows no standing wave above its noise{others}. Check the "
            "source, the detector, and that the short is behind the sample."
        )


def _loads(waves: Sequence[Wave], frequency: list[float], fixture: Fixture) -> Loads:
    loads = [load for wave in waves for load in wave.loads[1:]]
    block = np.repeat(np.arange(len(waves)), [len(wave.phase) for wave in waves])
    names, magnitude = [x.sample for x in loads], np.concatenate([x.magnitude for x in waves])
    pieces = named_pieces(fixture.guide, names, (load.length or 0.0 for load in loads))
    return Loads(
        sample=names,
        piece=[None if x.is_reference else piece for x, piece in zip(loads, pieces, strict=True)],
        gap=[0.0 if load.is_reference else gap_of(fixture, load.gap) for load in loads],
        block=block,
        nominal=np.array([wave.frequency for wave in waves])[block],
        frequency=np.array(frequency)[block],
        backing=np.array([load.backing for load in loads]),
        offset=np.zeros(len(loads)),
        magnitude=np.nan_to_num(magnitude, nan=1.0),
        known=np.isfinite(magnitude),
        at_probe=np.nan_to_num(np.concatenate([wave.at_probe[1:] for wave in waves]), nan=1.0),
        phase=np.concatenate([wave.phase for wave in waves]),
        phase_constant=np.array([wave.phase_constant for wave in waves])[block],
    )


def _walls(waves: Sequence[Wave], line: Line) -> tuple[float, float]:
    """The conductivity to use, and the uncertainty of its logarithm."""
    if line.lossless:
        return math.inf, 0.0
    if told := [wave.walls for wave in waves if wave.walls]:
        conductivity, u = np.transpose(told)
        return math.exp(np.log(conductivity).mean()), float(u.mean()) * (u.mean() > 1e-6)
    if line.fixture.conductivity is None:
        raise InputError(
            "Measured walls need the reference short's VSWR or the width of its minima. "
            "Add that, or name a metal as `walls`."
        )
    return line.conductivity, u_walls(line.given, line.fixture)


def _tunings(
    waves: Sequence[Wave], line: Line, conductivity: float
) -> tuple[list[float], Floats, list[Finding]]:
    """Each wave's frequency, whether its minima are to decide that, and any warning of it."""
    guide, slips = line.fixture.guide, [frequency_slip(wave, line) for wave in waves]
    frequencies, free = [], []
    for wave, slip in zip(waves, slips, strict=True):
        # The walls' reactance adds as much to β as their resistance does to α.
        beta = wave.phase_constant - np.real(guide.gamma(wave.frequency, conductivity=conductivity))
        shown = math.hypot(beta, guide.cutoff_wavenumber) * SPEED_OF_LIGHT / math.tau
        if slip and abs(shown / wave.frequency - 1) > _MOST_DETUNING:
            raise InputError(slip.message)
        retuned = any(slips) and np.linalg.norm(wave.own["noise"][0]) < _SPACING_READ * beta
        frequencies.append(shown if retuned else wave.frequency)
        free.append(retuned or wave.loads[0].u_frequency is not None)
    told = [replace(x, message=f"{x.message} The spacing was used.") for x in slips if x]
    return frequencies, np.array(free), told[:1]


def _load_findings(waves: Sequence[Wave]) -> Iterator[Finding]:
    """The first of each kind."""
    kinds = defaultdict(list)
    for finding in (finding for wave in waves for each in wave.findings for finding in each):
        kinds[finding.code].append(finding)
    for first, *more in kinds.values():
        others = f" The like holds for {len(more)} more of the loads." * bool(more)
        yield replace(first, message=first.message + others)


def _wrong_set_up(what: str, values: str) -> Callable[[float], Finding]:
    return lambda eps: warning(
        "set-up-doubted",
        f"The {what} wrong. Check whether it should be {values}: with that, ε′ = {eps:.4g} fits "
        "the readings better.",
    )


def _short_stayed(_: float) -> Finding:
    return warning(
        "short-stayed",
        "With this mount the reference short stands at the sample's back face, but the readings "
        "fit only if it stood behind the backing, and that was assumed. Check that it did.",
    )
