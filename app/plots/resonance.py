"""Each resonance with its fit: the level against frequency, and the circle."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.quantities import format_frequency
from ...analysis.records import NetworkSweep
from ...analysis.resonance import ResonanceFit
from ...analysis.resonance.resonances import trace_of
from ...models.arrays import Complexes, Floats
from ..rounding import plus_minus
from .axes import figure_heading, heading, literal, new_figure, short_legend
from .style import Style, nth_style

_MOST_SHOWN = 6
_FIT = {"color": "black", "linewidth": 0.8, "label": "fit"}


def resonances_figure(fitted: Sequence[tuple[NetworkSweep, list[ResonanceFit]]]) -> Figure:
    """A row for each of the first resonances."""
    every = [(sweep, fit) for sweep, fits in fitted for fit in fits]
    shown = every[:_MOST_SHOWN]
    figure = new_figure(9, 3.4 * len(shown))
    rows = figure.subplots(len(shown), 2, squeeze=False, width_ratios=(3, 2))
    for (level, beside), (sweep, fit) in zip(rows, shown, strict=True):
        q = plus_minus(fit.q_unloaded, fit.u_q_unloaded)
        found = f"{format_frequency(fit.frequency)}, unloaded Q {q} (± u)"
        draw_level(sweep, fit, nth_style(0), level)
        heading(level, f"{literal(sweep.sample)}, {fit.type}\n{found}")
        draw_circle(sweep, fit, nth_style(0), beside)
    if len(every) > len(shown):
        figure_heading(figure, f"The first {len(shown)} of {len(every)} resonances")
    return figure


def draw_level(sweep: NetworkSweep, fit: ResonanceFit, style: Style, ax: Axes) -> Axes:
    frequency, trace, dense = _stretch(sweep, fit)
    label, hertz = _detuning(fit)
    ax.plot((frequency - fit.frequency) / hertz, _decibels(trace), **_look(style))
    ax.plot((dense - fit.frequency) / hertz, _decibels(fit.curve(dense)), **_FIT)
    ax.set(xlabel=label, ylabel="|S| (dB)")
    short_legend(ax)
    return ax


def draw_circle(sweep: NetworkSweep, fit: ResonanceFit, style: Style, ax: Axes) -> Axes:
    """A trace with no phase has no circle, and shows its residuals."""
    frequency, trace, dense = _stretch(sweep, fit)
    if np.iscomplexobj(trace):
        ax.plot(np.real(trace), np.imag(trace), **_look(style))
        ax.plot(np.real(fit.curve(dense)), np.imag(fit.curve(dense)), **_FIT)
        ax.set(xlabel="Re S", ylabel="Im S")
        ax.set_aspect("equal", "datalim")
        ax.locator_params(nbins=5)
    else:
        label, hertz = _detuning(fit)
        ax.plot((frequency - fit.frequency) / hertz, trace - fit.curve(frequency), **_look(style))
        ax.set(xlabel=label, ylabel="|S| less the fit")
    short_legend(ax)
    return ax


def _stretch(sweep: NetworkSweep, fit: ResonanceFit) -> tuple[Floats, Complexes, Floats]:
    """The frequencies and readings that were fitted, and the frequencies at which to draw that."""
    frequency, trace = trace_of(sweep, fit.type)
    used = (frequency >= fit.span[0] - 1) & (frequency <= fit.span[1] + 1)
    frequency, trace, width = frequency[used], trace[used], fit.frequency / fit.q_loaded
    # Even steps around the circle draw it smoothly however wide the stretch is.
    first, last = np.arctan(2 * (np.array(fit.span) - fit.frequency) / width)
    turn = np.linspace(first, last, 400)
    return frequency, trace, np.union1d(fit.frequency + width / 2 * np.tan(turn), frequency)


def _detuning(fit: ResonanceFit) -> tuple[str, float]:
    unit, hertz = ("kHz", 1e3) if fit.frequency / fit.q_loaded < 2e5 else ("MHz", 1e6)
    return f"Frequency − {format_frequency(fit.frequency)} ({unit})", hertz


def _look(style: Style) -> dict[str, Any]:
    return style.points | {"markersize": 2.5, "label": "read"}


def _decibels(s: Complexes) -> Floats:
    return 20 * np.log10(np.where(s == 0, np.nan, abs(s)))
