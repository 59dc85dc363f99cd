"""Acquiring a bench file into a log, with progress and prompts on standard error."""

import sys
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

from ...bench import Instruments, Operator, Plan, acquire
from ...bench.procedures.analyser.analyser_control import AnalyserBench
from ...bench.procedures.analyser.analyser_plan import AnalyserPlan, SweptPlan
from ...bench.procedures.resonator.resonator_plan import ResonatorPlan
from ...bench.signals import StopSignals
from ...db import Labels, Log
from ..bench_file import read_bench_file
from ..bench_file.template import unedited
from ..results.notebook import open_log, overlaid
from ..terminal.output import command_line
from .progress import Display


def acquire_file(
    bench: Path,
    db: Path,
    *,
    resume: int | None = None,
    each_reading: bool = True,
    labels: Labels | None = None,
) -> tuple[int, Plan | SweptPlan]:
    """Measure the `bench` file into the log `db`, and return the run's id and its plan."""
    display = Display(each_reading=each_reading)
    # Whatever a lab's own driver prints must stay out of the JSON.
    with StopSignals(final=True), redirect_stdout(sys.stderr), display:
        plan, instruments = read_bench_file(bench, Operator(display.prompt, display.noted))
        plan = replace(plan, labels=overlaid(plan.labels, labels or Labels()))
        for warning in unedited(bench):
            display.noted(f"Warning: {warning}")
        try:
            with open_log(db, create=resume is None) as log:
                if isinstance(plan, SweptPlan):
                    assert isinstance(instruments, AnalyserBench)
                    return _sweep(plan, instruments, log, resume, display), plan
                assert isinstance(instruments, Instruments)
                display.suit(plan, instruments)
                return acquire(plan, instruments, log, resume=resume, observer=display), plan
        except BaseException as error:
            if display.run is not None:
                command = command_line("measure", bench, "--db", db, "--resume", display.run)
                error.add_note(f"Every reading shown is logged. Resume with: {command}")
            raise


def _sweep(
    plan: SweptPlan, bench: AnalyserBench, log: Log, resume: int | None, display: Display
) -> int:
    if isinstance(plan, ResonatorPlan):
        from ...bench.procedures.resonator.acquisition import acquire_resonances

        return acquire_resonances(plan, bench, log, resume=resume, observer=display)
    from ...bench.procedures.analyser.acquisition import acquire_sweeps

    assert isinstance(plan, AnalyserPlan)
    return acquire_sweeps(plan, bench, log, resume=resume, observer=display)
