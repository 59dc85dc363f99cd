"""Which method suits a material, from what each typically gives on an ordinary bench."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ...models.material import Material
from ..result import Method
from ..uncertainty import loss_status


class Typical(NamedTuple):
    """`u_eps` is a share. The uncertainty of tan δ has a `floor`, and a `share` of tan δ itself.
    Above `most_loss`, in ε″, no sample that can be handled leaves enough signal."""

    sample: str
    band: tuple[float, float]
    u_eps: float
    floor: float
    share: float
    most_loss: float = math.inf
    fills_line: bool = False


_BLOCKS, _BLOCK = "blocks that fill the line", "a block that fills the line"
# The table of docs/choosing.md. The benchmarks hold it against the inversion.
TYPICAL: dict[Method, Typical] = {
    "slotted-line": Typical(_BLOCKS, (1e9, 110e9), 1.5e-3, 8e-4, 0.02, fills_line=True),
    "one-port": Typical(_BLOCKS, (0.1e9, 330e9), 2e-3, 7e-4, 0.01, fills_line=True),
    "two-port": Typical(_BLOCK, (0.1e9, 330e9), 2e-3, 6e-4, 0.01, fills_line=True),
    "fabry-perot": Typical(_BLOCKS, (1e9, 330e9), 7e-3, 1e-3, 0.02, fills_line=True),
    "free-space": Typical("an uncut sheet", (5e9, 1e12), 4e-3, 1.5e-3, 0.02),
    "cavity": Typical("a thin rod", (1e9, 40e9), 5e-3, 6e-5, 0.025, 30),
    "open-resonator": Typical("a flat slab or a film", (10e9, 330e9), 1e-3, 1e-5, 0.025, 0.15),
}
# An unknown gap costs this share of ε′ for each unit of ε′ − 1. In a guide the cost levels off, as
# the field draws into the gap. Below the lowest guide's band (Hz), the line is coax.
_GAP_IN_GUIDE, _MOST_IN_GUIDE, _GAP_IN_COAX, _LOWEST_GUIDE = 1e-3, 8e-3, 5e-3, 1e9


@dataclass(frozen=True, kw_only=True)
class MethodOutlook:
    """The standard uncertainties that a `method` gives from such a `sample`: typically, or as
    `planned`."""

    method: Method
    sample: str
    u_eps: float
    u_tan_delta: float
    resolves_loss: bool
    planned: bool = False


def suitable_methods(
    material: Material, frequency: float, planned: tuple[Method, float, float] | None = None
) -> list[MethodOutlook]:
    """Those that can measure this material at this `frequency` (Hz), best first.

    A method that was `planned`, with its uncertainties of ε′ and tan δ, has those instead.
    """
    eps, tan_delta, found = material.eps, abs(material.tan_delta), []
    gap = min(_GAP_IN_GUIDE * (eps - 1), _MOST_IN_GUIDE)
    gap = gap if frequency >= _LOWEST_GUIDE else _GAP_IN_COAX * (eps - 1)
    for name, each in TYPICAL.items():
        if planned and planned[0] == name:
            _, u_eps, u_loss = planned
        elif each.band[0] <= frequency <= each.band[1] and eps * tan_delta <= each.most_loss:
            u_eps = eps * math.hypot(each.u_eps, gap * each.fills_line)
            u_loss = math.hypot(each.floor, each.share * tan_delta)
        else:
            continue
        found.append(
            MethodOutlook(
                method=name,
                sample=each.sample,
                u_eps=u_eps,
                u_tan_delta=u_loss,
                resolves_loss=loss_status(tan_delta, u_loss) == "measured",
                planned=bool(planned and planned[0] == name),
            )
        )
    return sorted(found, key=lambda each: each.u_eps * each.u_tan_delta)
