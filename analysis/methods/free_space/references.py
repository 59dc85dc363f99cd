"""A sheet's sweep over those of the empty path and a metal plate, with the echoes gated out."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.errors import InputError
from ...findings import Finding, note
from ...options import Options
from ...quantities import format_length
from ...records import NetworkSweep
from ..two_port.faces import Faces
from .gate import Gate, noise_of
from .sheet import Sheet

# Files round their frequencies by up to this share.
_SAME_FREQUENCY = 1e-6
# A sheet sends back or on no more than this multiple of what its reference does.
_BRIGHTEST = 1.5
# A plate's S21 is a reflection, and no leak, from this share of its S11.
_NO_LEAK = 0.01
_SECOND_HORN = "If the second horn receives the reflection, give `use=s11` and `incidence`."


@dataclass(frozen=True, eq=False)
class Divided:
    """A two-port `sweep` of a sheet, whose offsets lead to the faces.

    by_empty, by_plate: whether its transmission, and its reflection, had that reference.
    noise: of the reflection and the transmission before the `gate`.
    """

    sweep: NetworkSweep
    by_empty: bool
    by_plate: bool
    gate: Gate | None
    noise: tuple[float, float]

    def with_noise(self, faces: Faces) -> Faces:
        """The sweep's `faces`, with the noise that the gate has hidden."""
        traces = (replace(x, least_noise=self.noise[x.transmitted]) for x in faces.traces)
        return replace(faces, traces=tuple(traces))


def reflected_to_second_horn(samples: list[NetworkSweep], references: list[NetworkSweep]) -> bool:
    """Whether S21 is as strong with the plate as with the sheets, and so is a reflection."""
    plate = next((x for x in references if x.is_plate), None)
    if plate is None or not samples:
        return False
    brightest = max(_level(x, 1) for x in samples)
    return _level(plate, 1) > max(brightest / _BRIGHTEST, _NO_LEAK * _level(plate, 0))


def as_reflection(sweep: NetworkSweep) -> NetworkSweep:
    """With its S21 as S11, and nothing else."""
    s = np.zeros((len(sweep.frequency), 2, 2), complex)
    s[:, 0, 0] = sweep.s[:, 1, 0] if sweep.ports == 2 else 0
    return replace(sweep, s=s, u_s=None, u_magnitude=None)


def require_not_swapped(references: list[NetworkSweep]) -> None:
    if len(references) < 2:
        return
    empty, plate = sorted(references, key=lambda each: each.is_plate)
    if _level(plate, 1) > _level(empty, 1) > 0 or (
        not _level(empty, 1) and _level(empty, 0) > _BRIGHTEST * _level(plate, 0) > 0
    ):
        raise InputError(
            "The plate passes more than the empty path, or reflects less. Check which files are "
            f"`empty_holder` and `plate`. {_SECOND_HORN}"
        )


def divided(
    sample: NetworkSweep, references: list[NetworkSweep], sheet: Sheet, options: Options
) -> Divided:
    """The placed `sample`, with only the parameters that are to be fitted."""
    frequency, s = _rising(sample)
    empty, plate = (
        next((_beside(x, sample) for x in references if x.is_plate == wanted), 0 * s)
        for wanted in (False, True)
    )
    first, second = (*(sample.offsets or ()), 0.0, 0.0)[:2]
    if references and not s[:, :, 0].any():  # Only port 2 was driven.
        s, empty, plate, first = (*(x[:, ::-1, ::-1] for x in (s, empty, plate)), second)
    # What arrives with no sheet to reflect it, or past one that lets nothing through, is stray.
    reflected, air = np.eye(2, dtype=bool), np.add.outer([first, second], [first, second])
    stray = np.where(reflected, empty, plate * empty.any(axis=0))
    whole = np.where(reflected, (empty - plate) * plate.any(axis=0), empty - stray)
    known, used = (np.asarray(x.any(axis=0)) for x in (whole, s))
    if references:
        # The back face does not lie where the plate's did.
        used[1, 1] = False
        if options.use == "all" and not options.magnetic:
            # A parameter with no reference still holds the horns' own response.
            used &= known
            if not used.any():
                raise _no_reference(sample)
    known &= used
    gate = Gate(frequency, options.gate) if options.gate else None
    kept = gate.kept if gate else slice(None)
    found, noise = np.zeros_like(s[kept]), [0.0, 0.0]
    for start, to in np.argwhere(used.T):
        trace, reference = (s - stray)[:, to, start], whole[:, to, start]
        if not known[to, start]:
            reference = np.exp(-sheet.gamma_air(frequency) * air[to, start])
        elif not reference.all() or np.median(abs(trace / reference)) > _BRIGHTEST:
            raise InputError(
                f"{sample.sample!r} gives more in S{to + 1}{start + 1} than its reference does. "
                "Check which files are `empty_holder` and `plate`."
            )
        ratio = trace / reference
        if gate:
            ratio = gate.ratio(trace, reference, by_plate=bool(to == start and known[to, start]))
            both = math.hypot(noise_of(trace), noise_of(reference) * np.median(abs(ratio)))
            noise[int(to != start)] = both / float(np.median(abs(reference)))
        found[:, to, start] = ratio * (1 if known[to, start] else reference[kept])
    if options.use == "all" and used[0, 1] and used[1, 0]:
        noise[1] /= math.sqrt(2)  # The two directions are averaged.
    by_empty = bool(known[~reflected].any())
    offsets = first, -first - (sample.length or 0.0) if by_empty else second
    # A file's own uncertainties are of the readings as they were.
    as_read = sample.ports == 2 and not references and not gate
    order = np.argsort(sample.frequency, kind="stable")
    u = {x: getattr(sample, x) for x in ("u_s", "u_magnitude")}
    u = {x: values[order] if as_read and values is not None else None for x, values in u.items()}
    sweep = replace(sample, frequency=frequency[kept], s=found, offsets=offsets, **u)
    return Divided(sweep, by_empty, bool(known[0, 0]), gate, (noise[0], noise[1]))


def divided_magnitudes(
    sample: NetworkSweep, references: list[NetworkSweep]
) -> dict[bool, tuple[Floats, Floats]]:
    """The frequencies and sizes of the reflection (False) and the transmission (True)."""
    (frequency, s), found = _rising(sample), {}
    for through in (False, True):
        own = [_beside(x, sample) for x in references if x.is_plate != through]
        whole = abs(own[0][:, int(through), 0]) if own else np.full(len(s), float(not references))
        if s[:, int(through), 0].any() and whole.all():
            found[through] = frequency, abs(s[:, int(through), 0]) / whole
    if not found:
        raise _no_reference(sample)
    return found


def how_taken(each: Divided, waves: list[int]) -> Finding:
    """What the reflection (0) and the transmission (1) among these `waves` were referred to."""
    sweep, said = each.sweep, []
    planes = "its faces" if not any(sweep.offsets or ()) else "the planes of `offsets`"
    if 0 in waves:
        how = "divided by the plate's" if each.by_plate else f"taken as calibrated at {planes}"
        said.append(f"The reflection was {how}.")
    if 1 in waves and each.by_empty:
        said.append("The transmission was divided by the empty path's.")
    elif 1 in waves:
        said.append(f"The transmission was taken as calibrated between {planes}.")
        if not any(sweep.offsets or ()):
            said.append(f"If the thru was the empty path, give {offsets_of_thru(sweep)}.")
    if len(waves) == 1:
        said.append("It alone was fitted, so only its course across the band tells the branch.")
    return note("free-space-reference", " ".join((f"{sweep.sample!r}:", *said)))


def offsets_of_thru(sweep: NetworkSweep) -> str:
    """The option that says the analyser has already divided by the empty path."""
    return f"`offsets=0mm,-{format_length(sweep.length or 0.0).replace(' ', '')}`"


def _no_reference(sample: NetworkSweep) -> InputError:
    return InputError(
        f"No parameter of {sample.sample!r} has its reference. S21 needs the empty path's S21 as "
        "`empty_holder`, and S11 a metal plate's S11 as `plate`. " + _SECOND_HORN
    )


def _level(sweep: NetworkSweep, to: int) -> float:
    """The rms of S11 (0) or S21 (1)."""
    return float(np.sqrt(np.mean(abs(_rising(sweep)[1][:, to, 0]) ** 2)))


def _rising(sweep: NetworkSweep) -> tuple[Floats, Complexes]:
    """The frequencies, and 2×2 matrices even of one port."""
    order, missing = np.argsort(sweep.frequency, kind="stable"), (0, 2 - sweep.ports)
    return sweep.frequency[order], np.pad(sweep.s[order], ((0, 0), missing, missing))


def _beside(reference: NetworkSweep, sample: NetworkSweep) -> Complexes:
    """The `reference` at the sample's frequencies. Its echoes turn too fast to interpolate."""
    (own, s), wanted = _rising(reference), np.sort(sample.frequency)
    nearest = np.rint(np.interp(wanted, own, np.arange(len(own)))).astype(int)
    if not np.allclose(own[nearest], wanted, rtol=_SAME_FREQUENCY, atol=0):
        raise InputError(
            f"{reference.sample!r} lacks some frequencies of {sample.sample!r}. Sweep the "
            "references and the sample alike."
        )
    return s[nearest]
