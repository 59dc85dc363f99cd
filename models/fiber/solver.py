"""The modes of a round step-index fiber with an infinite cladding."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..constants import SPEED_OF_LIGHT
from ..errors import InputError
from ..material import AIR, Material, wavenumber
from ..plane_wave import density
from .catalogue import Catalogue
from .figures import lossless_figures, lossy_figures
from .folds import SAMPLES, may_fold
from .labels import Labels
from .media import Cores, Media
from .mode import CUT_OFF, GUIDED, UNBOUND, WEAK, WEAK_B, FiberMode, as_values
from .roots import Root, solve

_HIGHEST_V_FOR_ALL_MODES = 600
_MOST_ROOTS = 500_000
_LOG_SMALLEST_W = -600
_FAST_B = -1e-3

_WARNINGS = {
    WEAK: (
        "{name} is too weakly bound to tell from a plane wave in the cladding{where}. "
        "Use a larger radius or a higher frequency to guide it."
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
    catalogue = Catalogue.of(media, labels)
    (cutoff,) = catalogue.cutoff_v
    if v.size and v.max() <= cutoff:
        raise InputError(
            f"{labels.names[0]} is cut off: it needs V above {cutoff:.6g}, and this fiber "
            f"reaches {v.max():.6g}. Use a larger radius or a higher frequency."
        )
    (mode,) = solve_modes(media, catalogue, radius, frequency)
    if v.size and np.isin(mode.status, (UNBOUND, CUT_OFF)).all():
        raise InputError(mode.warnings[-1])
    return mode


def fiber_modes(
    core: Material,
    radius: ArrayLike,
    frequency: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    cladding: Material = AIR,
) -> tuple[FiberMode, ...]:
    """Every guided mode, or those guided among `names`, by falling `n_eff`. Units are m and Hz.

    In a sweep these are the modes at the highest V, in their order there, and each is masked
    below its cutoff. The two orientations of a hybrid mode count as one.
    """
    media = Media(core, cladding)
    v = media.v(radius, frequency)
    catalogue = _catalogue(media, names, float(v.max(initial=0)), v.size)
    if not len(catalogue.labels):
        return ()
    modes = solve_modes(media, catalogue, radius, frequency)
    top = int(np.argmax(v))

    def rank(mode: FiberMode) -> tuple[bool, float, float]:
        status, n_eff, log_b = (
            np.ravel(figure)[top] for figure in (mode.status, mode.n_eff, mode.log10_b_lossless)
        )
        return (False, 0, log_b) if status == UNBOUND else (True, n_eff, log_b)

    return tuple(sorted(modes, key=rank, reverse=True))


def dispersive_modes(
    cores: Sequence[Material],
    radius: Floats,
    frequency: Floats,
    names: Sequence[str] | None,
    cladding: Material,
) -> tuple[Media, list[FiberMode]]:
    """`fiber_modes`, in no order, of a flat sweep with a core for each point. No curve may fold."""
    lightest = min((Media(core, cladding) for core in cores), key=lambda each: each.contrast)
    media = Media(Cores.of(cores), cladding)
    highest = float(media.v(radius, frequency).max())
    # The lightest core has the lowest cutoffs.
    labels = _catalogue(lightest, names, highest, len(cores)).labels
    mode, point = np.divmod(np.arange(len(labels) * len(cores)), len(cores))
    return media, solve_modes(media, Catalogue.of(media[point], labels[mode]), radius, frequency)


def solve_modes(
    media: Media, catalogue: Catalogue, radius: ArrayLike, frequency: ArrayLike
) -> list[FiberMode]:
    """Solve every mode at every point above its cutoff, all in one batch.

    Where the `media` vary, the `catalogue` has each mode once for every point.
    """
    v = media.v(radius, frequency)
    entries = np.arange(len(catalogue.labels)).reshape(-1, v.size if media.varies else 1)
    labels, folds = catalogue.labels[entries[:, 0]], catalogue.folds[entries[:, 0]]
    cutoff = catalogue.cutoff_v[entries if media.varies else entries[:, 0]]
    radii, frequencies = (np.full(v.shape, each, dtype=float) for each in (radius, frequency))
    wavelengths = SPEED_OF_LIGHT / frequencies / np.sqrt(density(media.cladding))
    above = v.ravel() > catalogue.cutoff_v[entries]
    _, column = np.nonzero(above)
    cells = catalogue[np.broadcast_to(entries, above.shape)[above]]
    roots = solve(media[column], cells, v.ravel()[column])
    status, figures = _figures(
        media[column], roots, radii.ravel()[column], frequencies.ravel()[column]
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
            radius=as_values(radii),
            cladding_wavelength=as_values(wavelengths),
            v=as_values(v),
            cutoff_v=as_values(cutoff[i]),
            cutoff_frequency=as_values(frequencies * cutoff[i] / v),
            warnings=_fold_warnings(name, v, folds.low_v[i], folds.high_v[i])
            + _fast_wave_warnings(name, tables["b"][i])
            + _status_warnings(name, statuses[i]),
            **{key: as_values(values[i]) for key, values in tables.items()},
        )
        for i, name in enumerate(labels.names)
    ]


def _catalogue(media: Media, names: Sequence[str] | None, v: float, points: int) -> Catalogue:
    if names is not None:
        return Catalogue.of(media, Labels.parse_all(names)).below(v)
    _require_listable(media, v, points)
    return Catalogue.guided_at(media, v)


def _require_listable(media: Media, v: float, points: int) -> None:
    count = v**2 / 4
    roots = count * (points + len(SAMPLES) * may_fold(*media.ratios))
    if v > _HIGHEST_V_FOR_ALL_MODES or roots > _MOST_ROOTS:
        sweep = f" at each of {points} points" if points > 1 else ""
        raise InputError(
            f"At V = {v:.4g} this fiber guides about {count:,.0f} modes, too many to list{sweep}. "
            "Check the units, or ask for modes by name."
        )


def _figures(
    media: Media, roots: tuple[Root, Root, Floats], radius: Floats, frequency: Floats
) -> tuple[Floats, dict[str, Floats]]:
    """Status and figures as flat arrays, with NaN for those that do not exist."""
    lossless, lossy, bound = roots
    weak = np.real(lossy.point.z) < np.log(WEAK_B)
    status = np.where(weak, WEAK, np.where(bound, GUIDED, UNBOUND))
    figures = {
        key: np.where(weak | bound, values, np.nan)
        for key, values in lossy_figures(media, lossy, bound, wavenumber(frequency)).items()
    }
    log_w = lossy.point.log_w
    decays = bound & (np.real(log_w) > _LOG_SMALLEST_W)
    figures["reach"] = radius / np.where(decays, np.real(np.exp(log_w)), np.nan)
    return status, figures | lossless_figures(media, lossless)


def _fold_warnings(name: str, v: Floats, low: float, high: float) -> tuple[str, ...]:
    if not np.any((low < v) & (v < high)):
        return ()
    return (
        f"From V = {low:.5g} to {high:.5g} the dispersion curve of {name} folds back, and it has "
        "more loosely bound roots too, one of them a backward wave. Only the most tightly bound "
        "is given; design outside that band.",
    )


def _fast_wave_warnings(name: str, b: Floats) -> tuple[str, ...]:
    if not np.any(b < _FAST_B):
        return ()
    return (
        f"Loss has pulled the index of {name} below the cladding's. It is hardly guided there, and "
        "a small change can make it jump to another root. Use a larger radius or frequency.",
    )


def _status_warnings(name: str, status: Floats) -> tuple[str, ...]:
    counts = {kind: np.count_nonzero(status == kind) for kind in _WARNINGS}
    return tuple(
        _WARNINGS[kind].format(
            name=name, where=f" at {count} of {status.size} points" if status.ndim else ""
        )
        for kind, count in counts.items()
        if count
    )
