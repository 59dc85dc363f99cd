"""A cross-section at one frequency, in units of k₀: its symmetry, and which n² count as guided."""

from functools import cached_property
from itertools import product

import numpy as np

from ..arrays import Complexes, Floats
from ..errors import InputError, require_positive
from ..material import wavenumber
from .axis import Axis
from .mesh import Corner, mesh_axis, mesh_elements
from .section import CrossSection, Filling
from .span import Span, span_of
from .stack import top_surface_wave

# With more loss than this, on the scale of b, modes lose their order and cannot be counted.
HEAVY_LOSS = 0.1
# Beyond these lengths of a side, rounding errors swamp the solution.
_FEWEST_WAVELENGTHS, _MOST_WAVELENGTHS = 1e-6, 2000


class Layout:
    """What every method needs to know of `section` at `frequency` in Hz.

    A bend spoils the mirror across x, and so gives `fold_x` as False.
    """

    def __init__(self, section: CrossSection, frequency: float, *, fold_x: bool = True) -> None:
        require_positive("frequency", frequency)
        self.section, self.frequency = section, float(frequency)
        self.k0 = float(wavenumber(frequency))
        blocks = section.rectangles
        _check_scale(section, self.k0)
        self.x = span_of((side for block in blocks for side in block.x), self.k0)
        self.y = span_of((side for block in blocks for side in block.y), self.k0, section.ground)
        self.x_centre = self.k0 * (sum(section.core_box[0]) / 2 - self.x.origin)
        self._use_mirrors(fold_x)
        self.sampled = self.filling(self.x.samples(), self.y.samples())
        self.density = self.sampled.eps * self.sampled.mu
        self.is_lossless = not (np.imag(self.sampled.eps).any() or np.imag(self.sampled.mu).any())
        self.peak = complex(max(self.density.flat, key=lambda value: (value.real, -value.imag)))
        """εμ of the densest material."""
        _check_scale(section, self.k0 * np.sqrt(abs(self.density).max()))
        far = np.concatenate((self.density[self.x.ends].flat, self.density[:, self.y.ends].flat))
        self.is_layered = bool(np.any(far != far[0]))
        self.cutoff = self._cutoff()
        """n² of the slowest wave that can carry power away sideways."""
        self.contrast = self._densest() - self.cutoff.real
        """K₁ − K₂ of Eq. 70."""
        if min(self.contrast, self.peak.real - self.cutoff.real) <= 1e-7 * self.cutoff.real:
            raise InputError(
                "Nothing guides a wave here: the core is no denser than the ε′μ′ of "
                f"{self.cutoff.real:g} around it. Give a denser core or a lighter substrate."
            )

    @property
    def classes(self) -> list[str]:
        """The walls at the start of x and of y, for each symmetry class."""
        return [x + y for x, y in product(self.x.walls, self.y.walls)]

    @property
    def relative_loss(self) -> float:
        """The greatest Im εμ on the scale of b."""
        return float(abs(np.imag(self.density)).max() / self.contrast)

    @property
    def is_graded(self) -> bool:
        """Whether a rectangle's permittivity varies within it."""
        return any(callable(block.material) for block in self.section.rectangles)

    @property
    def is_rod(self) -> bool:
        """Whether the materials change along x at one face only, and at its mirror image."""
        return self.x.start == "mirror" and len(self.x.breaks) == 2 and not self.is_graded

    @cached_property
    def is_square(self) -> bool:
        """Whether swapping x and y changes nothing, so that class ME is class EM turned."""
        if not (self.x.start == self.y.start == "mirror" and self.x.breaks == self.y.breaks):
            return False
        eps, mu, core = self.sampled.eps, self.sampled.mu, self.sampled.core
        return _same(self.sampled, Filling(eps.T, mu.T, core.T))

    @property
    def distinct_classes(self) -> list[str]:
        """The classes that need solving."""
        return [walls for walls in self.classes if not (walls == "ME" and self.is_square)]

    @property
    def fundamental_class(self) -> str | None:
        """The class of the first mode where that is plain: E lies along a bare rod's long side."""
        bare = self.is_rod and self.y.start == "mirror" and len(self.section.rectangles) == 1
        if not bare or np.any(self.sampled.mu != 1) or self.relative_loss > HEAVY_LOSS:
            return None
        return "EM" if self.x.breaks[-1] >= self.y.breaks[-1] else "ME"

    def multiplicity(self, walls: str) -> int:
        """How many modes each mode of a distinct class stands for."""
        return 2 if walls == "EM" and self.is_square else 1

    def filling(self, x: Floats, y: Floats) -> Filling:
        """The materials on a grid given in units of 1/k₀."""
        return self.section.filling(self.x.metres(x), self.y.metres(y))

    def b(self, n_squared: Complexes | complex) -> Floats:
        """The normalised propagation constant (Eq. 70), from the real part of the index."""
        return (np.real(np.sqrt(n_squared + 0j)) ** 2 - self.cutoff.real) / self.contrast

    def is_slow(self, n_squared: Complexes | complex) -> Floats:
        """Whether a wave propagates, and more slowly than any that the surroundings carry."""
        slower = np.real(np.sqrt(n_squared + 0j)) > np.sqrt(self.cutoff).real
        return slower & (np.real(n_squared) > 0)

    def decay(self, n_squared: Complexes | complex) -> Floats:
        """The slowest decay rate of the field outside, in units of k₀."""
        return np.real(np.sqrt(n_squared - self.cutoff + 0j))

    def fundamentals(self, walls: str) -> int:
        """How many modes of a class are fundamental: one for each plane wave that fits it."""
        return (walls[0] != "M" and walls[1] != "E") + (walls[0] != "E" and walls[1] != "M")

    def surface_wave(self, x: Axis, y: Axis) -> complex:
        """The greatest n² that the surroundings carry, as the mesh of `x` and `y` sees it."""
        waves = [complex(self.density[corner]) for corner in product(self.x.ends, self.y.ends)]
        beyond = max(wave.real for wave in waves)
        for end in self.x.ends:
            if self.density[end].real.max() > beyond:
                stack = self.filling(self.x.samples()[[end]], y.points)
                waves.append(top_surface_wave(y, self.y.walls, stack.eps[0], stack.mu[0]))
        for end in self.y.ends:
            if np.real(self.density[:, end]).max() > beyond:
                stack = self.filling(x.points, self.y.samples()[[end]])
                waves.append(top_surface_wave(x, self.x.walls, stack.eps[:, 0], stack.mu[:, 0]))
        return max(waves, key=lambda wave: wave.real)

    @cached_property
    def corner(self) -> Corner:
        """The elements at an interface, from the fastest decay and the finest detail."""
        fastest = np.sqrt(abs(self.density - self.peak).max())
        size = float(min(2 / fastest, self.x.finest, self.y.finest))
        if not self.is_rod:
            return Corner(size)
        # A layer cuts the corners' error tenfold, and so does a core that is ten times as long.
        longest = self.k0 * max(high - low for low, high in self.section.core_box)
        return Corner(size, max(0, int(np.log10(longest / size)) - 1))

    def _use_mirrors(self, fold_x: bool) -> None:
        x, y = self.x.samples(), self.y.samples()
        whole = self.filling(x, y)
        if fold_x and self.x.is_symmetric and _same(whole, self.filling(-x, y)):
            self.x = self.x.halved()
        if self.y.is_symmetric and _same(whole, self.filling(x, -y)):
            self.y = self.y.halved()

    def _cutoff(self) -> complex:
        if not self.is_layered:
            return complex(self.density[-1, -1])
        return self.surface_wave(self._stack_axis(self.x), self._stack_axis(self.y))

    def _stack_axis(self, span: Span) -> Axis:
        # The top surface wave has under half a period in any layer, and may reach very far.
        elements = mesh_elements(span, 0, self.corner, [0] * len(span.breaks), 1e6)
        return mesh_axis(span, [(length, 7) for length, _ in elements])

    def _densest(self) -> float:
        """The greatest ε′μ′. Graded blocks are read on a fine grid that holds their centre."""
        grids = [self.sampled] + [
            self.section.filling(*(np.linspace(*sides, 131)[1:-1] for sides in (block.x, block.y)))
            for block in self.section.rectangles
            if callable(block.material)
        ]
        return max(float(np.max(np.real(grid.eps) * np.real(grid.mu))) for grid in grids)


def _check_scale(section: CrossSection, k: float) -> None:
    """Refuse sizes that rounding errors would swamp; they are nearly always a slip of units."""
    sides = [(block.x, block.y) for block in section.rectangles]
    for length in (high - low for pair in sides for low, high in pair):
        wavelengths = k * length / (2 * np.pi)
        if np.isfinite(length) and not _FEWEST_WAVELENGTHS <= wavelengths <= _MOST_WAVELENGTHS:
            raise InputError(
                f"A side of {length:.3g} m is {wavelengths:.2g} wavelengths long, and the solver's "
                f"range is {_FEWEST_WAVELENGTHS:g} to {_MOST_WAVELENGTHS:g}. "
                "Check the units of the sizes and the frequency, and the material."
            )


def _same(one: Filling, other: Filling) -> bool:
    pairs = ((one.eps, other.eps), (one.mu, other.mu), (one.core, other.core))
    return all(np.all(abs(a - b) <= 1e-12 * abs(a)) for a, b in pairs)
