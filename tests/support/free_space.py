"""Synthetic free-space readings, from the simulator and none of the product's own physics."""

from dataclasses import replace

import numpy as np

from support.networks import noisy
from tandelta.analysis import AngleScan, Fixture, NetworkSweep
from tandelta.simulators.free_space import Horn, between

BAND = np.linspace(8.2e9, 12.4e9, 106)
ANGLES = np.radians(np.arange(15, 76, 2.5))
THROUGH, METAL = np.array([[0, 1], [1, 0]]), -np.eye(2)
MATCHED = Horn(), Horn(gain=0.6j, delay=4e-9)
ECHOING = (
    Horn(match=0.08j, echo_delay=4e-9, directivity=0.1),
    Horn(gain=0.6j, delay=4e-9, match=0.06, echo_delay=5.5e-9, directivity=-0.05j),
)


def fixture_of(sheet, **more):
    polarization = "tm" if sheet.tm else "te"
    return Fixture("free-space", incidence=sheet.incidence, polarization=polarization, **more)


def raw_sweeps(sheet, horns=MATCHED, frequency=BAND, noise=1e-4):
    """Of the sheet, the empty path and the plate, through horns that nothing has calibrated."""
    named = {"sheet": sheet.s(frequency), "empty": THROUGH, "metal plate": METAL}
    return [
        NetworkSweep(
            name,
            frequency,
            noisy(between(horns, frequency, s), noise, seed),
            **({"empty": True} if seed else {"length": sheet.thickness}),
        )
        for seed, (name, s) in enumerate(named.items())
    ]


def at_faces(sheet, frequency=BAND):
    """As a calibration at the sheet's two faces gives it."""
    air = np.exp(-2j * np.pi * frequency / 299792458 * sheet.thickness * np.cos(sheet.incidence))
    back = np.column_stack([air**0, air])
    s = sheet.s(frequency) * back[:, :, None] * back[:, None, :]
    return NetworkSweep("sheet", frequency, noisy(s, 1e-5), length=sheet.thickness)


def angle_scan(sheet, wave="reflected", frequency=35e9, angles=ANGLES, noise=0.0):
    """The sheet's own incidence is an error of the scale's zero."""
    turned = (replace(sheet, incidence=sheet.incidence + angle) for angle in angles)
    s = np.array([x.s(np.array([frequency]))[0, int(wave == "transmitted"), 0] for x in turned])
    power = abs(s) ** 2 * (1 + noise * np.random.default_rng(1).normal(size=len(s)))
    own = {"length": sheet.thickness, "polarization": "tm" if sheet.tm else "te"}
    return AngleScan("sheet", wave, frequency, angles, power, **own)
