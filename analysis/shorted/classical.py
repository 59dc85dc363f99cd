"""The hand formulas of Schweig (1982), Part III, as corrected."""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from ...models.air_gap import capacitor_corrected
from ...models.errors import InputError, require_non_negative, require_positive
from ...models.material import wavenumber
from ...models.metal_guide import Guide
from ..result import ClassicalPoint, Point
from ..standing_wave.wave import vswr_of
from .model import Model
from .roots import permittivity_roots


def classical_route(
    guide: Guide,
    frequency: float,
    length: float,
    *,
    guide_wavelength: float,
    first_minimum: float,
    vswr: float | None,
    eps_near: float,
    conductivity: float = math.inf,
    gap: float = 0.0,
    low_loss: bool = False,
) -> tuple[float, float | None]:
    """ε′ and tan δ of one sample that touches the short, on the branch nearest `eps_near`.

    `first_minimum` (m) is measured from the sample's face, and `vswr` is the one there: divide
    |Γ| by the reference short's first. Eqs. 15 and 17 are solved, or with `low_loss` or no `vswr`
    Eqs. 18 and 19. The filled walls' loss is subtracted (Eq. 30), and then a `gap` (m) is
    corrected by Eqs. 27 and 28. Without a `vswr`, tan δ is None.
    """
    require_positive("guide wavelength", guide_wavelength)
    require_positive("expected permittivity", eps_near)
    require_non_negative("VSWR less 1", (1 if vswr is None else vswr) - 1)
    k0, beta = float(wavenumber(frequency)), math.tau / guide_wavelength
    s, angle = 0.0 if vswr is None else 1 / vswr, beta * first_minimum
    exact = vswr is not None and not low_loss
    face = -cmath.rect((1 - s) / (1 + s) if exact else 1, 2 * angle)
    # A TEM line with the measured wavelength has the same γ₂d, whose ε is (γ₂/jβ)².
    share = (beta / k0) ** 2
    roots = permittivity_roots(
        Guide(), frequency * beta / k0, face, length, eps_max=(4 * eps_near + 4) / share
    )
    roots = roots * share + 1 - share
    if not roots.size:
        raise InputError(
            f"No permittivity near {eps_near:g} gives this minimum. Check the readings."
        )
    eps = complex(roots[np.argmin(abs(np.sqrt(roots.real + 0j) - math.sqrt(eps_near)))])
    tan_delta = -eps.imag / eps.real
    if not exact:
        x = k0 * length * math.sqrt(eps.real - 1 + share)
        slope = (1 + math.tan(x) ** 2 - math.tan(x) / x) * math.cos(angle) ** 2
        tan_delta = 2 * s / (beta * length) * (1 - (1 - share) / eps.real) / slope
    eps = eps.real * complex(1, wall_tangent(guide, frequency, eps.real, conductivity) - tan_delta)
    eps = complex(capacitor_corrected(guide, eps, gap)) if gap else eps
    return eps.real, None if vswr is None else -eps.imag / eps.real


def wall_tangent(guide: Guide, frequency: float, eps: float, conductivity: float) -> float:
    """The tan δ that would lose as much as the walls of the filled guide: Eq. 30's tan δw."""
    loss = np.imag(guide.gamma_squared(frequency, eps, conductivity=conductivity))
    return float(loss / (wavenumber(frequency) ** 2 * eps))


def classical_points(model: Model, points: tuple[Point, ...]) -> Iterator[ClassicalPoint]:
    """The route for each load that touches the short, on the branch of its point."""
    loads, fixture = model.data.loads, model.fixture
    attenuation = np.real(
        fixture.guide.gamma(loads.frequency, conductivity=model.data.conductivity)
    )
    for i, point in enumerate(points):
        beta, inside = float(loads.phase_constant[i]), loads.length[i] * (fixture.mount == "insert")
        if point.backing:
            continue
        size = float(loads.magnitude[i] * math.exp(-2 * attenuation[i] * inside))
        vswr = vswr_of(size) if loads.known[i] else None
        first_minimum = float((loads.phase[i] / (2 * beta) - inside) % (math.pi / beta))
        eps, tan_delta = _or_nothing(model, i, first_minimum, vswr, point.eps)
        yield ClassicalPoint(
            sample=point.sample,
            frequency=point.frequency,
            guide_wavelength=math.tau / beta,
            first_minimum=first_minimum,
            vswr=vswr,
            eps=eps,
            tan_delta=tan_delta,
        )


def _or_nothing(
    model: Model, i: int, first_minimum: float, vswr: float | None, eps_near: float | None
) -> tuple[float | None, float | None]:
    loads, fixture = model.data.loads, model.fixture
    if eps_near is None:
        return None, None
    try:
        return classical_route(
            fixture.guide,
            float(loads.frequency[i]),
            float(loads.length[i]),
            guide_wavelength=math.tau / float(loads.phase_constant[i]),
            first_minimum=first_minimum,
            vswr=vswr,
            eps_near=eps_near,
            conductivity=model.data.conductivity,
            gap=fixture.gap,
        )
    except InputError:
        return None, None
