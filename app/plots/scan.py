"""Plots of raw readings, with the curves fitted to them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ...analysis.fixture import Fixture
from ...analysis.methods.slab import Slab
from ...analysis.quantities import format_frequency, format_length
from ...analysis.records import NetworkSweep, PowerReadings, Scan
from ...analysis.reflection import Reflection
from ...analysis.result import Result
from .axes import axes_or_new, literal, short_legend

__all__ = ["plot_powers", "plot_residuals", "plot_scans", "plot_sweep"]

_MOST_CURVES, _MOST_MARKERS = 10, 19
_POSITION = "Probe position (mm)"
_MOST_VECTOR_POINTS = 2000  # More would make an SVG slow to open.


def plot_scans(scans: Sequence[Scan], result: Result, *, ax: Axes | None = None) -> Axes:
    """The readings of each scan, and the curve that `result` fitted to them."""
    ax = axes_or_new(ax)
    for index, scan in enumerate(scans):
        label = literal(scan.load.sample) + (" + air" if scan.load.backing else "")
        _dots(ax, scan.position * 1e3, scan.voltage * 1e3, f"C{index}", label)
        if (found := _reflection_of(scan, result)) and found.pattern:
            position = np.linspace(scan.position.min(), scan.position.max(), 400)
            ax.plot(position * 1e3, found.pattern.voltage(position) * 1e3, f"C{index}", lw=0.8)
    ax.set(xlabel=_POSITION, ylabel="Detector (mV)")
    short_legend(ax)
    return ax


def plot_residuals(scans: Sequence[Scan], result: Result, *, ax: Axes | None = None) -> Axes:
    """Each reading less its fit, in units of the noise. Outliers are crosses at the edge."""
    ax = axes_or_new(ax)
    ax.axhspan(-2, 2, color="0.92", lw=0)
    for index, scan in enumerate(scans):
        if (found := _reflection_of(scan, result)) and found.pattern:
            residuals = found.pattern.residuals(scan.position, scan.voltage)
            left_out = np.isin(np.arange(len(residuals)), found.pattern.outliers)
            _dots(ax, scan.position[~left_out] * 1e3, residuals[~left_out], f"C{index}")
            ax.plot(scan.position[left_out] * 1e3, 5 * np.sign(residuals[left_out]), f"xC{index}")
    ax.set(xlabel=_POSITION, ylabel="Residual / noise")
    return ax


def plot_sweep(sweep: NetworkSweep, *, ax: Axes | None = None) -> Axes:
    """The magnitude of each S-parameter against frequency."""
    ax = axes_or_new(ax)
    marker = "o" if len(sweep.frequency) <= _MOST_MARKERS else ""
    for source, to in np.ndindex(sweep.ports, sweep.ports):
        style, label = ("--" if source else "-") + marker, f"S{to + 1}{source + 1}"
        ax.plot(sweep.frequency / 1e9, np.abs(sweep.s[:, to, source]), style, lw=1, label=label)
    ax.set(xlabel="Frequency (GHz)", ylabel="Magnitude")
    ax.grid(alpha=0.3)
    short_legend(ax)
    return ax


def plot_powers(
    readings: PowerReadings, fixture: Fixture, result: Result, *, ax: Axes | None = None
) -> Axes:
    """Fabry–Perot power against length or frequency, with the curves of the joint `result`."""
    ax = axes_or_new(ax)
    by_length = len(set(readings.length)) >= len(set(readings.frequency))
    columns = (readings.length, readings.frequency)
    (swept, held), unit = (columns, 1e-3) if by_length else (columns[::-1], 1e9)
    slab, port = Slab.of(fixture), int(readings.wave == "transmitted")
    for index, value in enumerate(np.unique(held)):
        x, color = swept[held == value], f"C{index}"
        label = format_frequency(value) if by_length else format_length(value)
        _dots(ax, x / unit, readings.power[held == value], color, label)
        if result.eps is not None and index < _MOST_CURVES:
            fine = np.linspace(x.min(), x.max(), 300)
            frequency, length = (value, fine) if by_length else (fine, value)
            permittivity = result.eps * complex(1, -(result.tan_delta or 0))
            wave = slab.scattering(frequency, length, permittivity)[..., port]
            ax.plot(fine / unit, np.abs(wave) ** 2, color, lw=0.8)
    ax.set_xlabel("Sample length (mm)" if by_length else "Frequency (GHz)")
    ax.set_ylabel(f"{readings.wave.capitalize()} over incident power")
    ax.grid(alpha=0.3)
    short_legend(ax)
    return ax


def _dots(ax: Axes, x: np.ndarray, y: np.ndarray, color: str, label: str | None = None) -> None:
    ax.plot(x, y, ".", color=color, ms=3.5, label=label, rasterized=len(x) > _MOST_VECTOR_POINTS)


def _reflection_of(scan: Scan, result: Result) -> Reflection | None:
    wanted = (scan.load.sample, scan.load.frequency, scan.load.length, scan.load.backing)
    found = (
        r for r in result.reflections if (r.sample, r.frequency, r.length, r.backing) == wanted
    )
    return next(found, None)
