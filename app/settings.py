"""Command-line text as a fixture, options and records."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, get_type_hints

from ..analysis.fixture import Fixture
from ..analysis.groups import by_condition, is_reference
from ..analysis.options import Options, Uncertainties
from ..analysis.quantities import parse_guide, parse_quantities, parse_quantity, parse_walls
from ..analysis.readers import read_records
from ..analysis.records import PLATE, NetworkSweep, Record, with_empty_holder
from ..analysis.serialization import quantity_kind
from ..models.errors import InputError
from .options import FileOptions, FixtureOptions, UncertaintyOptions

# Beyond any amplifier, and short of an overflow.
_MOST_DECADES = 100


def fixture_from(given: FixtureOptions, logged: Fixture | None = None) -> Fixture:
    """The `logged` fixture, or the default one, with whatever is `given` in its place."""
    changes = _present(
        guide=_parsed(given.guide, parse_guide),
        mount=_parsed(given.mount, str.casefold),
        scale=_parsed(given.scale, str.casefold),
        walls=_parsed(given.walls, parse_walls),
        line_length=given_quantity(given.line_length, "length", "--line-length"),
        gap_model=_parsed(given.gap_model, str.casefold),
        lengths=_lengths(given.length, "--length"),
        offsets=_lengths(None if given.offsets is None else [given.offsets], "--offsets"),
        backing=given_quantity(given.backing, "length", "--backing"),
        resonator=given.resonator,
        diameters=_lengths(given.diameter, "--diameter"),
        holes=given_quantity(given.holes, "length", "--holes"),
        resonance_type=_parsed(given.resonance_type, str.casefold),
        thru=thru_from(given.thru),
        coupling=_parsed(given.coupling, str.casefold),
        incidence=given_quantity(given.incidence, "angle", "--incidence"),
        polarization=_parsed(given.polarization, str.casefold),
        waist=given_quantity(given.waist, "length", "--waist"),
    ) | _gaps(given.gap)
    if logged:
        return replace(logged, **changes)
    return Fixture(**changes)


def options_from(
    given: FixtureOptions, uncertainties: UncertaintyOptions, logged: Options | None = None
) -> Options:
    """The `logged` options, or the default ones, with whatever is given in their place."""
    logged = logged or Options()
    changes = _present(
        eps_near=given.eps_near,
        eps_max=given.eps_max,
        assume=_parsed(given.assume, str.casefold),
        use=_parsed(given.use, str.casefold),
        magnetic=given.magnetic,
        monte_carlo=given.monte_carlo,
    )
    if given.law is not None:
        changes["law"] = None if given.law.casefold() == "none" else given.law.casefold()
    if given.gate is not None:
        ungated = given.gate.casefold() == "none"
        changes["gate"] = None if ungated else parse_quantity(given.gate, "time", "--gate")
    stated = uncertainties_from(uncertainties, logged.uncertainties)
    return replace(logged, uncertainties=stated, **changes)


def uncertainties_from(given: UncertaintyOptions, logged: Uncertainties) -> Uncertainties:
    """The `logged` uncertainties, with those `given` in their place."""
    hints = get_type_hints(Uncertainties, include_extras=True)
    stated = {key.removeprefix("u_"): text for key, text in _present(**asdict(given)).items()}
    changes = {
        name: parse_quantity(text, quantity_kind(hints[name]) or "fraction", f"--u-{name}")
        for name, text in stated.items()
    }
    return replace(logged, **changes)


def read_files(
    paths: list[Path],
    how: FileOptions,
    guide: str | None,
    empty: Path | None = None,
    plate: Path | None = None,
) -> list[Record]:
    """The records of all the files, with the metal `plate`'s and the `empty` holder's last."""
    records = read_records(paths, guide=guide, **asdict(how))
    if plate:
        records = with_empty_holder(
            records, replace(_reference(plate, how, "--plate"), sample=PLATE)
        )
    return with_empty_holder(records, read_empty_holder(empty, how) if empty else None)


def labelled(
    records: list[Record], material: str | None, temperature_c: float | None
) -> list[Record]:
    """`records` with these labels in place of their own, unless that would merge two groups."""
    conditions = by_condition([record for record in records if not is_reference(record)])
    for key, name, value in (
        ("material", "material", material),
        ("temperature_c", "temperature", temperature_c),
    ):
        if value in (None, ""):
            continue
        if len({getattr(condition, key) for condition in conditions}) > 1:
            raise InputError(
                f"The files give more than one {name}, and --{name} would merge them. Leave it "
                "out. A logged run can be corrected afterwards with 'tandelta amend'."
            )
        records = [replace(record, **{key: value}) for record in records]
    return records


def read_empty_holder(path: Path, how: FileOptions) -> NetworkSweep:
    """The sweep of the empty holder in the file at `path`."""
    return _reference(path, how, "--empty")


def _reference(path: Path, how: FileOptions, flag: str) -> NetworkSweep:
    sweep, *others = read_records(path, **asdict(how))
    if others or not isinstance(sweep, NetworkSweep):
        raise InputError(f"{flag} needs one sweep, and {path} holds something else.")
    return replace(sweep, empty=True)


def thru_from(text: str | None) -> float | None:
    """|S21| of a thru, from a ratio or a level in dB."""
    if text is not None and text.strip().casefold().endswith("db"):
        return 10 ** min(parse_quantity(text, "level", "--thru") / 20, _MOST_DECADES)
    return given_quantity(text, "fraction", "--thru")


def given_quantity(text: str | None, kind: str, flag: str) -> float | None:
    """The value of an option that may have been left out."""
    return None if text is None else parse_quantity(text, kind, flag)


def _present(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _parsed(text: str | None, parse: Callable[[str], Any]) -> Any:
    return None if text is None else parse(text)


def _gaps(text: str | None) -> dict[str, Any]:
    """The fixture's fields for "5um", "5um,8um" or "10um/30um", which replace all logged gaps."""
    if text is None:
        return {}
    listed, slash, outer = text.partition("/")
    gaps = parse_quantities(listed, "length", "--gap")
    return {
        "gap": gaps[0] if len(gaps) == 1 else 0.0,
        "gaps": gaps if len(gaps) > 1 else None,
        "outer_gap": parse_quantity(outer, "length", "--gap after its /") if slash else None,
    }


def _lengths(texts: list[str] | None, flag: str) -> tuple[float, ...] | None:
    return tuple(x for text in texts or () for x in parse_quantities(text, "length", flag)) or None
