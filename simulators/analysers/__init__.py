"""Network analysers and a sample holder, which follow the instruments' documented protocols."""

from .config import AnalyserSetup
from .virtual_analyser import VirtualAnalyser

__all__ = ["AnalyserSetup", "VirtualAnalyser"]
