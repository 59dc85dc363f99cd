"""Transmitted or reflected power against length, frequency or both, as a measurement."""

import math
from collections.abc import Sequence
from typing import Any

from ...estimation.branches import FEW_READINGS
from ...estimation.solution import Branch
from ...findings import warning
from ...fixture import Fixture
from ...options import Options
from ...records import PowerReadings
from ...result import Candidate, Result, with_findings
from ..holder import show_length
from ..measurement import Measurement
from ..slab_readings import BUDGET_NAMES, unused_findings
from .readings import Fringes


class FabryPerot(Measurement):
    """The `records` of one material."""

    method = "fabry-perot"
    budget_names = BUDGET_NAMES
    checks = "Check `guide`, the lengths, the incident power, and which wave each reading is of."

    def __init__(
        self, records: Sequence[PowerReadings], fixture: Fixture, options: Options
    ) -> None:
        self.options, self._fringes = options, Fringes(records, fixture, options)
        self.terms = [self._fringes]
        self.findings = list(unused_findings(fixture, options, "offset", "drift", "cable"))

    def how_to_decide(self, candidates: Sequence[Candidate]) -> str:
        densest, top = max(each.eps or 1 for each in candidates), self._fringes.rows.frequency.max()
        # In a sample under a quarter wave long, the power falls steadily as ε′ rises.
        length = math.pi / 2 / float(self._fringes.slab.phase(top, max(densest, 1), 1.0))
        return f"more frequencies or a further sample about {show_length(length)} long"

    def complete(self, result: Result, branch: Branch[Any] | None) -> Result:
        found = list(self._fringes.line_findings(result))
        # Among so many branches, and with a flaw or two to help, one may fit any powers by luck.
        if branch and branch.model.freedom > FEW_READINGS and branch.mode.log_support < 0:
            text = "These powers are no likelier from this material than from none at all, so the "
            found.append(warning("weak-fit", f"{text}fit may be luck. {self.checks}"))
        return with_findings(result, *found)
