"""Runs on the nine simulated network analysers: their answers, faults, kills and cost."""

import io
import json
import multiprocessing
import random
import re
import socket
import sqlite3
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyvisa

from tandelta.app import main
from tandelta.app.bench_file import read_bench_file
from tandelta.app.live.measuring import acquire_file
from tandelta.app.live.simulation import simulated_analyser
from tandelta.app.results.logged import analyse_run
from tandelta.bench import InstrumentError, Observer, Operator
from tandelta.bench.procedures.analyser.acquisition import acquire_sweeps
from tandelta.db import Log
from tandelta.models import InputError
from tandelta.simulators import Fault, Flaws
from tandelta.simulators.analysers import AnalyserSetup, VirtualAnalyser
from tandelta.simulators.analysers.config import LINES

from .harness import Row

KILLS, BENCHES = 100, 60
FLAWED = (
    ("pna", "trl"),
    ("ena", "solt"),
    ("zna", "instrument"),
    ("fieldfox", "sol"),
    ("nanovna-v2", "one-path"),
    ("nanovna-h", "sol"),
)
MATERIALS = ((2.05, 3e-4), (9.8, 1e-3), (31.6, 0.017))
# So quiet that a spoilt sweep stands out from the truth by far more than ERROR.
QUIET, ERROR = {"noise": 0.0, "drift": 0.0}, 1e-3
# In seconds. A shorter timeout would fail on a busy computer with no fault injected.
TIMEOUT, LATE = 0.7, 2.0
LINK_FAULTS = ("late", "half", "drop", "garbage", "dead")
SWEEP_FAULTS = ("reject", "zeros", "unfinished", "overload", "uncorrected", "retuned")
# The commands that ask for data, where these are not the trigger itself.
DATA = r"DATA\?|SDAT|RAWD|OUTPDATA|^18 30"


def run() -> Iterator[Row]:
    yield _answers()
    yield _coverage()
    yield _cost()
    yield _largest_sweep()
    yield _faults()
    yield from _kills()


@contextmanager
def _served(setup: AnalyserSetup, **choices: object) -> Iterator[tuple]:
    with tempfile.TemporaryDirectory() as folder, redirect_stderr(io.StringIO()):
        bench = Path(folder, "bench.toml")
        with simulated_analyser(bench, setup, **choices) as sim:
            yield sim, bench, Path(folder, "lab.sqlite")


def _answers() -> Row:
    errors, repeated = [], 0
    for seed, model in enumerate(LINES):
        for eps, tan_delta in MATERIALS:
            setup = AnalyserSetup(model=model, eps=eps, tan_delta=tan_delta, seed=seed)
            with _served(setup) as (_, bench, db):
                measured = _answer("measure", bench, "--db", db)
                repeated += measured == _answer("analyze", 1, "--db", db)
            errors.append(abs((measured["eps"] or 0) / eps - 1))
    return Row(
        f"Largest error in ε′, of {len(MATERIALS)} materials on each of {len(LINES)} models",
        f"{100 * max(errors):.2g} %; `analyze` repeats {repeated} of {len(errors)} exactly",
        "2 %; all",
        max(errors) < 0.02 and repeated == len(errors),
    )


def _answer(*command: object) -> dict[str, float | None]:
    with redirect_stdout(printed := io.StringIO()):
        main([*map(str, command), "--json"])
    result = json.loads(printed.getvalue())
    return {key: result[key] for key in ("eps", "tan_delta", "u_eps", "u_tan_delta")}


def _coverage(count: int = BENCHES) -> Row:
    """Nothing is stated, so the verification sets the allowances."""
    draw, misses, unanswered = random.Random(0), [], 0
    for seed in range(count):
        model, method = FLAWED[seed % len(FLAWED)]
        eps, tan_delta = 2 * 15 ** draw.random(), 3e-4 * 200 ** draw.random()
        flaws = Flaws.ordinary(LINES[model].width, seed)
        setup = AnalyserSetup(model=model, eps=eps, tan_delta=tan_delta, flaws=flaws, seed=seed)
        with _served(setup, method=method, points=51) as (_, bench, db):
            acquire_file(bench, db)
            with Log(db) as log:
                found = analyse_run(log, 1)
        if found.eps is None:
            unanswered += 1
        else:
            errors = found.eps - eps, found.tan_delta - tan_delta
            misses.append(np.abs(errors) / (found.u_eps, found.u_tan_delta))
    covered = np.mean(np.array(misses) < 1.96, axis=0)
    return Row(
        f"95 % intervals of ε′ and tan δ that hold the truth, on {count} ordinary analysers",
        f"{covered[0]:.0%} and {covered[1]:.0%}; the worst is off by {np.max(misses):.1f} u; "
        f"{unanswered} gave no answer",
        "90 % or more",
        min(covered) >= 0.9,
    )


def _cost() -> Row:
    class Clock(Observer):
        def noted(self, text: str) -> None:
            if "thru: sweep" in text:
                ticks.append((time.perf_counter(), time.thread_time()))
                bare.append(next(transfers))
                ticks.append((time.perf_counter(), time.thread_time()))

    ticks, bare = [], []
    setup = AnalyserSetup()
    with _served(setup, method="solt", points=1601) as (_, bench, db), VirtualAnalyser() as other:
        plan, instruments = read_bench_file(bench, Operator(input, print))
        plan = replace(plan, sweep=replace(plan.sweep, repeats=60))
        transfers = _bare_transfers(other, db.with_name("bare.sqlite"))
        with closing(transfers), Log(db, create=True) as log:
            acquire_sweeps(plan, instruments, log, observer=Clock())
    ours, theirs = np.median(np.diff(ticks, axis=0)[1::2], axis=0), np.median(bare, axis=0)
    ratio = ours / theirs
    return Row(
        "Sweeping, checking and logging 1,601 points of two ports, over a bare transfer and commit",
        f"{ratio[0]:.2f} ({1e3 * ours[0]:.1f} ms over {1e3 * theirs[0]:.1f} ms); "
        f"{ratio[1]:.2f} in the client's CPU time",
        "2",
        ratio[0] <= 2,
    )


def _bare_transfers(sim: VirtualAnalyser, path: Path) -> Iterator[np.ndarray]:
    """Wall and CPU seconds of each: PyVISA at its fastest, with no checks, and one commit."""
    port = pyvisa.ResourceManager("@py").open_resource(
        sim.resources["analyser"], read_termination="\n", write_termination="\n"
    )
    with closing(port), closing(sqlite3.connect(path)) as db:
        session = port.visalib.sessions[port.session]
        session.interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        db.executescript(
            "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA wal_autocheckpoint=1;"
            "CREATE TABLE sweeps (data BLOB)"
        )
        names = ("S11", "S21", "S12", "S22")
        port.write("SENS:SWE:POIN 1601;:SENS:AVER OFF;:FORM REAL,64;:FORM:BORD SWAP")
        for name in names:
            port.write(f"CALC:PAR:EXT '{name}','{name}'")
        queries = [(f"CALC:PAR:SEL '{name}';:CALC:DATA? RDATA", 16) for name in names]
        while True:
            start, blocks = np.array([time.perf_counter(), time.thread_time()]), []
            port.read_termination = "\n"
            port.query("SENS:SWE:MODE SING;*OPC?")
            port.read_termination = None
            for query, size in [*queries, ("CALC:X?", 8)]:
                port.write(query)
                blocks.append(port.read_bytes(len("#5nnnnn") + 1601 * size + 1))
            with db:
                db.execute("INSERT INTO sweeps VALUES (?)", [b"".join(blocks)])
            yield np.array([time.perf_counter(), time.thread_time()]) - start


def _largest_sweep() -> Row:
    setup = AnalyserSetup()
    with _served(setup, points=100_001) as (_, bench, db):
        start = time.thread_time()
        acquire_file(bench, db)
        measured = time.thread_time()
        with Log(db) as log:
            error = abs((analyse_run(log, 1).eps or 0) / setup.eps - 1)
        seconds = measured - start, time.thread_time() - measured
    return Row(
        "100,001 points: 22 sweeps with TRL, and their analysis, in CPU time",
        f"{seconds[0]:.0f} s and {seconds[1]:.0f} s; ε′ off by {100 * error:.1g} %",
        "works",
        error < 0.02,
    )


def _faults(models: Sequence[str] = tuple(LINES)) -> Row:
    # Most of the time goes in waiting for replies that never come.
    with multiprocessing.get_context("spawn").Pool(len(models)) as pool:
        endings = sum(pool.map(_endings, models), Counter[str]())
    del endings["not offered"]
    return Row(
        f"Runs under {endings.total()} injected faults, passing and lasting, on every model",
        f"{endings['recovered']} recovered, {endings['resumed']} stopped and resumed, "
        f"{endings['wrong']} went wrong or left a reachable analyser changed",
        "0 wrong",
        not endings["wrong"],
    )


def _endings(model: str) -> Counter[str]:
    strikes = [(kind, None) for kind in (*LINK_FAULTS, *SWEEP_FAULTS)]
    # The NanoVNA-H answers its trigger with the data.
    strikes += [] if model == "nanovna-h" else [(kind, DATA) for kind in LINK_FAULTS]
    return Counter(
        _ending(model, Fault("analyser", kind, after=6, command=at, persistent=stays, seconds=LATE))
        for kind, at in strikes
        for stays in (False, True)
    )


def _ending(model: str, fault: Fault) -> str:
    with _served(AnalyserSetup(model=model, **QUIET), method="sol", points=21) as (sim, bench, db):
        patient = bench.read_text("utf-8")
        text = re.sub("resource = .*", rf'\g<0>\ntimeout = "{TIMEOUT}s"', patient, count=1)
        bench.write_text(f"{text}\n[run]\nretries = 1\n", "utf-8")
        before, ending = sim.panel, "recovered"
        try:
            sim.inject(fault)
        except ValueError:
            return "not offered"
        try:
            acquire_file(bench, db)
        except (InstrumentError, InputError) as error:
            told = any("could not be put back" in note for note in error.__notes__)
            excused = told and fault.kind == "dead"
            ending = "resumed" if sim.panel == before or excused else "wrong"
            sim.heal()
            bench.write_text(patient, "utf-8")
            time.sleep(2 * fault.seconds * (fault.kind == "late"))
            acquire_file(bench, db, resume=1)
        sound = sim.faults_fired and sim.panel == before and _is_correct(db, sim)
        if not sound or ending == "wrong":
            print(f"Wrong: {model}, {fault}", file=sys.__stderr__)
        return ending if sound else "wrong"


def _is_correct(db: Path, sim: VirtualAnalyser) -> bool:
    """Whether the run has two sweeps of each mounting, and corrected samples that are true."""
    with Log(db) as log:
        complete, raw = log.run(1).status == "complete", log.raw_sweeps(1)
        samples = [record for record in log.records(1) if not record.empty]
    errors = []
    for sample in samples:
        held = f"AIR {sample.offsets[0]},SAMPLE {sample.length}"
        through = f"THROUGH,{held},AIR {sample.offsets[-1]}"
        sim.mount(through if sample.ports == 2 else f"PORT1,{held},SHORT")
        truth = sim.true_s(sample.frequency)[:, : sample.ports, : sample.ports]
        errors.append(abs(sample.s - truth).max())
    counts = Counter((sweep.name, sweep.details["side"]) for sweep in raw)
    whole = complete and set(counts.values()) == {2} and len(errors) == 2
    return whole and bool(max(errors) < ERROR)


def _kills() -> list[Row]:
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload([__name__])
    moments, totals, models = random.Random(0), Counter[str](), list(LINES)
    for number in range(KILLS):
        setup = AnalyserSetup(model=models[number % len(models)], delay=2e-3, seed=number, **QUIET)
        with _served(setup, points=21) as (sim, bench, db):
            before, screen = sim.panel, db.with_name("screen.txt")
            screen.touch()
            process = processes.Process(target=_measure, args=(bench, db, screen))
            process.start()
            # From the first line, which comes before the analyser is set up, to the last sweep.
            lines = moments.randrange(1, 24)
            while process.is_alive() and screen.read_text("utf-8").count("\n") < lines:
                time.sleep(1e-3)
            time.sleep(moments.uniform(0, 0.01))
            process.kill()
            process.join()
            shown = screen.read_text("utf-8").count(": sweep")
            with Log(db) as log:
                kept, unfinished = log.raw_sweeps(1), log.run(1).status != "complete"
            acquire_file(bench, db, resume=1)
            with Log(db) as log:
                same = all(
                    map(np.array_equal, *([r.s for r in x] for x in (kept, log.raw_sweeps(1))))
                )
            correct = same and sim.panel == before and _is_correct(db, sim)
            if not correct:
                print(f"Wrong: {setup}, killed after {shown} sweeps", file=sys.__stderr__)
            lost = max(shown - len(kept), 0)
            totals.update(shown=shown, lost=lost, correct=correct, unfinished=unfinished)
    return [
        Row(
            f"Sweeps shown and then lost, in {KILLS} runs killed at random moments "
            f"({totals['unfinished']} of them unfinished)",
            f"{totals['lost']} of {totals['shown']:,}",
            "0",
            totals["lost"] == 0,
        ),
        Row(
            "Killed runs that resumed to the truth, and left the analyser as it was before them",
            f"{totals['correct']} of {KILLS}",
            str(KILLS),
            totals["correct"] == KILLS,
        ),
    ]


def _measure(bench: Path, db: Path, screen: Path) -> None:
    with screen.open("w", encoding="utf-8", buffering=1) as sys.stderr:
        sys.stdout = io.StringIO()
        main(["measure", str(bench), "--db", str(db)])
