"""What is known of the slotted line before its standing waves are read."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...models.errors import InputError
from ...models.material import wavenumber
from ...models.metal_guide import Guide
from ...models.metals import CONDUCTIVITY
from ...models.shorted_line import short_reflection
from ..fixture import Fixture, Scale
from ..options import Uncertainties
from ..quantities import format_length

# α/β of a copper guide, to within a factor of two from X to W band.
_TYPICAL_LOSS = 1 / 8000


@dataclass(frozen=True)
class Line:
    """The `fixture`'s line, and the uncertainties `given`. Its guide counts if `guide_known`.

    `compression` is how far the detector may fall short of its law at the short's maxima.
    """

    fixture: Fixture
    given: Uncertainties = field(default_factory=Uncertainties)
    guide_known: bool = True
    compression: float = 0.0

    @property
    def direction(self) -> int:
        """+1 if the position scale rises toward the source, else −1."""
        return 1 if self.fixture.scale == "toward-source" else -1

    @property
    def conductivity(self) -> float:
        """Of the walls in S/m; copper's stands in for one that is yet to be measured."""
        return self.fixture.conductivity or CONDUCTIVITY["copper"]

    @property
    def lossless(self) -> bool:
        """Whether the line was declared to have no loss."""
        coax = self.guide_known and self.fixture.guide.spacing is None
        return coax or self.conductivity == math.inf

    def phase_constant(self, frequency: float) -> float:
        """The β (rad/m) to expect at `frequency` (Hz)."""
        if self.guide_known:
            self.fixture.guide.require_propagating(frequency)
            return float(
                np.imag(self.fixture.guide.gamma(frequency, conductivity=self.conductivity))
            )
        guide = Guide.standard_for(frequency)
        return float(np.imag(guide.gamma(frequency)) if guide else wavenumber(frequency))

    def attenuation(self, frequency: float) -> float:
        """The α (Np/m) to expect at `frequency` (Hz)."""
        if self.lossless:
            return 0.0
        if not self.guide_known:
            return _TYPICAL_LOSS * self.phase_constant(frequency)
        return float(np.real(self.fixture.guide.gamma(frequency, conductivity=self.conductivity)))

    def short_loss(self, frequency: float) -> float:
        """−½ ln|Γ| of the short itself."""
        if self.lossless or not self.guide_known:
            return 0.0
        return (
            -math.log(abs(short_reflection(self.fixture.guide, frequency, self.conductivity))) / 2
        )

    def distance(self, along: float) -> float | None:
        """From the reference short to a probe `along` (m) toward the source from the zero."""
        if self.fixture.line_length is None:
            return None
        if self.fixture.line_length + along <= 0:
            raise InputError(
                f"With a line length of {format_length(self.fixture.line_length)}, the probe at "
                f"{format_length(self.direction * along)} would be behind the short. "
                "Check `line_length` and `scale`."
            )
        return self.fixture.line_length + along


def other_scale(scale: Scale) -> Scale:
    """The opposite direction."""
    return "toward-short" if scale == "toward-source" else "toward-source"
