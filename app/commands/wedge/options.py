"""The options of `tandelta wedge`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from ...options import option


@dataclass(frozen=True, kw_only=True)
class WedgeOptions:
    """The wedge, and what to ask of it."""

    frequency: Annotated[str, option("FREQ", "Such as 94GHz. It sets the echo width's scale.")]
    angle: Annotated[str, option("ANGLE", "The wedge angle α, such as 20deg.", "--angle")]
    incidence: Annotated[
        str, option("ANGLE", "The source's direction φ′, up from the bare ground plane.")
    ]
    observation: Annotated[
        str | None, option("ANGLE", "The observer's direction φ (default: backscatter).")
    ] = None
    polarization: Annotated[
        str, option("hard|soft", "hard has H along the edge, and soft has E.")
    ] = "hard"
    method: Annotated[
        str, option("NAME", "full-wave is exact. herman-volakis and utd are heuristics.")
    ] = "full-wave"
    distance: Annotated[
        str | None,
        option("LENGTH", "With --method utd: the total field this far from the tip, such as 1m."),
    ] = None
    least_echo: Annotated[
        bool,
        typer.Option("--least-echo", help="Find the --angle whose strongest echo is the weakest."),
    ] = False
    rays: Annotated[
        bool,
        typer.Option("--rays", help="With --method herman-volakis: each ray and its part of d."),
    ] = False
    ray_diagram: Annotated[Path | None, option("FILE", "Save a drawing of the rays.")] = None
