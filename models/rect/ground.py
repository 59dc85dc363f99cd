"""The loss in a ground plane of real metal, to first order in its surface impedance."""

import math
from dataclasses import replace

import numpy as np

from ..constants import DB_PER_NEPER
from ..metals import surface_impedance
from .layout import Layout
from .mesh import mesh_axis, mesh_elements
from .mode import RectMode
from .sizing import decay_at, decay_lengths

# The metal may move b by this share of itself. The second order is then about 2 % of the loss.
_GREATEST_SHIFT = 0.05
# H is read this share of the finest detail above the plane, where rounding cannot put it below.
_JUST_ABOVE = 1e-7
# The Gauss points of a mesh of this level integrate the currents to better than 10⁻³.
_LEVEL = 1


def on_real_ground(layout: Layout, mode: RectMode) -> RectMode:
    """`mode`, found over a perfect plane, with what the section's metal does to it.

    The currents of one watt dissipate ½ Rs ∫|H|² dx in a metre. The surface reactance equals Rs,
    so the phase constant rises by as much as the attenuation.
    """
    conductivity, k0 = layout.section.ground_conductivity, layout.k0
    if math.isinf(conductivity):
        return mode
    fastest = [math.sqrt(max(0, layout.peak.real - mode.n_eff**2))] * len(layout.x.breaks)
    reach = decay_lengths(_LEVEL) / decay_at(layout, mode.b)
    elements = mesh_elements(layout.x, _LEVEL, layout.corner, fastest, reach)
    x, y = mesh_axis(layout.x, elements), np.array([_JUST_ABOVE * layout.y.finest])
    fields = mode.fields(layout.x.metres(x.points), layout.y.metres(y))
    sides = 2 if layout.x.start == "mirror" else 1
    currents = sides * x.weights / k0 @ (abs(fields.hx) ** 2 + abs(fields.hz) ** 2)[:, 0]
    alpha = float(np.real(surface_impedance(layout.frequency, conductivity)) * currents / 4)
    n_eff, loss = mode.n_eff + alpha / k0, DB_PER_NEPER * alpha
    b, warnings = float(layout.b(n_eff**2)), mode.warnings
    if b - mode.b > _GREATEST_SHIFT * mode.b:
        warnings += (
            f"The ground's metal is no small change to the mode {mode.name} with b = {b:.3g}, "
            "so its index and conductor loss are rough.",
        )
    total = mode.loss_db_per_m + loss
    return replace(
        mode, n_eff=n_eff, b=b, loss_db_per_m=total, conductor_loss_db_per_m=loss, warnings=warnings
    )
