"""What the `rect` command is asked, in SI."""

import re
from dataclasses import dataclass

from ....analysis.quantities import parse_quantities, parse_quantity
from ....models.errors import InputError, require_choice, require_positive
from ....models.material import Material
from ....models.rect import CrossSection, RectSweep, sweep_modes
from ....models.rect.solve import METHODS
from ...prediction.mode_text import surrounding
from ...sweep import MOST_SOLUTIONS, Row, require_few_points, swept_keys
from . import RectOptions


@dataclass(frozen=True)
class Request:
    """The points to solve at, and the guide's surroundings. `swept` names the keys that vary."""

    options: RectOptions
    points: list[Row]
    swept: list[str]
    cladding: Material
    substrate: Material | None
    substrate_thickness: float | None
    fd_grid: tuple[int, int]

    def section(self, core: Material, point: Row) -> CrossSection:
        """The guide at one point."""
        return CrossSection.rod(
            core,
            point["width_m"],
            point["height_m"],
            cladding=self.cladding,
            substrate=self.substrate,
            substrate_thickness=self.substrate_thickness,
            ground=self.options.ground,
        )

    def solve(self, cores: list[Material], method: str) -> RectSweep:
        """The modes by `method`, with one core material for each point."""
        return sweep_modes(
            [self.section(*pair) for pair in zip(cores, self.points, strict=True)],
            [point["frequency_hz"] for point in self.points],
            count=self.options.modes,
            method=method,
            tolerance=self.options.tolerance,
            fd_grid=self.fd_grid,
        )


def parse_request(options: RectOptions) -> Request:
    """Check `options` and convert them."""
    require_choice("method", options.method, METHODS)
    ranges = {
        "frequency_hz": parse_quantities(options.frequency, "frequency", "--frequency"),
        "width_m": parse_quantities(options.width, "length", "--width"),
        "height_m": parse_quantities(options.height, "length", "--height"),
    }
    for key, values in ranges.items():
        require_positive(key.partition("_")[0], values)
    swept = swept_keys(ranges)
    if len(swept) > 1 and ("frequency_hz" in swept or len({len(ranges[key]) for key in swept}) > 1):
        raise InputError(
            "Sweep the frequency or the size, not both. --width and --height can run in step "
            "if they have the same number of points."
        )
    require_few_points({key: ranges[key] for key in swept[:1]}, MOST_SOLUTIONS)
    points = [
        {key: values[index % len(values)] for key, values in ranges.items()}
        for index in range(max(map(len, ranges.values())))
    ]
    thickness = None
    if options.substrate_thickness is not None:
        thickness = parse_quantity(options.substrate_thickness, "length", "--substrate-thickness")
    cladding = surrounding("cladding", options.clad_eps, options.clad_tan_delta)
    grid = _fd_grid(options.fd_grid)
    return Request(options, points, swept, cladding, _substrate(options), thickness, grid)


def _substrate(options: RectOptions) -> Material | None:
    if options.substrate_eps is not None:
        return surrounding("substrate", options.substrate_eps, options.substrate_tan_delta or 0.0)
    if options.substrate_tan_delta is not None or options.substrate_thickness is not None:
        raise InputError("A substrate needs its permittivity. Add --substrate-eps X.")
    return None


def _fd_grid(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*(\d{1,6})\s*,\s*(\d{1,6})\s*", text)):
        raise InputError(f"--fd-grid is {text!r}, but it takes two whole numbers, like 15,8.")
    return int(match[1]), int(match[2])
