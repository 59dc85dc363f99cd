"""The usual mistakes in a sweep or its description, as other ways to read it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....models.arrays import Floats
from ...findings import Finding, note, warning
from ...options import Options
from ...quantities import format_length
from ...uncertainty import rounded
from ..holder import show_length
from .empty_holder import EmptyLine, fit_delay
from .faces import Faces, at_faces
from .starts import closed_forms, distances, face_and_passage, scan

# Readings that lie this near to those of a dielectric need no slip to explain them,
AGREED = 0.012
# and one is worth weighing if it brings them this much nearer, and this near.
_NEARER, _NEAR = 0.6, 0.12
# The prior chances of a gap that is not there, of a wrong sign or convention, and of a sample that
# sits far from its place; and of a sum of offsets, and a length, each wrong by just what fits.
_NO_GAP, _MISSAVED, _MISPLACED, _WRONG_OFFSETS, _WRONG_LENGTH = 0.01, 0.005, 0.05, 0.0005, 0.001
_FEWEST_POINTS = 5
# A distance is sought for so many of a scan's materials, and so many wavelengths beyond the holder.
_MATERIALS_TRIED, _FARTHEST = 3, 20


class Reading(NamedTuple):
    """The `faces` if a slip of this prior `chance` was made, and what to say if it was."""

    faces: Faces
    chance: float
    finding: Finding


def disagreement(faces: Faces, top: float) -> float:
    """How far the readings lie from those of the nearest dielectric."""
    if len(faces.traces) == 1:
        return float(scan(faces, top)[1][0])
    return float(np.min(distances(faces, closed_forms(faces, top).eps), initial=np.inf))


def other_readings(faces: Faces, options: Options, stated: float) -> Iterator[Reading]:
    """Those that explain much of the `stated` disagreement. With μ there is none to explain."""
    top, name = options.eps_max, repr(faces.sweep.sample)
    if faces.slab.gap:
        text = f"{name} fits only with no air gap, so the stated one was left out. Check `gap`."
        gapless = replace(faces, slab=replace(faces.slab, gap=0.0))
        yield Reading(gapless, _NO_GAP, warning("gap-not-there", text))
    if options.magnetic:
        yield from _conjugated(faces, options, name)
    elif stated > AGREED:
        trials = (*_conjugated(faces, options, name), *_signs(faces, name))
        for each in (*trials, *_distances(faces, top, name), *_lengths(faces, options, name)):
            if disagreement(each.faces, top) < min(_NEARER * stated, _NEAR):
                yield each


def _conjugated(faces: Faces, options: Options, name: str) -> Iterator[Reading]:
    if len(faces.frequency) >= _FEWEST_POINTS:
        holder, sweep = faces.holder, replace(faces.sweep, s=faces.sweep.s.conj())
        if holder and not isinstance(holder, EmptyLine):
            holder = replace(holder, through=holder.through.conj())
        finding = warning(
            "phases-reversed",
            f"{name} fits only with its phases reversed, so it was taken to follow the exp(−iωt) "
            "time convention and conjugated. Check how the file was made.",
        )
        yield Reading(at_faces(sweep, holder, faces.slab, options), _MISSAVED, finding)


def _signs(faces: Faces, name: str) -> Iterator[Reading]:
    if faces.waves[-1] and not faces.holder:
        finding = warning(
            "sign-flipped",
            f"{name} fits only with the sign of S21 flipped, which was undone. A guide that is "
            "joined upside down does that, as does the wrong root in a calibration.",
        )
        yield Reading(faces.times([1 - 2 * wave for wave in faces.waves]), _MISSAVED, finding)
    if faces.waves == [0, 1] and not faces.sides.any():
        finding = note(
            "reflection-flipped",
            f"The reflections of {name} fit only with their sign flipped: it sits an odd number "
            "of quarter waves off, or the calibration took the wrong root. The result allows for "
            "that.",
        )
        yield Reading(faces.times([-1, 1]), _MISPLACED, finding)


def _distances(faces: Faces, top: float, name: str) -> Iterator[Reading]:
    """The traces' sizes give the material whatever their phases, which then give the distances."""
    if not faces.waves[-1]:
        return
    alone, side = faces.sides != 0, faces.sides[0]
    if side:
        (moved,) = _delays(faces, top, [alone])
        text = f"The position of {name} was fitted, as its reflection does not suit the offsets."
        yield Reading(
            faces.shifted("position", moved / side), _MISPLACED, note("position-fitted", text)
        )
    if not faces.holder:
        more, *moved = _delays(faces, top, [~alone, alone] if side else [~alone])
        faces = faces.shifted("offsets", more)
        if side:
            faces = faces.shifted("position", moved[0] / side)
        # The offset of a lone reflection is its position, so the other takes up the rest.
        changes = (0.5 + np.array([-1, 1]) * side / 4) * more + np.array([1, -1]) * faces.moved
        first, second = (format_length(round(x, 4)) for x in changes + (faces.sweep.offsets or 0))
        finding = warning(
            "offsets-wrong",
            f"The offsets of {name} add up to about {show_length(abs(more))} too "
            f"{'little' if more > 0 else 'much'}: {first} and {second} fit, and were used. "
            "In a thin sample μ looks alike. Measure the holder, as `empty_holder`, to be sure.",
        )
        yield Reading(faces, _WRONG_OFFSETS, finding)


def _delays(faces: Faces, top: float, free: list[Floats]) -> list[float]:
    """The further air (m) in the path of each set of traces that is `free`."""
    frequency, found = faces.frequency[faces.searched], []
    beta = np.imag(faces.slab.gamma_air(frequency))
    reach = 2 * abs(faces.air).max() + 2 * faces.length + _FARTHEST * math.tau / beta.max()
    for eps in scan(faces, top, free)[0][:_MATERIALS_TRIED]:
        model = faces.slab.filled(frequency, faces.length, eps)[..., faces.waves]
        turns = model * faces.s[faces.searched].conj()
        delays, coherence = np.array([fit_delay(turns @ x, beta, 0.0, reach) for x in free]).T
        found.append((round(coherence.sum(), 2), delays.tolist()))
    return max(found, key=lambda each: each[0])[1]


def _lengths(faces: Faces, options: Options, name: str) -> Iterator[Reading]:
    """The face's reflection gives ε whatever the length, and the passage then gives that."""
    if len(faces.traces) < 2 or faces.opaque.any():
        return
    face, passage = face_and_passage(faces)
    slab, frequency = faces.slab, faces.frequency[faces.searched]
    gamma = slab.gamma_air(frequency) * (1 - face) / (1 + face)
    eps = max(np.median(np.real(slab.index_squared(frequency, gamma))), 1.0)
    beta = slab.phase(frequency, eps, 1.0)
    length = fit_delay(passage.conj(), beta, faces.length, 10 * faces.length)[0]
    if length > 0:
        sweep = replace(faces.sweep, length=length)
        finding = warning(
            "length-wrong",
            f"{name} would fit if it were {format_length(rounded(length, 3))} long, not "
            f"{format_length(faces.length)}. Check `lengths`; if that is right, the sample is "
            "magnetic, so give `magnetic=True`.",
        )
        found = replace(at_faces(sweep, faces.holder, slab, options), doubted=("length",))
        yield Reading(found, _WRONG_LENGTH, finding)
