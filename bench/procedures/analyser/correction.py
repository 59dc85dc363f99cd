"""From the raw sweeps of the standards to corrected S-parameters, with scikit-rf."""

from collections.abc import Mapping, Sequence

import numpy as np
from skrf import Frequency, Network
from skrf.calibration import SOLT, TRL, OnePort, TwoPortOnePath, compute_switch_terms

from ....analysis.fixture import Fixture
from ....models.arrays import Complexes, Floats
from ....models.constants import MU_0
from ....models.metals import surface_impedance
from ...roles import Assembly
from .analyser_plan import AnalyserPlan
from .steps import LINE, OBSTACLES, THRU, Step


def ideal_wave(assembly: Assembly, fixture: Fixture, hertz: Floats) -> Complexes:
    """What an `assembly` of empty line reflects from its end, or else passes on."""
    assert fixture.conductivity is not None
    length = sum(length for _, length in assembly.sections)
    gamma = fixture.guide.gamma(hertz, conductivity=fixture.conductivity)
    if assembly.end is None:
        return np.exp(-gamma * length)
    metal = surface_impedance(hertz, fixture.conductivity) * gamma / (2j * np.pi * hertz * MU_0)
    reflection = {"short": (metal - 1) / (metal + 1), "open": 1.0, "load": 0.0}[assembly.end]
    return reflection * np.exp(-2 * gamma * length)


class Correction:
    """Solved from the mean raw `s` of each of the `standards`, at the frequencies `hertz`.

    Its results are at the flanges, and normalised to the empty line.
    """

    def __init__(
        self, plan: AnalyserPlan, hertz: Floats, standards: Mapping[Step, Complexes]
    ) -> None:
        self._frequency = Frequency.from_f(hertz, unit="Hz")
        self._method = method = plan.calibration.method
        # By name: a reflection that stood on each port in turn becomes one two-port.
        measured: dict[str, Complexes] = {}
        ideals: dict[str, Complexes] = {}
        obstacles = [s for step, s in standards.items() if step.name in OBSTACLES]
        for step, s in standards.items():
            if step.name in OBSTACLES:
                continue
            ports, wave = s.shape[1], ideal_wave(step.assembly, plan.fixture, hertz)[:, None, None]
            if step.assembly.end is None:
                measured[step.name], ideals[step.name] = s, wave * (1 - np.eye(ports))
            else:
                own = s * np.diag(np.arange(ports) == step.side - 1)
                measured[step.name] = measured.get(step.name, 0) + own
                ideals[step.name] = wave * np.eye(ports)
        if method == "trl":
            # Any three unlike reciprocal two-ports give the switch terms, on any analyser.
            reciprocal = self._networks([measured[THRU], measured[LINE], *obstacles])
            order = (THRU, "short", LINE)
            self._solved = TRL(
                self._networks([measured[name] for name in order]),
                self._networks([ideals[name] for name in order]),
                switch_terms=compute_switch_terms(reciprocal),
            )
        elif method != "instrument":
            sweeps = self._networks([*measured.values()]), self._networks([*ideals.values()])
            two_port = SOLT if method == "solt" else TwoPortOnePath
            self._solved = OnePort(*sweeps) if method == "sol" else two_port(*sweeps, n_thrus=1)

    def apply(self, sweeps: Sequence[Complexes]) -> Complexes:
        """Correct one mounting: its one sweep, or on one path that and the one turned round."""
        if self._method == "instrument":
            forward, *turned = sweeps
            return np.dstack([forward[:, :, 0], turned[0][:, ::-1, 0]]) if turned else forward
        networks = self._networks(sweeps)
        if self._method == "one-path":
            # Without a turn it is a reflection, which nothing from port 2 reaches.
            return self._solved.apply_cal((networks[0], networks[-1])).s  # pyright: ignore
        return self._solved.apply_cal(networks[0]).s

    def _networks(self, sweeps: Sequence[Complexes]) -> list[Network]:
        return [Network(frequency=self._frequency, s=s) for s in sweeps]
