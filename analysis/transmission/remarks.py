"""Notes and warnings about the fixture, which both transmission methods give."""

from dataclasses import replace
from typing import Any

from ...models.arrays import Floats
from ..fixture import Fixture
from ..options import Options
from ..remarks import capacitor_warnings, small_gap, wall_warning
from ..result import Correction
from .slab import Slab

_SLOTTED_LINE_UNCERTAINTIES = ("backing", "scale", "detector", "position", "vswr")


def trial_gap(slab: Slab) -> float:
    """A small gap (m) whose effect is worth stating; 0 if there is a gap or can be none."""
    return 0.0 if slab.gap else small_gap(slab.guide)


def with_trial_gap(slab: Slab) -> Slab:
    """The `slab` with that gap."""
    return replace(slab.coarse, gap=trial_gap(slab), gap_model="full-wave")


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


def correction_warnings(
    slab: Slab, frequency: Floats, found: dict[str, Any], corrections: list[Correction]
) -> list[str]:
    """Of a gap's or the walls' correction that the material `found` cannot bear."""
    warnings = []
    if slab.gap and slab.gap_model == "capacitor":
        warnings += capacitor_warnings(slab.guide, frequency, found["eps"], slab.gap)
    walls = sum(-(c.tan_delta_change or 0) for c in corrections if c.name == "wall loss")
    if walls > max(abs(found["tan_delta"]), found["u_tan_delta"]):
        warnings.append(wall_warning(walls))
    return warnings
