"""The options of `tandelta fiber`."""

from dataclasses import dataclass
from typing import Annotated

import typer

from ...options import option


@dataclass(frozen=True, kw_only=True)
class FiberOptions:
    """The fiber, and what to ask of it."""

    frequency: Annotated[str, option("FREQ", "Such as 94GHz, or a range: 75GHz:110GHz:71.")]
    radius: Annotated[
        str | None, option("LENGTH", "Of the core, or a range. Without it, from --loss-budget.")
    ] = None
    clad_eps: Annotated[float, option("X", "The cladding's ε′.")] = 1.0
    clad_tan_delta: Annotated[float, option("X", "The cladding's loss tangent.")] = 0.0
    mode: Annotated[
        list[str] | None, option("NAME", "Only this mode, such as HE11. May be repeated.")
    ] = None
    bend_radius: Annotated[
        str | None, option("LENGTH", "The radiation from this bend, or a range.")
    ] = None
    bend_method: Annotated[
        str, option("NAME", "full-vector, or a closed-form estimate: marcuse or eq32.")
    ] = "full-vector"
    loss_budget: Annotated[
        str | None, option("LOSS", "Find the radius and tightest bend for this loss: 3dB/m.")
    ] = None
    compare: Annotated[
        bool, typer.Option("--compare", help="Set the thesis's approximations beside HE11.")
    ] = False
    plot_kind: Annotated[
        str | None,
        option(
            "KIND",
            "dispersion, power, loss or fields. By default a sweep plots the first three, "
            "and one point the fields.",
        ),
    ] = None
