"""Diffraction by a lossy wedge on a ground plane: the exact answer and two heuristics."""

from .herman_volakis import ray_parts
from .methods import diffraction
from .opaque import conducting_wedge, impedance_wedge
from .rays import Ray, RayTrace, trace_rays
from .result import Diffraction
from .taper import design_taper

__all__ = [
    "Diffraction",
    "Ray",
    "RayTrace",
    "conducting_wedge",
    "design_taper",
    "diffraction",
    "impedance_wedge",
    "ray_parts",
    "trace_rays",
]
