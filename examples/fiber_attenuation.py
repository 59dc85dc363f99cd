"""Redraw Figs. 12 and 13 of Schweig (1982), Part I: a fiber's loss over that of its bulk core."""

import matplotlib.pyplot as plt
import numpy as np

from tandelta.models import Material
from tandelta.models.fiber import fiber_modes

FREQUENCY = 94e9
K0 = 2 * np.pi * FREQUENCY / 299_792_458
V = np.linspace(0.2, 8, 500)

figure, axes = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
for ax, n1 in zip(axes, (1.5, 5.667), strict=True):
    radii = V / (K0 * np.sqrt(n1**2 - 1))
    for mode in fiber_modes(Material(n1**2), radii, FREQUENCY, names=["HE11", "TE01", "TM01"]):
        (line,) = ax.plot(V, n1 * mode.elsasser_r, label=mode.name)
        ax.plot(V, mode.core_fraction, ":", color=line.get_color())
    ax.set(
        title=f"n₁ = {n1}, in air",
        xlabel="Normalised frequency V",
        ylabel="n₁R (solid), core fraction (dotted)",
    )
    ax.grid(alpha=0.3)
    ax.legend()
figure.savefig("fiber_attenuation.png", dpi=90)
