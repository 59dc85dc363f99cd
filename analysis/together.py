"""Several runs fitted as one material, whatever their guides and methods."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from ..models.errors import InputError
from .arguments import accepted, wrong_type
from .fixture import Fixture
from .groups import Group, by_condition, gathered, named_errors, split_groups
from .inversion import invert_group, measurement_of
from .methods.several import conclude_together, of_run
from .options import Options, Uncertainties
from .records import remarks_of
from .result import Result, with_findings
from .sources import Source, as_records

Run: TypeAlias = tuple[Source, Fixture] | tuple[Source, Fixture, Uncertainties]

# The options that are of the material or its search, and so must be one for all the runs.
_COMMON = ("eps_near", "law", "magnetic")


@dataclass(frozen=True)
class _Part:
    """What a `run` has of one material at one temperature, and the `name` of that."""

    run: str
    name: str
    group: Group
    options: Options

    @property
    def material(self) -> str | None:
        return self.group.condition.material

    @property
    def temperature_c(self) -> float | None:
        return self.group.condition.temperature_c


def invert_together(runs: Iterable[Run], options: Options | None = None) -> Result:
    """Permittivity from several `runs`, each `(records, fixture)` as `invert` takes them.

    Runs in one guide share its errors, and there one length means one piece. A run may have its
    own `Uncertainties` as a third item. Different materials and temperatures are
    analysed apart, as the result's `groups`.
    """
    shared: Options = accepted("options", options, Options | None) or Options()
    named = {}
    for number, run in enumerate(runs if isinstance(runs, Iterable) else [runs], 1):
        if not isinstance(run, tuple | list) or len(run) not in (2, 3):
            raise wrong_type("runs", run, "a list of (records, fixture)")
        records, fixture, *own = run
        stated = replace(shared, uncertainties=own[0]) if own else shared
        named[f"Run {number}"] = records, accepted("fixture", fixture, Fixture), stated
    return invert_named(named)[0]


def invert_named(
    runs: Mapping[str, tuple[Source, Fixture, Options]],
) -> tuple[Result, dict[str, tuple[Result, set[str]]]]:
    """The whole result, and for each run its own with the names of those fitted with it."""
    if not runs:
        raise InputError("There are no readings to analyse.")
    parts = []
    for name, (records, fixture, options) in runs.items():
        with named_errors(name, len(runs) > 1):
            groups = split_groups(as_records(records, fixture.guide), fixture)
        for group in groups:
            own = f"{name}, {group.condition}" if len(groups) > 1 else name
            parts.append(_Part(name, own, group, options))
    results, of_runs, partners = [], defaultdict(list), defaultdict(set)
    pools = by_condition(parts)
    for condition, pool in pools.items():
        with named_errors(f"For {condition}", len(pools) > 1):
            joint, own = _fitted(pool)
        results.append(replace(joint, **vars(condition)))
        for part in pool:
            of_runs[part.run].append(replace(own[part.name], **vars(condition)))
            partners[part.run] |= {other.run for other in pool} - {part.run}
    return gathered(results), {run: (gathered(of_runs[run]), partners[run]) for run in runs}


def _common_options(all_options: Sequence[Options]) -> dict[str, Any]:
    """The fields that runs with these options are fitted together with."""
    common: dict[str, Any] = {
        key: max(getattr(each, key) for each in all_options) for key in ("eps_max", "monte_carlo")
    }
    for key in _COMMON:
        stated = list(dict.fromkeys(filter(None, (getattr(each, key) for each in all_options))))
        if len(stated) > 1:
            both = " and ".join(f"`{key}={value}`" for value in stated[:2])
            raise InputError(f"The runs have {both}. Give one for them all.")
        common |= {key: stated[0]} if stated else {}
    return common


def _fitted(parts: list[_Part]) -> tuple[Result, dict[str, Result]]:
    if len(parts) == 1:
        result = invert_group(parts[0].group, parts[0].options)
        return result, {parts[0].name: result}
    common, measurements = _common_options([part.options for part in parts]), {}
    for part in parts:
        with named_errors(part.name):
            options = replace(part.options, **common)
            measurements[part.name] = measurement_of(
                part.group.records, part.group.fixture, options
            )
    joint, own = conclude_together(measurements, replace(parts[0].options, **common))
    remarks = [of_run(part.name, x) for part in parts for x in remarks_of(part.group.records)]
    return (
        with_findings(joint, before=remarks),
        {name: with_findings(result, before=remarks) for name, result in own.items()},
    )
