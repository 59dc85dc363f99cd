"""The files that a prediction saves. They are checked before the slow work."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from ...models.errors import InputError, require_choice
from ..files import check_destination

SWEEP_PLOTS = ("dispersion", "power", "loss")


def check_destinations(tables: Iterable[Path | None], plots: Iterable[Path | None]) -> None:
    """Refuse a file that cannot be saved, or that is named twice."""
    images = list(filter(None, plots))
    for path in images:
        from ..plots.axes import check_plot_destination

        check_plot_destination(path)
    seen: set[Path] = set()
    for path in (*filter(None, tables), *images):
        check_destination(path)
        if path.resolve() in seen:
            raise InputError(f"{path} is named for two results. Give each a file of its own.")
        seen.add(path.resolve())


def plot_kinds(
    kind: str | None, plot: Path | None, *, swept: bool, maps: Sequence[str] = ("fields",)
) -> tuple[str, ...]:
    """What --plot-kind asks to draw: curves of a sweep, or one of the `maps` at a single point."""
    if kind is None:
        return SWEEP_PLOTS if swept else (maps[0],)
    require_choice("plot kind", kind, (*SWEEP_PLOTS, *maps))
    if plot is None:
        raise InputError("--plot-kind says what to draw. Add --plot FILE to say where.")
    if kind in maps and swept:
        raise InputError("Fields are shown at one frequency and one size, not over a range.")
    if kind not in maps and not swept:
        raise InputError(f"A {kind} plot needs a range, such as --frequency 75GHz:110GHz:36.")
    return (kind,)
