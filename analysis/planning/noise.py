"""How well a slotted line reads a sample's Γ over the reference short's."""

import math
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Complexes, Floats
from ..methods.shorted import slotted_errors
from ..standing_wave.hand import U_DETECTOR, U_VSWR
from ..uncertainty import allowance, stated_or, u_walls
from .experiment import Experiment

SCAN_POINTS, MINIMA = 61, 3
# No reading is believed beyond this.
_FINEST = 3e-5


@dataclass(frozen=True, eq=False)
class Noise:
    """Standard errors of the ratio's `magnitude` and `phase`, and of β as a fraction.

    `detector` is the change of every magnitude that one standard error of the detector makes.
    """

    magnitude: Floats
    phase: Floats
    phase_constant: Floats | float
    detector: Floats


def reading_noise(experiment: Experiment, ratio: Floats) -> Noise:
    """For a ratio of this magnitude. The reference short's own noise is included."""
    short = np.minimum(experiment.short_at_probe, 1 - 1e-6)
    sample = np.clip(ratio * short, 1e-3, 1 - 1e-6)
    model = _by_hand if experiment.options.readings == "hand" else _by_scan
    noise, root = model(experiment, sample, short), math.sqrt(experiment.repeats)
    return Noise(
        magnitude=np.hypot(noise.magnitude / short, _FINEST) / root,
        phase=np.hypot(noise.phase, _FINEST) / root,
        phase_constant=np.hypot(noise.phase_constant, _FINEST) / root,
        detector=noise.detector / short,
    )


def bench_noise(experiment: Experiment, ratio: Complexes) -> Noise:
    """The readings' noise with the bench's allowances, as if no two samples shared those."""
    size, options = np.maximum(abs(ratio), 1e-3), experiment.inversion_options
    noise = reading_noise(experiment, size)
    mismatch, drift, slot, linearity, scatter = (
        allowance(options, name, getattr(slotted_errors, name.upper()))
        for name in ("mismatch", "drift", "slot", "linearity", "scatter")
    )
    changes = mismatch * np.array(slotted_errors.mismatch_changes(size, np.angle(ratio)))
    along = np.sum(changes.real**2, axis=0) + scatter**2 + (size * linearity / 4) ** 2
    across = (np.sum(changes.imag**2, axis=0) + scatter**2) / size**2 + (1.25 * drift) ** 2
    return Noise(
        magnitude=np.sqrt(noise.magnitude**2 + along / experiment.repeats),
        phase=np.sqrt(noise.phase**2 + across / experiment.repeats),
        phase_constant=np.hypot(noise.phase_constant, slot),
        detector=np.hypot(noise.detector, linearity * size * (1 - size**2)),
    )


def assumptions(experiment: Experiment) -> dict[str, str]:
    """The budget's text for the noise and the detector."""
    options = experiment.options
    if options.readings == "hand":
        law = stated_or(options.uncertainties.detector, U_DETECTOR)
        return {
            "detector": f"{law:g} on a square law",
            "noise": f"{MINIMA} minima and VSWRs by hand",
        }
    noise = f"{100 * options.noise:g} % on {SCAN_POINTS} readings a scan"
    return {"detector": "law and offset to be fitted", "noise": noise}


def _by_hand(experiment: Experiment, sample: Floats, short: Floats) -> Noise:
    """Three minima of each load, and the VSWR at each."""
    given, spacing = experiment.options.uncertainties, np.pi / experiment.beta
    u_turns = 1 / 500 if given.position is None else given.position / spacing
    by_sample, by_short = (1 - sample**2) / 2, (1 - short**2) / 2 * sample / short
    by_law = by_short * np.arctanh(short) - by_sample * np.arctanh(sample)
    return Noise(
        magnitude=np.hypot(by_sample, by_short) * stated_or(given.vswr, U_VSWR) / math.sqrt(MINIMA),
        phase=np.full_like(sample, math.tau * math.sqrt(2 / MINIMA)) * u_turns,
        phase_constant=u_turns / 2,
        detector=by_law * stated_or(given.detector, U_DETECTOR),
    )


def _by_scan(experiment: Experiment, sample: Floats, short: Floats) -> Noise:
    """Evenly spaced readings of a square-law detector whose offset is not known."""
    given, noise = experiment.options.uncertainties, experiment.options.noise

    def spread(size: Floats) -> Floats:
        # The Cramér–Rao bound is noise·√((1 − |Γ|²)/2N). The detector's law and the probe's loading
        # add to it, and it stops falling once the minima are narrower than the steps.
        return 1.2 * noise * np.sqrt((1.1 - size**2) / (2 * SCAN_POINTS))

    # An offset fills the minima as loss does. Only the short shows it, as far as its loss is known.
    depth, short_depth = (
        np.hypot(1 - size**2, math.sqrt(noise) / 10 + 1e-4) for size in (sample, short)
    )
    by_offset = sample * (1 - short_depth / depth) * _doubt_of_line_loss(experiment, short)
    by_floor = noise / 50 * sample / depth
    by_law = (1 - sample**2) / 2 * np.arctanh(sample) * (given.detector or 0.0)
    return Noise(
        magnitude=np.sqrt(spread(sample) ** 2 + (sample * spread(short)) ** 2 + by_floor**2),
        phase=np.hypot(spread(sample) / sample, spread(short)),
        phase_constant=spread(short) / 4,
        detector=by_offset + by_law,
    )


def _doubt_of_line_loss(experiment: Experiment, short: Floats) -> Floats:
    """The uncertainty of ln|Γ| of the short at the probe, with the sizes that scan fits show.

    It is known roughly from the line, and better from a gain that stays steady over many scans.
    """
    options, fixture = experiment.options, experiment.fixture
    u_reach = 0.6 if fixture.line_length is None else 0.15
    from_line = math.hypot(u_walls(options.uncertainties, fixture) / 2, u_reach) * -np.log(short)
    spare_scans = (options.samples or 1) * len(short) * experiment.repeats - 2
    from_gain = 0.0036 / math.sqrt(max(spare_scans, 0.02))
    return from_line / np.hypot(1, from_line / from_gain)
