"""Map the error of the two wedge heuristics against the full-wave backscatter.

Saves wedge-heuristic-error.png in the current folder and prints a summary as a Markdown table.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import BoundaryNorm

from tandelta.models import Material
from tandelta.models.wedge import diffraction

MATERIALS = {
    "ε′ = 2.06, tan δ = 0.0006": Material(2.06, 0.0006),
    "ε′ = 4, tan δ = 0.5": Material(4, 0.5),
    "ε = 7.4 − 1.1j, μ = 1.4 − 0.67j": Material(7.4, 0.15, 1.4, 0.48),
    "ε′ = 31.7, tan δ = 0.017": Material(31.7, 0.017),
}
HEURISTICS = [("herman-volakis", "hard"), ("utd", "hard"), ("utd", "soft")]
LEVELS_DB = [-20, -10, -6, -3, -1, 1, 3, 6, 10, 20]

# One row for each wedge angle; its incidences fill the air from 0° to 180° − α.
ANGLES_DEG = np.linspace(2, 80, 27)[:, None]
INCIDENCES_DEG = (180 - ANGLES_DEG) * (np.arange(160) + 0.5) / 160


def errors_db(material: Material) -> list[np.ma.MaskedArray]:
    """Each heuristic's echo width over the exact one."""
    wedge = (material, np.radians(ANGLES_DEG), np.radians(INCIDENCES_DEG))
    exact = {each: diffraction(*wedge, polarization=each).d for each in ("hard", "soft")}
    return [
        20 * np.ma.log10(abs(diffraction(*wedge, method=method, polarization=each).d / exact[each]))
        for method, each in HEURISTICS
    ]


def draw(errors: dict[str, list[np.ma.MaskedArray]]) -> None:
    figure, axes = plt.subplots(
        len(HEURISTICS),
        len(errors),
        figsize=(11, 7),
        sharex=True,
        sharey=True,
        layout="constrained",
    )
    colors = plt.cm.ScalarMappable(BoundaryNorm(LEVELS_DB, 256, extend="both"), "RdBu_r")
    angles = np.broadcast_to(ANGLES_DEG, INCIDENCES_DEG.shape)
    for column, (name, maps) in zip(axes.T, errors.items(), strict=True):
        for ax, error in zip(column, maps, strict=True):
            style = {"cmap": colors.cmap, "norm": colors.norm, "extend": "both"}
            ax.contourf(INCIDENCES_DEG, angles, error, LEVELS_DB, **style)
            ax.plot([88, 10], [2, 80], color="gray", linewidth=0.8)
        column[0].set_title(name, fontsize=10)
        column[-1].set_xlabel("Incidence φ′ (°)")
    for ax, (method, polarization) in zip(axes[:, 0], HEURISTICS, strict=True):
        ax.set_ylabel(f"{method}, {polarization}\nWedge angle α (°)")
    figure.colorbar(colors, ax=axes, label="Heuristic echo width over the exact one (dB)")
    figure.savefig("wedge-heuristic-error.png", dpi=90)


def print_summary(errors: dict[str, list[np.ma.MaskedArray]]) -> None:
    print("| Material |", " | ".join(f"`{name}`, {each}" for name, each in HEURISTICS), "|")
    print("|---" * (1 + len(HEURISTICS)) + "|")
    for name, maps in errors.items():
        cells = (np.percentile(abs(error.compressed()), [50, 90]) for error in maps)
        print(f"| {name} |", " | ".join(f"{half:.1f} / {most:.1f}" for half, most in cells), "|")


def main() -> None:
    errors = {name: errors_db(material) for name, material in MATERIALS.items()}
    draw(errors)
    print_summary(errors)


if __name__ == "__main__":
    main()
