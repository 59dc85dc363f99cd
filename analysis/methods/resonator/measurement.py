"""A resonator's records as a measurement."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....models.errors import InputError
from ....models.resonators.resonator import Resonator
from ...estimation.solution import Branch
from ...findings import Finding, note, warning
from ...fixture import Fixture, with_diameters
from ...options import Options
from ...quantities import format_frequency, format_length
from ...records import NetworkSweep, Record, Resonance
from ...result import Candidate, Method, PerturbationPoint, Result, with_findings
from ...uncertainty import rounded, stated_or
from ..measurement import Measurement
from .modes import PER_HERTZ, U_SPACING, empty_modes, geometry_of, mode_for, size_findings
from .readings import RodReadings, SlabReadings
from .swept import resonances_in

# Thicker than these shares of the cavity's width, or of the mirrors' spacing, a size is a slip.
_THICKEST = 0.5
# A rod's length may be rounded down by this share.
_SHORT_ROD = 1e-3
# Holes that take more than this share of ε − 1 are beyond what the correction was checked for.
_LARGE_HOLES = 0.15
# A sample's resonance within this many orders of an even one is that mode, which the rod spares.
_EVEN_MODE = 2e-3


def check_resonator(records: Sequence[Record], fixture: Fixture, options: Options) -> Method:
    """The resonator's method. Refuses what it cannot use, short of fitting any sweep."""
    resonator = fixture.resonator
    if resonator is None:
        raise InputError(
            "A table of frequency and Q needs `resonator` in place of a guide, like "
            "cylinder:90x30mm, box:22.86x10.16x66mm or open:150mm,88mm."
        )
    if options.magnetic:
        raise InputError("`magnetic` needs two-port data: a resonator's mode gives ε alone.")
    records, fixture = with_diameters(records, fixture)
    ours = [each for each in records if isinstance(each, Resonance | NetworkSweep)]
    if len(ours) < len(records):
        raise InputError("A resonator takes a table of sample, frequency_GHz and q, or sweeps.")
    if all(each.empty for each in ours):
        raise InputError("There is no reading with a sample in the resonator.")
    if not any(each.empty for each in ours):
        raise InputError(
            "The empty resonator was not read. Add a row whose sample is 'empty', or give its "
            "sweep as `empty_holder`."
        )
    typed = [each for each in ours if isinstance(each, Resonance)]
    if fixture.lengths and len(typed) == len(ours):
        raise InputError("`lengths` is for sweeps. A table gives each slab's under length_mm.")
    placed = fixture.place([x for x in ours if isinstance(x, NetworkSweep) and not x.empty])
    for each in (*placed, *(x for x in typed if not x.empty)):
        _size(each, resonator, fixture)
    if empties := [each for each in typed if each.empty]:
        empty_modes(resonator, empties, U_SPACING)
    return "cavity" if resonator.takes_rod else "open-resonator"


class ResonatorMeasurement(Measurement):
    """Typed resonances, sweeps, or both."""

    checks = (
        "Check the samples' sizes and the resonator's, that every resonance is of the right mode, "
        "and that each Q is the unloaded one."
    )

    def __init__(self, records: Sequence[Record], fixture: Fixture, options: Options) -> None:
        self.method, resonator = check_resonator(records, fixture, options), fixture.resonator
        assert resonator is not None
        records, fixture = with_diameters(records, fixture)
        sweeps = [each for each in records if isinstance(each, NetworkSweep)]
        sweeps = [
            *(x for x in sweeps if x.empty),
            *fixture.place([x for x in sweeps if not x.empty]),
        ]
        typed = [each for each in records if isinstance(each, Resonance)]
        found, findings = resonances_in(sweeps, typed, fixture)
        u_spacing = stated_or(options.uncertainties.guide, U_SPACING)
        modes = empty_modes(resonator, [each for each in found if each.empty], u_spacing)
        loaded = [each for each in found if not each.empty]
        own = [mode_for(each, modes, resonator) for each in loaded]
        sizes = [_size(each, resonator, fixture) for each in loaded]
        kind = RodReadings if resonator.takes_rod else SlabReadings
        self.readings = kind(loaded, own, sizes, fixture, options)
        if resonator.shape == "box":
            self._refuse_even_modes()
        self.options, self.terms = options, [self.readings]
        self.sees_loss = bool(self.readings.has_q.any())
        if any(each.q and not mode.q for each, mode in zip(loaded, own, strict=True)):
            text = "The empty resonator has no Q, so the sample's says nothing of tan δ. Add it."
            findings.append(warning("empty-q-missing", text))
        self.findings = [*findings, *size_findings(resonator, modes)]

    def how_to_decide(self, candidates: Sequence[Candidate]) -> str:
        if isinstance(self.readings, RodReadings):
            return "a thinner rod"
        return "a slab of another thickness, not a multiple of this one, or a distant resonance"

    def complete(self, result: Result, branch: Branch[Any] | None) -> Result:
        rods = self.readings
        if result.eps is not None and (rows := rods.too_high_q(result.eps)):
            text = (
                f"The Q of {rods.name_of_row(rows[0])} is higher than the empty resonator's walls "
                "allow. Check that both Qs are unloaded ones, and read the empty one again."
            )
            result = with_findings(result, warning("q-too-high", text))
        if not isinstance(rods, RodReadings):
            return result
        result = replace(result, perturbation=(*result.perturbation, *_perturbation(rods)))
        return with_findings(result, *_hole_findings(rods, result.eps))

    def _refuse_even_modes(self) -> None:
        rows = self.readings
        orders = rows.stated.tuned(rows.empty_k, rows.order).order(rows.k)
        for row in np.flatnonzero(
            (abs(orders - 2 * np.round(orders / 2)) < _EVEN_MODE) & (orders > 1)
        ):
            raise InputError(
                f"The resonance of {rows.name_of_row(int(row))} is that of the empty cavity's "
                f"TE10{orders[row]:.0f}, which has no field at the rod. Read the mode next below "
                f"{format_frequency(rows.empty_k[row] / PER_HERTZ)}."
            )


def _size(sample: Resonance | NetworkSweep, resonator: Resonator, fixture: Fixture) -> float:
    """The rod's diameter or the slab's thickness."""
    rod, name = resonator.takes_rod, repr(sample.sample)
    size, what = (sample.diameter, "diameter") if rod else (sample.length, "thickness")
    if size is None:
        flag, column = ("`diameters`", "diameter_mm") if rod else ("`lengths`", "length_mm")
        where = flag if isinstance(sample, NetworkSweep) else f"it under {column}"
        raise InputError(f"The {what} of {name} is not known. Give {where}.")
    stated: Any = geometry_of(resonator)
    if size > _THICKEST * (stated.narrowest if rod else stated.spacing):
        raise InputError(
            f"The {what} of {name}, {format_length(size)}, is over half of {resonator.name}, which "
            "is beyond the model. Check its unit."
        )
    if rod and fixture.holes and size > fixture.holes * (1 + 1e-9):
        raise InputError(
            f"{name} is thicker than the `holes`. Give their diameter, not the radius."
        )
    if rod and (sample.gap or (sample.length or np.inf) < (1 - _SHORT_ROD) * stated.height):
        raise InputError(
            f"{name} is shorter than the cavity is high, but a rod must reach both lids."
        )
    return size


def _perturbation(rods: RodReadings) -> Iterator[PerturbationPoint]:
    ratio = rods.stated.tuned(rods.empty_k, rods.order).volume_ratio(rods.size)
    eps = 1 + 2 * ratio * (rods.empty_k / rods.k - 1)
    tan_delta = ratio * (rods.loss - rods.empty_loss) / eps
    for row, (each, mode) in enumerate(zip(rods.loaded, rods.modes, strict=True)):
        yield PerturbationPoint(
            sample=each.sample,
            empty_frequency=mode.frequency,
            frequency=each.frequency,
            empty_q=mode.q,
            q=each.q,
            eps=float(eps[row]),
            tan_delta=float(tan_delta[row]) if rods.has_q[row] else None,
        )


def _hole_findings(rods: RodReadings, eps: float | None) -> Iterator[Finding]:
    holes = rods.fixture.holes
    if eps is None or holes == 0:
        return
    lost = float(np.max(abs(rods.lost(eps, holes or rods.size))))
    if holes is None:
        yield note(
            "holes-effect",
            "The rod is taken to end on both lids. If it passes through snug holes, ε′ is higher "
            f"by {rounded((eps - 1) * lost / (1 - lost), 2):g}, and more if they are loose. Give "
            "their diameter as `holes`, or 0mm if there are none.",
        )
    elif lost > _LARGE_HOLES:
        yield warning(
            "holes-large",
            f"The holes take {100 * lost:.0f} % of the rod's effect, so their correction is rough. "
            "Use snug holes, or a higher cavity.",
        )
