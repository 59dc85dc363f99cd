"""Carrying a measured material, with its uncertainty, into any model."""

from .measured_material import AmbiguousResultError
from .predict import Prediction, predict
from .propagation import Figure

__all__ = ["AmbiguousResultError", "Figure", "Prediction", "predict"]
