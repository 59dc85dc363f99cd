"""How well a calibration measures the empty holder, which had no part in it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ....analysis.methods.analyser import CABLE
from ....analysis.options import Uncertainties
from ....analysis.quantities import format_length
from ....models.arrays import Complexes, Floats
from .analyser_plan import AnalyserPlan
from .correction import ideal_wave
from .steps import Step

# More phase (rad) than cables add by being moved, so the holder's length is in doubt.
_LARGEST_DELAY = np.radians(3)
# Lengths that differ by less than this fraction are taken to be of one and the same piece.
_SAME_PIECE = 0.01


@dataclass(frozen=True)
class Verification:
    """What the calibration missed.

    residual: the rms over the band of the worst trace's error, once `excess` is allowed for.
    excess (m): by how much the holder seems longer than stated, in the trace where that is most.
    delay (rad): the phase of that length at the top of the band.
    independent: False if the holder also served as a standard, so that it proves less.
    mountings: how many were compared.
    """

    residual: float
    excess: float
    delay: float
    independent: bool
    mountings: int = 1

    @property
    def warnings(self) -> list[str]:
        """What every analysis of the run should repeat."""
        if self.delay <= _LARGEST_DELAY:
            return []
        return [
            f"The empty holder measures {format_length(round(abs(self.excess), 6))} "
            f"{'longer' if self.excess > 0 else 'shorter'} than stated. Check its length, the "
            "kit's lengths, and that the cables have not moved since the calibration."
        ]

    def allowances(self, stated: Uncertainties) -> Uncertainties:
        """What was found in place of the defaults, unless the user has `stated` their own."""
        # Cables may well fall back into place once, so one mounting can only widen their share.
        cable = self.delay if self.mountings > 1 or self.delay > CABLE else None
        found = {"mismatch": self.residual, "cable": cable} if self.independent else {}
        return verified(stated, Uncertainties(**found))

    def __str__(self) -> str:
        degrees = float(f"{np.degrees(self.delay):.2g}")
        text = (
            f"Verification: the empty holder is within {self.residual:.2g} rms of theory, "
            f"and its phase within {degrees:g}° ({1e6 * abs(self.excess):.0f} µm)."
        )
        if self.independent:
            return text
        return f"{text} It is as long as a standard, so this cannot narrow the uncertainty."


def verified(stated: Uncertainties, found: Uncertainties) -> Uncertainties:
    """Those `stated`, and where they are silent what a verification has `found`."""
    silent = [name for name in ("mismatch", "cable") if getattr(stated, name) is None]
    return replace(stated, **{name: getattr(found, name) for name in silent})


def verify(plan: AnalyserPlan, hertz: Floats, corrected: Mapping[Step, Complexes]) -> Verification:
    """Compare the `corrected` sweeps of the shorted and the open-ended holder with theory."""
    beta = 2 * np.pi / plan.fixture.guide.wavelength(hertz)
    errors, excesses = [], []
    for step, s in corrected.items():
        ideal = ideal_wave(step.assembly, plan.fixture, hertz)
        if step.assembly.end:
            waves, slope = [s[:, step.side - 1, step.side - 1]], 2 * beta
        else:
            waves, slope = [s[:, 1, 0], s[:, 0, 1]], beta
            errors += [s[:, 0, 0], s[:, 1, 1]]
        for wave in waves:
            excesses.append(-slope @ np.unwrap(np.angle(wave / ideal)) / (slope @ slope))
            errors.append(wave - ideal * np.exp(-1j * slope * excesses[-1]))
    residual = np.sqrt(np.mean(np.abs(errors) ** 2, axis=1)).max()
    excess, offset_short = float(max(excesses, key=abs)), plan.calibration.offset_short or 0.0
    return Verification(
        residual=float(np.nan_to_num(residual, nan=np.inf, posinf=np.inf)),
        excess=excess,
        delay=abs(excess) * float(beta.max()),
        independent=abs(plan.holder + plan.calibration.short - offset_short)
        > _SAME_PIECE * plan.holder,
        mountings=len(corrected),
    )
