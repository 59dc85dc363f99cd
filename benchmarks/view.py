"""`tandelta view` in Chromium: a long list, a run followed live, and what that costs the run."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from tandelta.analysis import Options, invert, read_records
from tandelta.app.bench_file import read_bench_file
from tandelta.app.live.simulation import simulated_bench
from tandelta.bench import Observer, Operator, acquire
from tandelta.db import Log
from tandelta.simulators import Setup

from .harness import Row
from .log import FIXTURE, RUNS, SCANS, fill

# What each simulated reading takes, in seconds: a fast voltmeter, and no time at all.
DELAYS = (0.02, 0.0)
PAIRS = 3
# Notes the time of each frame in which the page counts more readings.
WATCH = """() => {
  window.shown = [];
  const look = () => {
    const said = document.querySelector(".verdict")?.textContent.match(/([\\d,]+) reading/);
    if (said) requestAnimationFrame(() => shown.push([+said[1].replaceAll(",", ""), Date.now()]));
  };
  const changes = { subtree: true, childList: true, characterData: true };
  new MutationObserver(look).observe(document.querySelector("main"), changes);
}"""


class _Clocks(Observer):
    """When each reading was logged, by the clock and in this thread's processor time."""

    def __init__(self, page: Page, address: str | None) -> None:
        self._page, self._address, self.times = page, address, []

    def started(self, run: int) -> None:
        self._page.goto(_of_run(self._address, run) if self._address else "about:blank")
        if self._address:
            self._page.evaluate(WATCH)

    def read(self, progress: object) -> None:
        self.times.append((time.time(), time.thread_time()))


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        with Log(Path(folder, "lab.sqlite"), create=True) as log:
            fill(log)
            result = invert(read_records(SCANS), FIXTURE)
            with log.all_or_nothing():
                for each in log.runs():
                    log.add_analysis(each.id, FIXTURE, Options(), result)
            with _view(log.path) as address:
                yield _list(page, address)
                for delay in DELAYS:
                    yield from _live(page, address, log, delay)


@contextmanager
def _view(db: Path) -> Iterator[str]:
    command = [sys.executable, "-m", "tandelta.app", "view", "--db", db, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as view:
        try:
            yield view.stdout.readline().strip()
        finally:
            view.terminate()


def _of_run(address: str, run: int) -> str:
    return address.replace("/?", f"/runs/{run}?")


def _list(page: Page, address: str) -> Row:
    seconds = []
    for _ in range(5):
        page.goto("about:blank")
        start = time.perf_counter()
        page.goto(address)
        page.evaluate("() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        seconds.append(time.perf_counter() - start)
        assert page.locator("tbody tr").count() == RUNS
    return Row(
        f"The list of {RUNS:,} analysed runs with 10⁶ readings, until Chromium has drawn it",
        f"{seconds[0]:.2f} s the first time, then {np.median(seconds[1:]):.2f} s",
        "< 1 s",
        max(seconds[0], np.median(seconds[1:])) < 1,
    )


def _live(page: Page, address: str, log: Log, delay: float) -> Iterator[Row]:
    """Runs with the view open alternate with runs without, so that both meet the same computer."""
    costs, lags, path = {None: [], address: []}, [], log.path.with_name("bench.toml")
    with simulated_bench(path, Setup(realtime=False, delay=delay), frequencies=(94.75e9,)):
        plan, instruments = read_bench_file(path, Operator(input, print))
        plan = replace(plan, scan=replace(plan.scan, points=30 if delay else 120))
        for watched in (None, address) * PAIRS:
            acquire(plan, instruments, log, observer=(clocks := _Clocks(page, watched)))
            costs[watched].append(np.diff(clocks.times, axis=0).mean(axis=0))
            if watched:
                lags += _lags(page, [logged for logged, _ in clocks.times])
    (wall, processor), (open_wall, open_processor) = (
        1e3 * np.median(costs[watched], axis=0) for watched in (None, address)
    )
    pace = f"readings of {1e3 * delay:.0f} ms" if delay else "instant readings"
    yield Row(
        f"From logging a reading to its page showing it, {pace}",
        f"{np.median(lags):.2f} s; at most {max(lags):.2f} s in {len(lags):,}",
        "< 1 s",
        max(lags) < 1,
    )
    yield Row(
        f"Cost of a reading with its run's page open, {pace}",
        f"{open_wall:.2f} against {wall:.2f} ms ({open_wall / wall - 1:+.0%}); "
        f"in processor time {open_processor:.2f} against {processor:.2f} ms",
        "< +10 %",
        bool(open_wall < 1.1 * wall),
    )


def _lags(page: Page, logged: list[float]) -> list[float]:
    """For each reading, the seconds until the page first counted it."""
    page.wait_for_function("count => shown.some(([n]) => n >= count)", arg=len(logged))
    counts, times = np.transpose(page.evaluate("() => shown"))
    page.locator(".answer dd").first.wait_for()  # So that the analysis slows no later run.
    return (times[np.searchsorted(counts, 1 + np.arange(len(logged)))] / 1e3 - logged).tolist()
