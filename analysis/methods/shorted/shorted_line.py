"""What the slotted line and the one-port sweep share once their loads are read."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, Self

import numpy as np

from ...estimation.branches import Mode
from ...estimation.solution import Branch
from ...findings import Finding, note, warning
from ...fixture import Fixture
from ...quantities import format_length
from ...result import Candidate, Result, with_findings
from ...uncertainty import rounded, u_length
from ..holder import wall_finding
from ..measurement import Measurement, Piece, Slip
from ..wrong_digits import wrong_digits
from .classical import wall_tangent
from .loads import Loads
from .readings import ShortedReadings
from .tie_breakers import tie_breakers

# No wave returns through a sample that attenuates by this much, one way.
_OPAQUE_NEPERS = 3.0
# A sample whose face is within so many radians of a null of the field says little.
_IN_NULL = 0.5
# The chance that a wide gap was stated by mistake, as in the wrong unit.
_NO_GAP = 0.005


class ShortedLine(Measurement):
    """Its one term is `readings`."""

    readings: ShortedReadings

    @abstractmethod
    def _read(self, loads: Loads, fixture: Fixture) -> ShortedReadings:
        """The `loads` with this instrument's errors."""

    def _take(self, loads: Loads, fixture: Fixture) -> Self:
        self.readings = self._read(loads, fixture)
        self.terms = [self.readings]
        return self

    def _as_if(self, loads: Loads | None = None, fixture: Fixture | None = None) -> Self:
        return copy(self)._take(loads or self.readings.loads, fixture or self.readings.fixture)

    def slips(self, modes: list[Mode]) -> Iterator[Slip]:
        def relengthened(old: Piece, new: Piece) -> Self:
            loads = self.readings.loads
            return self._as_if(replace(loads, piece=[new if x == old else x for x in loads.piece]))

        yield from wrong_digits(self.quick().readings, self.options, modes, relengthened)
        if self.readings.holder.has_wide_gap:
            yield Slip(self._gapless(), _NO_GAP, _gap_not_there)

    def quick(self) -> Self:
        return self._gapless() if self.readings.costly else self

    def _gapless(self) -> Self:
        loads = self.readings.loads
        return self._as_if(replace(loads, gap=[0.0] * len(loads)))

    def how_to_decide(self, candidates: Sequence[Candidate]) -> str:
        holder = self.readings.holder
        length, frequency = float(holder.length.max()), float(np.median(holder.frequency))
        known = u_length(self.options.uncertainties, length) / length
        return tie_breakers(holder.guide, candidates, length, frequency, known)

    def complete(self, result: Result, branch: Branch[Any] | None) -> Result:
        if result.eps is None:
            return result
        found = (*self._of_losses(result), *self.readings.holder.findings(result.eps))
        return with_findings(result, *found, *self._of_depths(result))

    def _of_losses(self, result: Result) -> Iterator[Finding]:
        holder, tan_delta, u = self.readings.holder, result.tan_delta, result.u_tan_delta
        if tan_delta is not None and u is not None and tan_delta >= -3 * u:
            frequency = float(np.median(holder.frequency))
            walls = wall_tangent(holder.guide, frequency, result.eps or 1, holder.conductivity)
            if walls > max(tan_delta, u / 3):
                yield wall_finding(walls)

    def _of_depths(self, result: Result) -> Iterator[Finding]:
        holder, loads = self.readings.holder, self.readings.loads
        guide, eps = holder.guide, (result.eps or 1) * (1 - 1j * (result.tan_delta or 0))
        inside = guide.gamma(holder.frequency, eps) * holder.length
        behind = np.imag(guide.gamma(holder.frequency)) * loads.backing
        in_null = abs(inside) + abs(np.sin(behind)) < _IN_NULL
        if thin := [rows[0] for rows in loads.series() if in_null[rows].all()]:
            quarter = format_length(rounded(guide.wavelength(holder.frequency[thin[0]]) / 4, 3))
            names = ", ".join(dict.fromkeys(repr(loads.sample[i]) for i in thin))
            yield warning(
                "sample-in-null",
                "A thin sample lies in the field's null at the short, where it says little: "
                f"{names}. Use a longer one, or a backing of a quarter wave, {quarter}.",
            )
        if np.real(inside)[holder.filled].min() > _OPAQUE_NEPERS:
            yield note(
                "opaque",
                "The samples are opaque: no wave returns from the short, so the result rests on "
                "the reflection of the front face alone. A thinner sample would be more telling.",
            )
        if self.readings.costly:
            yield note(
                "gap-resonances",
                "An air gap adds narrow resonances of higher modes. Roots that need the material "
                "to lie exactly on one, with almost no loss, were passed over.",
            )


def _gap_not_there(_: float) -> Finding:
    return warning(
        "gap-not-there",
        "The readings fit only with no air gap, so the stated one was left out. Check `gap` and "
        "its unit.",
    )
