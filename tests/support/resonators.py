"""The reference resonators as records, and synthetic sweeps."""

import numpy as np

from tandelta.analysis import Fixture, NetworkSweep, Resonance


def readings_of(row):
    """The records and the fixture of a row of cavity.csv or open-resonator.csv."""
    if "thickness_mm" in row:
        resonator = f"open:{row['curvature_mm']}mm,{row['length_mm']}mm"
        size = {"length": row["thickness_mm"] / 1e3}
    else:
        resonator = f"box:{row['width_mm']}x{row['height_mm']}x{row['length_mm']}mm"
        if row["mode"] == "TM010":
            resonator = f"cylinder:{2 * row['radius_mm']}x{row['height_mm']}mm"
        size = {"diameter": row["rod_radius_mm"] / 500}
    empty = Resonance("empty", row["empty_frequency_GHz"] * 1e9, row["empty_unloaded_q"])
    loaded = Resonance("A", row["sample_frequency_GHz"] * 1e9, row["sample_unloaded_q"], **size)
    return [empty, loaded], Fixture(resonator=resonator)


def sweep_of(couplers, modes, frequency=None, *, name="A", phase=True, seed=0, **piece):
    """By default 201 points over eight widths of the first of the `modes`."""
    if frequency is None:
        frequency = modes[0].frequency * (1 + np.linspace(-4, 4, 201) / couplers.loaded_q(modes[0]))
    trace = couplers.trace(frequency, modes, np.random.default_rng(seed))
    s = np.zeros((len(frequency), 2, 2), complex)
    s[:, int(couplers.kind != "reflection"), 0] = trace if phase else abs(trace)
    return NetworkSweep(name, frequency, s, **piece)


def codes(found):
    return {finding.code for finding in found.findings}
