"""The check of the nominal frequencies against the spacing of the minima."""

import math
from dataclasses import replace

import numpy as np

from ...models.constants import SPEED_OF_LIGHT
from ...models.errors import InputError
from ..quantities import format_frequency, format_length
from ..standing_wave import Line
from ..standing_wave.arrowhead import triangular
from ..uncertainty import chance, rounded
from .model import Hypothesis, Model
from .observations import Observations

_LEAST_CHANCE = 2e-4
_MOST_DETUNING = 0.12


def retuned(data: Observations, line: Line) -> tuple[Observations, tuple[str, ...]]:
    """The `data` at the frequencies that the minima show, if they contradict the nominal ones."""
    loads, guide = data.loads, line.fixture.guide
    model = Model(data, replace(line.fixture, gap=0.0), replace(line.given, gap=0.0), Hypothesis())
    residual, slopes = model.linearise(model.knobs(np.zeros((1, model.size))))
    spread = np.sqrt(data.covariance.diagonal()[: len(loads)])
    read = spread < 0.02 * loads.phase_constant
    rows = np.flatnonzero(read & (data.independence[: len(loads)] > 0))
    misfit = np.column_stack((model.jacobian(slopes)[0, rows], residual[0, 0, rows]))
    stacked = np.vstack((misfit / spread[rows, None], np.eye(model.size, model.size + 1)))
    if not rows.size or chance(triangular(stacked)[-1, -1] ** 2, len(rows)) > _LEAST_CHANCE:
        return data, ()
    # The walls' reactance adds as much to β as their resistance does to α.
    beta = loads.phase_constant - np.real(
        guide.gamma(loads.nominal, conductivity=data.conductivity)
    )
    shown = np.hypot(beta, guide.cutoff_wavenumber) * SPEED_OF_LIGHT / math.tau
    frequency = np.where(read, shown, loads.nominal)
    detuning = abs(frequency / loads.nominal - 1)
    i = int(detuning.argmax())
    finding = (
        f"The spacing of the minima disagrees with the nominal frequency: a guide wavelength of "
        f"{format_length(rounded(math.tau / loads.phase_constant[i], 5))} means "
        f"{format_frequency(rounded(frequency[i], 5))} in {guide.name}, "
        f"not {format_frequency(loads.nominal[i])}."
    )
    if detuning[i] > _MOST_DETUNING:
        raise InputError(f"{finding} Check the guide, the frequency and the positions' unit.")
    data = replace(data, loads=replace(loads, frequency=frequency, retune=read))
    return data, (f"{finding} The spacing was used; check the source, the guide and the scale.",)
