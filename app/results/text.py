"""Saving and showing a result, as `invert`, `analyze`, `measure` and `demo` do."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...analysis.fixture import Fixture
from ...analysis.groups import condition_of
from ...analysis.prediction import AmbiguousResultError
from ...analysis.result import Result
from ...analysis.serialization import to_json
from ..files import save_figure, write_csv
from ..options import ResultOptions
from ..terminal.output import (
    command_line,
    paragraph,
    print_json,
    print_paragraphs,
    print_table,
    print_titled,
    say,
)
from . import tables
from .groups import group_rows, groups_table
from .screen import Remarks, answer_lines, screen


def show_result(
    result: Result,
    fixture: Fixture,
    output: ResultOptions,
    heading: str | None = None,
    *,
    source: str,
    details: str = "add --details",
    **extra: Any,
) -> None:
    """Save and print the result, with `extra` keys in its JSON. If it is ambiguous, then raise.

    A plot names the `source` of the readings if their material has no name.
    `details` says how to see the tables afterwards.
    """
    heading = heading or tables.fixture_text(fixture, result)
    if output.csv and result.groups:
        write_csv(output.csv, group_rows(result))
    elif output.csv:
        rows, lists = to_json(result.points or result.candidates), ("covariance", "branches")
        write_csv(output.csv, ({k: v for k, v in row.items() if k not in lists} for row in rows))
    if output.plot:
        from ..plots.groups import groups_figure
        from ..plots.result import result_figure

        draw = groups_figure if result.groups else result_figure
        names = dict.fromkeys([fixture.name, *(x["fixture"].name for x in extra.get("runs", ()))])
        named = replace(result, material=result.material or source)
        save_figure(draw(named, " and ".join(names)), output.plot)
    if output.as_json:
        print_json({**extra, **result_json(result, fixture)})
    elif output.details:
        print_details(result, heading)
    else:
        say("\n".join(screen(heading, result, details)))
    require_single_answer(result)


def runs_text(fixtures: Mapping[int, Fixture], results: Mapping[int, Result]) -> str:
    """A line for each set-up, with the runs that had it."""
    lines: dict[str, list[str]] = {}
    for run, fixture in fixtures.items():
        lines.setdefault(tables.fixture_text(fixture, results[run]), []).append(str(run))
    return "\n".join(f"Run{'s' * (len(x) > 1)} {', '.join(x)}: {text}" for text, x in lines.items())


def require_single_answer(result: Result) -> None:
    """Raise, for exit 3, if several permittivities fit."""
    if not result.ambiguous:
        return
    # Under a wrong mount or scale direction, none of the candidates is the material.
    doubted = any(x.severity == "warning" and x.code != "several-branches" for x in result.findings)
    measure = "See to the other warnings first. If the tie stays, measure" if doubted else "Measure"
    raise AmbiguousResultError(
        f"{len(result.candidates)} permittivities fit these readings. {measure} a further length "
        "or frequency, or choose among them with `eps_near`."
    )


def result_json(result: Result, fixture: Fixture) -> dict[str, Any]:
    """The JSON object of a result."""
    return {**to_json(result), "fixture": to_json(fixture)}


def details_command(run: int, db: Path) -> str:
    """What shows a new run's tables without measuring it again."""
    return command_line("analyze", run, "--db", db, "--trial", "--details")


def print_details(result: Result, heading: str) -> None:
    """Every table and finding. The answer comes last, where it stays on the screen."""
    say("\n".join(line for text in heading.splitlines() for line in paragraph(text)))
    for group in result.groups:
        say(f"\n── {condition_of(group)} ──")
        _print_tables(group)
    if not result.groups:
        _print_tables(result)
    say("\n".join(("", *answer_lines(result))))
    if result.groups:
        table = groups_table(result)
        print_table(table.header, table.rows)
    print_paragraphs(Remarks.of(result).warnings)


def _print_tables(result: Result) -> None:
    if len(result.candidates) > 1:
        print_titled(tables.candidates_table(result))
    print_titled(tables.law_table(result))
    print_titled(tables.points_table(result))
    print_titled(tables.classical_table(result))
    print_titled(tables.perturbation_table(result))
    print_titled(tables.corrections_table(result))
    print_titled(tables.monte_carlo_table(result))
    print_titled(tables.totalled_budget_table(result))
    remarks = Remarks.of(result)
    print_paragraphs(remarks.advice)
    print_paragraphs(remarks.notes)
