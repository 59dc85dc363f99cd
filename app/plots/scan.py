"""Plots of raw readings, with the curves fitted to them."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from ...analysis.fixture import Fixture
from ...analysis.methods.slab import Slab
from ...analysis.quantities import format_frequency, format_length
from ...analysis.records import NetworkSweep, PowerReadings, Scan
from ...analysis.reflection import Pattern
from ...analysis.result import Result
from .axes import axes_or_new, heading, literal, short_legend
from .style import (
    BAND,
    Style,
    Styles,
    band_text,
    conditions,
    nth_style,
    result_heading,
    sample_styles,
)

__all__ = ["plot_powers", "plot_residuals", "plot_scans", "plot_sweep"]

_MOST_CURVES, _MOST_MARKERS = 10, 19
_POSITION = "Probe position (mm)"
_MOST_VECTOR_POINTS = 2000  # More would make an SVG slow to open.


def plot_scans(scans: Sequence[Scan], result: Result, *, ax: Axes | None = None) -> Axes:
    """The readings of each scan, and the curve that `result` fitted to them."""
    styles = sample_styles(result, (scan.load.sample for scan in scans))
    return heading(draw_scans(scans, result, styles, axes_or_new(ax)), _heading(scans, result))


def plot_residuals(scans: Sequence[Scan], result: Result, *, ax: Axes | None = None) -> Axes:
    """Each reading less its fit, in units of the noise. Outliers are crosses at the edge."""
    styles = sample_styles(result, (scan.load.sample for scan in scans))
    return heading(draw_residuals(scans, result, styles, axes_or_new(ax)), _heading(scans, result))


def plot_sweep(sweep: NetworkSweep, *, ax: Axes | None = None) -> Axes:
    """The magnitude of each S-parameter against frequency."""
    title = conditions(
        sweep.material or sweep.sample, sweep.temperature_c, band_text(sweep.frequency)
    )
    return heading(draw_sweep(sweep, nth_style(0), axes_or_new(ax)), title)


def plot_powers(
    readings: PowerReadings, fixture: Fixture, result: Result, *, ax: Axes | None = None
) -> Axes:
    """Fabry–Perot power against length or frequency, with the curves of the joint `result`."""
    title = result_heading(result, fixture.name, band_text(readings.frequency))
    return heading(draw_powers(readings, fixture, result, axes_or_new(ax)), title)


def draw_scans(scans: Sequence[Scan], result: Result | None, styles: Styles, ax: Axes) -> Axes:
    for scan, pattern in _with_patterns(scans, result):
        label = literal(scan.load.sample) + (" + air" if scan.load.backing else "")
        style, hollow = styles[scan.load.sample], bool(scan.load.backing)
        _dots(ax, scan.position * 1e3, scan.voltage * 1e3, style, label, hollow=hollow)
        if pattern:
            position = np.linspace(scan.position.min(), scan.position.max(), 400)
            ax.plot(position * 1e3, pattern.voltage(position) * 1e3, color=style.colour, lw=0.7)
    ax.set(xlabel=_POSITION, ylabel="Detector (mV)")
    short_legend(ax)
    return ax


def draw_residuals(scans: Sequence[Scan], result: Result, styles: Styles, ax: Axes) -> Axes:
    ax.axhspan(-2, 2, color=BAND, lw=0)
    for scan, pattern in _with_patterns(scans, result):
        if pattern:
            x, style = scan.position * 1e3, styles[scan.load.sample]
            residuals = pattern.residuals(scan.position, scan.voltage)
            out = np.isin(np.arange(len(residuals)), pattern.outliers)
            _dots(ax, x[~out], residuals[~out], style, hollow=bool(scan.load.backing))
            ax.plot(x[out], 5 * np.sign(residuals[out]), "x", color=style.colour)
    ax.set(xlabel=_POSITION, ylabel="Residual / noise")
    return ax


def draw_sweep(sweep: NetworkSweep, style: Style, ax: Axes) -> Axes:
    """What port 2 sends is in grey, under what port 1 sends."""
    marker = style.marker if len(sweep.frequency) <= _MOST_MARKERS else ""
    order = np.argsort(sweep.frequency)
    for name in sweep.measured:
        to, source = int(name[1]) - 1, int(name[2]) - 1
        look = (
            {"color": "0.75", "lw": 2.5, "zorder": 1.9}
            if source
            else {"color": style.colour, "lw": 1.1}
        )
        x, y = sweep.frequency[order] / 1e9, np.abs(sweep.s[order, to, source])
        ax.plot(
            x,
            y,
            ls="--" if to == source and sweep.ports > 1 else "-",
            marker=marker,
            label=name.upper(),
            **look,
        )
    ax.set(xlabel="Frequency (GHz)", ylabel="|S|")
    ax.ticklabel_format(useOffset=False)
    ax.locator_params("x", nbins=5)
    ax.grid(alpha=0.3)
    short_legend(ax)
    return ax


def draw_powers(readings: PowerReadings, fixture: Fixture, result: Result | None, ax: Axes) -> Axes:
    by_length = len(set(readings.length)) >= len(set(readings.frequency))
    columns = (readings.length, readings.frequency)
    (swept, held), unit = (columns, 1e-3) if by_length else (columns[::-1], 1e9)
    slab, port = Slab.of(fixture), int(readings.wave == "transmitted")
    for index, value in enumerate(np.unique(held)):
        x, style = swept[held == value], nth_style(index)
        label = format_frequency(value) if by_length else format_length(value)
        _dots(ax, x / unit, readings.power[held == value], style, label)
        if result and result.eps is not None and index < _MOST_CURVES:
            fine = np.linspace(x.min(), x.max(), 300)
            frequency, length = (value, fine) if by_length else (fine, value)
            permittivity = result.eps * complex(1, -(result.tan_delta or 0))
            wave = slab.scattering(frequency, length, permittivity)[..., port]
            ax.plot(fine / unit, np.abs(wave) ** 2, color=style.colour, lw=0.8)
    ax.set_xlabel("Sample length (mm)" if by_length else "Frequency (GHz)")
    ax.set_ylabel(f"{readings.wave.capitalize()} over incident power")
    ax.grid(alpha=0.3)
    short_legend(ax)
    return ax


def _dots(
    ax: Axes,
    x: np.ndarray,
    y: np.ndarray,
    style: Style,
    label: str | None = None,
    *,
    hollow: bool = False,
) -> None:
    look = style.points | {
        "markersize": 3,
        "markeredgewidth": 0.6,
        "fillstyle": "none" if hollow else "full",
    }
    ax.plot(x, y, label=label, rasterized=len(x) > _MOST_VECTOR_POINTS, **look)


def _heading(scans: Sequence[Scan], result: Result) -> str:
    return result_heading(result, band=band_text([scan.load.frequency for scan in scans]))


def _with_patterns(
    scans: Sequence[Scan], result: Result | None
) -> Iterator[tuple[Scan, Pattern | None]]:
    reflections = reversed(result.reflections if result else ())
    patterns = {(x.sample, x.frequency, x.length, x.backing): x.pattern for x in reflections}
    for scan in scans:
        load = scan.load
        yield scan, patterns.get((load.sample, load.frequency, load.length, load.backing))
