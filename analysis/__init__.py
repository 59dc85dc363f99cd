"""From readings to permittivity, and from permittivity to predictions."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .fixture import Fixture
from .options import Options, Uncertainties
from .records import AngleScan, HandReadings, Load, NetworkSweep, PowerReadings, Resonance, Scan
from .reflection import Reflection
from .result import Result

if TYPE_CHECKING:
    from .inversion import invert
    from .methods.shorted.classical import classical_route
    from .methods.shorted.roots import permittivity_roots
    from .planning import PlanOptions, plan_samples
    from .prediction import AmbiguousResultError, Figure, Prediction, predict
    from .readers import read_records
    from .resonance import fit_resonances
    from .standing_wave import reflections
    from .together import invert_together

    __version__: str

# Loaded on first use: SciPy takes a second to import, and reading the log needs none of it.
_LOADED_LATER = {
    "inversion": ("invert",),
    "planning": ("PlanOptions", "plan_samples"),
    "prediction": ("AmbiguousResultError", "Figure", "Prediction", "predict"),
    "readers": ("read_records",),
    "resonance": ("fit_resonances",),
    "methods.shorted.classical": ("classical_route",),
    "methods.shorted.roots": ("permittivity_roots",),
    "standing_wave": ("reflections",),
    "together": ("invert_together",),
}

__all__ = [
    "AmbiguousResultError",
    "AngleScan",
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
    "Resonance",
    "Result",
    "Scan",
    "Uncertainties",
    "classical_route",
    "fit_resonances",
    "invert",
    "invert_together",
    "permittivity_roots",
    "plan_samples",
    "predict",
    "read_records",
    "reflections",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("tandelta")
    for module, names in _LOADED_LATER.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "__version__"})
