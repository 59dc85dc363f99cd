"""Sweeps of a resonator as resonances: the mode that the method needs, among all that show."""

from collections.abc import Sequence

from ....models.errors import InputError
from ....models.resonators.resonator import Resonator
from ...findings import Finding, note
from ...fixture import Fixture
from ...quantities import format_frequency
from ...records import EMPTY, NetworkSweep, Resonance
from ...resonance import ResonanceFit, fit_resonances
from .modes import PER_HERTZ, distance_from_mode, geometry_of, nearest_order, no_such_mode

# An open resonator's fundamental modes are at least this share of the strongest resonance, and
# this many orders apart; a slab moves them closer.
_STRONG, _APART = 0.4, 0.7
# A dip below this share of the deepest may be an echo's ripple.
_FAINT = 0.15
# A mode that a rod moves by less than this share has no field at the rod.
_UNMOVED = 2e-4


def resonances_in(
    sweeps: Sequence[NetworkSweep], typed: Sequence[Resonance], fixture: Fixture
) -> tuple[list[Resonance], list[Finding]]:
    """Those of the `sweeps`, beside any that were `typed`, and what their fits had to say."""
    resonator, found, findings = fixture.resonator, list(typed), []
    assert resonator is not None
    sweeps = sorted(sweeps, key=lambda sweep: not sweep.empty)
    kind = fixture.resonance_type
    unused: list[float] = []
    for sweep in sweeps:
        fits = fit_resonances(sweep, kind, thru=fixture.thru, coupling=fixture.coupling)
        kind = fits[0].type
        clear = [each for each in fits if not any(_hides(other, each) for other in fits)]
        if not resonator.takes_rod:
            chosen = _fundamentals(clear, resonator)
        elif sweep.empty:
            chosen = _cavity_modes(clear, resonator)
        else:
            empties = [each.frequency for each in found if each.empty]
            chosen = _shifted(clear, empties, unused, sweep.sample)
        others = [each.frequency for each in fits if each not in chosen]
        unused += others * sweep.empty
        found += [_record(sweep, each) for each in chosen]
        findings += [finding for each in chosen for finding in each.findings]
        if others:
            places = ", ".join(format_frequency(each.frequency) for each in chosen)
            text = f"Of the {len(fits)} resonances in {sweep.sample!r}, that at {places} was used."
            findings.append(note("resonance-chosen", f"{text} Sweep a narrower band for another."))
    return found, findings


def _hides(stronger: ResonanceFit, fit: ResonanceFit) -> bool:
    """Whether the `fit` may be no more than a flaw in the shape of another, or an echo's ripple."""
    apart = abs(1 - fit.frequency / stronger.frequency)
    if apart < 1 / fit.q_loaded + 1 / stronger.q_loaded:
        return fit.diameter < stronger.diameter
    return fit.type != "transmission" and fit.diameter < _FAINT * stronger.diameter


def _record(sweep: NetworkSweep, fit: ResonanceFit) -> Resonance:
    return Resonance(
        EMPTY if sweep.empty else sweep.sample + " " * (sweep.sample == EMPTY),
        fit.frequency,
        fit.q_unloaded,
        diameter=None if sweep.empty else sweep.diameter,
        length=None if sweep.empty else sweep.length,
        gap=sweep.gap,
        u_frequency=fit.u_frequency,
        u_q=fit.u_q_unloaded,
    )


def _fundamentals(fits: Sequence[ResonanceFit], resonator: Resonator) -> list[ResonanceFit]:
    """The strongest in each free spectral range."""
    geometry, chosen = geometry_of(resonator), {}
    ranked = sorted(fits, key=lambda each: -each.diameter)
    for each in ranked:
        order = geometry.order(PER_HERTZ * each.frequency)
        alone = all(abs(order - other) > _APART for other in chosen)
        if alone and each.diameter > _STRONG * ranked[0].diameter:
            chosen[order] = each
    return [chosen[order] for order in sorted(chosen)]


def _cavity_modes(fits: Sequence[ResonanceFit], resonator: Resonator) -> list[ResonanceFit]:
    """For each mode that has its field at the rod, the resonance nearest to where it belongs."""
    ranked = sorted(fits, key=lambda each: distance_from_mode(resonator, each.frequency))
    if distance_from_mode(resonator, ranked[0].frequency) > 1:
        raise no_such_mode(resonator, ranked[0].frequency)
    chosen: dict[int, ResonanceFit] = {}
    for each in ranked:
        if distance_from_mode(resonator, each.frequency) <= 1:
            chosen.setdefault(nearest_order(resonator, each.frequency), each)
    return [chosen[order] for order in sorted(chosen)]


def _shifted(
    fits: Sequence[ResonanceFit], empties: Sequence[float], unused: Sequence[float], name: str
) -> list[ResonanceFit]:
    """Next below each of the `empties`, passing over the empty cavity's `unused` modes."""
    if len(fits) == 1:
        return list(fits)
    moved = [x for x in fits if all(abs(x.frequency / each - 1) > _UNMOVED for each in unused)]
    chosen, floor = [], 0.0
    for empty in sorted(empties):
        chosen += [x for x in moved if floor < x.frequency <= empty * (1 + _UNMOVED)][-1:]
        floor = empty * (1 + _UNMOVED)
    if not chosen:
        raise InputError(
            f"No resonance of {name!r} lies below one of the empty cavity's. Sweep the same mode "
            "with the rod, which lowers its frequency."
        )
    return chosen
