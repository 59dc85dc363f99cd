"""What a two-port sweep says about the sample and the set-up, beyond ε and μ."""

from collections.abc import Iterator, Sequence

import numpy as np

from ....models.arrays import Floats
from ....models.errors import InputError
from ...findings import Finding, note, warning
from ...fixture import Fixture
from ...options import Options
from ...quantities import format_frequency, format_length
from ...result import Point, Result
from ...uncertainty import rounded, u_s
from ..analyser import require_signal
from ..holder import show_length
from .empty_holder import EmptyLine
from .faces import Faces

# Differences between the two directions that no fair calibration leaves.
_LOPSIDED = 0.05
# With nothing transmitted, only a metal or an open connector reflects this much.
_TOTAL = 0.95
# A shift of the sample is mentioned from this phase (rad) of the empty line.
_NOTICED = 0.02
# With μ, a point says little within this phase (rad) of a half-wave resonance.
_RESONANCE = 0.15
# A trouble at this share of the frequencies is worth a warning.
_MANY = 0.05
# A μ′ below the first is found only above a resonance, where its loss is above the second.
_LOW_MU, _RESONANT_LOSS = 0.97, 0.1


def require_sample(faces: Faces, magnetic: bool) -> None:
    """Refuse a sweep that cannot give what is asked of it."""
    name = repr(faces.sweep.sample)
    faces.slab.require_searchable(faces.frequency[-1], faces.length)
    require_signal(faces.sweep.sample, faces.traces)
    if not faces.waves[-1] or not faces.opaque.all():
        return
    if faces.waves[0] or np.median(abs(faces.s[:, 0])) > _TOTAL:
        raise InputError(
            f"Nothing seems to be connected: {name} transmits nothing, and absorbs nothing that "
            "shows. Check the cables, and that the holder is not shorted."
        )
    if magnetic:
        raise InputError(
            f"{name} transmits nothing above the noise, and the reflection alone cannot give "
            "both ε and μ. Measure a thinner sample."
        )


def require_plausible_mu(result: Result) -> None:
    """Refuse a μ that was not asked for, if it is below 1 without the loss of a resonance."""
    if (result.mu or 1) < _LOW_MU and (result.mu_tan_delta or 0) < _RESONANT_LOSS:
        raise InputError(
            f"The readings fit only with μ′ = {result.mu:.2g}, which hardly any material has. A "
            "length that is so many times the stated one would do the same, as would other "
            "offsets. Check `lengths` and `offsets`; if they are right, give `magnetic=True`."
        )


def sweep_findings(faces: Faces, options: Options) -> Iterator[Finding]:
    """Of the readings themselves."""
    name, s = repr(faces.sweep.sample), faces.sweep.s
    noise = 5 * max(trace.noise for trace in faces.traces)
    if len(faces.traces) == 1:
        which = "transmission" if faces.waves[0] else "reflection"
        yield note(
            "one-parameter",
            f"Only the {which} of {name} was fitted. That can hardly check the offsets or that "
            "μ = 1, and only its course across the band tells the branches apart.",
        )
        return
    gain = np.linalg.svd(s, compute_uv=False)[:, 0] - 1
    stated = u_s(options.uncertainties) if faces.sweep.u_s is None else faces.sweep.u_s.max((1, 2))
    if (active := np.mean(gain > stated + noise + 1e-4)) > 2 * _MANY:
        yield warning(
            "not-passive",
            f"{name} is not passive: at {active:.0%} of its frequencies more power leaves than "
            f"enters, by up to {(1 + gain.max()) ** 2 - 1:.1%}. The loss reads too low; "
            "calibrate the analyser again.",
        )
    (s11, s12), (s21, s22) = np.moveaxis(s, 0, -1)
    if s12.any() and s21.any() and np.median(abs(s21 - s12)) > _LOPSIDED + noise:
        yield warning(
            "not-reciprocal",
            f"S21 and S12 of {name} differ, which no isotropic sample can cause. Their mean is "
            "used; check the calibration, and that no magnet biases the sample.",
        )
    if faces.sides.any() and options.magnetic:
        yield warning(
            "one-sided-mu",
            f"{name} was measured from one side only, so ε and μ depend strongly on its position. "
            "Measure all four S-parameters, or state the doubt with `u_offset`.",
        )
    elif faces.sides.any():
        yield note("one-direction", f"{name} was measured in one direction only.")
    elif np.median(abs(abs(s11) - abs(s22))) > _LOPSIDED + noise:
        yield warning(
            "not-symmetric",
            f"The two faces of {name} reflect unequally, so the result is only an effective value. "
            "Check that the sample is uniform and sits square in the holder.",
        )
    if faces.opaque.mean() > _MANY and not options.magnetic:
        yield warning(
            "opaque",
            f"{name} is opaque at {faces.opaque.sum()} of {len(s)} frequencies. There ε comes from "
            "the reflection alone, which cannot check that μ = 1; measure a thinner sample.",
        )


def holder_findings(faces: Faces, stated: Fixture) -> Iterator[Finding]:
    """What the empty holder showed, against the fixture as it was `stated`."""
    holder = faces.holder
    if isinstance(holder, EmptyLine):
        text = f"The empty holder is {format_length(rounded(holder.length, 5))} long electrically"
        if offsets := faces.sweep.offsets if any(faces.sweep.offsets or ()) else None:
            more = holder.length - faces.length - sum(offsets)
            text += f", {show_length(abs(more))} {'more' if more > 0 else 'less'} than "
            text += f"{faces.sweep.sample!r} and its offsets"
        if (width := holder.fixture.guide.width) and width != stated.guide.width:
            text += f", and {format_length(rounded(width, 4))} wide"
        if (holder.fixture.conductivity or 0) < 0.8 * (stated.conductivity or 0):
            text += f". It loses as walls of {holder.fixture.conductivity:.2g} S/m would"
        yield note("holder-measured", f"{text}. The measured values are used.")
    elif holder:
        yield warning(
            "uncalibrated",
            "The empty holder's sweep is not that of a calibrated line, so only the sample's S21 "
            "over the holder's was fitted. Calibrate at the holder's flanges to do better.",
        )


def position_findings(faces: Faces, moved: float) -> Iterator[Finding]:
    """Where the readings put the sample, which is `moved` (m) from where it was taken to be."""
    name, offsets = repr(faces.sweep.sample), faces.sweep.offsets or (0.0, 0.0)
    noticed = abs(moved) * np.imag(faces.slab.gamma_air(faces.frequency[-1])) > _NOTICED
    if any(offsets) and noticed and "offsets" not in faces.doubted:
        yield note(
            "sample-position",
            f"{name} sits {show_length(abs(moved))} nearer port {1 + (moved > 0)} than stated. "
            "The result allows for that.",
        )
    elif not any(offsets) and noticed and isinstance(faces.holder, EmptyLine):
        air = faces.holder.length - faces.length
        first = moved + (0 if faces.sides.any() else air / 2)
        near, far = (format_length(rounded(x, 3)) for x in (first, air - first))
        yield note("sample-position", f"{name} sits {near} from port 1 and {far} from port 2.")


def unsound_points(faces: Faces, points: Sequence[Point]) -> Floats:
    """True where a sample with μ is opaque, or so near a half-wave resonance that it hides μ."""
    product = [
        (p.eps or 1)
        * (p.mu or 1)
        * (1 - 1j * (p.tan_delta or 0))
        * (1 - 1j * (p.mu_tan_delta or 0))
        for p in points
    ]
    path = faces.slab.gamma(faces.frequency, product) * faces.length
    half_waves = np.round(np.imag(path) / np.pi)
    return faces.opaque | (half_waves > 0) & (abs(path - 1j * np.pi * half_waves) < _RESONANCE)


def material_findings(faces: Faces, points: Sequence[Point], result: Result) -> Iterator[Finding]:
    """Of the sweep's own `points`, and of a μ in the `result` that an error would also give."""
    name, ill = repr(faces.sweep.sample), [x.frequency for x in points if x.ill_conditioned]
    if len(ill) > (_MANY * len(points) if result.mu is None else 0):
        yield warning(
            "ill-conditioned",
            f"{name} is ill-conditioned at {len(ill)} of {len(points)} frequencies, the first at "
            f"{format_frequency(ill[0])}: it is too thin, opaque or near a resonance there. "
            "A sample about a quarter of a wavelength long does best.",
        )
    if result.mu is None:
        return
    remedy = "Check the sum of `offsets`, or measure it with `empty_holder`."
    if (result.mu_tan_delta or 0) < -3 * (result.u_mu_tan_delta or 0) - 0.01:
        yield warning("magnetic-gain", f"μ shows gain, which no passive sample has. {remedy}")
    elif result.mu < _LOW_MU and not faces.holder:
        yield warning(
            "mu-below-one",
            "μ′ is below 1. Ferrites and metal powders can do that, but so can wrong offsets. "
            + remedy,
        )
