"""Plots of a plan: VSWR and uncertainty against the sample's length."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.planning import SamplePlan
from ...analysis.planning.resonators import ResonatorPlan
from ...analysis.quantities import format_frequency, format_length
from .axes import axes_or_new, figure_heading, new_figure, plain_log_labels, short_legend

__all__ = ["plot_plan_uncertainty", "plot_plan_vswr"]

_LENGTH = "Sample length (mm)"
_HIGHEST_DB = 70.0  # Above any bench, where resonances would flatten the rest of the curve.
_MOST_LISTED = 4  # Lengths that fit in the legend.


def plot_plan_vswr(plan: SamplePlan, *, ax: Axes | None = None) -> Axes:
    """The VSWR at the face in dB, the bench's limits, and each sample with its range of VSWR."""
    ax, options = axes_or_new(ax), plan.options
    limits = 20 * np.log10([options.vswr_min, options.vswr_max])
    level = 20 * np.log10(plan.curve.vswr)
    ax.axhspan(*limits, color="C2", alpha=0.15, linewidth=0, label="bench's limits")
    label = f"at {format_frequency(plan.middle_frequency)}"
    ax.plot(1e3 * plan.curve.length, level, linewidth=1, label=label)
    listed = plan.lengths if len(plan.lengths) <= _MOST_LISTED else ()
    label = f"cut {', '.join(map(format_length, listed))}".strip()
    for i, sample in enumerate(plan.samples):
        vswr, low, high = 20 * np.log10([sample.vswr, sample.vswr_low, sample.vswr_high])
        ax.plot([1e3 * sample.length] * 2, [low, high], color="C3", linewidth=2, alpha=0.5)
        ax.plot(1e3 * sample.length, vswr, "o", color="C3", label=None if i else label)
    top = max(min(level.max(), max(_HIGHEST_DB, level.min() + 20)), limits[1])
    ax.set(xlabel=_LENGTH, ylabel="VSWR (dB)", ylim=(0, 1.05 * top))
    ax.grid(alpha=0.3)
    ax.legend(ncols=3, fontsize="small", frameon=False, loc="lower right", bbox_to_anchor=(1, 1))
    return ax


def plot_plan_uncertainty(plan: SamplePlan, *, loss: bool = False, ax: Axes | None = None) -> Axes:
    """u(ε′), or with `loss` u(tan δ), of one sample at each length and of the plan's together."""
    ax, curve = axes_or_new(ax), plan.curve
    alone, joint, worst = (
        (curve.u_tan_delta, plan.u_tan_delta, plan.worst_u_tan_delta)
        if loss
        else (curve.u_eps, plan.u_eps, plan.worst_u_eps)
    )
    chosen = np.isin(curve.length, plan.lengths)
    ax.semilogy(1e3 * curve.length, alone, linewidth=1, label="one sample")
    ax.plot(1e3 * curve.length[chosen], alone[chosen], "o", color="C3")
    ax.axhline(joint, color="C3", linewidth=1, linestyle="-.", label="the plan")
    ax.axhline(worst, color="C3", linewidth=1, linestyle="--", label="at worst")
    ax.set(xlabel=_LENGTH, ylabel="u(tan δ)" if loss else "u(ε′)")
    plain_log_labels(ax.yaxis)
    ax.grid(alpha=0.3)
    short_legend(ax)
    return ax


def plan_figure(plan: SamplePlan, *about: str) -> Figure:
    """The VSWR above the two uncertainties, under the lines `about` them."""
    figure = new_figure(7.5, 7.5)
    top, middle, bottom = figure.subplots(3, sharex=True)
    plot_plan_vswr(plan, ax=top).label_outer()
    plot_plan_uncertainty(plan, ax=middle).label_outer()
    plot_plan_uncertainty(plan, loss=True, ax=bottom)
    return figure_heading(figure, *about)


def resonator_plan_figure(plan: ResonatorPlan, size: str, *about: str) -> Figure:
    """Both uncertainties against the sample's `size`, under the lines `about` them."""
    figure = new_figure(6.4, 5.4)
    panels = figure.subplots(2, sharex=True)
    for ax, key, label in zip(panels, ("u_eps", "u_tan_delta"), ("u(ε′)", "u(tan δ)"), strict=True):
        for some, style, name in ((plan.tried, ".-", "tried"), (plan.samples, "ks", "recommended")):
            sizes, u = [1e3 * x.size for x in some], [getattr(x, key) for x in some]
            ax.semilogy(sizes, u, style, linewidth=1, label=name)
        ax.set_ylabel(f"{label} of one sample")
        plain_log_labels(ax.yaxis)
        ax.grid(alpha=0.3)
    short_legend(panels[0])
    panels[1].set_xlabel(f"Sample {size} (mm)")
    return figure_heading(figure, *about)
