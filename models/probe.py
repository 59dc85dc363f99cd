"""The voltage that a probe picks up from a standing wave that it also loads."""

from typing import NamedTuple

import numpy as np

from .arrays import Complexes, Floats


class ProbeResponse(NamedTuple):
    """ln|V|, and its derivatives. Those by a complex x are d, with δ ln|V| = Re(d δx)."""

    level: Floats
    by_magnitude: Floats
    by_log_reflection: Complexes
    by_admittance: Complexes


def probe_response(
    along: Floats,
    gamma: complex,
    magnitude: Floats | float,
    phase: Floats | float,
    admittance: complex,
) -> ProbeResponse:
    """V/(1 + y(1 + Γ)/2) for a matched source, a probe of normalised `admittance` y and unit drive.

    `along` (m) runs toward the source from where Γ is `magnitude` exp(j `phase`), and `gamma` is
    the line's α + jβ in 1/m.
    """
    turn = np.exp(1j * phase - 2 * gamma * along)
    # The exact null of a lossless short has no logarithm.
    voltage = 1 + magnitude * turn + 1e-30j
    loading = 1 + admittance * voltage / 2
    by_magnitude = turn / (voltage * loading)
    return ProbeResponse(
        level=np.log(abs(voltage / loading)) + gamma.real * along,
        by_magnitude=by_magnitude.real,
        by_log_reflection=magnitude * by_magnitude,
        by_admittance=-voltage / (2 * loading),
    )
