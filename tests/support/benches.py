"""Random synthetic benches, from the simulator's physics: seed -> (records, fixture, truth).

Each has every ordinary flaw, unless `flaws` is given: a `Flaws`, or a function of the ordinary
limits in that line, such as `only("short_loss", 10)`. Lengths, guide, frequency, scale and walls
are wrong by draws from their default uncertainties.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.constants import c

from tandelta.analysis import Fixture, HandReadings, Load, NetworkSweep, PowerReadings, Scan
from tandelta.models import Guide
from tandelta.simulators import Flaws, Setup, line
from tandelta.simulators.flaws import ordinary_limits, phasor, wandered
from tandelta.simulators.media import Tube
from tandelta.simulators.residuals import as_displayed
from tandelta.simulators.samples import open_piece, shorted_piece

WALLS = 2e7
SPOT_FREQUENCIES = {"WR90": (9.375e9, 8.6e9, 10.4e9), "WR10": (94.75e9, 88e9, 101e9)}
BANDS = {"WR90": (8.2e9, 12.4e9), "WR10": (75e9, 110e9), "coax": (0.5e9, 8.5e9)}
SHAPES = ((2, 1), (3, 1), (3, 3))


@dataclass(frozen=True)
class Truth:
    """`radians` is the phase across the longest piece, and `kind` names the bench for a table."""

    eps: float
    tan_delta: float
    radians: float
    flaws: Flaws | None = None
    kind: str = ""

    @property
    def permittivity(self):
        return self.eps * (1 - 1j * self.tan_delta)

    def on_branch(self, eps):
        """Branches lie π apart in the longest piece's phase."""
        return abs(math.sqrt(max(eps or 0, 0) / self.eps) - 1) * self.radians < math.pi / 4


class Case(NamedTuple):
    records: list
    fixture: Fixture
    truth: Truth


def only(name, times):
    """One flaw alone, at so many `times` its ordinary limit."""
    return lambda limits: Flaws(**{name: times * getattr(limits, name)})


def slotted_line(
    seed, *, flaws=None, guide=None, shape=None, by_hand=None, material=None, slides=()
):
    """`shape` is (pieces, frequencies). The short is also read slid back by each of `slides`."""
    draw = _Draw(seed, guide or ("WR90", "WR10")[seed % 2], flaws, material)
    random, (pieces, count) = draw.random, shape or SHAPES[seed // 2 % 3]
    by_hand = seed // 6 % 3 == 2 if by_hand is None else by_hand
    frequencies = SPOT_FREQUENCIES[draw.name][:count]
    wavelength = float(draw.guide.wavelength(min(frequencies)))
    lengths = draw.lengths(frequencies[0], pieces, 0.4, 2.6)
    mount, scale = random.choice(["wafer", "insert"]), random.choice(["source", "short"])
    distance = random.uniform(0.15, 0.3) if draw.name == "WR90" else random.uniform(0.03, 0.06)
    setup = Setup(
        width=draw.tube.wide,
        height=draw.tube.narrow,
        conductivity=draw.tube.conductivity,
        eps=draw.eps,
        tan_delta=draw.tan_delta,
        mount=str(mount),
        scale=f"toward-{scale}",
        line_length=distance + 1.25 * wavelength * (scale == "short"),
        travel=1.25 * wavelength,
        detector_law=2 + 0.04 * random.normal() if by_hand else random.uniform(1.8, 2.0),
        probe_admittance=complex(random.uniform(0, 0.03), random.uniform(-0.04, 0.04)),
        flaws=draw.flaws,
    )
    loads = [({"sample": "short", "backing": s}, line.Load(None, s)) for s in (0.0, *slides)]
    loads += [
        ({"sample": f"s{i}", "length": length}, line.Load(draw.true_length(length)))
        for i, length in enumerate(lengths, 1)
    ]
    tuning, stretch = 1 + 1e-4 * random.normal(), 1 + 5e-4 * random.normal()
    # Some read every frequency before they change the load, and others remount at each.
    remounted, records = random.random() < 0.5, []
    for frequency in frequencies:
        for index, (stated, true) in enumerate(loads):
            turn = len(records) if remounted else index

            def pattern(position, true=true, frequency=frequency * tuning, turn=turn):
                return line.detector_output(
                    setup, true, frequency, position * stretch, mounting=turn
                )

            read = _by_hand if by_hand else _scan
            records.append(read(Load(frequency=frequency, **stated), pattern, setup.travel, random))
    fixture = Fixture(draw.guide, mount=setup.mount, scale=setup.scale, walls=WALLS)
    kind = f"{draw.name} {pieces}×{count} {'hand' if by_hand else 'scan'}"
    return Case(records, fixture, draw.truth(frequencies[0], lengths, kind))


def two_port(seed, *, flaws=None, guide=None, material=None, points=41, mu=1.0):
    """One piece, whose place along the holder is known to half a millimetre."""
    draw = _Draw(seed, guide or ("WR90", "coax")[seed % 2], flaws, material)
    random, frequency = draw.random, np.linspace(*BANDS[draw.name], points)
    (length,) = draw.lengths(frequency.mean(), 1, 0.15, 1.5)
    offsets = random.uniform(0.4, 0.9, 2) * (draw.guide.width or 0.023)
    true = offsets + 10e-6 * random.normal(size=2) + 5e-4 * random.normal() * np.array([1, -1])
    s = open_piece(
        draw.tube, draw.flaws, frequency, draw.permittivity, draw.true_length(length), mu
    )
    sweep = draw.sweep("s1", frequency, s, true, length=length, offsets=tuple(offsets))
    fixture = Fixture(draw.guide, walls=WALLS)
    return Case([sweep], fixture, draw.truth(frequency.mean(), [length], draw.name))


def one_port(seed, *, flaws=None, guide=None, material=None, points=41):
    """One or two pieces on a short."""
    draw = _Draw(seed, guide or ("WR90", "coax")[seed % 2], flaws, material)
    random, frequency, sweeps = draw.random, np.linspace(*BANDS[draw.name], points), []
    lengths = draw.lengths(frequency.mean(), 1 + seed // 2 % 2, 0.2, 1.5)
    for index, length in enumerate(lengths, 1):
        offset = random.uniform(0, 0.9) * (draw.guide.width or 0.023)
        true, piece = [offset + 10e-6 * random.normal()], draw.true_length(length)
        s = shorted_piece(draw.tube, draw.flaws, frequency, draw.permittivity, piece, 0.0)
        stated = {"length": length, "offsets": (offset,)}
        sweeps.append(draw.sweep(f"s{index}", frequency, s[:, None, None], true, **stated))
    fixture = Fixture(draw.guide, walls=WALLS)
    return Case(sweeps, fixture, draw.truth(frequency.mean(), lengths, draw.name))


def fabry_perot(seed, *, flaws=None, guide=None, material=None):
    """Twelve pieces at one frequency, or two across the band: power over the empty holder's."""
    draw = _Draw(seed, guide or ("WR90", "WR10")[seed % 2], flaws, material)
    random, flaws, swept = draw.random, draw.flaws, seed // 2 % 2
    wave = ("transmitted", "reflected")[seed // 4 % 2]
    spot = SPOT_FREQUENCIES[draw.name][:1]
    frequency = np.linspace(*BANDS[draw.name], 24) if swept else np.array(spot)
    lengths = draw.lengths(frequency.mean(), 2 if swept else 12, 0.5, 2.2)
    feed = np.exp(-2 * draw.tube.wave(frequency)[0] * draw.tube.wide * random.uniform(4, 12))
    source = flaws.source_match * phasor(flaws, "source") * feed
    detector, powers = flaws.mismatch * phasor(flaws, "detector") * feed, []
    for turn, length in enumerate(lengths, 1):
        s = open_piece(draw.tube, flaws, frequency, draw.permittivity, draw.true_length(length))
        s11, s21 = s[:, 0, 0], s[:, 1, 0]
        onward = s21 / (1 - s11 * detector)
        back = s11 + s21 * onward * detector
        power = abs((onward if wave == "transmitted" else back) / (1 - source * back)) ** 2
        power *= math.exp(flaws.power_drift * wandered(flaws, "power", turn))
        powers.append(power * (1 + flaws.compression) / (1 + flaws.compression * power))
    power = np.concatenate(powers) * (1 + 0.01 * random.normal())
    power *= 1 + 0.01 * random.normal(size=len(power))
    where = np.repeat(lengths, len(frequency)), np.tile(frequency, len(lengths))
    truth = draw.truth(frequency.mean(), lengths, f"{draw.name} {wave} {len(lengths)} pieces")
    return Case([PowerReadings("s", wave, *where, power)], Fixture(draw.guide, walls=WALLS), truth)


class _Draw:
    """What all the benches share: a material, a line that is not quite as stated, and flaws."""

    def __init__(self, seed, name, flaws, material):
        self.random = random = np.random.default_rng(seed)
        self.name, self.guide = name, Guide.named(name)
        drawn = np.exp(random.uniform(*np.log([(2, 3e-4), (32, 0.03)]))).tolist()
        self.eps, self.tan_delta = material or drawn
        self.permittivity = self.eps * (1 - 1j * self.tan_delta)
        size, walls = 1 + 1e-3 * random.normal(), WALLS * math.exp(0.1 * random.normal())
        width, height = self.guide.width, self.guide.height
        self.tube = (
            Tube(width * size, height * size, walls) if width else Tube(7e-3, 3.04e-3, walls, True)
        )
        if callable(flaws):
            flaws = flaws(ordinary_limits(width))
        self.flaws = Flaws.ordinary(width, seed) if flaws is None else replace(flaws, seed=seed)

    def radians_per_metre(self, frequency):
        return math.tau * frequency / c * math.sqrt(self.eps)

    def lengths(self, frequency, count, shortest, longest):
        """One from each of `count` equal parts of the range, in wavelengths of the material."""
        places = (np.arange(count) + self.random.uniform(0.1, 0.9, count)) / count
        turns = shortest + (longest - shortest) * places
        return np.round(math.tau * turns / self.radians_per_metre(frequency), 7).tolist()

    def true_length(self, length):
        return length + max(2e-6, 5e-4 * length) * self.random.normal()

    def sweep(self, name, frequency, s, true_offsets, **stated):
        travel = np.exp(-np.outer(self.tube.wave(frequency)[0], true_offsets))
        s = as_displayed(self.flaws, frequency, s * travel[:, :, None] * travel[:, None, :])
        noise = 3e-4 * self.random.normal(size=(*s.shape, 2)) @ (1, 1j)
        return NetworkSweep(name, frequency, s + noise, **stated)

    def truth(self, frequency, lengths, kind):
        radians = max(lengths) * self.radians_per_metre(frequency)
        return Truth(self.eps, self.tan_delta, radians, self.flaws, kind)


def _scan(load, pattern, travel, random):
    position = np.linspace(0, travel, 61)
    signal = 2e-3 * pattern(position)
    return Scan(load, position, signal + np.hypot(0.003 * signal, 5e-8) * random.normal(size=61))


def _by_hand(load, pattern, travel, random):
    """Two minima, with the meter's VSWR, or where that is high the width at twice the reading."""
    grid = np.linspace(0, travel, 501)
    level = pattern(grid)
    # Ripple from the screw and the harmonic makes small dips, which an operator passes over.
    lowest = [i for i in range(1, 500) if level[i] == level[max(i - 60, 0) : i + 60].min()]
    minima, ratios, widths = [], [], []
    for index in lowest[:2]:
        fine = grid[index] + np.linspace(-1, 1, 201) * grid[1]
        near = pattern(fine)
        place, floor = fine[near.argmin()], near.min()
        minima.append(round(place + travel / 1250 * random.normal(), 7))
        ratios.append(math.sqrt(level.max() / floor))
        away = travel * np.geomspace(1e-5, 0.1, 200)
        sides = (np.interp(2 * floor, pattern(place + way * away), away) for way in (-1, 1))
        widths.append(sum(sides))
    slips = 1 + 0.02 * random.normal(size=len(minima))
    if min(ratios) > 5:
        return HandReadings(load, minima, widths=widths * slips)
    return HandReadings(load, minima, np.maximum(ratios * slips, 1))
