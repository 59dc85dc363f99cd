import numpy as np
import pytest
from matplotlib.colors import to_hex

from tandelta.analysis import Fixture, Result
from tandelta.analysis.methods.comparison import Series
from tandelta.analysis.result import Point
from tandelta.app.plots.axes import new_figure
from tandelta.app.plots.fit import draw_fit
from tandelta.app.plots.fixture import Placement, draw_fixture
from tandelta.app.plots.result import plot_branches, plot_constant
from tandelta.app.plots.style import sample_styles
from tandelta.app.rounding import band_text


def drawn(fixture, method, **placement):
    return draw_fixture(new_figure().add_subplot(), fixture, method, Placement(**placement))


@pytest.mark.parametrize(
    ("mount", "stayed", "side"),
    [("wafer", False, min), ("insert", False, max), ("insert", True, None)],
)
def test_the_reference_plane_is_at_the_face_that_the_mount_names(mount, stayed, side):
    ax = drawn(Fixture("WR90", mount=mount), "slotted-line", backings=[0.01], short_stayed=stayed)
    (plane,) = (line.get_xdata()[0] for line in ax.lines if line.get_linestyle() == "-.")
    (sample,) = (patch.get_xy()[:, 0] for patch in ax.patches if patch.get_hatch())
    assert plane == side(sample) if side else plane > max(sample)


@pytest.mark.parametrize(
    ("stated", "method", "figures"),
    [
        (
            {"guide": "WR90", "gap": "30um", "backing": "5mm"},
            "one-port",
            ["gap 30 µm", "backing 5 mm"],
        ),
        (
            {"guide": "WR90", "offsets": ["8mm", "-1mm"]},
            "two-port",
            ["offset 8 mm", "offset −1 mm"],
        ),
        (
            {"guide": "coax:7mm", "gap": "10um", "outer_gap": "30um"},
            "fabry-perot",
            ["10 µm inner, 30 µm outer"],
        ),
        (
            {"resonator": "cylinder:90x30mm", "holes": "6mm"},
            "cavity",
            ["diameter 90 mm", "holes ⌀ 6 mm"],
        ),
        (
            {"resonator": "open:150mm,88mm", "gap": "9um"},
            "open-resonator",
            ["spacing 88 mm", "gap 9 µm"],
        ),
    ],
)
def test_a_drawing_has_the_figures_that_were_analysed(stated, method, figures):
    ax = drawn(Fixture(**stated), method, sizes=[2e-3, 4e-3, 3e-3])
    words = " ".join(text.get_text() for text in ax.texts).replace("\n", " ")
    for figure in (*figures, "2 to 4 mm"):
        assert figure in words


def test_a_sample_looks_the_same_in_every_plot_and_unlike_the_others_in_greyscale():
    points = [
        Point(sample=name, frequency=1e10, eps=4.0, u_eps=0.1, tan_delta=loss, branches=(4.0,))
        for name, loss in (("A", None), ("B", 0.01), ("C", 0.02))
    ]
    result = Result(
        eps=4, tan_delta=0.01, method="one-port", points=tuple(points), material="$PTFE"
    )

    def looks(lines):
        return [(to_hex(line.get_color()), line.get_marker()) for line in lines]

    eps, loss = (
        plot_constant(result, x, ax=new_figure().add_subplot()) for x in ("eps", "tan_delta")
    )
    every = looks(plot_branches(result, ax=new_figure().add_subplot()).lines)
    assert len({marker for _, marker in every}) == 3
    assert looks(bar[0] for bar in eps.containers) == every
    assert looks(bar[0] for bar in loss.containers) == every[1:]
    assert np.array(eps.containers[0][2][0].get_segments())[0, :, 1] == pytest.approx([3.8, 4.2])
    assert eps.get_title("left") == r"\$PTFE, one-port, 10 GHz"


@pytest.mark.parametrize(
    ("hertz", "text"),
    [
        ([8.2e9, 12.4e9], "8.2–12.4 GHz"),
        ([3e5, 3e9], "0.3 MHz–3 GHz"),
        ([9.40001e9, 9.4e9], "9.4–9.40001 GHz"),
    ],
)
def test_a_band_tells_its_ends_apart(hertz, text):
    assert band_text(hertz) == text


def test_a_bound_on_the_loss_and_a_point_left_out_are_named():
    point = Point(sample="A", frequency=1e10, eps=4.0, tan_delta=0.01, ill_conditioned=True)
    result = Result(eps=4, tan_delta=0.01, method="one-port", loss="upper-bound", points=(point,))
    ax = plot_constant(result, "tan_delta", ax=new_figure().add_subplot())
    assert ax.get_ylabel() == "tan δ (upper bound)"
    assert "A (ill-conditioned)" in ax.get_legend_handles_labels()[1]


def test_a_single_reading_is_drawn_on_the_scale_of_its_uncertainty():
    x, read, u = np.array([[1e10], [0.9], [0.01]])
    named = {"quantity": "|Γ|", "sample": "A", "detail": "", "against": None}
    series = Series(**named, x=x, read=read, model=read + 1e-9, u=u)
    upper, lower = new_figure().subplots(2)
    draw_fit([series], sample_styles(None, ["A"]), upper, lower)
    assert upper.get_ylim() == pytest.approx((0.88, 0.92), abs=0.01)
