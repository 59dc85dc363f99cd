"""tandelta check"""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from ..options import Json, option


def check(
    bench: Annotated[Path, typer.Argument(metavar="BENCH.toml", help="The bench file.")],
    as_json: Json = False,
    transcript: Annotated[
        Path | None, option("FILE", "Save all that is sent and received, for a bug report.")
    ] = None,
) -> None:
    """Identify each instrument and check its limits.

    Nothing moves, and no RF comes on. Exit status 4 means that an instrument failed, and 2 that
    the bench file asks for more than one can do.

    Example: tandelta check bench.toml
    """
    from ...bench import InstrumentError, Instruments, Operator
    from ...bench import check as examine
    from ...bench.procedures.analyser.analyser_control import AnalyserBench, AnalyserControl
    from ...bench.procedures.analyser.analyser_plan import SweptPlan
    from ..bench_file import read_bench_file
    from ..bench_file.template import unedited
    from ..live.keyboard import read_line, tell
    from ..live.transcript import transcribing
    from ..terminal.output import print_json, print_table, print_warnings, say

    with transcribing(transcript, bench) as record, redirect_stdout(sys.stderr):
        plan, instruments = read_bench_file(bench, Operator(read_line, tell))
        if isinstance(plan, SweptPlan):
            assert isinstance(instruments, AnalyserBench)
            settings = plan.settings(one_path=instruments.analyser.one_path)
            findings = AnalyserControl(settings, instruments, retries=0, wait=0).examine()
        else:
            assert isinstance(instruments, Instruments)
            findings = examine(plan, instruments)
        for each in findings:
            record(f"The {each.role} ({each.driver}): {each.problem or 'ok'}")
    warnings = unedited(bench)
    problems = [finding.problem for finding in findings if finding.problem]
    if as_json:
        listed = [
            {key: getattr(each, key) for key in ("role", "driver", "identity")}
            | {"ok": not each.problem, "problem": each.problem and str(each.problem)}
            for each in findings
        ]
        print_json({"ok": not problems, "instruments": listed, "warnings": warnings})
    else:
        header = ("role", "driver", "status", "must cover", "identity")
        rows = [
            (f.role, f.driver, "FAILED" if f.problem else "ok", f.limits or "-", f.identity or "-")
            for f in findings
        ]
        print_table(header, rows, left=len(header))
        print_warnings(warnings)
    if problems:
        faults = [problem for problem in problems if isinstance(problem, InstrumentError)]
        worst = (faults or problems)[0]
        for other in problems:
            if other is not worst:
                worst.add_note(f"Also: {other}")
        raise worst
    if not as_json:
        say("\nThe bench is ready. Nothing has moved, and no RF was switched on.")
