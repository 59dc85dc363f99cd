"""A virtual slotted-line bench whose instruments speak their real protocols on loopback."""

from .config import Setup
from .faults import Fault
from .virtual_bench import VirtualBench

__all__ = ["Fault", "Setup", "VirtualBench"]
