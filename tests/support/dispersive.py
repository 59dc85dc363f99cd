"""Synthetic sweeps of a dispersive material, by scikit-rf's lines and not the product's."""

import numpy as np
import skrf

from tandelta.analysis import HandReadings, Load, NetworkSweep

GUIDES = {"WR90": (22.86e-3, 8.2, 12.4), "WR10": (2.54e-3, 75, 110), "coax": (None, 0.2, 18)}


def debye(static, infinity, tau):
    return lambda f: infinity + (static - infinity) / (1 + 2j * np.pi * f * tau)


def sweep(law, guide, length, *, ports=1, points=41, noise=5e-4, seed=0, error=0.0):
    """Of a piece in perfect walls, shorted or between two ports. It is `error` (m) longer than
    it is said to be."""
    width, low, high = GUIDES[guide]
    band = skrf.Frequency(low, high, points, "GHz")
    k, cutoff = band.w / 299792458, np.pi / width if width else 0
    empty, filled = (np.sqrt(eps * k**2 - cutoff**2 + 0j) for eps in (1, law(band.f)))
    line = skrf.media.DefinedGammaZ0(band, z0_port=50, z0=50 * empty / filled, gamma=1j * filled)
    piece = line.line(length + error, "m")
    s = (piece ** line.short() if ports == 1 else piece).s
    scatter = np.random.default_rng(seed).normal(0, noise, (*s.shape, 2)) @ [1, 1j]
    return NetworkSweep(f"{1e3 * length:g} mm", band.f, s + scatter, length=length)


def by_hand(law, guide, lengths, *, points=3, seed=0):
    """Minima and VSWRs of wafers in a slotted line, with some noise."""
    random, records = np.random.default_rng(seed), []
    sweeps = [sweep(law, guide, length, points=points, noise=0) for length in lengths]
    for i, frequency in enumerate(sweeps[0].frequency):
        beta = np.sqrt((2 * np.pi * frequency / 299792458) ** 2 - (np.pi / GUIDES[guide][0]) ** 2)
        loads = [("short", None, -0.9999), *((x.sample, x.length, x.s[i, 0, 0]) for x in sweeps)]
        for name, length, gamma in loads:
            turns = np.angle(-gamma) / 2 + np.pi * np.arange(3, 6) + random.normal(0, 1e-3, 3)
            vswr = (1 + abs(gamma)) / (1 - abs(gamma)) * random.normal(1, 0.005)
            load = Load(sample=name, frequency=frequency, length=length)
            records.append(HandReadings(load, turns / beta, (max(vswr, 1),)))
    return records
