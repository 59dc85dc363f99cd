"""The hand formulas of Schweig (1982), Part III, as corrected."""

import cmath
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from ....models.air_gap import capacitor_corrected
from ....models.errors import InputError, require_non_negative, require_positive
from ....models.material import wavenumber
from ....models.metal_guide import Guide
from ...result import ClassicalPoint, Point
from ...standing_wave.wave import vswr_of
from .readings import ShortedReadings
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


def classical_points(
    readings: ShortedReadings, points: Iterable[Point]
) -> Iterator[ClassicalPoint]:
    """The route for each load that touches the short, on the branch of its point."""
    loads, holder = readings.loads, readings.holder
    solved = {(x.sample, x.frequency, x.length): x.eps for x in points if not x.backing}
    if not solved or loads.phase_constant is None:
        return
    attenuation = np.real(holder.guide.gamma(loads.frequency, conductivity=holder.conductivity))
    for i in np.flatnonzero(holder.filled & (loads.backing == 0)).tolist():
        beta, length = float(loads.phase_constant[i]), float(holder.length[i])
        inside, eps, tan_delta = length * readings.is_insert, None, None
        size = float(loads.magnitude[i] * math.exp(-2 * attenuation[i] * inside))
        read = {
            "guide_wavelength": math.tau / beta,
            "first_minimum": float((loads.phase[i] / (2 * beta) - inside) % (math.pi / beta)),
            "vswr": vswr_of(size) if loads.known[i] else None,
        }
        name, nominal = loads.sample[i], float(loads.nominal[i])
        if near := solved.get((name, nominal, length)):
            with suppress(InputError):
                how = {"eps_near": near, "conductivity": holder.conductivity, "gap": loads.gap[i]}
                frequency = float(loads.frequency[i])
                eps, tan_delta = classical_route(holder.guide, frequency, length, **read, **how)
        yield ClassicalPoint(sample=name, frequency=nominal, eps=eps, tan_delta=tan_delta, **read)
