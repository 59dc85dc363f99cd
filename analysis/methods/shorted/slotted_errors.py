"""What is uncertain in a slotted line: its readings, and the flaws of an ordinary one."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.metal_guide import Guide
from ...estimation.terms import CATCH_ALL, OUT_OF_TOLERANCE, Doubts, Input
from ...options import Options
from ...quantities import format_frequency
from ...standing_wave import Wave
from ...standing_wave.hand import U_DETECTOR
from ...uncertainty import allowance, is_ordinary, rounded, stated_or
from ..holder import show_length, show_percent
from .loads import Loads

U_FREQUENCY, U_SCALE, U_SEATING = 1e-4, 5e-4, 1e-6
# The allowances of an ordinary bench; docs/method.md has their forms.
MISMATCH, DRIFT, SLOT, LINEARITY, SCATTER = 0.004, 0.004, 0.0012, 0.006, 0.002
# The compression that goes with that allowance for linearity.
_COMPRESSION = 0.02
# The fraction by which a frequency wanders over a whole run, for each radian of that drift.
_DRIFT_OF_TUNING = 0.015
# A dial may be off by far more than a synthesiser, and differently at each setting.
_DIAL, _DIAL_DOUBTS = 1e-3, ((1.5, 0.01),)
# A frequency or a scale that the minima are to decide starts this uncertain.
_FREE = 0.02
# So many further positions of the bare short measure the line, which may then be so much worse.
_MEASURING_POSITIONS, _MEASURED_LINE = 3, 8.0
# No reading of magnitude, phase or β is believed beyond this: the walls' model is of first order.
_FINEST = (2e-5, 5e-5, 2e-5)


def reading_errors(waves: Sequence[Wave], loads: Loads, options: Options) -> Iterator[Input]:
    """Those of the fits to the standing waves."""
    scanned = any(wave.patterns[0] for wave in waves)
    law = stated_or(options.uncertainties.detector, U_DETECTOR)
    texts = {
        "noise": "from the residuals" if scanned else "hand readings",
        "detector": "law, offset and probe as fitted",
        "detector law": f"{law:g} on a square law",
        "walls": "",
    }
    for kind, key in (("own", loads.block), ("common", 0 * loads.block)):
        for source in dict.fromkeys(source for wave in waves for source in getattr(wave, kind)):
            effect = _by_load([getattr(wave, kind).get(source) for wave in waves], waves, loads)
            if source == "noise":
                short = np.square(_FINEST) - np.sum(effect**2, axis=2)
                floor = np.sqrt(np.maximum(short, np.square(_FINEST) / 100))[..., None] * np.eye(3)
                yield Input(source, np.arange(len(loads)), 1.0, floor, _text(texts[source]))
            if source != "walls" and effect.any():
                yield Input(source, key, 1.0, effect, _text(texts[source]), part=kind)


def wall_errors(waves: Sequence[Wave], loads: Loads, guide: Guide) -> Iterator[Input]:
    """The walls' loss was also taken out of the magnitudes, so they share its error."""
    effect = _by_load([wave.common.get("walls") for wave in waves], waves, loads)
    if effect.any():
        yield Input("walls", guide, 1.0, -effect, _text(""))


def setting_errors(
    loads: Loads, guide: Guide, options: Options, free: Floats, free_scale: bool
) -> Iterator[Input]:
    """Of the frequency, the scale and the seating. The minima decide a frequency that is `free`."""
    given, tunings = options.uncertainties, _tunings(loads, guide)
    u, show = U_FREQUENCY, show_percent
    if given.frequency is not None:
        u, show = given.frequency / loads.frequency, _text(format_frequency(given.frequency))
    yield Input("frequency", guide, u * ~free, "frequency", show, calibrated=True)
    own = {"calibrated": True, "part": "free"}
    yield Input("frequency", tunings, _FREE * free, "frequency", _text("from the minima"), **own)
    dial = {"part": "dial", "dormant": True, "doubts": _DIAL_DOUBTS, "calibrated": True}
    yield Input("frequency", tunings, _DIAL * ~free, "frequency", show_percent, **dial)
    u = _FREE if free_scale else stated_or(given.scale, U_SCALE)
    yield Input("position scale", guide, u, "scale", show_percent, calibrated=True)
    filled = np.array([piece is not None for piece in loads.piece])
    u = stated_or(given.offset, U_SEATING) * filled
    yield Input("seating", list(loads.piece), u, "offset", show_length)


def bench_errors(loads: Loads, guide: Guide, options: Options) -> Iterator[Input]:
    """The allowances. Each is a change of Γ that leaves the reference short's as it is."""
    size = loads.magnitude
    doubts = OUT_OF_TOLERANCE * is_ordinary(options)

    changes = mismatch_changes(size, loads.phase)
    u, measured = allowance(options, "mismatch", MISMATCH), _measures_the_line(loads)
    u = np.where(measured, max(u, _MEASURED_LINE * MISMATCH), u)
    how = {"calibrated": bool(measured.any()), "doubts": doubts}
    yield Input("mismatch", _tunings(loads, guide), u, loads.effect(*changes), _show_size, **how)

    yield from _drift(loads, allowance(options, "drift", DRIFT), doubts)

    u = allowance(options, "slot", SLOT)
    yield Input("slot", guide, u, "slot", show_percent, calibrated=True)

    u, bowed = allowance(options, "linearity", LINEARITY), loads.effect(size * (1 - size**2))
    yield Input("linearity", guide, u, bowed, _show_size, doubts=doubts)
    yield Input("linearity", loads.block, u / 4, loads.effect(size), _show_size, doubts=doubts)

    yield scatter(loads, options, SCATTER)


def mismatch_changes(size: Floats, phase: Floats) -> list[Complexes]:
    """What each unit of the line's errors does to a ratio of this `size`, over its phase factor."""
    turn = -np.exp(1j * phase)
    gamma = size * turn
    lossless = [1j * (1 + gamma) ** 2 / turn, (1 - gamma**2) / turn]
    return [
        *lossless,
        *(0.1j * change for change in lossless),
        0.2 * size * (1 + np.real(gamma)) + 0j,
    ]


def _drift(loads: Loads, u: float, doubts: Doubts) -> Iterator[Input]:
    """A source wanders between mountings. Some labs remount at every frequency, and some once."""
    arc, half = loads.effect(1j * loads.lever), u / math.sqrt(2)
    pieces = np.unique(loads.sample, return_inverse=True)[1]
    rows, tuning = np.arange(len(loads)), u * _DRIFT_OF_TUNING
    each_load = {"doubts": doubts, "manner": "each load"}
    each_piece = {"doubts": doubts, "manner": "each piece"}
    yield Input("drift", rows, half, arc, _show_angle, **each_load)
    yield Input("drift", loads.block, 0.75 * half, arc, _show_angle, part="short", **each_load)
    yield Input("drift", loads.block, tuning, "frequency", show_percent, part="tuning", **each_load)
    yield Input("drift", pieces, half, arc, _show_angle, part="piece", **each_piece)
    yield Input("drift", 0 * rows, 0.75 * half, arc, _show_angle, part="run", **each_piece)
    yield Input("drift", rows, u / 8, loads.effect(loads.magnitude), _show_size, part="size")


def scatter(loads: Loads, options: Options, ordinary: float) -> Input:
    """For what nobody thought of. Even a bench that is taken as ideal may turn out to have it."""
    u = allowance(options, "scatter", ordinary)
    effect, rows = loads.effect(np.array(1 + 0j), np.array(1j)), np.arange(len(loads))
    doubts = CATCH_ALL if u else ((0.05, 0.01), (0.25, 0.01), (1.0, 0.01), *OUT_OF_TOLERANCE)
    return Input("scatter", rows, u or ordinary, effect, _show_size, doubts=doubts, dormant=not u)


def compression(options: Options) -> float:
    """The uncertainty of the detector's compression, which a scan's pattern is fitted with."""
    return _COMPRESSION * allowance(options, "linearity", LINEARITY) / LINEARITY


def assumed(loads: Loads, options: Options) -> dict[str, str]:
    """The budget's text for the sources that have several parts."""
    drift = {"drift": _show_angle(allowance(options, "drift", DRIFT))}
    return (
        drift | {"mismatch": "measured by the sliding short"}
        if _measures_the_line(loads).all()
        else drift
    )


def _measures_the_line(loads: Loads) -> Floats:
    """True at the frequencies where the bare short was read at enough backings."""
    bare = np.array([piece is None for piece in loads.piece])
    slid = np.unique(np.column_stack((loads.nominal, loads.backing))[bare], axis=0)
    frequency, counts = np.unique(slid[:, 0], return_counts=True)
    return np.isin(loads.nominal, frequency[counts >= _MEASURING_POSITIONS])


def _by_load(errors: list[Floats | None], waves: Sequence[Wave], loads: Loads) -> Floats:
    """From each wave's rows, which are β, the magnitudes and the phases, to `[load, reading]`."""
    width = max((each.shape[1] for each in errors if each is not None), default=1)
    effect, first = np.zeros((len(loads), 3, width)), 0
    for wave, each in zip(waves, errors, strict=True):
        count = len(wave.phase)
        if each is not None:
            own = effect[first : first + count, :, : each.shape[1]]
            own[:, 0], own[:, 1] = each[1 : 1 + count], each[1 + count :]
            own[:, 2] = each[0] / wave.phase_constant
        first += count
    effect[:, 1] *= loads.lever[:, None]
    return np.nan_to_num(effect)


def _text(text: str) -> Callable[[float], str]:
    return lambda _: text


def _show_size(size: float) -> str:
    return f"{size:.2g}"


def _show_angle(angle: float) -> str:
    return f"{rounded(np.degrees(angle), 2):g}°"


def _tunings(loads: Loads, guide: Guide) -> list[Hashable]:
    """A key for each row, which the rows at one frequency share."""
    return [(guide, frequency) for frequency in loads.nominal.tolist()]
