"""Each resonance with its fit: the level against frequency, and the circle."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....analysis.quantities import format_frequency
from ....analysis.records import NetworkSweep
from ....analysis.resonance import ResonanceFit
from ....analysis.resonance.resonances import trace_of
from ....models.arrays import Complexes, Floats
from ...plots.axes import literal, new_figure
from ...rounding import plus_minus

_MOST_SHOWN = 6
_POINTS = {"marker": ".", "markersize": 3, "linestyle": "none", "label": "measured"}


def resonances_figure(fitted: Sequence[tuple[NetworkSweep, list[ResonanceFit]]]) -> Figure:
    """A row for each of the first resonances."""
    every = [(sweep, fit) for sweep, fits in fitted for fit in fits]
    shown = every[:_MOST_SHOWN]
    figure = new_figure(9, 3.4 * len(shown))
    rows = figure.subplots(len(shown), 2, squeeze=False, width_ratios=(3, 2))
    for (level, beside), (sweep, fit) in zip(rows, shown, strict=True):
        _draw(level, beside, sweep, fit)
    if len(every) > len(shown):
        figure.suptitle(f"The first {len(shown)} of {len(every)} resonances")
    return figure


def _draw(level: Axes, beside: Axes, sweep: NetworkSweep, fit: ResonanceFit) -> None:
    frequency, trace = trace_of(sweep, fit.type)
    used = (frequency >= fit.span[0] - 1) & (frequency <= fit.span[1] + 1)
    frequency, trace, width = frequency[used], trace[used], fit.frequency / fit.q_loaded
    # Even steps around the circle draw it smoothly however wide the stretch is.
    turn = np.linspace(*np.arctan(2 * (np.array(fit.span) - fit.frequency) / width), 400)
    dense = np.union1d(fit.frequency + width / 2 * np.tan(turn), frequency)
    curve, (unit, hertz) = fit.curve(dense), ("kHz", 1e3) if width < 2e5 else ("MHz", 1e6)
    label = f"frequency − {format_frequency(fit.frequency)} ({unit})"
    level.plot((frequency - fit.frequency) / hertz, _decibels(trace), **_POINTS)
    level.plot((dense - fit.frequency) / hertz, _decibels(curve), linewidth=1, label="fit")
    title = f"{literal(sweep.sample)}: unloaded Q {plus_minus(fit.q_unloaded, fit.u_q_unloaded)}"
    level.set(xlabel=label, ylabel="|S| (dB)", title=title)
    level.legend(frameon=False, fontsize="small")
    if np.iscomplexobj(trace):
        beside.plot(np.real(trace), np.imag(trace), **_POINTS)
        beside.plot(np.real(curve), np.imag(curve), linewidth=1)
        beside.set(xlabel="Re S", ylabel="Im S")
        beside.set_aspect("equal", "datalim")
        beside.locator_params(nbins=5)
    else:
        beside.plot((frequency - fit.frequency) / hertz, trace - fit.curve(frequency), **_POINTS)
        beside.set(xlabel=label, ylabel="|S| less the fit")


def _decibels(s: Complexes) -> Floats:
    return 20 * np.log10(np.where(s == 0, np.nan, abs(s)))
