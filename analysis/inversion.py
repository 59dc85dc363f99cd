"""The one entry from records to a result."""

from dataclasses import replace

from ..models.errors import InputError
from .arguments import accepted
from .fixture import Fixture, with_gaps
from .groups import Group, gathered, named_errors, split_groups
from .methods.conclusion import conclude
from .methods.fabry_perot.measurement import FabryPerot
from .methods.free_space.measurement import free_space_measurement
from .methods.measurement import Measurement
from .methods.shorted.one_port import OnePort
from .methods.shorted.slotted_line import SlottedLine
from .methods.two_port.measurement import TwoPort
from .options import Options
from .records import (
    AngleScan,
    HandReadings,
    NetworkSweep,
    PowerReadings,
    Record,
    Resonance,
    Scan,
    load_of,
    remarks_of,
)
from .result import Method, Result, with_findings
from .sources import Source, as_records

_ONLY_S11 = ("one-port", "s11")


def invert(records: Source, fixture: Fixture, options: Options | None = None) -> Result:
    """Permittivity of what `records` measured, by the method that they suit.

    `records` may also be paths, scikit-rf `Network`s or pandas `DataFrame`s, one or a list.
    Different materials and temperatures are analysed apart, as the result's `groups`.
    """
    fixture = accepted("fixture", fixture, Fixture)
    chosen: Options = accepted("options", options, Options | None) or Options()
    groups = split_groups(as_records(records, fixture.guide), fixture)
    results = []
    for group in groups:
        with named_errors(f"For {group.condition}", len(groups) > 1):
            results.append(invert_group(group, chosen))
    return gathered(results)


def invert_group(group: Group, options: Options) -> Result:
    result = conclude([measurement_of(group.records, group.fixture, options)], options)
    result = replace(result, **vars(group.condition))
    return with_findings(result, before=remarks_of(group.records))


def measurement_of(records: list[Record], fixture: Fixture, options: Options) -> Measurement:
    """One material's `records`, ready for the estimator."""
    if _in_free_space(records, fixture):
        return free_space_measurement(records, fixture, options)
    method = check_records(records, fixture, options)
    if fixture.resonator:
        # Slow to load, and only a resonator needs it.
        from .methods.resonator.measurement import ResonatorMeasurement

        return ResonatorMeasurement(records, fixture, options)
    if method == "slotted-line":
        loads = [r for r in records if isinstance(r, Scan | HandReadings)]
        return SlottedLine(loads, fixture, options)
    sweeps = [r for r in records if isinstance(r, NetworkSweep)]
    if method == "one-port":
        return OnePort(fixture.place(sweeps), fixture, options)
    if method == "two-port":
        return TwoPort(sweeps, fixture, options)
    return FabryPerot([r for r in records if isinstance(r, PowerReadings)], fixture, options)


def check_records(records: list[Record], fixture: Fixture, options: Options) -> Method:
    """The method that `records` call for. Refuses a fixture or options that contradict them."""
    if _in_free_space(records, fixture):
        free_space_measurement(records, fixture, options)
        return "free-space"
    if options.gate:
        raise InputError("`gate` needs `guide=free-space`.")
    if any(isinstance(record, NetworkSweep) and record.is_plate for record in records):
        raise InputError("`plate` needs `guide=free-space`.")
    if fixture.resonator or any(isinstance(record, Resonance) for record in records):
        from .methods.resonator.measurement import check_resonator

        return check_resonator(records, fixture, options)
    methods: set[Method] = {_method_for(record) for record in records}
    if not methods:
        raise InputError("There are no readings to analyse.")
    if len(methods) > 1:
        raise InputError(
            f"These readings mix methods ({', '.join(sorted(methods))}). Analyse each kind apart."
        )
    (method,) = methods
    with_gaps(records, fixture)
    for record in records:
        fixture.guide.require_propagating(load_of(record).frequency)
    if options.magnetic and method != "two-port":
        raise InputError(f"`magnetic` needs two-port data, and these readings are {method}.")
    if options.use != "all" and method != "two-port" and (method, options.use) != _ONLY_S11:
        raise InputError(f"`use` chooses from two-port data, and these readings are {method}.")
    if method == "slotted-line" and fixture.mount is None:
        raise InputError(
            "Slotted-line readings need `mount`: 'wafer' if the reference short stood at the plane "
            "of the sample's front face, or 'insert' if at its back face. The answers differ."
        )
    if method != "slotted-line" and fixture.conductivity is None:
        raise InputError("Only a slotted line's reference short measures the walls. Name a metal.")
    if method in ("one-port", "two-port"):
        _check_sweeps([r for r in records if isinstance(r, NetworkSweep)], fixture)
    elif fixture.lengths or fixture.offsets or fixture.backing is not None:
        raise InputError(
            "`lengths`, `offsets` and `backing` are for network-analyser files. "
            "A table gives each sample's length and backing in its own columns."
        )
    return method


def _in_free_space(records: list[Record], fixture: Fixture) -> bool:
    return fixture.guide.free_space or any(isinstance(record, AngleScan) for record in records)


def _check_sweeps(sweeps: list[NetworkSweep], fixture: Fixture) -> None:
    samples = fixture.place([sweep for sweep in sweeps if not sweep.empty])
    if not samples or len(sweeps) > len(samples) + 1:
        raise InputError("Give at least one sample's file, and at most one of the empty holder.")
    if len(sweeps) > len(samples) and any(sweep.ports == 1 for sweep in sweeps):
        raise InputError("`empty_holder` is for two-port files.")
    if samples[0].ports == 2 and fixture.backing:
        raise InputError("`backing` is for one-port files: a two-port holder has no short.")


def _method_for(record: Record) -> Method:
    if isinstance(record, NetworkSweep):
        return "one-port" if record.ports == 1 else "two-port"
    return "fabry-perot" if isinstance(record, PowerReadings) else "slotted-line"
