"""Several runs in one fit, each still named in what is said of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..estimation.branches import Mode
from ..estimation.solution import Branch
from ..findings import Finding
from ..options import Options
from ..result import Candidate, Result, with_findings
from .conclusion import conclude
from .measurement import Measurement, Slip

# What a result has of one run's readings alone, as it stands before that run completes it.
_OF_ONE_RUN = {
    "reflections": (),
    "classical": (),
    "short_stayed": False,
    "measured_conductivity": None,
}


def conclude_together(
    measurements: Mapping[str, Measurement], options: Options
) -> tuple[Result, dict[str, Result]]:
    """The result of all the named `measurements`, and the same with each one's own readings."""
    own: dict[str, dict[str, Any]] = {}
    runs = [_Run(name, measurement, own) for name, measurement in measurements.items()]
    for run in runs if any(each.sees_loss for each in runs) else ():
        run.findings = [each for each in run.findings if each.code != "loss-unknown"]
    joint = conclude(runs, options)
    return joint, {name: replace(joint, **fields) for name, fields in own.items()}


def of_run(name: str, finding: Finding) -> Finding:
    return replace(finding, message=f"{name}: {finding.message}")


class _Run(Measurement):
    """A `measurement` that leaves the fields which are its `own` there, under its `name`."""

    def __init__(self, name: str, measurement: Measurement, own: dict[str, dict[str, Any]]) -> None:
        self._name, self._inner, self._own = name, measurement, own
        self.method, self.options = measurement.method, measurement.options
        self.terms, self.sees_loss = measurement.terms, measurement.sees_loss
        self.findings = [of_run(name, finding) for finding in measurement.findings]
        self.checks = "Analyse each run alone: they may not be of one material."

    def slips(self, modes: list[Mode]) -> Iterator[Slip]:
        for slip in self._inner.slips(modes):
            slipped = _Run(self._name, slip.measurement, self._own)
            slipped.findings = self.findings
            yield replace(
                slip,
                measurement=slipped,
                finding=lambda eps, told=slip.finding: of_run(self._name, told(eps)),
            )

    def how_to_decide(self, candidates: Sequence[Candidate]) -> str:
        return self._inner.how_to_decide(candidates)

    def complete(self, result: Result, branch: Branch[Any] | None) -> Result:
        unsaid = {"findings": (), "warnings": (), "notes": ()}
        own = self._inner.complete(replace(result, **_OF_ONE_RUN, **unsaid), branch)
        self._own[self._name] = {key: getattr(own, key) for key in _OF_ONE_RUN}
        self._own[self._name]["method"] = self.method
        both = replace(
            own,
            reflections=result.reflections + own.reflections,
            classical=result.classical + own.classical,
            **unsaid,
        )
        return with_findings(both, *result.findings, *(of_run(self._name, x) for x in own.findings))
