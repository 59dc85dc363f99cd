"""A fixture in section, as it is analysed. The drawings are not to scale."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes

from ...analysis.fixture import Fixture
from ...analysis.quantities import format_length
from ...analysis.result import Method
from .sketch import WALL, Sketch, corners
from .style import nth_style

# In the sketch's units: the height of a line's inside, and of a gap, which is drawn far too wide.
_BORE, _GAP = 10, 1.4
_MOST_LISTED = 2


@dataclass(frozen=True, kw_only=True)
class Placement:
    """What the samples add to a fixture, in metres. What is left empty is drawn with no figure.

    sizes: their lengths, or the diameters of rods.
    backings, gaps: drawn only if some are not zero.
    offsets: for each port, those that the samples have.
    short_stayed: an insert's reference short stood behind the backing.
    """

    sizes: Sequence[float] = ()
    backings: Sequence[float] = ()
    gaps: Sequence[float] = ()
    offsets: Sequence[Sequence[float]] = ((), ())
    short_stayed: bool = False
    colour: str = nth_style(0).colour


def draw_fixture(
    ax: Axes, fixture: Fixture, method: Method, placement: Placement | None = None
) -> Axes:
    """The fixture's own lengths, gaps, offsets and backing are used where it states them."""
    given = placement or Placement()
    gaps = fixture.gaps or given.gaps or (fixture.gap,)
    given = replace(
        given,
        sizes=fixture.diameters or fixture.lengths or given.sizes,
        backings=given.backings if fixture.backing is None else (fixture.backing,),
        gaps=gaps,
        offsets=[(x,) for x in fixture.offsets] if fixture.offsets else given.offsets,
    )
    draw, height = DRAWINGS[method]
    draw(Sketch(ax, height, given.colour), fixture, given)
    return ax


def aspect_of(method: Method) -> float:
    """The drawing's height over its width."""
    return DRAWINGS[method][1] / 100


def _slotted_line(sketch: Sketch, fixture: Fixture, given: Placement) -> None:
    plane, upper, lower, length, air = 70, 38, 11, 13, 13 * any(given.backings)
    front = plane - (length + air * given.short_stayed) * (fixture.mount == "insert")
    for bottom, name in ((upper, "reference"), (lower, "sample")):
        end = plane if name == "reference" else front + length + air
        _line(sketch, fixture, 2, end, bottom, shorted=True)
        top = bottom + _BORE + WALL
        sketch.shape(corners(12, 38, top - WALL, top), "0.8")
        sketch.metal(24.7, 25.3, top - 3.5, top + 2)
        sketch.metal(23, 27, top + 2, top + 4)
        sketch.words(2, bottom - 4, name, "left", fontweight="bold")
    top = upper + _BORE + WALL
    sketch.words(25, top + 6.5, "probe")
    start, end = (20, 9) if fixture.scale == "toward-source" else (9, 20)
    sketch.arrow((start, top + 2), (end, top + 2))
    sketch.words(9, top + 4.5, "scale", "left")
    sketch.plane(plane, lower - WALL - 1, top + 4)
    sketch.words(plane, top + 6.5, "plane of the reference short")
    if fixture.mount:
        face = "front face" if fixture.mount == "wafer" else "back face"
        where = "behind the backing" if given.short_stayed else f"at the {face}"
        sketch.words(
            plane + 3, upper + _BORE / 2, f"{fixture.mount} mount:\nthis short is\n{where}", "left"
        )
    _shorted_sample(sketch, fixture, given, front, length, air, lower)


def _one_port(sketch: Sketch, fixture: Fixture, given: Placement) -> None:
    port, bottom, length, air = 14, 13, 20, 18 * any(given.backings)
    front = port + 34 * _has_air(given.offsets[0])
    _line(sketch, fixture, 2, front + length + air, bottom, shorted=True)
    _port(sketch, 1, port, front, bottom, given.offsets[0])
    _shorted_sample(sketch, fixture, given, front, length, air, bottom)
    sketch.words(front + length + air + 3, bottom + _BORE / 2, "short", "left")


def _two_port(sketch: Sketch, fixture: Fixture, given: Placement) -> None:
    front, back, bottom = 39, 61, 13
    _line(sketch, fixture, 2, 98, bottom)
    _sample(sketch, fixture, given, front, back, bottom)
    for number, (face, away) in enumerate(((front, -29), (back, 29)), 1):
        offsets = given.offsets[number - 1]
        _port(sketch, number, face + away * _has_air(offsets), face, bottom, offsets)


def _fabry_perot(sketch: Sketch, fixture: Fixture, given: Placement) -> None:
    bottom = 13
    _line(sketch, fixture, 2, 98, bottom)
    _sample(sketch, fixture, given, 39, 61, bottom)
    for start, end, y, name in (
        (8, 30, bottom + _BORE + 3.5, "incident"),
        (30, 8, bottom - 3.5, "reflected"),
        (72, 94, bottom - 3.5, "transmitted"),
    ):
        sketch.arrow((start, y), (end, y))
        sketch.words((start + end) / 2, y + (3 if y > bottom else -3), name)


def _free_space(sketch: Sketch, fixture: Fixture, given: Placement) -> None:
    centre, incidence = 50 + 25j, fixture.incidence or 0.0
    for mouth, way, name in ((18, -1, "port 1"), (82, 1, "port 2")):
        half = [(mouth, 7), (mouth + 10 * way, 2), (mouth + 16 * way, 2)]
        for side in (1, -1):
            sketch.line([x for x, _ in half], [25 + side * y for _, y in half], width=2)
        sketch.words(mouth + 9 * way, 36, name)
    sketch.arrow((20, 25), (80, 25))
    turn = cmath.exp(1j * incidence)
    slab = (centre + complex(*corner) * turn for corner in corners(-3, 3, -14, 14))
    sketch.sample([(each.real, each.imag) for each in slab])
    sketch.words(50, 5, _measure("thickness", given.sizes))
    if incidence:
        normal = centre - 22 * turn
        sketch.line([centre.real, normal.real], [centre.imag, normal.imag], "-.")
        arc = centre - 16 * np.exp(1j * np.linspace(0, incidence, 20))
        sketch.line(arc.real, arc.imag)
        polarization = (fixture.polarization or "").upper()
        sketch.words(31, 22, f"{math.degrees(incidence):.4g}° {polarization}".strip(), "right")


def _cavity(sketch: Sketch, fixture: Fixture, given: Placement) -> None:
    assert fixture.resonator
    left, right, bottom, top, middle = 6, 76, 14, 38, 41
    width, height, *length = map(format_length, fixture.resonator.sizes)
    hole, beyond = (3.6, 4) if fixture.holes else (0, 0)
    for x in (left - WALL, right):
        sketch.metal(x, x + WALL, bottom - WALL, top + WALL)
    for y in (bottom - WALL, top):
        sketch.metal(left, middle - hole, y, y + WALL)
        sketch.metal(middle + hole, right, y, y + WALL)
    for x in np.linspace(left, right, 11)[1:-1]:
        reach = 9 * math.sin(math.pi * (x - left) / (right - left))
        if abs(x - middle) > 1:
            sketch.arrow((x, 26 - reach), (x, 26 + reach))
    sketch.words(left + 3.5, 26, "E", style="italic")
    sketch.sample(corners(middle - 2.5, middle + 2.5, bottom - beyond, top + beyond))
    sketch.pointer(_measure("rod ⌀", given.sizes), (middle - 5, 45), (middle - 1, 35), "right")
    if fixture.holes:
        sketch.pointer(
            _measure("holes ⌀", [fixture.holes]), (middle + 9, 45), (middle + 3, top + 0.6), "left"
        )
    across = f"width {width}, length {length[0]}; TE10p" if length else f"diameter {width}; TM010"
    sketch.span(left, right, 7, across)
    sketch.rise(right + 4, bottom, top, f"height\n{height}")


def _open_resonator(sketch: Sketch, fixture: Fixture, given: Placement) -> None:
    assert fixture.resonator
    radius, spacing = map(format_length, fixture.resonator.sizes)
    flat, apex, gap = 78, 10, _GAP * any(given.gaps)
    y = np.linspace(10, 42, 40)
    sketch.shape([(apex - 2, 10), *zip(apex + (y - 26) ** 2 / 70, y, strict=True), (apex - 2, 42)])
    sketch.metal(flat, flat + 2, 10, 42)
    x = np.linspace(apex + 2, flat, 60)
    for side in (1, -1):
        sketch.line(x, 26 + side * 4 * np.hypot(1, (flat - x) / 24), "--")
    sketch.sample(corners(flat - gap - 5, flat - gap, 13, 39))
    sketch.words(apex - 2, 46, f"mirror of radius {radius}", "left")
    sketch.words(42, 26, "beam", color="0.35")
    sketch.pointer(_measure("slab", given.sizes), (flat - 3, 44), (flat - gap - 2.5, 37))
    if gap:
        sketch.pointer(
            _measure("gap", given.gaps, "\n"), (flat + 4, 26), (flat - gap / 2, 26), "left"
        )
    sketch.span(apex, flat, 7, f"spacing {spacing}")


def _line(
    sketch: Sketch,
    fixture: Fixture,
    left: float,
    right: float,
    bottom: float,
    *,
    shorted: bool = False,
) -> None:
    for y in (bottom - WALL, bottom + _BORE):
        sketch.metal(left, right, y, y + WALL)
    if not fixture.guide.width:
        sketch.metal(left, right, bottom + (_BORE - WALL) / 2, bottom + (_BORE + WALL) / 2)
    if shorted:
        sketch.shape(
            corners(right, right + 1.6, bottom - WALL - 1, bottom + _BORE + WALL + 1), "black"
        )


def _sample(
    sketch: Sketch, fixture: Fixture, given: Placement, front: float, back: float, bottom: float
) -> None:
    top, gapped, text = bottom + _BORE, any(given.gaps), _measure("gap", given.gaps)
    if fixture.guide.width:
        sketch.sample(corners(front, back, bottom, top - _GAP * gapped))
    else:
        inner = (WALL + _GAP * gapped) / 2
        outer = (
            _BORE - _GAP * (gapped if fixture.outer_gap is None else fixture.outer_gap > 0)
        ) / 2
        for side in (1, -1):
            middle = bottom + _BORE / 2
            sketch.sample(corners(front, back, middle + side * inner, middle + side * outer))
        text += (
            " on each conductor"
            if fixture.outer_gap is None
            else f" inner, {format_length(fixture.outer_gap)} outer"
        )
    if gapped or fixture.outer_gap:
        sketch.pointer(text, (front + 4, top + 7), (front + 4, top - _GAP / 3))
    sketch.span(front, back, bottom - 4, _measure("length", given.sizes, "\n"))


def _shorted_sample(
    sketch: Sketch,
    fixture: Fixture,
    given: Placement,
    front: float,
    length: float,
    air: float,
    bottom: float,
) -> None:
    _sample(sketch, fixture, given, front, front + length, bottom)
    if air:
        middle, top = front + length + air / 2, bottom + _BORE
        sketch.arrow((front + length, top - 2.5), (front + length + air, top - 2.5), "<->")
        sketch.arrow((middle, top - 2.5), (middle, top + 2.7), "-")
        sketch.words(99, top + 2.7, _measure("backing", given.backings), "right", va="bottom")


def _port(
    sketch: Sketch, number: int, plane: float, face: float, bottom: float, offsets: Sequence[float]
) -> None:
    sketch.plane(plane, bottom - 4, bottom + _BORE + 3)
    sketch.words(plane, bottom + _BORE + 5, f"port {number}")
    if plane != face:
        sketch.span(plane, face, bottom - 4, _measure("offset", offsets, "\n"))


def _has_air(offsets: Sequence[float]) -> bool:
    return not offsets or any(offsets)


def _measure(name: str, metres: Sequence[float], between: str = " ") -> str:
    """Such as "length 2 mm", "length 2, 3 mm" or "length 2 to 5 mm"."""
    sizes = sorted(set(metres))
    if not sizes:
        return name
    first, last = format_length(sizes[0]), format_length(sizes[-1])
    joint = " to " if len(sizes) > _MOST_LISTED else ", "
    listed = last if first == last else f"{first.removesuffix(last[-3:])}{joint}{last}"
    return f"{name}{between}{listed}".replace("-", "−")


# Each method's drawing, and its height where the width is 100.
DRAWINGS: dict[Method, tuple[Callable[[Sketch, Fixture, Placement], None], float]] = {
    "slotted-line": (_slotted_line, 60),
    "one-port": (_one_port, 34),
    "two-port": (_two_port, 34),
    "fabry-perot": (_fabry_perot, 34),
    "free-space": (_free_space, 44),
    "cavity": (_cavity, 50),
    "open-resonator": (_open_resonator, 50),
}
