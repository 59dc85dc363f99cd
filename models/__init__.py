"""Materials and metal guides. The predictions are in `.fiber`, `.rect` and `.wedge`."""

from .catalogue import PUBLISHED_MATERIALS, published_material
from .errors import InputError
from .material import AIR, Material
from .metal_guide import Guide
from .resonators.resonator import Resonator
from .shorted_line import shorted_reflection

__all__ = [
    "AIR",
    "PUBLISHED_MATERIALS",
    "Guide",
    "InputError",
    "Material",
    "Resonator",
    "published_material",
    "shorted_reflection",
]
