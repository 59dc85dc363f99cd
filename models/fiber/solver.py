"""The modes of a round step-index fiber with an infinite cladding."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..material import AIR, Material, wavenumber
from .figures import lossless_figures, lossy_figures
from .labels import Labels
from .lossless import cutoffs, guided_labels
from .media import Media
from .mode import CUT_OFF, GUIDED, UNBOUND, WEAK, WEAK_B, FiberMode, Figure
from .roots import solve

_HIGHEST_V_FOR_ALL_MODES = 600
_MOST_ROOTS = 1_000_000
_LOG_SMALLEST_W = -600

_WARNINGS = {
    WEAK: (
        "{name} is too weakly bound to tell from a plane wave in the cladding{where}: its B is "
        "below 1e-9. Use a larger radius or a higher frequency to guide it."
    ),
    UNBOUND: (
        "With this much loss {name} is no longer bound to the core{where}, so it has no index or "
        "attenuation. Use a larger radius or a higher frequency to guide it."
    ),
}


def fiber_mode(
    core: Material,
    radius: ArrayLike,
    frequency: ArrayLike,
    *,
    name: str = "HE11",
    cladding: Material = AIR,
) -> FiberMode:
    """One mode, exactly, for a core `radius` in metres and a `frequency` in Hz, which broadcast.

    Raises `InputError` if the fiber guides that mode nowhere.
    """
    media, labels = Media(core, cladding), Labels.parse(name)
    v = media.v(radius, frequency)
    cutoff = cutoffs(labels, *media.ratios)
    if v.size and v.max() <= cutoff[0]:
        raise InputError(
            f"{labels.names[0]} is cut off: it needs V above {cutoff[0]:.6g}, and this fiber "
            f"reaches {v.max():.6g}. Use a larger radius or a higher frequency."
        )
    (mode,) = _modes(media, labels, cutoff, radius, frequency)
    if v.size and np.isin(mode.status, (UNBOUND, CUT_OFF)).all():
        raise InputError(mode.warnings[-1])
    return mode


def fiber_modes(
    core: Material, radius: ArrayLike, frequency: ArrayLike, *, cladding: Material = AIR
) -> tuple[FiberMode, ...]:
    """Every guided mode, by falling `n_eff`, for `radius` in metres and `frequency` in Hz.

    In a sweep these are the modes at the highest V, in their order there, and each is masked
    below its cutoff. The two orientations of a hybrid mode count as one.
    """
    media = Media(core, cladding)
    v = media.v(radius, frequency)
    if not v.size:
        return ()
    count = v.max() ** 2 / 4
    if v.max() > _HIGHEST_V_FOR_ALL_MODES or count * v.size > _MOST_ROOTS:
        sweep = f" at each of {v.size} points" if v.size > 1 else ""
        raise InputError(
            f"At V = {v.max():.4g} this fiber guides about {count:.2g} modes, too many to list"
            f"{sweep}. Check the units, or ask for modes by name."
        )
    modes = _modes(media, *guided_labels(float(v.max()), *media.ratios), radius, frequency)
    top = int(np.argmax(v))

    def rank(mode: FiberMode) -> tuple[bool, float, float]:
        status, n_eff, log_b = (
            np.ravel(figure)[top] for figure in (mode.status, mode.n_eff, mode.log10_b_lossless)
        )
        return (False, 0, log_b) if status == UNBOUND else (True, n_eff, log_b)

    return tuple(sorted(modes, key=rank, reverse=True))


def _modes(
    media: Media, labels: Labels, cutoff: Floats, radius: ArrayLike, frequency: ArrayLike
) -> list[FiberMode]:
    """Solve every mode at every point above its cutoff, all in one batch."""
    v = media.v(radius, frequency)
    radii, frequencies = (np.broadcast_to(each, v.shape) for each in (radius, frequency))
    above = v.ravel() > cutoff[:, None]
    row, column = np.nonzero(above)
    status, figures = _figures(
        media, labels[row], *(each.ravel()[column] for each in (v, radii, frequencies))
    )

    def table(values: Floats, fill: float | str) -> Floats:
        cells = np.full(above.shape, fill, dtype=values.dtype)
        cells[above] = values
        return cells.reshape(len(labels), *v.shape)

    statuses = table(status, CUT_OFF)
    tables = {key: table(values, np.nan) for key, values in figures.items()}
    return [
        FiberMode(
            name=name,
            status=statuses[i] if v.ndim else str(statuses[i]),
            v=_figure(v),
            cutoff_v=float(cutoff[i]),
            cutoff_frequency=_figure(frequencies * cutoff[i] / v),
            warnings=_warnings(name, statuses[i]),
            **{key: _figure(values[i]) for key, values in tables.items()},
        )
        for i, name in enumerate(labels.names)
    ]


def _figures(
    media: Media, labels: Labels, v: Floats, radius: Floats, frequency: Floats
) -> tuple[Floats, dict[str, Floats]]:
    """Status and figures as flat arrays, with NaN for those that do not exist."""
    lossless, lossy, bound = solve(media, labels, v)
    weak = lossy.point.z.real < np.log(WEAK_B)
    status = np.where(weak, WEAK, np.where(bound, GUIDED, UNBOUND))
    figures = {
        key: np.where(weak | bound, values, np.nan)
        for key, values in lossy_figures(media, lossy, bound, wavenumber(frequency)).items()
    }
    log_w = lossy.point.log_w
    decays = bound & (log_w.real > _LOG_SMALLEST_W)
    figures["reach"] = radius / np.where(decays, np.exp(log_w).real, np.nan)
    return status, figures | lossless_figures(media, lossless)


def _figure(values: Floats) -> Figure:
    if not values.ndim:
        return None if np.isnan(values) else float(values)
    return np.ma.masked_invalid(values) if np.isnan(values).any() else values


def _warnings(name: str, status: Floats) -> tuple[str, ...]:
    counts = {kind: np.count_nonzero(status == kind) for kind in _WARNINGS}
    return tuple(
        _WARNINGS[kind].format(
            name=name, where=f" at {count} of {status.size} points" if status.ndim else ""
        )
        for kind, count in counts.items()
        if count
    )
