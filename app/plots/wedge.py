"""Echo-width patterns and the ray diagram of a wedge on a ground plane."""

import cmath
import math

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ...models.arrays import Floats
from ...models.wedge import Ray, RayTrace
from .axes import axes_or_new

__all__ = ["plot_echo_width", "plot_echo_width_map", "plot_rays"]

_ECHO_WIDTH = "Echo width (dB over 1 m)"
# Any more would crowd the picture.
_MOST_MARKERS = 15
_MOST_RAYS = 12
# The wedge is drawn a little past its last ray, in units of the first ray's distance from the tip.
_PAST_LAST_RAY, _LONGEST_DRAWN, _DRAWN_FOR_ONE_RAY = 1.25, 6.0, 2.0


def plot_echo_width(
    x: ArrayLike,
    echo_width_db: ArrayLike,
    *,
    xlabel: str,
    metal: ArrayLike | None = None,
    uncertainty: ArrayLike | None = None,
    heuristic: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Echo width against `x`, beside that of a `metal` wedge. Masked values and None leave gaps.

    `uncertainty` is the standard uncertainty in dB, and `heuristic` marks the inexact points.
    """
    ax = axes_or_new(ax)
    x, level = np.asarray(x), _with_gaps(echo_width_db)
    rough = np.broadcast_to(np.asarray(heuristic, dtype=bool), level.shape)
    marker = "o" if len(x) <= _MOST_MARKERS else ""
    for chosen, style, label in ((~rough, "C0-", "Full-wave"), (rough, "C1-.", "Heuristic")):
        if chosen.any():
            ax.plot(x, np.where(chosen, level, np.nan), style, marker=marker, label=label)
    if uncertainty is not None and np.isfinite(band := 2 * _with_gaps(uncertainty)).any():
        label = "± 2u from the material"
        ax.fill_between(x, level - band, level + band, color="C0", alpha=0.25, lw=0, label=label)
    if metal is not None:
        ax.plot(x, _with_gaps(metal), "--", color="0.4", marker=marker and "+", label="Metal wedge")
    ax.set(xlabel=xlabel, ylabel=_ECHO_WIDTH)
    ax.grid(alpha=0.3)
    ax.legend()
    return ax


def plot_echo_width_map(
    x: ArrayLike,
    y: ArrayLike,
    echo_width_db: ArrayLike,
    *,
    xlabel: str,
    ylabel: str,
    heuristic: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Echo width in colour, one row for each `y`. The `heuristic` points are hatched."""
    ax = axes_or_new(ax)
    mesh = ax.pcolormesh(x, y, _with_gaps(echo_width_db), shading="nearest", rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label=_ECHO_WIDTH)
    rough = np.asarray(heuristic, dtype=bool)
    if rough.all():
        ax.set_title("Heuristic", fontsize="small")
    elif rough.any():
        ax.set_title("Full-wave; heuristic where hatched", fontsize="small")
        if min(rough.shape) > 1:
            ax.contourf(x, y, rough.astype(float), [0.5, 1.5], colors="none", hatches=["//"])
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return ax


def plot_rays(trace: RayTrace, *, ax: Axes | None = None) -> Axes:
    """The incident ray, its bounces inside the wedge, and each ray that leaves, with its φ."""
    ax = axes_or_new(ax)
    # Points are complex numbers x + jy, in units of the distance x′ from the tip to the entry.
    along = cmath.exp(1j * trace.angle)
    rays = list(trace.rays[:_MOST_RAYS])
    reach = _DRAWN_FOR_ONE_RAY
    if len(rays) > 1:
        reach = min(_PAST_LAST_RAY * rays[-1].radius, _LONGEST_DRAWN)
    length = 0.5 * reach
    source = along + length * _toward(trace.incidence)
    _arrow(ax, source, along, "black")
    ax.plot([], [], color="black", label=f"incident at {math.degrees(trace.incidence):.4g}°")

    inside, ends = [along], [0j, source, reach * along, complex(reach)]
    for ray in rays:
        point = ray.radius * along
        if ray.ground_angle is not None:
            inside += [inside[-1] - 1j * ray.down_path * cmath.exp(1j * ray.ground_angle), point]
        if ray.radius <= reach:
            ends.append(_draw_exit(ax, ray, point, length))
    far = 10 * reach
    if trace.entry_angle is not None and rays[-1] is trace.rays[-1]:
        leaving = rays[-1].face_angle if len(rays) > 1 else trace.entry_angle
        inside += _onward(inside[-1], leaving + trace.angle, along, far)
    ax.plot(np.real(inside), np.imag(inside), color="C0", linewidth=1)

    ax.fill([0, far, far, far * along.real], [0, 0, far * along.imag, far * along.imag], "0.92")
    ax.fill([-far, far, far, -far], [0, 0, -far, -far], "0.6")
    xs, ys, margin = np.real(ends), np.imag(ends), 0.25 * reach
    ax.set(xlim=(xs.min() - margin, xs.max() + margin), ylim=(-0.05 * reach, ys.max() + margin))
    shown = sum(ray.radius <= reach for ray in rays)
    more = f"; the first {shown} of {len(trace.rays)} rays" if shown < len(trace.rays) else ""
    ax.set_title(f"A {math.degrees(trace.angle):.4g}° wedge{more}", fontsize="medium")
    ax.set(aspect="equal", xlabel="x / x′", ylabel="y / x′")
    ax.legend(loc="upper left", fontsize="small")
    return ax


def _onward(start: complex, ground_angle: float, along: complex, far: float) -> list[complex]:
    """The corners of the ray's way on from its last listed arrival, until it meets the face."""
    heading = -1j * cmath.exp(1j * ground_angle)
    if heading.imag >= 0:
        return [start + far * heading]
    bounce, heading = start - heading * start.imag / heading.imag, heading.conjugate()
    closing = (heading / along).imag
    return [bounce, bounce + heading * (-(bounce / along).imag / closing if closing > 0 else far)]


def _draw_exit(ax: Axes, ray: Ray, point: complex, length: float) -> complex:
    """Draw the ray as it leaves the face, or mark it as trapped, and return where it ends."""
    if ray.boundary is None:
        ax.plot(point.real, point.imag, "x", color="C3", label=f"ray {ray.number} is trapped")
        return point
    end = point + length * _toward(ray.boundary)
    _arrow(ax, point, end, "C0")
    _label(ax, end, f"{ray.number}: {math.degrees(ray.boundary):.1f}°", ray.boundary)
    return end


def _toward(direction: float) -> complex:
    return -cmath.exp(-1j * direction)


def _arrow(ax: Axes, start: complex, end: complex, color: str) -> None:
    style = {"arrowstyle": "-|>", "color": color, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=style)


def _label(ax: Axes, point: complex, text: str, direction: float) -> None:
    """Write `text` beyond the `point`, in line with its ray, where neighbours do not collide."""
    leftward = direction <= math.pi / 2
    ax.text(
        point.real,
        point.imag,
        f" {text} ",
        rotation=(0 if leftward else 180) - math.degrees(direction),
        rotation_mode="anchor",
        ha="right" if leftward else "left",
        va="center",
        fontsize="small",
    )


def _with_gaps(values: ArrayLike) -> Floats:
    return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
