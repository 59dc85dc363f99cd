"""Hollow rectangular guide in its TE10 mode, and coaxial line."""

import math
import re
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complexes, Floats
from .constants import DB_PER_NEPER, MU_0, SPEED_OF_LIGHT
from .errors import InputError, require_positive, unknown_name
from .material import wavenumber
from .metals import surface_impedance
from .units import Metres

_INCH = 0.0254

# Inner width and height in inches, by EIA designation.
_STANDARD_SIZES = {
    "WR650": (6.5, 3.25),
    "WR510": (5.1, 2.55),
    "WR430": (4.3, 2.15),
    "WR340": (3.4, 1.7),
    "WR284": (2.84, 1.34),
    "WR229": (2.29, 1.145),
    "WR187": (1.872, 0.872),
    "WR159": (1.59, 0.795),
    "WR137": (1.372, 0.622),
    "WR112": (1.122, 0.497),
    "WR90": (0.9, 0.4),
    "WR75": (0.75, 0.375),
    "WR62": (0.622, 0.311),
    "WR51": (0.51, 0.255),
    "WR42": (0.42, 0.17),
    "WR34": (0.34, 0.17),
    "WR28": (0.28, 0.14),
    "WR22": (0.224, 0.112),
    "WR19": (0.188, 0.094),
    "WR15": (0.148, 0.074),
    "WR12": (0.122, 0.061),
    "WR10": (0.1, 0.05),
    "WR8": (0.08, 0.04),
    "WR6": (0.065, 0.0325),
    "WR5": (0.051, 0.0255),
    "WR4": (0.043, 0.0215),
    "WR3": (0.034, 0.017),
}

# The diameters in millimetres of 50 Ω air lines, by their usual names.
_AIR_LINES = {
    ("14mm", "GR900"): (6.204, 14.2875),
    ("7mm", "APC7", "N", "typeN"): (3.04, 7.0),
    ("3.5mm",): (1.52, 3.5),
    ("2.92mm",): (1.27, 2.92),
    ("2.4mm",): (1.042, 2.4),
    ("1.85mm",): (0.804, 1.85),
}


@dataclass(frozen=True)
class Guide:
    """A metal guide of inner `width` × `height` in metres. With neither, a coaxial line.

    That is lossless and has one mode, unless the diameters (m) of its conductors are given.
    `free_space` stands for no line at all: a beam between two horns.
    """

    width: Metres | None = None
    height: Metres | None = None
    _: KW_ONLY
    inner_diameter: Metres | None = None
    outer_diameter: Metres | None = None
    free_space: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        if self.free_space and (self.width or self.outer_diameter):
            raise InputError("Free space has no width or diameter.")
        if self.inner_diameter is not None or self.outer_diameter is not None:
            if self.inner_diameter is None or self.outer_diameter is None or self.width:
                raise InputError("A coaxial line has two diameters, and no width or height.")
            require_positive("line's diameter", (self.inner_diameter, self.outer_diameter))
            if self.inner_diameter >= self.outer_diameter:
                raise InputError("The inner conductor must be the smaller, as in coax:3.04x7mm.")
        if self.width is None and self.height is None:
            return
        if self.width is None or self.height is None:
            raise InputError("A rectangular guide needs both a width and a height.")
        require_positive("guide's width", self.width)
        require_positive("guide's height", self.height)
        if self.height > self.width:
            raise InputError("The guide is higher than it is wide. Give the broad wall first.")

    @classmethod
    def named(cls, name: str) -> "Guide":
        """A standard guide such as "WR10" or "wr-90", an air line such as "7mm", "coax" or
        "free-space"."""
        key = re.sub(r"^WR[\s_-]*0*", "WR", name.strip().upper())
        if key == "COAX":
            return cls()
        if re.fullmatch(r"FREE[\s_-]*SPACE", key):
            return cls(free_space=True)
        for names, (inner, outer) in _AIR_LINES.items():
            if re.sub(r"^COAX\s*:|[\s_-]", "", key) in map(str.upper, names):
                return cls(inner_diameter=inner / 1e3, outer_diameter=outer / 1e3)
        if key not in _STANDARD_SIZES:
            lines = (f"coax:{names[0]}" for names in _AIR_LINES)
            known = [*_STANDARD_SIZES, "coax", *lines, "free-space", "a size such as 22.86x10.16mm"]
            raise unknown_name("guide", name, known)
        width, height = _STANDARD_SIZES[key]
        return cls(width * _INCH, height * _INCH)

    @classmethod
    def standard_for(cls, frequency: float) -> "Guide | None":
        """The standard guide that has `frequency` (Hz) nearest mid-band, if any carries it."""
        guides = [cls.named(name) for name in _STANDARD_SIZES]
        best = min(guides, key=lambda g: abs(math.log(frequency / (1.55 * g.cutoff_frequency))))
        return best if 1.2 < frequency / best.cutoff_frequency < 1.95 else None

    @property
    def name(self) -> str:
        """The standard designation, "coax", "free-space", or the size."""
        if self.free_space:
            return "free-space"
        if self.inner_diameter and self.outer_diameter:
            return f"coax:{self.inner_diameter * 1e3:.10g}x{self.outer_diameter * 1e3:.10g}mm"
        if self.width is None or self.height is None:
            return "coax"
        for name, size in _STANDARD_SIZES.items():
            if np.allclose((self.width / _INCH, self.height / _INCH), size, rtol=1e-9, atol=0):
                return name
        return f"{self.width * 1e3:.10g}x{self.height * 1e3:.10g}mm"

    @property
    def spacing(self) -> float | None:
        """The distance (m) that the electric field crosses; None in a line with no stated size."""
        if self.inner_diameter and self.outer_diameter:
            return (self.outer_diameter - self.inner_diameter) / 2
        return self.height

    @property
    def cutoff_wavenumber(self) -> float:
        """kc of the fundamental mode in rad/m."""
        return 0.0 if self.width is None else math.pi / self.width

    @property
    def cutoff_frequency(self) -> float:
        """Cutoff of the empty guide's fundamental mode in Hz."""
        return self.cutoff_wavenumber * SPEED_OF_LIGHT / (2 * math.pi)

    @property
    def next_cutoff_frequency(self) -> float:
        """Top of the empty guide's single-mode band in Hz. In coax that is the cutoff of TE11."""
        if self.inner_diameter and self.outer_diameter:
            return _te11_cutoff(self.inner_diameter / 2, self.outer_diameter / 2)
        if self.width is None or self.height is None:
            return math.inf
        return SPEED_OF_LIGHT / max(self.width, 2 * self.height)

    def require_propagating(self, frequency: ArrayLike) -> None:
        """Refuse any `frequency` (Hz) at which the empty guide carries no wave."""
        require_positive("frequency", frequency)
        lowest = float(np.min(np.asarray(frequency)))
        if lowest <= self.cutoff_frequency:
            raise InputError(
                f"{lowest / 1e9:g} GHz is below the cutoff of {self.name}, "
                f"{self.cutoff_frequency / 1e9:.4g} GHz. Check the guide and the frequency's unit."
            )

    def wavelength(self, frequency: ArrayLike) -> Floats:
        """Guide wavelength in metres of the empty guide with perfect walls."""
        self.require_propagating(frequency)
        return 2 * np.pi / np.sqrt(wavenumber(frequency) ** 2 - self.cutoff_wavenumber**2)

    def gamma_squared(
        self,
        frequency: ArrayLike,
        permittivity: ArrayLike = 1.0,
        permeability: ArrayLike = 1.0,
        conductivity: ArrayLike = math.inf,
    ) -> Complexes:
        """γ² in 1/m² of the filled guide, to first order in the walls' surface impedance.

        γ² = kc² − k² + 2jZs(k² + 2(b/a)kc²)/(bωμ), with k² = k₀²εμ. In coax of radii a and b,
        γ² = −k² + jZs k²(1/a + 1/b)/(ωμ ln(b/a)). Arguments broadcast.
        """
        kc2 = self.cutoff_wavenumber**2
        k2 = wavenumber(frequency) ** 2 * np.multiply(permittivity, permeability, dtype=complex)
        if self.width and self.height:
            weight = (k2 + 2 * self.height / self.width * kc2) / self.height
        elif (inner := self.inner_diameter) and (outer := self.outer_diameter):
            weight = k2 * (1 / inner + 1 / outer) / math.log(outer / inner)
        else:
            return -k2
        omega_mu = 2 * np.pi * MU_0 * np.multiply(frequency, permeability)
        return kc2 - k2 + 2j * surface_impedance(frequency, conductivity) / omega_mu * weight

    def gamma(
        self,
        frequency: ArrayLike,
        permittivity: ArrayLike = 1.0,
        permeability: ArrayLike = 1.0,
        conductivity: ArrayLike = math.inf,
    ) -> Complexes:
        """γ = α + jβ in 1/m of the forward wave: β > 0 above cutoff and α > 0 below it."""
        # The root's cut lies on the negative real axis of γ², just where a lossless fill does.
        # Choosing by α + β instead keeps γ smooth as a fit's loss passes through zero.
        root = np.sqrt(self.gamma_squared(frequency, permittivity, permeability, conductivity))
        return root * np.where(np.real(root) + np.imag(root) < 0, -1, 1)

    def loss_db_per_m(self, frequency: ArrayLike, conductivity: float) -> Floats:
        """Wall loss of the empty guide in dB/m, for `conductivity` in S/m."""
        self.require_propagating(frequency)
        return DB_PER_NEPER * np.real(self.gamma(frequency, conductivity=conductivity))


def _te11_cutoff(inner: float, outer: float) -> float:
    """In Hz, for these radii (m). Its wavelength is near the mean circumference."""
    from scipy.optimize import root_scalar
    from scipy.special import jvp, yvp

    def mismatch(k: float) -> float:
        return float(jvp(1, k * inner) * yvp(1, k * outer) - jvp(1, k * outer) * yvp(1, k * inner))

    bracket = (1.7 / (inner + outer), 2.3 / (inner + outer))
    return root_scalar(mismatch, bracket=bracket).root * SPEED_OF_LIGHT / (2 * math.pi)
