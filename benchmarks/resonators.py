"""Coverage of the resonator methods and of the fit of Q, on synthetic benches.

The resonances come from the simulators' own solvers. No flaw is stated to the inversion, and each
is drawn uniformly up to the size below.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from tandelta.analysis import Fixture, NetworkSweep, Options, Resonance, fit_resonances, invert
from tandelta.models import InputError
from tandelta.simulators.resonators.bench import Couplers, Ringing, Solver, ringing
from tandelta.simulators.resonators.box import BoxCavity
from tandelta.simulators.resonators.cylinder import CylinderCavity
from tandelta.simulators.resonators.mirrors import Mirrors

from .harness import Row

MATERIALS = ((2.05, 2e-4), (2.54, 5e-4), (3.8, 1e-4), (3.0, 0.01), (4.4, 0.02), (9.8, 2e-4))
DRIFT, Q_ON_REMOUNTING, TYPED_Q = 2e-5, 0.015, 0.03
DIAMETER, THICKNESS, UNDER_SLAB = 8e-6, 3.5e-6, 5e-6
WALLS, SPACING, CURVATURE = 2e-3, 3e-4, 0.015
LEAKAGE, ECHO, UNEQUAL_PORTS, THRU, NOISE = 0.1, 0.03, 0.3, 0.02, 0.01
AIR = 1.0006
TARGET = 0.92

# The fixture as stated; each piece's true resonator, stated size and true size; the empty Q.
Drawn = tuple[Fixture, list[tuple[Solver, float, float]], float]


def about(random: Generator, most: float) -> float:
    return random.uniform(-most, most)


def draw_cylinder(random: Generator, eps: complex) -> Drawn:
    diameter, height = ((0.0936, 0.04), (0.05, 0.025), (0.024, 0.012))[random.integers(3)]
    size = round(diameter * random.uniform(0.06, 0.16) / eps.real**0.5, 4)
    holes = random.choice([0, 1.01, 1.3]) * size
    true = CylinderCavity(diameter * (1 + about(random, WALLS)), height, holes)
    # A snug hole goes unmentioned half of the time.
    stated = holes if holes > 1.1 * size or random.integers(2) else None
    fixture = Fixture(resonator=f"cylinder:{diameter}x{height}m", holes=stated)
    return fixture, [(true, size, size + about(random, DIAMETER))], 6e4 * height**0.5


def draw_box(random: Generator, eps: complex) -> Drawn:
    order, length = ((1, 0.02286), (3, 0.063), (5, 0.105))[random.integers(3)]
    size = round(random.uniform(0.003, 0.005) / eps.real**0.5, 4)
    width, long = (each * (1 + about(random, WALLS)) for each in (0.02286, length))
    fixture = Fixture(resonator=f"box:0.02286x0.01016x{length}m", holes=0)
    return (
        fixture,
        [(BoxCavity(width, 0.01016, long, order), size, size + about(random, DIAMETER))],
        6500,
    )


def draw_open(random: Generator, eps: complex) -> Drawn:
    curvature, spacing, order = ((0.12, 0.072, 45), (0.2, 0.122, 28))[random.integers(2)]
    true = Mirrors(
        curvature * (1 + about(random, CURVATURE)), spacing + about(random, SPACING), order
    )
    half_skin = 0.5 * (np.pi * order * 1.5e8 / spacing * 4e-7 * np.pi * 5.8e7) ** -0.5
    slabs = []
    for half_waves in (random.uniform(0.8, 1.3), random.uniform(1.5, 3.2)):
        size = round(half_waves * spacing / order / eps.real**0.5, 5)
        lifted = replace(true, gap=half_skin + random.uniform(0, UNDER_SLAB))
        slabs.append((lifted, size, size + about(random, THICKNESS)))
    return Fixture(resonator=f"open:{curvature}m,{spacing}m"), slabs, 1.4e5


def draw_couplers(random: Generator, q: float, *, lossy: bool = False) -> Couplers:
    """A lossy sample is read in transmission, as its dip would be shallower than the echo."""
    kind = "transmission" if lossy else random.choice(["transmission", "reflection", "notch"])
    external = q / 10 ** random.uniform(*((-2, -0.7) if kind == "transmission" else (-0.7, 0.4)))
    return Couplers(
        kind=kind,
        external_q=(external, external * (1 + about(random, UNEQUAL_PORTS))),
        thru=random.uniform(0.6, 1),
        delay=random.uniform(0, 10e-9),
        echo=ECHO * random.random() * np.exp(2j * np.pi * random.random()),
        echo_delay=random.uniform(2e-9, 15e-9),
    )


def swept(
    random: Generator, couplers: Couplers, mode: Ringing, name: str, *, phase: bool, **piece: Any
) -> NetworkSweep:
    """201 points over 4 to 16 widths, with leakage and noise as shares of the circle."""
    loaded = couplers.loaded_q(mode)
    offsets = (np.linspace(-1, 1, 201) + about(random, 0.2)) * random.uniform(2, 8)
    frequency, circle = mode.frequency * (1 + offsets / loaded), 1 - loaded / mode.q
    leakage = LEAKAGE * circle * random.random() * np.exp(2j * np.pi * random.random())
    leakage *= couplers.kind == "transmission"
    flawed = replace(couplers, leakage=leakage, noise=NOISE * circle * random.random())
    trace = flawed.trace(frequency, [mode], random)
    s = np.zeros((len(frequency), 2, 2), complex)
    s[:, int(couplers.kind != "reflection"), 0] = trace if phase else abs(trace)
    return NetworkSweep(name, frequency, s, **piece)


def bench(random: Generator, draw: Callable) -> tuple[list, Fixture, tuple[float, float]]:
    """A third are typed tables, and the others sweeps."""
    eps, tan_delta = MATERIALS[random.integers(len(MATERIALS))]
    fixture, pieces, q = draw(random, eps + 0j)
    key, modes = "diameter" if fixture.resonator.takes_rod else "length", {}
    for name, (solver, stated, size) in zip("AB", pieces, strict=False):
        empty, loaded = ringing(solver, size, eps / AIR * (1 - 1j * tan_delta), q)
        loss = 1 / loaded.q + about(random, Q_ON_REMOUNTING) / q
        modes["empty"] = empty, {}
        modes[name] = (
            Ringing(loaded.frequency * (1 + about(random, DRIFT)), 1 / loss),
            {key: stated},
        )
    if random.integers(3) == 0:
        records = [
            Resonance(
                name,
                x.frequency * (1 + about(random, 0.03 / x.q)),
                x.q * (1 + about(random, TYPED_Q)),
                **piece,
            )
            for name, (x, piece) in modes.items()
        ]
        return records, fixture, (eps, tan_delta)
    couplers = draw_couplers(random, q, lossy=tan_delta > 1e-3)
    records = [
        swept(random, couplers, mode, name, phase=True, empty=name == "empty", **piece)
        for name, (mode, piece) in modes.items()
    ]
    thru = couplers.thru * (1 + about(random, THRU))
    return records, replace(fixture, thru=thru), (eps, tan_delta)


def method_row(name: str, draw: Callable, trials: int, seed: int) -> Row:
    return coverage_row(name, lambda random: (*bench(random, draw), Options()), trials, seed)


def coverage_row(name: str, draw: Callable, trials: int, seed: int) -> Row:
    """`draw` gives a bench's records, fixture, true ε′ and tan δ, and options."""
    random, scores, sizes, unanswered = np.random.default_rng(seed), [], [], 0
    for _ in range(trials):
        records, fixture, truth, options = draw(random)
        try:
            result = invert(records, fixture, options)
            if result.ambiguous:
                unanswered += 1
                result = invert(records, fixture, replace(options, eps_near=1.1 * truth[0]))
        except InputError:
            scores.append((np.inf, np.inf))
            continue
        u = result.u_eps, result.u_tan_delta
        scores.append(abs(np.subtract((result.eps, result.tan_delta), truth)) / u)
        sizes.append((u[0] / truth[0], u[1] if truth[1] < 1e-3 else np.nan))
    covered, (u_eps, u_loss) = np.mean(np.less(scores, 1.96), axis=0), np.nanmedian(sizes, axis=0)
    figures = (
        f"{covered[0]:.0%}, {covered[1]:.0%}; worst {np.max(scores):.1f} u; {unanswered} needed a "
        f"hint; median u {100 * u_eps:.2g} % and, at low loss, {u_loss:.1e}"
    )
    what = f"{name}: 95 % intervals that cover ε′, tan δ, on {trials} benches"
    return Row(what, figures, f"≥ {TARGET:.0%}", bool(covered.min() >= TARGET))


def fit_row(trials: int, seed: int, *, phase: bool) -> Row:
    random, scores, errors = np.random.default_rng(seed), [], []
    for _ in range(trials):
        mode = Ringing(10 ** random.uniform(9.3, 11), 10 ** random.uniform(3, 5))
        couplers = draw_couplers(random, mode.q)
        stated = {"thru": couplers.thru * (1 + about(random, THRU))}
        if couplers.kind == "reflection":
            stated["coupling"] = "over" if couplers.external_q[0] < mode.q else "under"
        fits = fit_resonances(swept(random, couplers, mode, "A", phase=phase), **stated)
        fit = max(fits, key=lambda each: each.diameter)
        off = np.array([fit.frequency - mode.frequency, fit.q_unloaded - mode.q])
        scores.append(abs(off) / (fit.u_frequency, fit.u_q_unloaded))
        errors.append(abs(off[1]) / mode.q)
    covered = np.mean(np.abs(scores) < 1.96, axis=0)
    kind = "complex" if phase else "magnitudes"
    what = f"`resonance`, {kind}: 95 % intervals that cover f, Q, on {trials} sweeps"
    figures = (
        f"{covered[0]:.0%}, {covered[1]:.0%}; Q off by {np.median(errors):.2%} (median), "
        f"{max(errors):.0%} (worst)"
    )
    return Row(what, figures, f"≥ {TARGET:.0%}", bool(covered.min() >= TARGET))


def monte_carlo_row(seed: int, benches: int = 4, trials: int = 1000) -> Row:
    random, ratios = np.random.default_rng(seed), []
    for draw in (draw_cylinder, draw_box, draw_open) * benches:
        records, fixture, truth = bench(random, draw)
        result = invert(records, fixture, Options(eps_near=truth[0], monte_carlo=trials))
        drawn = result.monte_carlo
        ratios.append((drawn.u_eps / result.u_eps, drawn.u_tan_delta / result.u_tan_delta))
    ranges = (f"{low:.2f} to {high:.2f}" for low, high in np.percentile(ratios, [0, 100], 0).T)
    what = f"Monte Carlo over the linear u(ε′), u(tan δ), on {len(ratios)} benches"
    return Row(what, ", ".join(ranges), "", None)


def run(trials: int = 60, seed: int = 3) -> Iterator[Row]:
    yield fit_row(3 * trials, seed, phase=True)
    yield fit_row(3 * trials, seed, phase=False)
    yield method_row("TM010 cavity", draw_cylinder, trials, seed)
    yield method_row("TE10p cavity", draw_box, trials, seed)
    yield method_row("Open resonator", draw_open, trials, seed)
    yield monte_carlo_row(seed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=60)
    parser.add_argument("--seed", type=int, default=3)
    for row in run(**vars(parser.parse_args())):
        print(f"{row.what}: {row.measured}", flush=True)
