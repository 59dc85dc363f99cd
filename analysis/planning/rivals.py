"""The wrong branches that samples leave open."""

from dataclasses import dataclass, replace

import numpy as np

from ...models.arrays import Complexes, Floats
from ...models.material import wavenumber
from ..methods.holder import GAP_CURVATURE, OWN_SHARE
from ..methods.shorted.roots import nearby_root
from ..uncertainty import u_walls
from .cases import Cases
from .experiment import Experiment
from .information import OWN, after_fitting, own_errors, whitened
from .noise import bench_noise

# A rival whose χ² is expected to be this large stays improbable, even with the luck of the noise
# and a flaw of the bench to help it.
RULED_OUT = 64.0
# The inversion keeps a branch that lies a little outside the range from 1 to `eps_max`.
_LOWEST, _OVER = 0.9, 1.03


@dataclass(frozen=True, eq=False)
class Rivals:
    """The wrong `permittivity` values that `count` samples have not ruled out, each in its `case`.

    `evidence[rival]` is JᵀJ of those samples' readings, by the unknowns that they share (ln ε′,
    tan δ, the walls and the detector) and by the misfit.
    """

    experiment: Experiment
    cases: Cases
    case: Floats
    permittivity: Complexes
    evidence: Floats
    count: int

    def __len__(self) -> int:
        return len(self.case)

    @property
    def near(self) -> bool:
        """Whether one lies so near the truth that the expected ε′ could not choose between them."""
        expected = self.experiment.material.eps
        truth = abs(self.cases.eps[self.case] - expected)
        return bool(
            np.any(abs(np.real(self.permittivity) - expected) < 1.5 * truth + 0.01 * expected)
        )

    def adding(self, length: float) -> "Rivals":
        """Those that are left after one more sample of this `length` (m)."""
        evidence = self.evidence + self._evidence(np.array([length]))[:, 0]
        left = _chi_squared(evidence) < RULED_OUT
        return replace(
            self,
            case=self.case[left],
            permittivity=self.permittivity[left],
            evidence=evidence[left],
            count=self.count + 1,
        )

    def left_by(self, lengths: Floats) -> Floats:
        """How many would be left after one more sample, for each of these `lengths` (m)."""
        evidence = self.evidence[:, None] + self._evidence(lengths)
        return np.sum(_chi_squared(evidence) < RULED_OUT, axis=0)

    def _evidence(self, lengths: Floats) -> Floats:
        """`[rival, length, unknown, unknown]`.

        Γ turns too sharply near a resonance to be linearised. So the misfit is taken inside the
        sample, as w = γd − atanh(zγ/γ₀) (Eq. 15), and scaled back by the slope of the true Γ.
        """
        experiment, (cases, index) = self.experiment, np.unique(self.case, return_inverse=True)
        guide, frequency, empty = experiment.guide, experiment.frequency, experiment.gamma
        length = lengths + self.cases.miss[cases, self.count, None]
        face = experiment.face(self.cases.eps[cases, None], length)
        short = experiment.short_at_face(length)
        ratio, length = (face / short)[index], length[index, :, None]
        rival = self.permittivity[:, None, None]
        gamma = guide.gamma(frequency, rival, conductivity=experiment.conductivity)
        tanh = ((1 + face) / (1 - face))[index] * (gamma / empty)
        # The short's own impedance acts as a little more length.
        plate = experiment.short_at_face(0.0)
        deeper = (1 + plate) / (1 - plate) / empty
        misfit = _wrapped(gamma * (length + deeper) - np.arctanh(tanh))
        scale = (1 - tanh**2) * (empty / gamma) * ((1 - face) ** 2 / (2 * short))[index]
        by_gamma = scale * (length - tanh / (1 - tanh**2) / gamma)
        by_eps = by_gamma * ((gamma**2 - guide.cutoff_wavenumber**2) / (2 * gamma))
        by_walls = by_gamma * (gamma - guide.gamma(frequency, rival)) + scale * gamma * deeper
        moved, inserted = 2 * empty * ratio, experiment.fixture.mount == "insert"
        noise, (u_length, u_seating) = (
            bench_noise(experiment, ratio),
            own_errors(experiment, lengths),
        )
        by_gap = by_eps * experiment.gap_effect(rival)
        changes = (
            (scale * gamma + moved * inserted) * u_length[:, None],
            moved * u_seating,
            OWN_SHARE * by_gap,
            by_eps,
            1j * by_eps,
            by_walls * u_walls(experiment.options.uncertainties, experiment.fixture) / 2,
            noise.detector * np.exp(1j * np.angle(ratio)),
            scale * misfit,
        )
        # Each rival has its own gap resonances, too many to solve. They may turn Γ either way.
        scatter = experiment.gap_scatter * abs(by_gap) * np.exp(1j * (np.angle(ratio) + np.pi / 4))
        rows = whitened(ratio, np.stack(changes, axis=-1), noise, GAP_CURVATURE * by_gap, scatter)
        return after_fitting(len(OWN), rows.mT @ rows)


def rivals_of(experiment: Experiment, cases: Cases, length: float) -> Rivals:
    """Those that one sample leaves. Begin with the longest, whose branches lie closest."""
    roots = _roots(experiment, cases.eps, cases.cut(np.array([length]))[:, 0])
    wrong = abs(roots / experiment.permittivity(cases.eps) - 1) > 1e-4
    wrong &= (np.real(roots) > _LOWEST) & (np.real(roots) < _OVER * experiment.options.eps_max)
    case = np.nonzero(wrong)[0]
    unseen = Rivals(experiment, cases, case, roots[wrong], np.zeros((len(case), 1, 1)), 0)
    return unseen.adding(length)


def _roots(experiment: Experiment, eps: Floats, length: Floats) -> Complexes:
    """`[case, root]` at the middle frequency, padded with NaN.

    `permittivity_roots` also proves that none is missing, which takes too long for a search.
    """
    guide, middle = experiment.guide, experiment.middle
    frequency, face = experiment.frequency[middle], experiment.face(eps, length)[:, middle, None]
    length = length[:, None]
    opaque = experiment.gamma[middle] * length * (1 - face) / (1 + face)
    top = np.imag(guide.gamma(frequency, _OVER * experiment.options.eps_max)) * length.max()
    # Two seeds in γd for each branch, moved once by Eq. 15, and one for a sample that is opaque.
    ladder = 1j * np.arange(0.5, top + np.pi, np.pi / 2)
    seeds = np.hstack((ladder + _wrapped(np.arctanh(ladder / opaque) - ladder), opaque))
    start = (guide.cutoff_wavenumber**2 - (seeds / length) ** 2) / wavenumber(frequency) ** 2
    loads = np.broadcast_arrays(frequency, face, length, 0.0, experiment.conductivity, start)
    roots = np.sort(nearby_root(guide, *(each.ravel() for each in loads)).reshape(start.shape))
    return np.where(abs(np.diff(roots, prepend=np.nan)) < 1e-5 * abs(roots), np.nan, roots)


def _wrapped(angle: Complexes) -> Complexes:
    """Less the nearest multiple of jπ."""
    return angle - 1j * np.pi * np.round(np.imag(angle) / np.pi)


def _chi_squared(evidence: Floats) -> Floats:
    """What is left of the misfit once all the unknowns have been fitted."""
    return after_fitting(evidence.shape[-1] - 1, evidence)[..., 0, 0]
