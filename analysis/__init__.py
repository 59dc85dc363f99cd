"""From readings to permittivity, and from permittivity to predictions."""

from .fixture import Fixture
from .inversion import invert
from .options import Options, Uncertainties
from .planning import PlanOptions, plan_samples
from .prediction import AmbiguousResultError, Figure, Prediction, predict
from .readers import read_records
from .records import HandReadings, Load, NetworkSweep, PowerReadings, Scan
from .reflection import Reflection
from .result import Result
from .shorted import classical_route, permittivity_roots
from .standing_wave import reflections

__all__ = [
    "AmbiguousResultError",
    "Figure",
    "Fixture",
    "HandReadings",
    "Load",
    "NetworkSweep",
    "Options",
    "PlanOptions",
    "PowerReadings",
    "Prediction",
    "Reflection",
    "Result",
    "Scan",
    "Uncertainties",
    "classical_route",
    "invert",
    "permittivity_roots",
    "plan_samples",
    "predict",
    "read_records",
    "reflections",
]
