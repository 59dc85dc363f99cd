"""Redraw Figs. 3 to 5 and 10 of Schweig (1982), Part I: the dispersion of round fibers."""

import matplotlib.pyplot as plt
import numpy as np

from tandelta.app.plots.fiber import plot_dispersion
from tandelta.models import Material
from tandelta.models.fiber import approximations, fiber_mode, fiber_modes

FREQUENCY = 94e9
K0 = 2 * np.pi * FREQUENCY / 299_792_458
V = np.linspace(0.2, 6, 300)

figure, axes = plt.subplots(2, 2, figsize=(10, 6.5), layout="constrained")
*fibers, comparison = axes.flat
for ax, (n1, n2) in zip(fibers, [(1.6, 1.0), (5.67, 1.0), (5.67, 1.6)], strict=True):
    radii = V / (K0 * np.sqrt(n1**2 - n2**2))
    plot_dispersion(fiber_modes(Material(n1**2), radii, FREQUENCY, cladding=Material(n2**2)), ax=ax)
    ax.set_title(f"n₁ = {n1}, n₂ = {n2}")

for n1 in (1.5, 5.667):
    mode = fiber_mode(Material(n1**2), V / (K0 * np.sqrt(n1**2 - 1)), FREQUENCY)
    comparison.plot(V, mode.b, label=f"HE11, n₁ = {n1}")
comparison.plot(V, approximations.lp01_closed_form(V)[0], "k--", label="LP01, closed form")
comparison.set(xlabel="Normalised frequency V", ylabel="B", title="The LP approximation, in air")
comparison.legend()
figure.savefig("fiber_dispersion.png", dpi=90)
