"""What `plan` promises, against the inversion of synthetic scans of the lengths that it chose."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tandelta.analysis import Options, invert, plan_samples
from tandelta.analysis.planning.methods import suitable_methods
from tandelta.models import Guide, Material

from .harness import Row

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support import benches
from support.synthetic import Bench, pieces

# guide, frequency, ε′, tan δ
MATERIALS = (
    ("WR10", 94.75e9, 31.6, 0.017),
    ("WR10", 94.75e9, 31.6, 0.001),
    ("WR10", 94e9, 11.7, 0.005),
    ("WR28", 35e9, 6.0, 0.008),
    ("WR42", 22e9, 20.0, 0.3),
    ("WR90", 10e9, 38.0, 0.002),
    ("WR90", 10e9, 9.8, 2e-4),
    ("WR90", 10e9, 4.4, 0.02),
    ("WR90", 10e9, 2.05, 2e-4),
)

TYPICAL_MATERIALS = ((2.05, 2e-4), (4.4, 0.02), (9.8, 2e-4), (6.0, 0.12))


def run() -> Iterator[Row]:
    yield from promises()
    for name in ("slotted-line", "one-port", "two-port", "fabry-perot"):
        yield typical(name)


def typical(method: str, trials: int = 12) -> Row:
    """On ordinary X-band benches, with lengths taken at random."""
    draw, ratios = getattr(benches, method.replace("-", "_")), []
    for seed in range(trials):
        material = TYPICAL_MATERIALS[seed % len(TYPICAL_MATERIALS)]
        records, fixture, _ = draw(seed, guide="WR90", material=material)
        result = invert(records, fixture, Options(eps_near=material[0]))
        (said,) = (x for x in suitable_methods(Material(*material), 10e9) if x.method == method)
        ratios.append((result.u_eps / said.u_eps, result.u_tan_delta / said.u_tan_delta))
    spreads = np.percentile(ratios, [50, 10, 90], axis=0).T
    figures = ", ".join("{:.1f} ({:.1f} to {:.1f})".format(*each) for each in spreads)
    what = f"{method}: u(ε′), u(tan δ) over the typical ones; median (10th to 90th centile)"
    return Row(what, figures, "", None)


def promises(trials: int = 8) -> Iterator[Row]:
    """Each trial but the first draws ε′ and the cuts from within the plan's tolerances."""
    random, single, expected, worst = np.random.default_rng(0), [], [], []
    for guide, frequency, eps, tan_delta in MATERIALS:
        bench = Bench(guide, distance=12 * float(Guide.named(guide).wavelength(frequency)))
        plan = plan_samples(Material(eps, tan_delta), frequency, bench.fixture())
        for trial in range(trials):
            off = random.uniform(-1, 1, 1 + len(plan.lengths)) * bool(trial)
            cuts = plan.lengths + plan.options.length_tolerance * off[1:]
            samples = pieces(eps * (1 + plan.options.eps_tolerance * off[0]), tan_delta, *cuts)
            result = invert(bench.scans(samples, [frequency], trial), bench.fixture())
            single += [not result.ambiguous] * plan.single_branch
            if not result.ambiguous:
                found = np.array([result.u_eps, result.u_tan_delta])
                expected += [found / (plan.u_eps, plan.u_tan_delta)] * (not trial)
                worst.append(found / (plan.worst_u_eps, plan.worst_u_tan_delta))
    yield Row("A promised single branch is found", f"{sum(single)} of {len(single)}", "", None)
    ranges = (f"{low:.2f} to {high:.2f}" for low, high in np.percentile(expected, [0, 100], 0).T)
    yield Row("The inversion's u(ε′), u(tan δ) over those expected", ", ".join(ranges), "", None)
    highest = ", ".join(f"{each:.2f}" for each in np.max(worst, axis=0))
    yield Row("The same over those at worst, at most", highest, "", None)
