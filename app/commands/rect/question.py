"""The guide and the points that `tandelta rect` was asked about, read and checked."""

import re

from ....analysis.quantities import parse_quantity
from ....models.errors import InputError, require_choice, require_positive
from ....models.material import Material
from ....models.metals import conductivity_of
from ....models.rect import CrossSection
from ....models.rect.solve import METHODS
from ...prediction.mode_text import surrounding
from ...sweep import MOST_SOLUTIONS, Ranges, Row, parse_ranges, require_few_points, swept_keys
from .options import RectOptions

SIZES = {"width_m", "height_m"}


class Question:
    """All but the core's material. `asked` are the points, and `swept` their keys that vary."""

    def __init__(self, options: RectOptions) -> None:
        require_choice("method", options.method, METHODS)
        self.options, ranges = options, parse_ranges(options)
        self.swept, self.asked = swept_keys(ranges), _in_step(ranges)
        self.thickness = None
        if (text := options.substrate_thickness) is not None:
            self.thickness = parse_quantity(text, "length", "--substrate-thickness")
        self.cladding = surrounding("cladding", options.clad_eps, options.clad_tan_delta)
        self.fd_grid, self.substrate = _fd_grid(options.fd_grid), _substrate(options)
        self.has_ground = options.ground or options.ground_metal is not None
        self.conductivity, self.budget = _conductivity(options.ground_metal), None
        if options.loss_budget is not None:
            self.budget = parse_quantity(options.loss_budget, "attenuation", "--loss-budget")
            require_positive("loss budget", self.budget)
        self.is_bent = "bend_radius_m" in ranges or self.budget is not None
        if self.is_bent and options.method != "full-vector":
            raise InputError("Bends are solved by --method full-vector only.")

    def section(self, core: Material, point: Row) -> CrossSection:
        """The guide at one point."""
        return CrossSection.rod(
            core,
            point["width_m"],
            point["height_m"],
            cladding=self.cladding,
            substrate=self.substrate,
            substrate_thickness=self.thickness,
            ground=self.has_ground,
            ground_conductivity=self.conductivity,
        )


def _in_step(ranges: Ranges) -> list[Row]:
    """The points of a sweep of one quantity, or of the sizes together."""
    for key, values in ranges.items():
        require_positive(key.rpartition("_")[0].replace("_", " "), values)
    swept = swept_keys(ranges)
    if len(swept) > 1 and (set(swept) != SIZES or len({len(ranges[key]) for key in swept}) > 1):
        raise InputError(
            "Sweep the frequency or the size, not both, or else the bend radius alone. --width and "
            "--height can run in step if they have the same number of points."
        )
    require_few_points({key: ranges[key] for key in swept[:1]}, MOST_SOLUTIONS)
    return [
        {key: values[index % len(values)] for key, values in ranges.items()}
        for index in range(max(map(len, ranges.values())))
    ]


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


def _conductivity(metal: str | None) -> float:
    if metal is not None and metal.strip()[:1] in "0123456789.+-":
        return parse_quantity(metal, "conductivity", "--ground-metal")
    return conductivity_of(metal or "perfect")
