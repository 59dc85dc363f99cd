"""Notes and warnings about the fixture, which both transmission methods give."""

from dataclasses import replace

import numpy as np

from ...models.air_gap import capacitor_validity
from ...models.arrays import Floats
from ..fixture import Fixture
from ..options import Options
from ..quantities import format_frequency, format_length
from ..result import Correction
from ..uncertainty import rounded
from .slab import Slab

DISPERSIVE = (
    "No constant material fits the whole band. Use the values at each frequency; "
    "the joint value is only their mean."
)

_CAPACITOR_LIMIT = 0.1
_SLOTTED_LINE_UNCERTAINTIES = ("backing", "scale", "detector", "position", "vswr")


def trial_gap(slab: Slab) -> float:
    """A small gap (m) whose effect is worth stating; 0 if there is a gap or can be none."""
    return 0.0 if slab.gap else rounded((slab.guide.height or 0) / 1000, 1)


def with_trial_gap(slab: Slab) -> Slab:
    """The `slab` with that gap."""
    return replace(slab.coarse, gap=trial_gap(slab), gap_model="full-wave")


def gap_note(slab: Slab, change: Correction) -> str:
    """What a gap that the user did not declare would do."""
    return (
        f"No air gap is assumed. With one of {format_length(trial_gap(slab))}, ε′ would change by "
        f"{change.eps_change:+.2g} and tan δ by {change.tan_delta_change:+.2g}; see --gap."
    )


def unused_options(fixture: Fixture, options: Options, also: tuple[str, ...] = ()) -> list[str]:
    """A note naming the options that were given but play no part, and `also` uncertainties."""
    coax, given = fixture.guide.width is None, options.uncertainties
    unused = {
        "--mount": fixture.mount is not None,
        "--scale": fixture.scale != "toward-source",
        "--line-length": fixture.line_length is not None,
        "--walls": coax and fixture.walls not in ("copper", "perfect"),
    }
    names = (*_SLOTTED_LINE_UNCERTAINTIES, *also, *(("guide", "gap", "walls") if coax else ()))
    unused |= {f"--u-{name}": bool(getattr(given, name)) for name in names}
    flags = ", ".join(flag for flag, is_given in unused.items() if is_given)
    notes = [f"With this method and line there is no use for {flags}."] if flags else []
    if coax:
        notes.append(
            "The coaxial line is taken as lossless and wholly filled: its conductors' loss counts "
            "as the sample's, and an air gap lowers ε′."
        )
    return notes


def band_warnings(slab: Slab, frequency: Floats) -> list[str]:
    """Warns of frequencies at which the empty guide carries more than one mode."""
    top = slab.guide.next_cutoff_frequency
    if frequency.max() <= top:
        return []
    return [
        f"Above {format_frequency(rounded(top, 4))}, {slab.guide.name} carries more than one mode, "
        f"and the readings reach {format_frequency(frequency.max())}. Check the guide, or leave "
        "those frequencies out."
    ]


def capacitor_warnings(slab: Slab, frequency: Floats, eps: float) -> list[str]:
    """Warns when the capacitor formula is used outside its range."""
    if not slab.gap or slab.gap_model != "capacitor":
        return []
    measure = float(np.max(capacitor_validity(slab.guide, frequency, eps, slab.gap)))
    if measure < _CAPACITOR_LIMIT:
        return []
    return [
        f"The capacitor formula needs k₀²ε′(ε′ − 1)gb well below 1, and here it is {measure:.2g}, "
        "so it overcorrects ε′. Use --gap-model full-wave."
    ]


def wall_warnings(corrections: list[Correction], tan_delta: float, u: float) -> list[str]:
    """Warns when the walls lose more than the sample does, and more than its uncertainty `u`."""
    walls = sum(-(c.tan_delta_change or 0) for c in corrections if c.name == "wall loss")
    if walls <= max(abs(tan_delta), u):
        return []
    return [
        f"The walls lose more than the sample: as much as a tan δ of {walls:.2g}. So tan δ depends "
        "on their conductivity; give a measured one with --walls."
    ]
