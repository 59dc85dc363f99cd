"""Power readings of all samples as one term: their model, and what is uncertain in them."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.errors import InputError
from ... import uncertainty
from ...estimation.terms import CATCH_ALL, Input, Knobs, Rows, Starts, spread_out
from ...fixture import Fixture
from ...options import Options
from ...quantities import format_frequency, format_length
from ...records import PowerReadings
from ..analyser import independent_points
from ..holder import Holder, Turned, show_percent
from ..measurement import Shown, named_pieces
from ..slab import Slab
from ..slab_readings import SlabReadings
from ..slab_scan import valleys

# The noise is in proportion to the power, with a floor at this share of the rms power.
_FLOOR = 0.15
# It is some multiple of the least, with prior odds that peak at 1 %, so the readings choose it.
_LEAST_NOISE = 1e-4
_NOISE_LEVELS = ((2.5, 1), (6, 2), (15, 4), (40, 8), (100, 16), (220, 8), (450, 2), (800, 0.5))
# On an ordinary bench: each part of the source's reflection; the detector's compression at full
# power; and the amplitude that drift and remounting add to each piece's reading.
_SOURCE_MATCH, _COMPRESSION, _SCATTER = 0.04, 0.017, 0.003
# With up to so many frequencies, the source's reflection is fitted at each.
_SPOT_FREQUENCIES = 4
# Two materials that differ by little in power can be different branches, so the reach is short.
_REACH = 0.3
# A piece with up to so many readings is one block, so that any number of pieces stays cheap.
_FEW_READINGS = 8
_SCANNED_ROWS, _MOST_STARTS, _MOST_WITH_GAP = 48, 24, 6
# A part of the band needs so many readings to be a point, and a frequency so many lengths.
_READINGS_OF_A_POINT, _LENGTHS_OF_A_POINT, _MOST_POINTS = 8, 3, 64


class Fringes(SlabReadings):
    """One row for each reading, by wave, length and frequency."""

    reaches_apart, searched_rows = 1 / _REACH, _SCANNED_ROWS

    def __init__(
        self, records: Sequence[PowerReadings], fixture: Fixture, options: Options
    ) -> None:
        counts = [len(record.power) for record in records]
        columns = [
            *(
                np.concatenate([getattr(x, name) for x in records])
                for name in ("frequency", "length")
            ),
            np.repeat([record.wave == "transmitted" for record in records], counts),
            np.concatenate([record.power for record in records]),
            np.repeat([record.sample for record in records], counts),
        ]
        order = np.lexsort(columns[:3])
        frequency, length, self.transmitted, self.power, names = (x[order] for x in columns)
        _require_fit(self.power, len(set(zip(*columns[:3], strict=True))))
        slab, self.samples = Slab.of(fixture), names.tolist()
        slab.require_searchable(frequency.max(), length.max())
        pieces = named_pieces(fixture.guide, self.samples, length.tolist())
        numbers = {piece: i for i, piece in enumerate(dict.fromkeys(pieces))}
        self._piece = np.array([numbers[piece] for piece in pieces])
        self._looks = independent_points(frequency) * len(numbers)
        holder = Holder(fixture, options, frequency, pieces, [slab.gap] * len(pieces))
        super().__init__(holder, slab, 1, self._looks)
        few = np.bincount(self._piece).max() <= _FEW_READINGS
        self._rms = float(np.sqrt(np.mean(self.power**2)))
        self.rows = Rows(
            frequency=frequency,
            piece=list(pieces),
            block=self._piece if few else np.arange(len(pieces)),
            reach=_REACH * np.hypot(self.power, self._rms / 2)[:, None],
        )
        self.inputs += self._detector_inputs(options)
        self.inputs += self._source_inputs(options)
        self.inputs += holder.conductor_inputs()
        self.assumed = {**self.assumed, "noise": "from the residuals"}

    def misfit_of(self, s: Complexes, line: Turned, knobs: Knobs, at: Floats) -> Floats:
        source = knobs.get("source real", 0.0) + 1j * knobs.get("source imaginary", 0.0)
        wave = np.where(self.transmitted[at], s[..., 1], s[..., 0]) / (1 - source * s[..., 0])
        return (abs(wave) ** 2 - self.power[at])[..., None]

    def shown(self) -> Shown:
        frequency, length = self.rows.frequency.tolist(), self.holder.length
        by_length = len(set(length)) >= len(set(frequency))
        held = map(format_frequency, frequency) if by_length else map(format_length, length)
        waves = np.where(self.transmitted, "transmitted", "reflected")
        return Shown(
            ["Power over the incident"],
            self.power[:, None],
            against=("Sample length (mm)", 1e3 * length) if by_length else None,
            details=[f"{each}, {wave}" for each, wave in zip(held, waves, strict=True)],
        )

    def starts(self, eps_max: float, magnetic: bool) -> list[Starts]:
        at, slab = spread_out(len(self.rows), _SCANNED_ROWS), self.slab
        frequency, amplitude = self.rows.frequency[at], np.sqrt(np.maximum(self.power[at], 0))

        def residual(s: Complexes) -> Floats:
            """Amplitudes treat noise in proportion to the power and a floor about alike."""
            return abs(np.where(self.transmitted[at], s[..., 1], s[..., 0])) - amplitude

        eps, _ = valleys(slab, frequency, self.holder.length[at], residual, eps_max)
        eps = eps[: _MOST_WITH_GAP if slab.is_full_wave else _MOST_STARTS]
        return [Starts(slab.actual(frequency.mean(), eps))]

    def point_groups(self) -> list[Floats]:
        """Each frequency that has several lengths, or else each part of the band."""
        frequency, length = self.rows.frequency, self.holder.length
        order = np.argsort(frequency, kind="stable")
        spots = np.split(order, np.flatnonzero(np.diff(frequency[order])) + 1)
        if len(spots) <= _MOST_POINTS and all(
            len(set(length[rows])) >= _LENGTHS_OF_A_POINT for rows in spots
        ):
            return spots
        most = min(uncertainty.INDEPENDENT_POINTS, len(spots))
        parts = np.array_split(
            np.arange(len(spots)), np.clip(len(order) // _READINGS_OF_A_POINT, 1, most)
        )
        return [np.sort(np.concatenate([spots[i] for i in part])) for part in parts]

    def _detector_inputs(self, options: Options) -> Iterator[Input]:
        power, guide = self.power[:, None], self.holder.guide
        noise, rows = np.hypot(power, _FLOOR * self._rms), np.arange(len(power))
        yield Input("noise", rows, _LEAST_NOISE, noise, show_percent, doubts=_NOISE_LEVELS)
        detectors: list[Hashable] = [(guide, bool(each)) for each in self.transmitted]
        scale = 2 * uncertainty.u_s(options.uncertainties)
        yield Input("power scale", detectors, scale, power, show_percent)
        u = uncertainty.allowance(options, "linearity", _COMPRESSION)
        yield Input("linearity", detectors, u, power * (1 - power), show_percent)
        u, amplitude = uncertainty.allowance(options, "scatter", _SCATTER), np.sqrt(abs(power))
        yield Input("scatter", self._piece, u, 2 * amplitude, "{:.2g}".format, doubts=CATCH_ALL)

    def _source_inputs(self, options: Options) -> Iterator[Input]:
        """The echo between the source and the sample, which turns quickly with frequency."""
        frequency, show = self.rows.frequency, "{:.2g}".format
        u = uncertainty.allowance(options, "mismatch", _SOURCE_MATCH)
        if len(np.unique(frequency)) <= _SPOT_FREQUENCIES:
            keys: list[Hashable] = [(self.holder.guide, each) for each in frequency.tolist()]
            for part in ("real", "imaginary"):
                yield Input(
                    "source match", keys, u, f"source {part}", show, part=part, searched=True
                )
            return
        reflected = np.clip(np.where(self.transmitted, 1 - self.power, self.power), 0, 1)
        ripple = (2 * np.sqrt(reflected) * self.power)[:, None]
        rows = np.arange(len(frequency))
        yield Input("source match", rows, u, ripple, show, independent=self._looks)
        # Even a padded source leaves some ripple, which does not average out as noise does.
        how = {"independent": self._looks, "dormant": True, "doubts": ((0.2, 0.1), (1.0, 0.05))}
        yield Input("misfit", rows, _SOURCE_MATCH, ripple, show, **how)


def _require_fit(power: Floats, different: int) -> None:
    if np.quantile(power, 0.9) > 1.3 or np.median(power) <= 0:
        raise InputError(
            f"The powers run from {power.min():.3g} to {power.max():.3g}, but each must be a "
            "fraction of the incident power, from 0 to 1. Divide by the incident power."
        )
    if different < 3:
        raise InputError(
            "The Fabry–Perot fit needs three or more different readings. "
            "Measure at more lengths or frequencies."
        )
