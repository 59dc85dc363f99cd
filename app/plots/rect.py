"""Plots of a rectangular guide: dispersion, power fraction, loss and fields."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from ...models.errors import require_choice
from ...models.rect import CrossSection, RectFields, RectMode, RectSweep
from ...models.rect.window import field_window
from ..rounding import band_text
from ..sweep import AXES
from .axes import axes_or_new, heading
from .modes import ARROWS, KINDS, Curve, draw_curves

__all__ = ["plot_dispersion", "plot_fields", "plot_loss", "plot_power_fraction"]

COMPONENTS = ("Ex", "Ey", "Ez", "Hx", "Hy", "Hz")
_FREQUENCY = AXES["frequency_hz"].heading
# Along each side of a map: enough for smooth colours, and every so many of them has an arrow.
_SAMPLES, _ARROW_STEP = 240, 15
# The longest arrow is this share of the width, a little short of the next.
_LONGEST_ARROW = 1 / 18
# The colours end at this quantile, short of the singular field at a corner.
_TOP_QUANTILE = 0.999
# A map that is longer than this for its height is stretched, or it would be a sliver.
_MOST_OBLONG = 4


def plot_dispersion(
    *sweeps: RectSweep, x: ArrayLike | None = None, xlabel: str = _FREQUENCY, ax: Axes | None = None
) -> Axes:
    """B against frequency, or against `x`. Several sweeps are told apart by their method."""
    return _plot_sweeps(sweeps, "dispersion", x, xlabel, ax)


def plot_power_fraction(
    *sweeps: RectSweep, x: ArrayLike | None = None, xlabel: str = _FREQUENCY, ax: Axes | None = None
) -> Axes:
    """As `plot_dispersion`, for the core's share of the power."""
    return _plot_sweeps(sweeps, "power", x, xlabel, ax)


def plot_loss(
    *sweeps: RectSweep, x: ArrayLike | None = None, xlabel: str = _FREQUENCY, ax: Axes | None = None
) -> Axes:
    """As `plot_dispersion`, for the loss in dB/m."""
    return _plot_sweeps(sweeps, "loss", x, xlabel, ax)


def plot_fields(
    section: CrossSection, mode: RectMode, *, field: str = "E", ax: Axes | None = None
) -> Axes:
    """A map of `mode` carrying 1 W: the strength of "E" or "H" with arrows along its transverse
    part, or one signed component from "Ex" to "Hz"."""
    require_choice("field", field, ("E", "H", *COMPONENTS))
    ax = axes_or_new(ax)
    fields = mode.fields(*field_window(section, _SAMPLES))
    x, y, unit = fields.x * 1e3, fields.y * 1e3, "V/m" if field[0] == "E" else "A/m"
    parts = np.array([getattr(fields, field[0].lower() + axis) for axis in "xyz"])
    if field in COMPONENTS:
        # The longitudinal fields are a quarter period out of step with the others.
        values = np.real(
            parts["xyz".index(field[1])] * _phase(fields) / (1j if "z" in field else 1)
        )
        top = _top(abs(values))
        image = ax.pcolormesh(x, y, values.T, cmap="RdBu_r", vmin=-top, vmax=top)
        # In greyscale both signs are dark, so the negative contour is dashed.
        levels = [x for x in (-top / 2, top / 2) if values.min() < x < values.max()]
        if levels:
            ax.contour(x, y, values.T, levels, colors="black", linewidths=0.6)
        label = f"{field}{'/j' if 'z' in field else ''} at 1 W ({unit})"
    else:
        values = np.linalg.norm(parts, axis=0)
        image = ax.pcolormesh(x, y, values.T, cmap="YlGnBu", vmin=0, vmax=_top(values))
        label = f"|{field}| at 1 W ({unit})"
        some = slice(_ARROW_STEP // 2, None, _ARROW_STEP)
        u, v = np.real(parts[:2, some, some] * _phase(fields))
        size = np.sqrt(np.maximum(np.hypot(u, v), np.finfo(float).tiny) * np.hypot(u, v).max())
        arrows = x[some], y[some], (u / size).T, (v / size).T
        ax.quiver(*arrows, scale=1 / _LONGEST_ARROW, **ARROWS)
    image.set_rasterized(True)
    ax.figure.colorbar(image, cax=ax.inset_axes((1.04, 0, 0.05, 1)), label=label)
    _outline(ax, section, (x[0], x[-1]), (y[0], y[-1]))
    ax.set(xlabel="x (mm)", ylabel="y (mm)", title=f"{field} of {mode.name}, B = {mode.b:.4g}")
    return ax


def _plot_sweeps(
    sweeps: Sequence[RectSweep], kind: str, x: ArrayLike | None, xlabel: str, ax: Axes | None
) -> Axes:
    curves = [
        Curve(
            track.label,
            np.asarray([point.frequency / 1e9 for point in sweep.points] if x is None else x),
            track.values(KINDS[kind][0]).filled(np.nan),
            sweep.points[0].method,
        )
        for sweep in sweeps
        for track in sweep.tracks
    ]
    band = band_text([point.frequency for sweep in sweeps for point in sweep.points])
    ax = draw_curves(curves, kind, xlabel, ax)
    return heading(ax, f"Rectangular guide, {band}") if curves else ax


def _phase(fields: RectFields) -> complex:
    """The factor that makes the strongest transverse E real and positive."""
    transverse = np.concatenate((fields.ex.ravel(), fields.ey.ravel()))
    peak = transverse[np.argmax(abs(transverse))]
    return complex(abs(peak) / peak)


def _top(strength: ArrayLike) -> float:
    return float(np.quantile(np.asarray(strength), _TOP_QUANTILE)) or 1.0


def _outline(
    ax: Axes, section: CrossSection, xlim: tuple[float, float], ylim: tuple[float, float]
) -> None:
    width, height = xlim[1] - xlim[0], ylim[1] - ylim[0]
    for block in section.rectangles:
        left, right = np.clip(np.array(block.x) * 1e3, xlim[0] - width, xlim[1] + width)
        bottom, top = np.clip(np.array(block.y) * 1e3, ylim[0] - height, ylim[1] + height)
        ax.add_patch(Rectangle((left, bottom), right - left, top - bottom, fill=False, lw=0.8))
    if section.ground is not None:
        ax.axhline(section.ground * 1e3, color="black", linewidth=5)
    to_scale = max(width / height, height / width) < _MOST_OBLONG
    ax.set(xlim=xlim, ylim=ylim, aspect="equal" if to_scale else "auto")
