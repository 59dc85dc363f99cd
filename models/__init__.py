"""Materials and metal guides. The predictions are in `.fiber`, `.rect` and `.wedge`."""

from .errors import InputError
from .material import AIR, Material
from .metal_guide import Guide

__all__ = ["AIR", "Guide", "InputError", "Material"]
