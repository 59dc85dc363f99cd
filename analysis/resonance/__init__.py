"""Frequency and Q of the resonances in a sweep."""

from .resonances import ResonanceFit, fit_resonances

__all__ = ["ResonanceFit", "fit_resonances"]
