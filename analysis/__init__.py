"""From readings to permittivity, and from permittivity to predictions."""

from .fixture import Fixture
from .inversion import invert
from .options import Options, Uncertainties
from .records import HandReadings, Load, NetworkSweep, PowerReadings, Scan
from .result import Result

__all__ = [
    "Fixture",
    "HandReadings",
    "Load",
    "NetworkSweep",
    "Options",
    "PowerReadings",
    "Result",
    "Scan",
    "Uncertainties",
    "invert",
]
