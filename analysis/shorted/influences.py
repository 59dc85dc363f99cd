"""The uncertain inputs of the set-up, as unknowns with a prior of one standard uncertainty."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from .. import uncertainty
from ..fixture import Fixture
from ..options import Uncertainties
from ..quantities import format_frequency, format_length
from .observations import Observations

U_FREQUENCY, U_SCALE, U_SEATING = 1e-4, 5e-4, 1e-6
# A frequency that the minima are to decide starts this uncertain.
_RETUNED = 0.01


@dataclass(frozen=True, eq=False)
class Influence:
    """Unknowns that turn one `knob` of the model: `effect[load, unknown]` for each unit of them.

    The knobs "offset" and "gap" are in metres, "tan" is tan δ, and the rest are logarithms.
    """

    source: str
    assumed: str
    knob: str
    effect: Floats


def influences(data: Observations, fixture: Fixture, given: Uncertainties) -> list[Influence]:
    """Those that are not zero."""
    found = []
    for source, assumed, knob, effect in _all(data, fixture, given):
        if (columns := effect.any(axis=0)).any():
            found.append(Influence(source, assumed, knob, effect[:, columns]))
    return found


def for_each(labels: Floats, size: Floats | float) -> Floats:
    """The effect of one unknown for each distinct label."""
    return (labels[:, None] == np.unique(labels)) * np.reshape(size, (-1, 1))


def _all(
    data: Observations, fixture: Fixture, given: Uncertainties
) -> Iterator[tuple[str, str, str, Floats]]:
    loads, common = data.loads, np.ones((len(data.loads), 1))
    for name, values, labels, default in (
        ("length", loads.length, loads.piece, uncertainty.u_length),
        ("backing", loads.backing, loads.backing, uncertainty.u_backing),
    ):
        distinct, index = np.unique(values, return_inverse=True)
        u = np.array([default(given, value) for value in distinct])[index]
        yield name, _lengths(u), name, for_each(labels, u / np.where(values > 0, values, 1))
    source, u = "offset", uncertainty.u_offset(given)
    if data.slotted:
        source, u = "seating", uncertainty.stated_or(given.offset, U_SEATING)
    yield source, format_length(u), "offset", for_each(loads.piece, u)
    u = uncertainty.u_guide(given, fixture)
    yield "guide size", format_length(u), "guide", common * u / (fixture.guide.width or 1)
    u = U_FREQUENCY * data.slotted * common
    text = f"{U_FREQUENCY:.2%}".replace("%", " %")
    if given.frequency is not None:
        u, text = given.frequency / loads.frequency[:, None], format_frequency(given.frequency)
    yield "frequency", text, "frequency", u * ~loads.retune[:, None]
    if loads.retune.any():
        effect = for_each(loads.tuning, _RETUNED * loads.retune)
        yield "frequency", "from the minima", "frequency", effect
    u = uncertainty.stated_or(given.scale, U_SCALE) * data.slotted
    yield "position scale", f"{100 * u:.3g} %", "scale", common * u
    u = uncertainty.u_gap(given, fixture) if fixture.guide.height else 0.0
    yield "gap", format_length(u), "gap", common * u
    assumed = f"{100 * data.u_walls:.2g} % of {data.conductivity:.3g} S/m"
    yield "walls", assumed, "walls", common * data.u_walls


def _lengths(values: Floats) -> str:
    shown = sorted({uncertainty.rounded(value, 2) for value in np.unique(values) if value}) or [0.0]
    return " to ".join(map(format_length, sorted({shown[0], shown[-1]})))
