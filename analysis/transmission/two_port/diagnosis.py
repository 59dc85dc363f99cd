"""What a two-port sweep says about the sample and the set-up, beyond ε and μ."""

import numpy as np

from ....models.arrays import Complexes
from ...quantities import format_frequency
from ...records import NetworkSweep
from ..slab import Slab
from ..sources import rounded_length
from .pointwise import model
from .sample import Sample
from .search import POOR_FIT, Search

# Differences between the two directions that no fair calibration leaves.
_LOPSIDED = 0.05
_IMPLAUSIBLE = 100.0


def sweep_warnings(sweep: NetworkSweep, search: Search) -> list[str]:
    """Warnings about the readings themselves."""
    name, faces, warnings = repr(sweep.sample), search.faces, []
    if search.conjugated:
        warnings.append(
            f"{name} fits only with its phases reversed, so it was taken to follow the exp(−iωt) "
            "time convention and conjugated. Check how the file was made."
        )
    best = search.branches[0]
    if best.score > _IMPLAUSIBLE and best.misfit < POOR_FIT:
        warnings.append(
            f"On every branch {name} changes with frequency as few passive materials do. Unless "
            "it is resonant, check --length and --offsets: the branch may be wrong."
        )
    gain = np.linalg.svd(sweep.s[np.argsort(sweep.frequency)], compute_uv=False)[:, 0] - 1
    allowed = faces.calibration.rms.max(axis=1) + 5 * faces.noise.max() + 1e-4
    if (active := np.mean(gain > allowed)) > 0.1:
        warnings.append(
            f"{name} is not passive: at {active:.0%} of its frequencies more power leaves than "
            f"enters, by up to {(1 + gain.max()) ** 2 - 1:.1%}. The loss reads too low; "
            "calibrate the analyser again."
        )
    (s11, s12), (s21, s22) = np.moveaxis(sweep.s, 0, -1)
    limit = _LOPSIDED + 5 * faces.noise.max()
    if s12.any() and s21.any() and np.median(abs(s21 - s12)) > limit:
        warnings.append(
            f"S21 and S12 of {name} differ, which no isotropic sample can cause. Their mean is "
            "used; check the calibration, and that no magnet biases the sample."
        )
    if not faces.one_way and np.median(abs(abs(s11) - abs(s22))) > limit:
        warnings.append(
            f"The two faces of {name} reflect unequally, so the result is only an effective value. "
            "Check that the sample is uniform and sits square in the holder."
        )
    return warnings


def sample_warnings(slab: Slab, sample: Sample) -> list[str]:
    """Warnings about the solution."""
    faces, name, warnings = sample.faces, repr(sample.faces.sample), []
    magnetic, count = sample.material.shape[1] == 2, len(faces.frequency)
    if sample.misfit > POOR_FIT:
        warnings.append(_misfit_warning(slab, sample))
    if faces.opaque.mean() > 0.05 and not magnetic:
        warnings.append(
            f"{name} is opaque at {faces.opaque.sum()} of {count} frequencies. There ε comes from "
            "the reflection alone, which cannot check that μ = 1; measure a thinner sample."
        )
    ill = sample.ill_conditioned
    if ill.any() and (magnetic or ill.mean() > 0.05):
        first = format_frequency(faces.frequency[ill][0])
        warnings.append(
            f"{name} is ill-conditioned at {ill.sum()} of {count} frequencies, the first at "
            f"{first}: it is too thin, opaque or near a half-wave resonance there. "
            "A sample about a quarter of a wavelength long does best."
        )
    if magnetic and faces.one_way:
        warnings.append(
            f"{name} was measured from one side only, so ε and μ depend strongly on its position. "
            "Measure all four S-parameters, or state the doubt with --u-offset."
        )
    gain = (
        np.imag(sample.material)
        > 3 * np.sqrt(np.diagonal(sample.analyser, 0, 1, 2)[:, 1::2]) + 0.01
    )
    if magnetic and gain.any(axis=1).mean() > 0.2:
        warnings.append(
            f"ε or μ of {name} shows gain, which a passive sample cannot have. Check the sum of "
            "--offsets, or measure it with --empty."
        )
    elif magnetic and not faces.holder and np.median(np.real(sample.material[:, 1])) < 0.97:
        warnings.append(
            f"μ′ of {name} is below 1. Ferrites and metal powders can do that, but so does an "
            "error in the sum of --offsets: measure the holder with --empty to be sure."
        )
    return warnings


def placement_notes(sweep: NetworkSweep, search: Search, slab: Slab) -> list[str]:
    """Where the readings put the sample, if that is not where it was said to be."""
    faces, notes = search.faces, []
    if faces.holder:
        change = faces.holder.length - faces.length - sum(sweep.offsets or ())
        notes.append(
            f"The empty holder is {rounded_length(faces.holder.length, 6)} long electrically: "
            f"{rounded_length(change, 2)} {'more' if change > 0 else 'less'} than "
            f"{faces.sample!r} and its offsets. The measured length is used."
        )
    if search.flipped:
        notes.append(
            f"{faces.sample!r} sits an odd number of quarter waves from its stated place, too far "
            "to measure in this band. The result allows for that."
        )
    elif abs(faces.moved) * np.imag(slab.gamma_air(faces.frequency[-1])) > 0.01:
        notes.append(
            f"{faces.sample!r} sits {rounded_length(faces.moved, 2)} nearer port "
            f"{1 + (faces.moved > 0)} than stated. The result allows for that."
        )
    if faces.one_way:
        notes.append(f"{faces.sample!r} was measured in one direction only.")
    return notes


def _misfit_warning(slab: Slab, sample: Sample) -> str:
    """Names the likeliest cause: μ, the holder's length, or neither."""
    faces, material = sample.faces, sample.material
    start = (
        f"Reflection and transmission of {faces.sample!r} disagree by "
        f"{np.sqrt(sample.misfit / 2):.1f} times their uncertainty, which is widened to match."
    )
    with_mu = np.column_stack((material, np.full(len(material), 1 + 1e-6)))
    by_mu = (model(slab, faces, with_mu) - faces.s + sample.solution.residual) / 1e-6
    mu, _ = _explanation(sample, by_mu)
    air, explained = _explanation(sample, -faces.s * slab.gamma_air(faces.frequency)[:, None], True)
    if explained > 0.8 and not faces.holder:
        return (
            f"{start} Either the offsets add up to about {rounded_length(air.real, 1)} too "
            f"{'little' if air.real > 0 else 'much'}, or the sample is magnetic. "
            "Measure the holder with --empty, or solve for μ with --magnetic."
        )
    # A real μ has loss, or is above 1.
    if sample.misfit > 10 * POOR_FIT or (mu.imag < 0.3 * abs(mu) and mu.real > mu.imag):
        return (
            f"{start} The sample looks magnetic: solve for μ with --magnetic. If it is not, "
            "check --guide, --length, --offsets and --gap: even the branch may be wrong."
        )
    return f"{start} Check the calibration, --length and --offsets, and look for an air gap."


def _explanation(sample: Sample, slope: Complexes, real: bool = False) -> tuple[complex, float]:
    """The multiple of `slope` that best explains the residuals, and the share of χ² explained."""
    solution = sample.solution
    slope = solution.unexplained(slope)
    norm = np.sum(solution.weight * abs(slope) ** 2) + 1e-300
    multiple = complex(np.sum(solution.weight * slope.conj() * solution.residual) / norm)
    size = abs(multiple.real if real else multiple)
    return multiple, float(size**2 * norm / solution.chi_squared.sum())
