"""Redraw Figs. 15 and 16 of Schweig (1982), Part II: the dispersion of square guides."""

import matplotlib.pyplot as plt
import numpy as np

from tandelta.app.plots.rect import plot_dispersion
from tandelta.models import Material
from tandelta.models.rect import CrossSection, sweep_modes

SIDE = 1e-3
V = np.linspace(2, 12, 26)


def main() -> None:
    figure, axes = plt.subplots(2, figsize=(7, 7), layout="constrained")
    for ax, eps in zip(axes, (2.1, 13.1), strict=True):
        square = CrossSection.rod(Material(eps), SIDE, SIDE)
        frequencies = V / (SIDE * np.sqrt(eps - 1)) * 299_792_458 / (2 * np.pi)
        methods = ("full-vector", "marcatili-closed")
        sweeps = [sweep_modes(square, frequencies, count=6, method=method) for method in methods]
        plot_dispersion(*sweeps, x=V, xlabel="Normalised frequency V", ax=ax)
        ax.set(title=f"The first six modes of a square guide, K₁ = {eps}", ylim=(0, 1))
    figure.savefig("rect_dispersion.png", dpi=90)


if __name__ == "__main__":
    main()
