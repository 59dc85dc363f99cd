"""From synthetic probe scans of KRS-5 to the loss of a fiber made of it: the README's picture."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from tandelta.analysis import Fixture, Scan, invert, predict, read_records
from tandelta.app.plots.scan import plot_scans
from tandelta.models import Guide
from tandelta.models.fiber import fiber_mode

FREQUENCY = 94.75e9
RADII = np.linspace(0.16e-3, 0.26e-3, 101)

records = read_records(Path(__file__).with_name("synthetic-krs5-scans.csv"))
result = invert(records, Fixture(Guide.named("WR10"), mount="wafer"))
loss = predict(result, FREQUENCY, lambda core: fiber_mode(core, RADII, FREQUENCY).loss_db_per_m)
figures = [loss[index] for index in range(len(RADII))]
band = np.transpose([f.interval or (f.value - 2 * f.u, f.value + 2 * f.u) for f in figures])

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
plot_scans([record for record in records if isinstance(record, Scan)], result, ax=left)
right.semilogy(RADII * 1e3, loss.value, lw=1, label="HE11, with its 95 % band")
right.fill_between(RADII * 1e3, *band, alpha=0.3, lw=0)
metal = Guide.named("WR10").loss_db_per_m(FREQUENCY, conductivity=5.8e7)
right.axhline(metal, color="0.4", ls="--", lw=1, label="Copper WR-10")
right.set(xlabel="Fiber radius (mm)", ylabel="Loss (dB/m)")
title = f"ε′ = {result.eps:.2f} ± {result.u_eps:.2f}, tan δ = {result.tan_delta:.4f}"
right.set_title(f"{title} ± {result.u_tan_delta:.4f}", fontsize="medium")
right.legend(loc="center right")
figure.savefig("scans-to-fiber.png", dpi=110)
