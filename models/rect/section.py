"""The cross-section of a guide: rectangles of material in a cladding."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats
from ..errors import InputError, require_positive
from ..material import AIR, Material
from ..plane_wave import density, without_loss

Grading: TypeAlias = Callable[[Floats, Floats], ArrayLike]

# In S/m. With less, the surface impedance is no longer small at millimetre wavelengths.
_POOREST_METAL = 1e4


@dataclass(frozen=True)
class Rectangle:
    """A block of one material between `x` = (left, right) and `y` = (bottom, top), in metres.

    A side may lie at infinity, which makes a layer or a half space. In place of a `Material`, a
    bounded block takes a smooth function of arrays x and y that returns the complex permittivity.
    """

    material: Material | Grading
    x: tuple[float, float]
    y: tuple[float, float]

    def __post_init__(self) -> None:
        for name, (low, high) in (("x", self.x), ("y", self.y)):
            if not low < high:
                raise InputError(
                    f"A rectangle's {name} range must rise, not run from {low:g} to {high:g}."
                )
        if isinstance(self.material, Material):
            return
        if not callable(self.material):
            raise InputError(
                f"A rectangle holds a Material or a function of x and y, not {self.material!r}."
            )
        if not self.is_bounded:
            raise InputError("A graded rectangle must be bounded. Give it four finite sides.")

    @property
    def is_bounded(self) -> bool:
        """Whether all four sides are finite."""
        return all(math.isfinite(side) for side in (*self.x, *self.y))


@dataclass(frozen=True)
class Filling:
    """What lies at each point of a grid; the first index runs along x."""

    eps: Complexes
    mu: Complexes
    core: Floats


@dataclass(frozen=True)
class CrossSection:
    """Rectangles in a cladding; where they overlap, the later one wins.

    `ground` is the height y of a metal plane of `ground_conductivity` in S/m, below which nothing
    counts. The core is the bounded rectangles that are graded or denser than the cladding.
    """

    rectangles: tuple[Rectangle, ...]
    cladding: Material = AIR
    ground: float | None = None
    ground_conductivity: float = math.inf

    def __post_init__(self) -> None:
        object.__setattr__(self, "rectangles", tuple(self.rectangles))
        if self.ground is not None and not math.isfinite(self.ground):
            raise InputError("The ground plane must lie at a finite height, or be None.")
        if not self.ground_conductivity >= _POOREST_METAL:
            raise InputError(
                f"A ground of {self.ground_conductivity:g} S/m is no metal. Give a conductivity of "
                f"at least {_POOREST_METAL:g} S/m; copper's is 5.8e7."
            )
        if self.ground is None and math.isfinite(self.ground_conductivity):
            raise InputError("The ground's metal needs a ground plane. Give `ground`.")
        if not self.cores:
            above = "" if self.ground is None else " above the ground plane"
            raise InputError(
                f"Nothing guides a wave here: there is no core{above} with ε′μ′ above the "
                f"cladding's {density(self.cladding):g}. Give a denser core or a lighter cladding."
            )

    @classmethod
    def rod(
        cls,
        core: Material,
        width: float,
        height: float,
        *,
        cladding: Material = AIR,
        substrate: Material | None = None,
        substrate_thickness: float | None = None,
        ground: bool = False,
        ground_conductivity: float = math.inf,
    ) -> Self:
        """One core centred on the origin, with `width` along x and `height` along y, in metres.

        A `substrate` fills the half space below it, or a layer of `substrate_thickness`. With
        `ground` the core, or that layer, lies on metal, perfect by default: an image guide.
        """
        require_positive("width", width)
        require_positive("height", height)
        rectangles = [Rectangle(core, (-width / 2, width / 2), (-height / 2, height / 2))]
        bottom = -height / 2
        if substrate_thickness is not None:
            if substrate is None:
                raise InputError("A substrate thickness needs a substrate material too.")
            require_positive("substrate thickness", substrate_thickness)
        if substrate is not None:
            if ground and substrate_thickness is None:
                raise InputError("A substrate on a ground plane needs a thickness.")
            bottom -= math.inf if substrate_thickness is None else substrate_thickness
            rectangles.append(Rectangle(substrate, (-math.inf, math.inf), (bottom, -height / 2)))
        return cls(tuple(rectangles), cladding, bottom if ground else None, ground_conductivity)

    @property
    def cores(self) -> tuple[Rectangle, ...]:
        """The rectangles whose share of the power is the core fraction."""
        floor = -math.inf if self.ground is None else self.ground
        return tuple(
            block
            for block in self.rectangles
            if block.is_bounded
            and block.y[1] > floor
            and (
                not isinstance(block.material, Material)
                or density(block.material) > density(self.cladding)
            )
        )

    @property
    def core_box(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The x and y ranges that just hold the core, in metres."""
        xs = [side for block in self.cores for side in block.x]
        ys = [side for block in self.cores for side in block.y]
        floor = -math.inf if self.ground is None else self.ground
        return (min(xs), max(xs)), (max(min(ys), floor), max(ys))

    def filling(self, x: Floats, y: Floats) -> Filling:
        """The materials on the grid of positions `x` and `y`, in metres."""
        shape = (len(x), len(y))
        eps = np.full(shape, self.cladding.permittivity)
        mu = np.full(shape, self.cladding.permeability)
        core, cores = np.zeros(shape), self.cores
        for block in self.rectangles:
            in_x = (block.x[0] <= x) & (x <= block.x[1])
            in_y = (block.y[0] <= y) & (y <= block.y[1])
            inside = np.ix_(in_x, in_y)
            if isinstance(block.material, Material):
                eps[inside], mu[inside] = block.material.permittivity, block.material.permeability
            elif in_x.any() and in_y.any():
                eps[inside], mu[inside] = _graded(block.material, x[in_x], y[in_y]), 1
            core[inside] = any(block is other for other in cores)
        return Filling(eps, mu, core)


def lossless(section: CrossSection) -> CrossSection:
    """`section` without its loss."""

    def clear(material: Material | Grading) -> Material | Grading:
        if isinstance(material, Material):
            return without_loss(material)
        return lambda x, y: np.real(material(x, y))

    blocks = tuple(replace(block, material=clear(block.material)) for block in section.rectangles)
    return CrossSection(blocks, without_loss(section.cladding), section.ground)


def _graded(grading: Grading, x: Floats, y: Floats) -> Complexes:
    eps = np.asarray(grading(*np.meshgrid(x, y, indexing="ij")), dtype=complex)
    if not np.all(np.isfinite(eps) & (np.real(eps) > 0) & (np.imag(eps) <= 0)):
        raise InputError(
            "A graded permittivity must be finite, with a real part above zero and an imaginary "
            "part of zero or less, as in ε′(1 − j tan δ)."
        )
    return eps
