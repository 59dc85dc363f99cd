"""From readings to permittivity, and from permittivity to predictions."""

from .fixture import Fixture
from .inversion import invert
from .options import Options, Uncertainties
from .prediction import AmbiguousResultError, Figure, Prediction, predict
from .readers import read_records
from .records import HandReadings, Load, NetworkSweep, PowerReadings, Scan
from .result import Result

__all__ = [
    "AmbiguousResultError",
    "Figure",
    "Fixture",
    "HandReadings",
    "Load",
    "NetworkSweep",
    "Options",
    "PowerReadings",
    "Prediction",
    "Result",
    "Scan",
    "Uncertainties",
    "invert",
    "predict",
    "read_records",
]
