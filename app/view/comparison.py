"""Several runs side by side, against frequency or temperature."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

from ...analysis.result import Result
from ...db import Analysis, Run
from ...models.errors import InputError, require_choice
from ..plots.result import SYMBOLS
from ..report.document import Picture, Text
from ..results.logged import NOT_STORED
from ..rounding import COVERAGE_FACTOR, band_text, temperature_text
from .comparison_plots import Labelled, against_frequency, against_temperature
from .listing import brief_answer, cautions

MOST_RUNS = 100  # Each may have to be analysed first.
AXES = ("frequency", "temperature")


@dataclass(frozen=True)
class Line:
    """A run, or one of its groups. Its `result` has the run's labels as they are now."""

    run: Run
    result: Result | None
    flags: list[str]

    @property
    def temperature(self) -> str:
        return temperature_text((self.result or self.run.labels).temperature_c)

    @property
    def material(self) -> str:
        return (self.result or self.run.labels).material or ""

    @property
    def band(self) -> str:
        return band_text([point.frequency for point in self.result.points]) if self.result else ""

    @property
    def answer(self) -> list[str]:
        return brief_answer(self.result) if self.result else ["not analysed"]


@dataclass(frozen=True)
class Comparison:
    lines: list[Line]
    against: str
    remarks: list[Text]

    @classmethod
    def of(cls, outcomes: Sequence[tuple[Run, Analysis | str]], against: str | None) -> Self:
        """Each run comes with its analysis, or why it has none.

        Unless told what they are to be `against`, a material at two temperatures decides.
        """
        lines = [line for run, outcome in outcomes for line in _lines(run, outcome)]
        measured = {(x.material.casefold(), x.temperature) for x in lines if x.temperature}
        is_series = len(measured) > len({material for material, _ in measured})
        against = against or AXES[is_series and all(line.temperature for line in lines)]
        require_choice("against", against, AXES)
        reasons = [(run, outcome) for run, outcome in outcomes if isinstance(outcome, str)]
        reasons += [(x.run, why) for x in lines if x.result and (why := _unfit(x.result, against))]
        remarks = [Text(why, "warning", f"Run {run.id} is not plotted.") for run, why in reasons]
        return cls(lines, against, remarks)

    @property
    def runs(self) -> list[int]:
        return list(dict.fromkeys(line.run.id for line in self.lines))

    @cached_property
    def pictures(self) -> dict[str, Picture]:
        plotted = [
            Labelled(line.run.id, line.run.name, line.result)
            for line in self.lines
            if line.result and not _unfit(line.result, self.against)
        ]
        draw, what = {
            "frequency": (against_frequency, "from each sample alone"),
            "temperature": (against_temperature, "of each run, over its whole band"),
        }[self.against]
        return {
            key: Picture(
                key,
                f"{symbol} {what}. Bars and bands are ±{COVERAGE_FACTOR}u."
                + " Any arrow is an upper bound." * any(x.is_bound(key) for x in plotted),
                partial(draw, known, key),
                4,
            )
            for key, symbol in SYMBOLS.items()
            if (known := [x for x in plotted if getattr(x.result, key) is not None])
        }


def chosen_runs(given: Sequence[str]) -> list[int]:
    try:
        runs = sorted(set(map(int, given)))
    except ValueError:
        raise InputError("A run is named by its number.") from None
    if not 0 < len(runs) <= MOST_RUNS:
        raise InputError(f"Tick from 1 to {MOST_RUNS} runs in the list to compare them.")
    return runs


def _lines(run: Run, outcome: Analysis | str) -> Iterator[Line]:
    if isinstance(outcome, str):
        yield Line(run, None, [run.status] * (run.status != "complete"))
        return
    states = {
        run.status: run.status != "complete",
        "stale": outcome.stale,
        "not stored": outcome.id == NOT_STORED,
        f"fitted with {', '.join(map(str, outcome.together_with))}": outcome.together_with,
    }
    flags, result = [state for state, holds in states.items() if holds], outcome.result
    # A label may have been amended since the analysis.
    labels = {"material": run.labels.material, "temperature_c": run.labels.temperature_c}
    relabelled = replace(result, **{k: v for k, v in labels.items() if v is not None})
    for each in result.groups or [relabelled]:
        yield Line(run, each, [*flags, *cautions(each)])


def _unfit(result: Result, against: str) -> str | None:
    if result.ambiguous:
        return "Several permittivities fit."
    if against == "temperature" and result.temperature_c is None:
        return "It has no temperature. Give it one with 'tandelta amend --temperature'."
    return None
