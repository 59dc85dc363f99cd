"""A virtual slotted-line bench whose instruments speak their real protocols on loopback."""

from .config import Setup
from .faults import Fault
from .flaws import Flaws
from .virtual_bench import VirtualBench

__all__ = ["Fault", "Flaws", "Setup", "VirtualBench"]
