"""One call from a result and a model to figures with uncertainties."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from functools import partial
from itertools import compress, product
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np

from ...models.arrays import Floats
from ...models.errors import InputError
from ...models.material import Material
from ..result import Result
from .measured_material import MeasuredMaterial
from .propagation import Figure, propagate

T = TypeVar("T")
Address: TypeAlias = tuple[str | int, ...]
MaterialAt: TypeAlias = Callable[[float], Material]


@dataclass(frozen=True)
class Prediction(Generic[T]):
    """What a model gave for the best estimate, as `value`, and a `Figure` for each float in it.

    Index it as you would walk `value`: `p["loss_db_per_m"]`, `p["modes", "HE11", "n_eff"]` or
    `p["echo_width_db", 3]`. Items that have a `name` go by it. `p[()]` is a lone float.
    """

    value: T
    figures: Mapping[Address, Figure] = field(repr=False)
    warnings: tuple[str, ...] = ()

    def __getitem__(self, address: str | int | Address) -> Figure:
        return self.figures[address if isinstance(address, tuple) else (address,)]


def predict(
    result: Result,
    frequency: float,
    model: Callable[[Material], T],
    *,
    tan_delta: float | None = None,
) -> Prediction[T]:
    """Run `model` on the material that `result` measured, as it is at `frequency` (Hz).

    The model may return a float, an array, or dataclasses, dicts and lists of them. An ambiguous
    result is refused, and so is one with unknown loss unless `tan_delta` stands in for it.
    """
    measured = MeasuredMaterial(result, tan_delta=tan_delta)
    return predict_over_band(measured, lambda material_at: model(material_at(frequency)))


def predict_over_band(
    measured: MeasuredMaterial,
    model: Callable[[MaterialAt], T],
    keys: Collection[str] | None = None,
    rough: Callable[[MaterialAt], Any] | None = None,
    narrowed: Callable[[Sequence[Address]], Callable[[MaterialAt], Any]] | None = None,
) -> Prediction[T]:
    """As `predict`, for a model that asks for the material at each frequency that it needs.

    With `keys`, only floats under those names become figures. `rough` is a cheaper model with the
    same figures. If it is given, `model` runs once, and the spread about its values is `rough`'s.
    `narrowed` gives a `rough` for only some figures: those far from linear, which take many runs.
    """
    asked: set[float] = set()
    best = _per_state(measured, measured.at)
    value = model(lambda frequency: asked.add(frequency) or best(frequency))
    blocks = {at: x for at, x in _floats_in(value) if keys is None or _key(at) in keys}
    every = _flat(blocks.values())
    finite = np.isfinite(every)
    addresses = [(*at, *index) for at, x in blocks.items() for index in _indices(x)]
    addresses = list(compress(addresses, finite))

    def outputs(model: Callable[[MaterialAt], Any], material_at: MaterialAt) -> Floats:
        try:
            found = dict(_floats_in(model(_per_state(measured, material_at))))
        except InputError:
            found = {}
        return _flat(_shaped_like(x, found.get(at)) for at, x in blocks.items())[finite]

    offset = every[finite] - outputs(rough, measured.at) if rough and measured.uncertain else 0

    def response(model: Callable[[MaterialAt], Any], deviates: Floats) -> Floats:
        constants = _per_state(measured, lambda frequency: measured.constants(frequency, deviates))
        passive = outputs(model, lambda f: Material(*np.maximum(constants(f), 0).tolist()))
        if all(min(constants(frequency).tolist()) >= 0 for frequency in asked):
            return passive + offset
        # Models refuse gain. Mirroring through zero loss keeps the uncertainty from shrinking.
        mirrored = outputs(model, lambda f: Material(*np.abs(constants(f)).tolist()))
        return 2 * passive + offset - mirrored

    spread = propagate(
        partial(response, rough or model),
        every[finite],
        measured.uncertain,
        narrowed and (lambda some: partial(response, narrowed([addresses[i] for i in some]))),
    )
    figures = dict(zip(addresses, spread, strict=True))
    warnings = measured.warnings(list(asked)) if asked else ()
    return Prediction(value, figures, warnings + _fragility_warnings(figures))


def _per_state(measured: MeasuredMaterial, function: Callable[[float], T]) -> Callable[[float], T]:
    """`function` of frequency, called once for each, or once in all for a constant material."""
    known: dict[float | None, T] = {}

    def recalled(frequency: float) -> T:
        state = frequency if measured.dispersive or not 0 < frequency < np.inf else None
        if state not in known:
            known[state] = function(frequency)
        return known[state]

    return recalled


def _floats_in(value: Any, address: Address = ()) -> Iterator[tuple[Address, Floats | float]]:
    """Every float and array of floats inside `value`, with the way to it. NaN stands for masked."""
    if isinstance(value, float):
        yield address, value
    elif isinstance(value, complex):
        yield from _floats_in({"re": value.real, "im": value.imag}, address)
    elif isinstance(value, np.ndarray) and value.dtype.kind == "f":
        yield address, np.ma.filled(value, np.nan)
    elif isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind in "cfO":
            yield from _floats_in(value.tolist(), address)
    else:
        for step, part in parts_of(value):
            yield from _floats_in(part, (*address, step))


def _flat(blocks: Iterable[Floats | float]) -> Floats:
    return np.concatenate([np.empty(0), *blocks], axis=None)


def _indices(block: Floats | float) -> Iterator[tuple[int, ...]]:
    return product(*map(range, getattr(block, "shape", ())))


def _shaped_like(block: Floats | float, found: Floats | float | None) -> Floats | float:
    """What was `found`, with NaN where it has nothing for an element of `block`."""
    shape = getattr(block, "shape", ())
    if found is not None and getattr(found, "shape", ()) == shape:
        return found
    padded = np.full(shape, np.nan)
    if isinstance(found, np.ndarray) and found.ndim == len(shape):
        common = tuple(map(slice, np.minimum(shape, found.shape)))
        padded[common] = found[common]
    return padded


def parts_of(value: Any) -> Iterator[tuple[str | int, Any]]:
    """The fields, entries or items of `value`, each with its step of an address."""
    if is_dataclass(value):
        # Fields kept out of the repr are bulk, such as a mode's fields, and not figures.
        yield from ((f.name, getattr(value, f.name)) for f in fields(value) if f.repr)
    elif isinstance(value, Mapping):
        yield from value.items()
    elif isinstance(value, list | tuple):
        # Modes swap places as the material changes, and keep their names.
        seen: Counter[str] = Counter()
        for index, item in enumerate(value):
            name = item.get("name") if isinstance(item, Mapping) else getattr(item, "name", None)
            if not isinstance(name, str):
                yield index, item
                continue
            seen[name] += 1
            yield (name if seen[name] == 1 else f"{name} {seen[name]}"), item


def _key(address: Address) -> str | None:
    return next((step for step in reversed(address) if isinstance(step, str)), None)


def _fragility_warnings(figures: Mapping[Address, Figure]) -> tuple[str, ...]:
    if not any(figure.fragile for figure in figures.values()):
        return ()
    return (
        "Within the material's uncertainty some of these figures cease to exist, as a mode does "
        "at its cutoff. Their uncertainties hold only where they do exist.",
    )
