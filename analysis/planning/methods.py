"""Which method suits a material, from what each typically gives on an ordinary bench."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ...models.material import Material


class _Typical(NamedTuple):
    """`u_eps` is a share. The uncertainty of tan δ has a `floor`, and a `share` of tan δ itself.
    Above `most_loss`, in ε″, no sample that can be handled leaves enough signal."""

    sample: str
    band: tuple[float, float]
    u_eps: float
    floor: float
    share: float
    most_loss: float = math.inf


# The same figures as in the table of docs/resonators.md.
_METHODS = {
    "slotted-line": _Typical("blocks that fill the guide", (1e9, 110e9), 5e-3, 1e-3, 0.03),
    "one-port": _Typical("blocks that fill the guide", (0.1e9, 330e9), 5e-3, 1.5e-3, 0.03),
    "two-port": _Typical("a block that fills the guide", (0.1e9, 330e9), 7e-3, 2e-3, 0.02),
    "free-space": _Typical("an uncut sheet", (5e9, 1e12), 1e-2, 5e-3, 0.03),
    "cavity": _Typical("a thin rod", (1e9, 40e9), 5e-3, 1e-4, 0.025, 30),
    "open-resonator": _Typical("a flat slab or a film", (10e9, 330e9), 1e-3, 1e-5, 0.025, 0.15),
}


@dataclass(frozen=True, kw_only=True)
class MethodOutlook:
    """The standard uncertainties that a `method` typically gives, from such a `sample`."""

    method: str
    sample: str
    u_eps: float
    u_tan_delta: float
    resolves_loss: bool


def suitable_methods(material: Material, frequency: float) -> list[MethodOutlook]:
    """Those that can measure this material at this `frequency` (Hz), best first."""
    eps, tan_delta, found = material.eps, abs(material.tan_delta), []
    for name, each in _METHODS.items():
        if each.band[0] <= frequency <= each.band[1] and eps * tan_delta <= each.most_loss:
            u_loss = math.hypot(each.floor, each.share * tan_delta)
            figures = {"u_eps": each.u_eps * eps, "u_tan_delta": u_loss}
            resolves = tan_delta > 2 * u_loss
            found.append(
                MethodOutlook(method=name, sample=each.sample, **figures, resolves_loss=resolves)
            )
    return sorted(found, key=lambda each: each.u_eps * each.u_tan_delta)
