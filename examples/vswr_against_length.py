"""Redraw Figs. 7 to 10 of Schweig (1982), Part III: 1/VSWR against a shorted sample's length."""

import matplotlib.pyplot as plt
import numpy as np

from tandelta.models import Guide, Material, shorted_reflection

FREQUENCY, GUIDE = 94.75e9, Guide.named("WR10")
P = (GUIDE.cutoff_frequency / FREQUENCY) ** 2
MATERIALS = (("Teflon", Material(2.1, 0.002), 10), ("KRS-5", Material(32, 0.02), 4))

figure, axes = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
for ax, (name, material, wavelengths) in zip(axes, MATERIALS, strict=True):
    eps, tan_delta = material.eps, material.tan_delta
    filled = 2 * np.pi / GUIDE.gamma(FREQUENCY, eps).imag
    d = np.linspace(0.1, wavelengths, 4000)
    size = abs(shorted_reflection(GUIDE, FREQUENCY, material.permittivity, d * filled))
    ax.semilogy(d, (1 - size) / (1 + size), label="exact")
    peaks = np.pi * d * eps * tan_delta / np.sqrt((eps - P) * (1 - P))
    ax.plot(d, peaks, ":", label="peaks, Eq. 24")
    ax.plot(d, peaks * (1 - P) / (eps - P), ":", label="valleys, Eq. 25 corrected")
    ax.hlines([1 / 1.2, 10**-1.5], 0, wavelengths, "gray", "dashed", label="VSWR 1.2 and 30 dB")
    ax.set(
        title=f"{name}: ε′ = {eps}, tan δ = {tan_delta}",
        xlabel="Length in wavelengths of the filled guide",
        ylabel="1/VSWR",
        ylim=(3e-4, 1.3),
    )
    ax.legend(loc="lower right", fontsize="small")
figure.savefig("vswr_against_length.png", dpi=90)
