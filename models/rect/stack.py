"""Surface waves on the layers that run to infinity. A mode slower than all of them is guided."""

import numpy as np

from ..arrays import Complexes
from .axis import Axis


def top_surface_wave(axis: Axis, walls: str, eps: Complexes, mu: Complexes) -> complex:
    """The greatest n² of the TE and TM waves on a stack with `eps` and `mu` at the Gauss points."""
    element = np.repeat(np.arange(len(axis.orders)), np.add(axis.orders, 1))
    probed = axis.first[element]  # layers are uniform, so any point of the element will do
    density = eps * mu
    shift = 1.01 * density[np.argmax(np.real(density))]
    waves = []
    for wall in walls:
        free = axis.free(wall)
        slope, lump = axis.slope[:, free], axis.lump[free]
        eps_mass, nu_mass = lump @ eps[probed], lump @ (1 / mu[probed])
        te = (np.diag(eps_mass) - slope.T * (axis.weights / mu) @ slope) / nu_mass[:, None]
        tm = np.diag(density) - slope / eps_mass @ slope.T * (axis.weights * eps)
        for operator in (te, tm):
            # Inverted, as the graded mesh would bury the eigenvalue in rounding errors.
            inverse = np.linalg.inv(operator - shift * np.eye(len(operator)))
            values = np.linalg.eigvals(inverse)
            waves.append(shift + 1 / values[np.argmax(abs(values))])
    return complex(max(waves, key=np.real))
