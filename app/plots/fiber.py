"""Plots of a round fiber: dispersion, power fraction, loss and fields."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from numpy.typing import ArrayLike

from ...analysis.quantities import format_frequency, format_length
from ...models.errors import require_choice
from ...models.fiber import FiberMode, fiber_fields, fiber_mode
from ...models.fiber.mode import with_nan
from ...models.material import AIR, Material
from .axes import axes_or_new, heading
from .modes import ARROWS, KINDS, Curve, draw_curves

__all__ = ["plot_dispersion", "plot_fields", "plot_loss", "plot_power_fraction"]

_V = "Normalised frequency V"
# A field's picture shows this many reaches outside the core, but stays within these core radii.
_REACHES_SHOWN, _MARGIN = 2, (0.5, 5)
_PIXELS, _PIXELS_TO_AN_ARROW = 241, 12
_FAINTEST_ARROW = 1e-12  # keeps a null from dividing by zero


def plot_dispersion(
    modes: Iterable[FiberMode],
    *,
    x: ArrayLike | None = None,
    xlabel: str = _V,
    ax: Axes | None = None,
) -> Axes:
    """B against V, or against `x`, for the `modes` of a sweep."""
    return _plot_modes(modes, "dispersion", x, xlabel, ax)


def plot_power_fraction(
    modes: Iterable[FiberMode],
    *,
    x: ArrayLike | None = None,
    xlabel: str = _V,
    ax: Axes | None = None,
) -> Axes:
    """As `plot_dispersion`, for the core's share of the power."""
    return _plot_modes(modes, "power", x, xlabel, ax)


def plot_loss(
    modes: Iterable[FiberMode],
    *,
    x: ArrayLike | None = None,
    xlabel: str = _V,
    ax: Axes | None = None,
) -> Axes:
    """As `plot_dispersion`, for the loss in dB/m."""
    return _plot_modes(modes, "loss", x, xlabel, ax)


def plot_fields(
    core: Material,
    radius: float,
    frequency: float,
    *,
    name: str = "HE11",
    cladding: Material = AIR,
    field: str = "E",
    ax: Axes | None = None,
) -> Axes:
    """The strength of `field`, "E" or "H", for 1 W, with arrows along its transverse part."""
    require_choice("field", field, ("E", "H"))
    mode = fiber_mode(core, radius, frequency, name=name, cladding=cladding)
    edge = radius + np.clip(_REACHES_SHOWN * (mode.reach or 0), *np.multiply(_MARGIN, radius))
    x, y = np.meshgrid(*[np.linspace(-edge, edge, _PIXELS)] * 2)
    phi = np.arctan2(y, x)
    found = fiber_fields(core, radius, frequency, np.hypot(x, y), phi, name=name, cladding=cladding)
    parts = np.array(
        (found.e_r, found.e_phi, found.e_z) if field == "E" else (found.h_r, found.h_phi, found.h_z)
    )
    # The instant at which the strongest transverse part peaks.
    peak = parts[:2].flat[np.abs(parts[:2]).argmax()]
    radial, around = np.real(parts[:2] / peak)
    arrows = (radial + 1j * around) * np.exp(1j * phi)

    ax = axes_or_new(ax)
    x, y = x * 1e3, y * 1e3
    few = (slice(_PIXELS_TO_AN_ARROW // 2, None, _PIXELS_TO_AN_ARROW),) * 2
    image = ax.pcolormesh(x, y, np.linalg.norm(parts, axis=0), cmap="YlGnBu", vmin=0)
    image.set_rasterized(True)
    ax.figure.colorbar(image, ax=ax, label=f"|{field}| at 1 W ({'V' if field == 'E' else 'A'}/m)")
    arrows = arrows[few] / np.sqrt(np.maximum(np.abs(arrows[few]), _FAINTEST_ARROW))
    ax.quiver(x[few], y[few], np.real(arrows), np.imag(arrows), scale=22, **ARROWS)
    ax.add_patch(Circle((0, 0), radius * 1e3, fill=False, color="black", linewidth=0.8))
    title = f"{field} of {mode.name} at {format_frequency(frequency)}, core ε′ = {core.eps:.4g}"
    ax.set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)", title=title)
    return ax


def _plot_modes(
    modes: Iterable[FiberMode], kind: str, x: ArrayLike | None, xlabel: str, ax: Axes | None
) -> Axes:
    modes = list(modes)
    curves = [
        Curve(
            mode.name,
            np.atleast_1d(mode.v if x is None else x),
            np.atleast_1d(with_nan(getattr(mode, KINDS[kind][0]))),
        )
        for mode in modes
    ]
    radii = {float(each) for mode in modes for each in np.ravel(mode.radius)}
    size = f" of radius {format_length(*radii)}" if len(radii) == 1 else ""
    ax = draw_curves(curves, kind, xlabel, ax)
    return heading(ax, f"Round fiber{size}") if curves else ax
