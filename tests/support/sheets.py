"""Synthetic hand readings in a perfect WR-90 line, by the transmission-line formula."""

import numpy as np

LINE = ("--guide", "WR90", "--walls", "perfect", "--mount", "wafer")
_WIDTH = 22.86e-3


def sheet(materials):
    """A table of three pieces for each (material, °C), whose value is its ε′; tan δ is 0.02."""
    rows = ["sample,length_mm,frequency_GHz,minimum_mm,vswr,material,temperature_C"]
    for ghz in (9, 11):
        k = 2e9 * np.pi * ghz / 299792458
        air = np.sqrt(k**2 - (np.pi / _WIDTH) ** 2)
        nulls = np.pi / air * np.array([3, 4])
        rows += [f"short,,{ghz},{1e3 * z:.4f},,," for z in nulls]
        for (material, degrees), eps in materials.items():
            filled = np.sqrt(eps * (1 - 0.02j) * k**2 - (np.pi / _WIDTH) ** 2)
            for name, mm in (("A", 6), ("B", 11), ("C", 15)):
                impedance = 1j * air / filled * np.tan(filled * mm * 1e-3)
                gamma = (impedance - 1) / (impedance + 1)
                depth = (1 + abs(gamma)) / (1 - abs(gamma))
                rows += [
                    f"{name},{mm},{ghz},{1e3 * z:.4f},{depth:.4f},{material},{degrees}"
                    for z in nulls + (np.angle(gamma) + np.pi) / (2 * air)
                ]
    return "\n".join([*rows, ""])
