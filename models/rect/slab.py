"""The three-layer slab: exact TE and TM modes, with loss and permeability."""

import cmath
import math
from dataclasses import dataclass
from itertools import count

from ..errors import InputError, require_positive
from ..material import AIR, Material, wavenumber
from ..plane_wave import density, loss_db_per_m
from .slab_wave import slab_of

_MOST_MODES = 20_000


@dataclass(frozen=True)
class SlabMode:
    """One mode of a slab. `name` is "TE0", "TM0", "TE1" and so on; TE has E along the faces.

    `b` is Eq. 70 of Schweig (1982), with the denser of the two outer media as K₂.
    """

    name: str
    n_eff: float
    b: float
    loss_db_per_m: float
    core_fraction: float


def slab_modes(
    core: Material,
    thickness: float,
    frequency: float,
    *,
    cladding: Material = AIR,
    substrate: Material | None = None,
) -> tuple[SlabMode, ...]:
    """Every guided mode of a slab of `thickness` in metres at `frequency` in Hz, by falling index.

    The `cladding` lies on both sides, unless a `substrate` takes its place on one.
    """
    require_positive("thickness", thickness)
    require_positive("frequency", frequency)
    layers = (substrate or cladding, core, cladding)
    outer = max(density(layer) for layer in layers[::2])
    contrast, k0 = density(core) - outer, float(wavenumber(frequency))
    if contrast <= 0:
        raise InputError(
            f"The slab guides nothing: its ε′μ′ does not exceed the {outer:g} around it. "
            "Give a denser core."
        )
    if 2 * k0 * thickness * math.sqrt(contrast) / math.pi > _MOST_MODES:
        raise InputError(
            f"This slab has more than {_MOST_MODES:,} modes. "
            "Check that the thickness is in metres and the frequency in Hz."
        )
    modes = []
    for kind in ("TE", "TM"):
        slab = slab_of(layers, k0 * thickness, kind)
        for order in count():
            if (wave := slab.wave(order)) is None:
                break
            index = cmath.sqrt(wave.n_squared)
            powers = wave.powers(index)
            b, loss = (index.real**2 - outer) / contrast, float(loss_db_per_m(wave.n_squared, k0))
            if b > 0:
                share = float(powers[1] / powers.sum())
                modes.append(SlabMode(f"{kind}{order}", index.real, b, loss, share))
    return tuple(sorted(modes, key=lambda mode: -mode.n_eff))
