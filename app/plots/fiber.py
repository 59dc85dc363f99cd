"""Plots of a round fiber: dispersion, power fraction, loss and fields."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from ...analysis.quantities import format_frequency, format_length
from ...models.errors import require_choice
from ...models.fiber import FiberMode, fiber_fields, fiber_mode
from ...models.material import AIR, Material
from .axes import axes_or_new

__all__ = ["plot_dispersion", "plot_fields", "plot_loss", "plot_power_fraction"]

_KINDS = {
    "dispersion": ("b", "Normalised phase constant B"),
    "power": ("core_fraction", "Share of power in the core"),
    "loss": ("loss_db_per_m", "Loss (dB/m)"),
}
_SWEEPS = {
    "frequency_hz": ("Frequency (GHz)", 1e-9),
    "radius_m": ("Core radius (mm)", 1e3),
    "bend_radius_m": ("Bend radius (mm)", 1e3),
}
_COLOURS = 10
_DECADES = 5


def plot_dispersion(modes: Iterable[FiberMode], *, ax: Axes | None = None) -> Axes:
    """B against V for the `modes` of a sweep."""
    return _plot_modes(modes, "dispersion", ax)


def plot_power_fraction(modes: Iterable[FiberMode], *, ax: Axes | None = None) -> Axes:
    """The core's share of the power against V for the `modes` of a sweep."""
    return _plot_modes(modes, "power", ax)


def plot_loss(modes: Iterable[FiberMode], *, ax: Axes | None = None) -> Axes:
    """Loss in dB/m against V for the `modes` of a sweep."""
    return _plot_modes(modes, "loss", ax)


def plot_sweep(points: Sequence[Mapping[str, Any]], kind: str, *, ax: Axes | None = None) -> Axes:
    """One `kind` of curve from the JSON `points` of a sweep, with any 95 % bands."""
    ax = axes_or_new(ax)
    counts = {key: len({point.get(key) for point in points}) for key in _SWEEPS}
    along = max(counts, key=counts.__getitem__)
    others = [key for key in _SWEEPS if counts[key] > 1 and key != along]
    curves = defaultdict(list)
    for point in sorted(points, key=lambda point: point[along]):
        for mode in point["modes"]:
            label = ", ".join([mode["name"], *(_value_label(point, key) for key in others)])
            curves[label].append({**point, **mode})
    key, (x_label, factor) = _KINDS[kind][0], _SWEEPS[along]
    for index, (label, rows) in enumerate(curves.items()):
        x = [row[along] * factor for row in rows]
        style = _style(index, label)
        ax.plot(x, _column(rows, key), marker="." if len(x) < 15 else "", **style)
        if f"u_{key}" in rows[0]:
            band = np.array([_interval(row, key) for row in rows], dtype=float).T
            ax.fill_between(x, band[0], band[1], color=style["color"], alpha=0.25, linewidth=0)
        if kind == "loss" and "bend_loss_db_per_m" in rows[0]:
            style |= {"label": "bend, estimated" if index == 0 else None}
            ax.plot(x, _column(rows, "bend_loss_db_per_m"), linestyle=":", **style)
    return _finish(ax, kind, x_label)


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
    edge = radius + np.clip(2 * (mode.reach or 0), radius / 2, 5 * radius)
    x, y = np.meshgrid(*[np.linspace(-edge, edge, 241)] * 2)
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
    x, y, few = x * 1e3, y * 1e3, np.s_[6::12, 6::12]
    image = ax.pcolormesh(x, y, np.linalg.norm(parts, axis=0), cmap="YlGnBu", vmin=0)
    image.set_rasterized(True)
    ax.figure.colorbar(image, ax=ax, label=f"|{field}| at 1 W ({'V' if field == 'E' else 'A'}/m)")
    arrows = arrows[few] / np.sqrt(np.maximum(np.abs(arrows[few]), 1e-12))
    ax.quiver(
        x[few], y[few], np.real(arrows), np.imag(arrows), color="tab:red", pivot="mid", scale=22
    )
    ax.add_patch(Circle((0, 0), radius * 1e3, fill=False, color="black", linewidth=0.8))
    title = f"{field} of {mode.name} at {format_frequency(frequency)}"
    ax.set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)", title=title)
    return ax


def _plot_modes(modes: Iterable[FiberMode], kind: str, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    for index, mode in enumerate(modes):
        ax.plot(mode.v, getattr(mode, _KINDS[kind][0]), **_style(index, mode.name))
    return _finish(ax, kind, "Normalised frequency V")


def _style(index: int, label: str) -> dict[str, Any]:
    """A colour and a legend entry for the leading curves; the others share grey."""
    if index < _COLOURS:
        return {"color": f"C{index}", "label": label}
    return {"color": "0.8", "zorder": 1, "label": "others" if index == _COLOURS else None}


def _finish(ax: Axes, kind: str, x_label: str) -> Axes:
    ax.set(xlabel=x_label, ylabel=_KINDS[kind][1])
    low, high = ax.dataLim.intervaly
    if kind == "loss" and high > 0 and high > 10 * low:
        ax.set_yscale("log")
        ax.set_ylim(max(low / 2, high / 10**_DECADES), 2 * high)
    ax.grid(alpha=0.3)
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small", frameon=False)
    return ax


def _column(rows: list[dict[str, Any]], key: str) -> Any:
    return np.array([row[key] for row in rows], dtype=float)


def _interval(row: Mapping[str, Any], key: str) -> Sequence[float | None]:
    value, u = row[key], row[f"u_{key}"]
    linear = (None, None) if value is None or u is None else (value - 2 * u, value + 2 * u)
    return row.get(f"interval_{key}", linear)


def _value_label(point: Mapping[str, Any], key: str) -> str:
    if key == "frequency_hz":
        return format_frequency(point[key])
    return ("bend " if key == "bend_radius_m" else "") + format_length(point[key])
