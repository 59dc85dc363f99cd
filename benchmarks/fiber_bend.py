"""The fiber's bend against Marcuse, and against `rect`'s cylindrical solver on a stepped core."""

import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import k1

from tandelta.models import Material
from tandelta.models.fiber import fiber_bend, fiber_mode
from tandelta.models.rect import CrossSection, Rectangle, bent_mode, rect_modes

from .harness import Row

FREQUENCY = 94e9
K0 = 2 * math.pi * FREQUENCY / 299_792_458
STEPS = 3
# ε′, V, and bends in core radii: one at the edge of the method's range, and a gentler one.
CASES = ((2.06, 1.4, (160, 300)), (2.06, 2.3, (13, 24)), (10, 2.3, (5, 10)), (32, 2.3, (9,)))


def run() -> list[Row]:
    return [_against_marcuse(), *(row for case in CASES for row in compare(*case))]


def _against_marcuse() -> Row:
    """His formula is the limit of weak guidance and a gentle bend, so its exponent is −200."""
    contrast, exponent, errors = 1e-6, 200, []
    for v in (0.9, 1.4, 1.8, 2.2):
        radius = v / (K0 * math.sqrt(contrast))
        fiber = (Material(1 + contrast), radius, FREQUENCY)
        mode = fiber_mode(*fiber)
        u, w, beta = v * math.sqrt(1 - mode.b), v * math.sqrt(mode.b), K0 * radius * mode.n_eff
        bend = 1.5 * exponent * beta**2 / w**3
        nepers = math.sqrt(math.pi / (bend * w**3)) * (u / (2 * v * k1(w))) ** 2
        found = fiber_bend(*fiber, bend * radius).loss_db_per_m * radius * math.log(10) / 20
        errors.append(abs(found * math.exp(exponent) / nepers - 1))
    what = "Gentle bends at a contrast of 10⁻⁶, V = 0.9 to 2.2, against Marcuse's formula"
    return Row(what, f"{max(errors):.1%}", "2 %", bool(max(errors) < 0.02))


def compare(eps: float, v: float, bends: tuple[float, ...]) -> list[Row]:
    """The round core has the stepped one's straight index, on which the loss depends steeply."""
    core, per_v = Material(eps), 1 / (K0 * math.sqrt(eps - 1))
    section = _stepped(core, v * per_v)
    modes = rect_modes(section, FREQUENCY, count=2, tolerance=1e-3).modes
    v = brentq(lambda v: fiber_mode(core, v * per_v, FREQUENCY).b - modes[0].b, 0.9 * v, 1.1 * v)
    rows = []
    for bend in bends:
        fiber = (core, v * per_v, FREQUENCY, bend * v * per_v)
        ours, old = fiber_bend(*fiber), fiber_bend(*fiber, method="eq32").loss_db_per_m
        x, y = (bent_mode(section, FREQUENCY, mode, fiber[-1]).loss_db_per_m for mode in modes)
        errors = np.array((ours.in_plane_loss_db_per_m / x, ours.normal_loss_db_per_m / y)) - 1
        rows.append(
            Row(
                f"Bend of {bend} radii, ε′ = {eps}, V = {v:.5f}: against {x:.3g} and {y:.3g} dB/m",
                f"{errors[0]:+.0%} and {errors[1]:+.0%}; Eq. 32 gives {old:.2g} dB/m",
                "15 %",
                bool(abs(errors).max() < 0.15),
            )
        )
    return rows


def _stepped(core: Material, radius: float) -> CrossSection:
    """Overlapping rectangles with the circle's area."""
    halves = np.cos((np.arange(STEPS) + 0.5) * np.pi / (2 * STEPS))
    halves *= radius * math.sqrt(np.pi / (4 * halves @ np.diff(halves[::-1], prepend=0)))
    sizes = zip(halves, halves[::-1], strict=True)
    return CrossSection(tuple(Rectangle(core, (-x, x), (-y, y)) for x, y in sizes))
