"""Readings of different materials or temperatures, kept apart."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Protocol, TypeVar

from ..models.errors import InputError
from .findings import Finding, warning
from .fixture import Fixture, with_diameters, with_gaps
from .records import Load, NetworkSweep, Record
from .result import Result, with_findings

# A thermometer noted with each row wanders by tenths of a degree, which is no new condition.
SAME_TEMPERATURE_K = 1.0


class HasLabels(Protocol):
    @property
    def material(self) -> str | None: ...
    @property
    def temperature_c(self) -> float | None: ...


T = TypeVar("T", bound=HasLabels)


@dataclass(frozen=True)
class Condition:
    """One material at one temperature (°C). None is not stated."""

    material: str | None = None
    temperature_c: float | None = None

    def __str__(self) -> str:
        material = "" if self.material is None else repr(self.material)
        degrees = "" if self.temperature_c is None else f"{self.temperature_c:.5g} °C"
        return " at ".join(filter(None, (material, degrees))) or "the unlabelled readings"


@dataclass(frozen=True)
class Group:
    """The `records` of one `condition`, with their references and the `fixture` that suits them."""

    condition: Condition
    records: list[Record]
    fixture: Fixture


def by_condition(items: Sequence[T]) -> dict[Condition, list[T]]:
    """`items` by material and temperature, in the order first met.

    Letter case does not tell materials apart. A blank joins the others if they all agree.
    """
    spellings = {_folded(item.material): item.material for item in reversed(items) if item.material}
    lone_material = next(iter(spellings)) if len(spellings) == 1 else ""
    materials = [_folded(item.material) or lone_material for item in items]
    temperatures = {
        name: _pooled(i.temperature_c for i, m in zip(items, materials, strict=True) if m == name)
        for name in set(materials)
    }
    groups: dict[Condition, list[T]] = {}
    for item, name in zip(items, materials, strict=True):
        condition = Condition(spellings.get(name), temperatures[name].get(item.temperature_c))
        groups.setdefault(condition, []).append(item)
    return groups


def split_groups(records: Sequence[Record], fixture: Fixture) -> list[Group]:
    """A group for each material and temperature among the samples in `records`."""
    records, fixture = with_diameters(*with_gaps(records, fixture))
    found = by_condition([record for record in records if not is_reference(record)])
    if len(found) <= 1:
        condition = next(iter(found), Condition())
        return [Group(condition, _remarked(list(records), []), fixture)]
    sweeps = [r for r in records if isinstance(r, NetworkSweep) and not r.empty]
    placed = dict(zip(map(id, sweeps), fixture.place(sweeps), strict=True)) if sweeps else {}
    groups = []
    for condition, samples in found.items():
        references, remarks = _references(condition, samples, records)
        chosen = set(map(id, (*samples, *references)))
        own = [record for record in records if id(record) in chosen]
        # A fixture lists lengths by position, so each group needs its own share of them.
        lengths = tuple(placed[id(r)].length or 0.0 for r in samples if id(r) in placed)
        suited = replace(fixture, lengths=lengths) if fixture.lengths and lengths else fixture
        groups.append(Group(condition, _remarked(own, remarks), suited))
    return groups


@contextmanager
def named_errors(name: str, several: bool = True) -> Iterator[None]:
    """Say whose readings a refusal is of, if there are `several`."""
    try:
        yield
    except InputError as error:
        if not several:
            raise
        raise InputError(f"{name}: {error}") from error


def gathered(results: Sequence[Result]) -> Result:
    """The only one of the labelled `results`, or the first with all of them as its `groups`."""
    first = results[0]
    if len(results) == 1:
        return first
    apart = (
        f"The readings are of {len(results)} materials or temperatures, which were analysed apart. "
        f"This result is of {condition_of(first)} alone; the others are under 'groups'."
    )
    return with_findings(
        replace(first, groups=tuple(results)), before=[warning("several-groups", apart)]
    )


def condition_of(labelled: HasLabels) -> Condition:
    return Condition(labelled.material, labelled.temperature_c)


def _folded(material: str | None) -> str:
    return " ".join((material or "").casefold().split())


def _pooled(temperatures: Iterable[float | None]) -> dict[float | None, float]:
    """The temperature of the group that each one belongs to."""
    pools: list[list[float]] = []
    for value in sorted({value for value in temperatures if value is not None}):
        if not pools or round(value - pools[-1][0], 9) >= SAME_TEMPERATURE_K:
            pools.append([])
        pools[-1].append(value)
    means: dict[float | None, float] = {t: round(fmean(pool), 9) for pool in pools for t in pool}
    return means | {None: means[pools[0][0]]} if len(pools) == 1 else means


def _load(record: Record) -> Load | None:
    return getattr(record, "load", None)


def is_reference(record: Record) -> bool:
    """Whether `record` is of the bare short or the empty holder, and so of no material."""
    load = _load(record)
    return load.is_reference if load else getattr(record, "empty", False)


def _references(
    condition: Condition, samples: list[Record], records: Sequence[Record]
) -> tuple[list[Record], list[Finding]]:
    """At each of the samples' frequencies, the references read nearest to their `condition`."""

    def frequency(record: Record) -> float | None:
        return load.frequency if (load := _load(record)) else None

    def distance(record: Record) -> tuple[float, bool]:
        own, wanted = record.temperature_c, condition.temperature_c
        kelvin = 0.0 if own is None or wanted is None else abs(own - wanted)
        foreign = _folded(record.material) not in ("", _folded(condition.material))
        return kelvin if kelvin >= SAME_TEMPERATURE_K else 0.0, foreign

    chosen, remarks = [], []
    for each in dict.fromkeys(map(frequency, samples)):
        offered = [r for r in records if is_reference(r) and frequency(r) == each]
        nearest = min(map(distance, offered), default=(math.inf, True))
        chosen += [record for record in offered if distance(record) == nearest]
        if offered and nearest[0]:
            message = (
                f"No reference was read at {condition.temperature_c:.5g} °C, so that at "
                f"{chosen[-1].temperature_c:.5g} °C was used. The fixture's expansion between the "
                "two is not allowed for. Read a reference at each temperature."
            )
            remarks.append(Finding("reference-borrowed", message, "warning"))
    return chosen, remarks


def _remarked(records: list[Record], remarks: list[Finding]) -> list[Record]:
    """`records`, of which the first carries the `remarks`, and one on any pooled temperatures."""
    stated = {r.temperature_c for r in records if not is_reference(r)}
    if len(degrees := [value for value in stated if value is not None]) > 1:
        message = f"Readings from {min(degrees):g} to {max(degrees):g} °C were fitted as one."
        remarks = [*remarks, Finding("temperatures-pooled", message)]
    if not remarks:
        return records
    first, *others = records
    return [replace(first, remarks=tuple(dict.fromkeys((*first.remarks, *remarks)))), *others]
