"""Draw the manual's pictures of the bench, with the strokes that the report uses."""

from tandelta.analysis import Fixture
from tandelta.app.plots.axes import new_figure
from tandelta.app.plots.fixture import aspect_of, draw_fixture

PANEL_WIDTH = 5.0  # In inches.

DRAWINGS = {
    "mounts": [
        ("--mount wafer", Fixture("WR90", mount="wafer"), "slotted-line"),
        ("--mount insert", Fixture("WR90", mount="insert"), "slotted-line"),
    ],
    "offsets": [
        (
            "--length 5mm --offsets 20mm,25mm",
            Fixture("WR90", lengths=["5mm"], offsets=["20mm", "25mm"]),
            "two-port",
        ),
        (
            "--length 5mm --offsets 20mm --backing 8mm",
            Fixture("WR90", lengths=["5mm"], offsets=["20mm"], backing="8mm"),
            "one-port",
        ),
    ],
    "gaps": [
        ("--guide WR90 --gap 50um", Fixture("WR90", gap="50um"), "two-port"),
        (
            "--guide coax:7mm --gap 10um/30um",
            Fixture("coax:7mm", gap="10um", outer_gap="30um"),
            "two-port",
        ),
    ],
    "resonators": [
        (
            "--resonator cylinder:90x30mm --holes 3.2mm",
            Fixture(resonator="cylinder:90x30mm", holes="3.2mm", diameters=["3mm"]),
            "cavity",
        ),
        (
            "--resonator open:150mm,88mm",
            Fixture(resonator="open:150mm,88mm", lengths=["2mm"]),
            "open-resonator",
        ),
    ],
}

for name, panels in DRAWINGS.items():
    aspect = max(aspect_of(method) for *_, method in panels)
    figure = new_figure(PANEL_WIDTH * len(panels), 0.4 + PANEL_WIDTH * aspect)
    for ax, (options, fixture, method) in zip(figure.subplots(1, len(panels)), panels, strict=True):
        draw_fixture(ax, fixture, method).set_title(options, family="monospace", size="medium")
    figure.savefig(f"{name}.png", dpi=100)
