"""One sample's material at each frequency, with every source of its uncertainty."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from ....models.arrays import Complexes, Floats
from ... import uncertainty
from ...fixture import Fixture
from ...options import Uncertainties
from ...result import Point
from ..estimates import estimate_fields, outer
from ..slab import Slab
from ..sources import Source, distance_source, line_sources, rounded_length
from .faces import Faces
from .pointwise import Solution, mended, model, solve, typical

# A point is ill-conditioned when the analyser's errors alone reach this fraction of ε or μ,
_ILL_CONDITIONED = 0.05
# and with μ also within this phase (rad) of a half-wave resonance of a low-loss sample.
_RESONANCE = 0.15
# So is one whose χ² is this many times the typical: a glitch, or a higher mode's resonance.
_GLITCH = 100


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample:
    """Covariances are `[point, part, part]`, of the real and imaginary parts of the material.

    effects: the change of the material for one standard uncertainty of each source.
    misfit: the typical χ² of a point, less what the sources' uncertainties explain.
    excess: the covariance that is added because of that misfit.
    """

    faces: Faces
    solution: Solution
    effects: dict[Source, Complexes]
    noise: Floats
    calibration: Floats
    excess: Floats
    misfit: float
    ill_conditioned: Floats

    @property
    def material(self) -> Complexes:
        """ε, and maybe μ, at each frequency."""
        return self.solution.material

    @property
    def analyser(self) -> Floats:
        """The covariance from the readings alone."""
        return self.noise + self.calibration + self.excess

    def points(self) -> list[Point]:
        """The result at each frequency."""
        covariance = self.analyser + sum(map(outer, self.effects.values()))
        faces, flags = self.faces, self.ill_conditioned.tolist()
        columns = (faces.frequency.tolist(), flags, estimate_fields(self.material, covariance))
        return [
            Point(
                sample=faces.sample, frequency=f, length=faces.length, ill_conditioned=ill, **fields
            )
            for f, ill, fields in zip(*columns, strict=True)
        ]


def sample_sources(
    faces: Faces, fixture: Fixture, given: Uncertainties, top: float
) -> list[Source]:
    """The uncertain inputs of one sample. `top` (Hz) is the highest frequency of any sample."""
    length, offset = uncertainty.u_length(given, faces.length), uncertainty.u_offset(given)
    sources = [distance_source("sample length", "length", length, shared=False)]
    if faces.holder:
        u_loss = faces.holder.u_attenuation
        sources.append(distance_source("holder length", "air", faces.holder.u_length))
        sources.append(Source("holder loss", "attenuation", u_loss, f"{u_loss:.2g} Np"))
    else:
        # Only the sum of the two offsets matters.
        text = f"{rounded_length(offset)} each"
        sources.append(Source("offsets", "air", offset * 2**0.5, text, shared=False))
    if faces.one_way:
        sources.append(distance_source("sample position", "position", offset, shared=False))
    return [source for source in sources if source.u] + line_sources(fixture, given, top)


def fit_sample(slab: Slab, faces: Faces, start: Complexes, sources: list[Source]) -> Sample:
    """Solve every point from `start`, and carry each uncertainty to it."""
    solution = mended(slab, faces, solve(slab, faces, start))
    gain, material = solution.gain, solution.material
    changes = _reading_changes(slab.coarse, faces, material, sources)
    chi_squared = _net_chi_squared(faces, solution, changes)
    misfit = float(typical(chi_squared))
    errors = faces.calibration.errors(faces.s)
    calibration = sum(outer(np.swapaxes(gain, 1, 2) * e[..., None]).sum(axis=1) for e in errors)
    excess = (
        _covariance(gain / np.sqrt(faces.weight)[:, None, :])
        * _widening(chi_squared)[:, None, None]
    )
    if material.shape[1] == 2:
        # With no transmission the branch, and so the product εμ, is unknown.
        excess[faces.opaque] += _covariance(material[faces.opaque, :, None])
    glitches = chi_squared > _GLITCH * max(misfit, 2)
    return Sample(
        faces=faces,
        solution=solution,
        effects={s: (gain @ c[..., None])[..., 0] for s, c in zip(sources, changes, strict=True)},
        noise=_covariance(gain * faces.noise),
        calibration=np.asarray(calibration),
        excess=excess,
        misfit=misfit,
        ill_conditioned=_ill_conditioned(slab, faces, solution) | glitches,
    )


def _reading_changes(
    slab: Slab, faces: Faces, material: Complexes, sources: list[Source]
) -> Complexes:
    """`[source, point, reading]`: the residual's change for one standard uncertainty."""
    modelled = model(slab, faces, material)
    changes = np.empty((len(sources), *faces.s.shape), complex)
    for change, source in zip(changes, sources, strict=True):
        step = source.step(slab)
        shift = source.shift(step)
        moved, line = faces.shifted(slab, shift), shift.apply(slab)
        change[:] = (moved.s - model(line, moved, material) - faces.s + modelled) / step
    return changes


def _net_chi_squared(faces: Faces, solution: Solution, changes: Complexes) -> Floats:
    """χ² of each point once the sources have moved as far as their uncertainties make likely."""
    scale = np.minimum(np.sqrt(solution.weight), 1 / faces.u)
    residual = scale * solution.residual
    slopes = scale * solution.unexplained(changes)
    flat = slopes.reshape(len(slopes), residual.size)
    normal = np.real(flat.conj() @ flat.T) + len(residual) * np.eye(len(flat))
    errors = np.linalg.solve(normal, -np.real(flat.conj() @ residual.ravel()))
    rest = residual + (errors @ flat).reshape(residual.shape)
    return (abs(rest) ** 2).sum(axis=1) + errors @ errors


def _widening(chi_squared: Floats) -> Floats:
    """The share by which each point's variance must grow, as its readings contradict each other."""
    usual = np.minimum(chi_squared, np.quantile(chi_squared, 0.9))
    nearby = uniform_filter1d(usual, max(len(usual) // 4, 1), mode="reflect")
    return np.maximum(chi_squared / 12 - 1, np.where(nearby > 4, nearby / 2 - 1, 0))


def _covariance(errors: Complexes) -> Floats:
    """From `[point, unknown, reading]`, for readings whose two parts err alike and apart."""
    errors = np.swapaxes(errors, 1, 2)
    return (outer(errors) + outer(1j * errors)).sum(axis=1)


def _ill_conditioned(slab: Slab, faces: Faces, solution: Solution) -> Floats:
    material = solution.material
    u = np.linalg.norm(solution.gain * faces.u[:, None, :], axis=2)
    flags = (u > _ILL_CONDITIONED * abs(material)).any(axis=1)
    if material.shape[1] == 1:
        return flags
    path = slab.guide.gamma(faces.frequency, material.prod(axis=1)) * faces.length
    half_waves = np.round(path.imag / np.pi)
    return (
        flags | faces.opaque | (half_waves > 0) & (abs(path - 1j * np.pi * half_waves) < _RESONANCE)
    )
