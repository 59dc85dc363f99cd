"""The virtual benches, and the bench files that measure them."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ...analysis.fixture import Fixture
from ...analysis.quantities import parse_walls
from ...bench import Plan, ProbeScan, Sample
from ...bench.drivers import DRIVERS
from ...bench.procedures.analyser.analyser_plan import AnalyserPlan, Calibration, HeldSample, Sweeps
from ...bench.procedures.resonator.resonator_plan import ResonatorPlan, ResonatorSample
from ...models.constants import SPEED_OF_LIGHT
from ...models.errors import InputError
from ...models.metal_guide import Guide
from ...models.metals import CONDUCTIVITY
from ...models.resonators.resonator import Resonator
from ...simulators import Fault, Setup, VirtualBench
from ...simulators.analysers import AnalyserSetup, VirtualAnalyser
from ..bench_file.writer import table_text
from ..files import check_destination, write_file

# In WR-10 these leave one branch for any ε′ up to 100: no two lengths share their resonances, the
# thin one is not opaque when lossy, and the long one shows a small loss.
SAMPLES = (
    Sample(name="thin", length=0.31e-3),
    Sample(name="medium", length=0.942e-3),
    Sample(name="long", length=4.37e-3),
)
FREQUENCIES = (84e9, 94.75e9, 105e9)
SCAN = ProbeScan(start=1e-3, stop=7e-3, points=32)

POINTS = 201
# An analyser's holder and its two samples, in wavelengths at the top of the band.
_WAVELENGTHS = (1.3, 0.09, 0.31)
# The usual calibration of the models that seldom use TRL, or cannot.
_METHODS = {
    "ena": "solt",
    "fieldfox": "solt",
    "hp8720": "solt",
    "nanovna-h": "one-path",
    "nanovna-v2": "one-path",
}

_PREAMBLE = "# A simulated bench. Its addresses hold only while the simulator runs.\n"


@contextmanager
def simulated_bench(
    path: Path,
    setup: Setup,
    *,
    samples: Sequence[Sample] = SAMPLES,
    frequencies: Sequence[float] = FREQUENCIES,
    scan: ProbeScan = SCAN,
    faults: Sequence[Fault] = (),
    name: str = "",
) -> Iterator[VirtualBench]:
    """Serve `setup` for the length of a `with` block. Once it listens, its bench file appears."""
    tables = _slotted_line_tables(setup, samples, frequencies, scan)
    with _serving(path, bench := VirtualBench(setup), tables, faults, name):
        yield bench


@contextmanager
def simulated_analyser(
    path: Path,
    setup: AnalyserSetup,
    *,
    method: str | None = None,
    points: int = POINTS,
    resonator: Resonator | None = None,
    faults: Sequence[Fault] = (),
    name: str = "",
) -> Iterator[VirtualAnalyser]:
    """Likewise for an analyser, whose bench file calibrates by `method` or as suits the model."""
    if resonator is None:
        tables = _analyser_tables(analyser_plan(setup, method, points))
    else:
        from .simulated_resonator import coupled, resonator_plan

        body, plan = coupled(resonator), resonator_plan(resonator, points)
        # Solved now, as it can take longer than a client waits for a sweep.
        for size in (0.0, *(sample.size for sample in plan.samples)):
            body.resonance(size, setup.permittivity, setup.conductivity)
        setup, tables = replace(setup, resonator=body), _resonator_tables(plan)
    with _serving(path, bench := VirtualAnalyser(setup), tables, faults, name):
        yield bench


def analyser_plan(setup: AnalyserSetup, method: Any = None, points: int = POINTS) -> AnalyserPlan:
    """A kit, a holder and two samples that suit the band of the simulated analyser."""
    line, tube, method = setup.line, setup.tube, method or _METHODS.get(setup.model, "trl")
    guide = Guide(line.width, line.height)
    if tube.coaxial:
        guide = Guide(inner_diameter=tube.narrow, outer_diameter=tube.wide)
    quarter_wave = round(0.5 / float(sum(1 / guide.wavelength([line.start, line.stop]))), 5)
    reflection = {"open": 0.0} if guide.width is None else {"offset_short": quarter_wave}
    kit: Any = {"trl": {"line": quarter_wave}, "instrument": {}}.get(method, reflection)
    holder, *lengths = (round(part * SPEED_OF_LIGHT / line.stop, 4) for part in _WAVELENGTHS)
    plan = AnalyserPlan(
        fixture=Fixture(guide, walls=parse_walls(_walls(setup.conductivity))),
        holder=holder,
        samples=tuple(
            HeldSample(name=name, length=length)
            for name, length in zip(("thin", "thick"), lengths, strict=True)
        ),
        sweep=Sweeps(start=line.start, stop=line.stop, points=points),
        calibration=Calibration(method=method, **kit),
    )
    plan.settings(one_path=DRIVERS["analyser"][setup.model].one_path)
    return plan


def parse_fault(text: str) -> Fault:
    """A fault from ROLE:KIND, ROLE:KIND:AFTER or ROLE:KIND:AFTER:always."""
    match = re.fullmatch(r"(\w+):(\w+)(?::(\d{1,9}))?(:always)?", text.strip().casefold())
    if not match:
        raise InputError(f"--fault is {text!r}. Write it like readout:late:40 or source:dead.")
    role, kind, after, always = match.groups()
    return Fault(role, kind, after=int(after or 0), persistent=bool(always))


@contextmanager
def refusing_bad_values() -> Iterator[None]:
    """The simulators know nothing of this package, and refuse with a plain `ValueError`."""
    try:
        yield
    except ValueError as error:
        raise InputError(str(error)) from error


def _check_replaceable(path: Path) -> None:
    check_destination(path)
    content = path.read_bytes() if path.is_file() else b""
    if b"driver" in content and b"simulated" not in content:
        raise InputError(
            f"{path} describes a real bench, and is not overwritten. Name another file."
        )


@contextmanager
def _serving(
    path: Path,
    bench: VirtualBench | VirtualAnalyser,
    tables: list[str],
    faults: Sequence[Fault],
    name: str,
) -> Iterator[None]:
    _check_replaceable(path)
    with bench:
        for fault in faults:
            with refusing_bad_values():
                bench.inject(fault)
        run = [table_text("[run]", {"name": name}, Plan)] if name else []
        drivers = [
            table_text(f"[{role}]", keys, DRIVERS[role][keys["driver"]])
            for role, keys in bench.tables.items()
        ]
        write_file(path, "\n".join([_PREAMBLE, *run, *tables, *drivers]))
        yield


def _slotted_line_tables(
    setup: Setup, samples: Sequence[Sample], frequencies: Sequence[float], scan: ProbeScan
) -> list[str]:
    fixture = {
        "guide": Guide(setup.width, setup.height).name,
        "mount": setup.mount,
        "scale": setup.scale,
        "walls": _walls(setup.conductivity),
        "line_length": setup.line_length,
    }
    return [
        table_text("[fixture]", fixture, Fixture),
        table_text("[scan]", {"frequencies": tuple(frequencies), **asdict(scan)}, Plan, ProbeScan),
        *(table_text("[[samples]]", asdict(sample), Sample) for sample in samples),
    ]


def _analyser_tables(plan: AnalyserPlan) -> list[str]:
    walls = _walls(plan.fixture.conductivity or math.inf)
    fixture = {"guide": plan.fixture.guide.name, "walls": walls, "holder": plan.holder}
    return [
        table_text("[fixture]", fixture, AnalyserPlan),
        table_text("[sweep]", asdict(plan.sweep), Sweeps),
        table_text("[calibration]", asdict(plan.calibration), Calibration),
        *(table_text("[[samples]]", asdict(sample), HeldSample) for sample in plan.samples),
    ]


def _resonator_tables(plan: ResonatorPlan) -> list[str]:
    fixture = {"resonator": plan.fixture.name, "holes": plan.fixture.holes}
    return [
        table_text("[fixture]", fixture, Fixture),
        table_text("[sweep]", asdict(plan.sweep), Sweeps),
        *(table_text("[[samples]]", asdict(sample), ResonatorSample) for sample in plan.samples),
    ]


def _walls(conductivity: float) -> str:
    names = (name for name, value in CONDUCTIVITY.items() if value == conductivity)
    return next(names, f"{conductivity:g}S/m")
