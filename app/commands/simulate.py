"""tandelta simulate"""

import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..options import Json, option

ANALYSERS = "pna, zna, ena, cmt, fieldfox, librevna, hp8720, nanovna-h or nanovna-v2"


def simulate(
    context: typer.Context,
    write: Annotated[Path, option("BENCH.toml", "The bench file to write, once listening.")],
    eps: Annotated[float, option("X", "The simulated material's ε′.")] = 31.6,
    tan_delta: Annotated[float, option("X", "Its loss tangent.")] = 0.017,
    seed: Annotated[int, option("N", "Seeds the noise.")] = 0,
    delay: Annotated[str, option("TIME", "Added to each reading or sweep, such as 20ms.")] = "0ms",
    flaws: Annotated[
        str, option("none|ordinary", "The small flaws of any real bench, drawn from the seed.")
    ] = "none",
    analyser: Annotated[
        str | None, option("MODEL", f"Serve this in place of the slotted line: {ANALYSERS}.")
    ] = None,
    calibration: Annotated[
        str | None, option("METHOD", "An analyser's: trl, solt, one-path, sol or instrument.")
    ] = None,
    resonator: Annotated[
        str | None, option("SHAPE:SIZES", "In place of an analyser's holder: cylinder:90x30mm.")
    ] = None,
    points: Annotated[int, option("N", "Of an analyser's sweep.")] = 201,
    source: Annotated[str, option("MODEL", "e8257d, sma100b, smb100a or hp8350b.")] = "e8257d",
    carriage: Annotated[str, option("MODEL", "esp300, esp301 or zaber.")] = "esp300",
    readout: Annotated[
        str, option("MODEL", "sr830, sr860, sr865, 34401a, 34461a, 34465a or keithley2000.")
    ] = "sr830",
    noise: Annotated[str, option("FRACTION", "Of each reading.")] = "0.3%",
    drift: Annotated[str, option("FRACTION", "Of the signal per reading, such as 0.1%.")] = "0%",
    fault: Annotated[
        list[str] | None,
        option(
            "ROLE:KIND[:AFTER][:always]",
            "Inject late, half, drop, garbage, dead, reject, overload, unlock, stall, limit or "
            "nudge after that many operations, such as readout:late:40; for an analyser also "
            "zeros, unfinished, uncorrected or retuned. May be repeated.",
        ),
    ] = None,
    instant: Annotated[
        bool, typer.Option("--instant", help="No time for motion or settling.")
    ] = False,
    serial: Annotated[
        bool, typer.Option("--serial", help="Put the carriage and readout on pseudo-terminals.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Serve a virtual W-band slotted line, or a network analyser, until stopped.

    Its instruments speak their real protocols on this computer's loopback address. Measure it
    from another terminal, and stop it with Ctrl-C.

    Example: tandelta simulate --write bench.toml --eps 9.8 --tan-delta 0.0005
    """
    from ...analysis.quantities import parse_quantity, parse_resonator
    from ...bench.signals import StopSignals
    from ...models.errors import InputError, require_choice
    from ...simulators import Flaws, Setup
    from ...simulators.analysers import AnalyserSetup
    from ..live.simulation import (
        parse_fault,
        refusing_bad_values,
        simulated_analyser,
        simulated_bench,
    )
    from ..terminal.output import command_line, print_json, print_table, say

    def is_given(name: str) -> bool:
        source = context.get_parameter_source(name)
        return source is not None and source.name == "COMMANDLINE"

    others = (
        ("source", "carriage", "readout", "serial")
        if analyser
        else ("calibration", "points", "resonator")
    )
    for name in filter(is_given, others):
        raise InputError(f"--{name} {'does not go with' if analyser else 'needs'} --analyser.")
    if resonator and calibration:
        raise InputError("--calibration does not go with --resonator, which needs only a thru.")
    truth = {"eps": eps, "tan_delta": tan_delta, "seed": seed}
    truth["delay"] = parse_quantity(delay, "time", "--delay")
    for name, text in {"noise": noise, "drift": drift}.items():
        # An analyser is far quieter than a diode, and has defaults of its own.
        if is_given(name) or not analyser:
            truth[name] = parse_quantity(text, "fraction", f"--{name}")
    require_choice("flaws", flaws.casefold(), ("none", "ordinary"))

    def drawn(width: float | None) -> Flaws:
        return Flaws.ordinary(width, seed) if flaws.casefold() == "ordinary" else Flaws()

    faults = [parse_fault(text) for text in fault or ()]
    with refusing_bad_values():
        if analyser:
            method = calibration and calibration.casefold()
            setup = AnalyserSetup(model=analyser.casefold(), **truth)
            setup = replace(setup, flaws=drawn(setup.line.width))
            serving = simulated_analyser(
                write,
                setup,
                method=method,
                points=points,
                resonator=parse_resonator(resonator) if resonator else None,
                faults=faults,
            )
        else:
            setup = Setup(
                source=source.casefold(),
                carriage=carriage.casefold(),
                readout=readout.casefold(),
                realtime=not instant,
                serial=serial,
                flaws=drawn(Setup.width),
                **truth,
            )
            serving = simulated_bench(write, setup, faults=faults)
    with suppress(KeyboardInterrupt), StopSignals(final=True), serving as bench:
        if as_json:
            print_json({"bench_file": str(write), "resources": bench.resources})
        else:
            rows = [(role, keys["driver"], keys["resource"]) for role, keys in bench.tables.items()]
            print_table(("role", "driver", "resource"), rows, left=3)
            command = command_line("measure", write, "--db", "lab.sqlite")
            say(f"\nServing until Ctrl-C. In another terminal: {command}")
        sys.stdout.flush()
        while True:
            time.sleep(0.2)  # Windows delivers Ctrl-Break only between sleeps.
