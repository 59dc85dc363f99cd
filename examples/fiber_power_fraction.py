"""Redraw Figs. 6 to 9 of Schweig (1982), Part I: the share of the power that flows in the core."""

import matplotlib.pyplot as plt
import numpy as np

from tandelta.app.plots.fiber import plot_power_fraction
from tandelta.models import Material
from tandelta.models.fiber import approximations, fiber_modes, single_mode_band

FREQUENCY = 94e9
K0 = 2 * np.pi * FREQUENCY / 299_792_458
PANELS = [(1.6, 1.0, 0.2, 5), (5.67, 1.0, 0.2, 5), (5.67, 1.0, 1.8, 3), (5.67, 1.6, 1.8, 3)]

figure, axes = plt.subplots(2, 2, figsize=(10, 6.5), layout="constrained")
for ax, (n1, n2, first, last) in zip(axes.flat, PANELS, strict=True):
    core, cladding, v = Material(n1**2), Material(n2**2), np.linspace(first, last, 400)
    band = single_mode_band(core, cladding=cladding)
    if band.confined_v is not None:
        ax.axvspan(band.confined_v, band.cutoff_v, color="0.85", label="confined,\nsingle mode")
    ax.plot(v, approximations.lp01_closed_form(v)[1], "k--", linewidth=1, label="LP01")
    radii, names = v / (K0 * band.aperture), ["HE11", "TE01", "TM01"]
    plot_power_fraction(fiber_modes(core, radii, FREQUENCY, names=names, cladding=cladding), ax=ax)
    ax.set_title(f"n₁ = {n1}, n₂ = {n2}")
figure.savefig("fiber_power_fraction.png", dpi=90)
