"""What the `wedge` command is asked."""

import math
from dataclasses import dataclass

from ....analysis.quantities import parse_quantities, parse_quantity
from ...sweep import AXES, MOST_SOLUTIONS, Ranges, require_few_points, swept_keys
from . import WedgeOptions

_SYMBOLS = {"angle_deg": "α", "incidence_deg": "φ′", "observation_deg": "φ"}


@dataclass(frozen=True)
class Request:
    """Every combination of the `ranges`, at a `distance` in metres or in the far field."""

    ranges: Ranges
    polarization: str
    method: str
    distance: float | None

    @property
    def swept(self) -> list[str]:
        """The keys that vary."""
        return swept_keys(self.ranges)

    def describe(self) -> str:
        """What all the points have in common, for people."""
        fixed = {
            key: AXES[key].text(values[0])
            for key, values in self.ranges.items()
            if key not in self.swept
        }
        words = [f"{symbol} = {fixed[key]}" for key, symbol in _SYMBOLS.items() if key in fixed]
        if "observation_deg" not in self.ranges:
            words.append("backscatter")
        words.append(f"{self.polarization} polarisation")
        if "frequency_hz" in fixed:
            words.append(fixed["frequency_hz"])
        if self.distance is not None:
            words.append(f"{self.distance:g} m from the tip")
        return ", ".join(words)


def parse_request(options: WedgeOptions) -> Request:
    """Check `options` and convert them."""
    ranges = {
        "frequency_hz": parse_quantities(options.frequency, "frequency", "--frequency"),
        "angle_deg": _degrees(options.angle, "--angle"),
        "incidence_deg": _degrees(options.incidence, "--incidence"),
    }
    if options.observation is not None:
        ranges["observation_deg"] = _degrees(options.observation, "--observation")
    require_few_points(ranges)
    if options.method == "full-wave":
        require_few_points({"angle_deg": ranges["angle_deg"]}, MOST_SOLUTIONS)
    distance = None
    if options.distance is not None:
        distance = parse_quantity(options.distance, "length", "--distance")
    return Request(ranges, options.polarization, options.method, distance)


def _degrees(text: str, flag: str) -> tuple[float, ...]:
    """As they were typed, without the rounding of the trip through radians."""
    return tuple(float(f"{math.degrees(x):.14g}") for x in parse_quantities(text, "angle", flag))
