"""The virtual bench, and the bench file that measures it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from ...analysis.fixture import Fixture
from ...bench import Plan, ProbeScan, Sample
from ...bench.drivers import DRIVERS
from ...models.errors import InputError
from ...models.metal_guide import Guide
from ...models.metals import CONDUCTIVITY
from ...simulators import Fault, Setup, VirtualBench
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
    _check_replaceable(path)
    with VirtualBench(setup) as bench:
        for fault in faults:
            with refusing_bad_values():
                bench.inject(fault)
        write_file(path, _bench_text(bench, name, samples, frequencies, scan))
        yield bench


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


def _bench_text(
    bench: VirtualBench,
    name: str,
    samples: Sequence[Sample],
    frequencies: Sequence[float],
    scan: ProbeScan,
) -> str:
    setup = bench.setup
    fixture = {
        "guide": Guide(setup.width, setup.height).name,
        "mount": setup.mount,
        "scale": setup.scale,
        "walls": _walls(setup.conductivity),
        "line_length": setup.line_length,
    }
    tables = [
        *([table_text("[run]", {"name": name}, Plan)] if name else []),
        table_text("[fixture]", fixture, Fixture),
        table_text("[scan]", {"frequencies": tuple(frequencies), **asdict(scan)}, Plan, ProbeScan),
        *(table_text("[[samples]]", asdict(sample), Sample) for sample in samples),
        *(
            table_text(f"[{role}]", keys, DRIVERS[role][keys["driver"]])
            for role, keys in bench.tables.items()
        ),
    ]
    return "\n".join([_PREAMBLE, *tables])


def _walls(conductivity: float) -> str:
    names = (name for name, value in CONDUCTIVITY.items() if value == conductivity)
    return next(names, f"{conductivity:g}S/m")
