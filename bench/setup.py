"""A run's set-up as the log keeps it, and what has changed since."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from ..analysis.serialization import to_json
from .plan import Plan

# How an instrument is reached, as opposed to what it is and how it is set.
_CONNECTION = re.compile(
    r"(^|_)(resource|backend|adapter|interface|port|host|hostname|ip|url|address|timeout"
    r"|baud|baudrate|parity|bits|flow|termination)(_|$)"
)
_SECRET = re.compile("password|passwd|secret|token|api_?key", re.IGNORECASE)
_LISTED_CHANGES = 5


def settings_of(driver: object) -> dict[str, object]:
    """The public fields that a dataclass driver was made with."""
    entries = fields(driver) if is_dataclass(driver) else ()
    return {f.name: getattr(driver, f.name) for f in entries if f.init and f.repr}


def describe_setup(plan: Plan, drivers: Mapping[str, Mapping[str, object]]) -> dict[str, Any]:
    """As JSON, all that must stay the same for readings to belong to one run."""
    setup: dict[str, object] = {
        "fixture": plan.fixture,
        "frequencies_hz": plan.frequencies,
        "samples": plan.samples,
        "scan": plan.scan,
    }
    for role, keys in drivers.items():
        setup[role] = {key: value for key, value in keys.items() if not _SECRET.search(key)}
    return json.loads(json.dumps(to_json(setup), default=str))


def changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    """The differences between two set-ups as a phrase, which is empty if there are none."""
    found = list(_differences("", before, after))
    more = [f"and {len(found) - _LISTED_CHANGES} more"] if len(found) > _LISTED_CHANGES else []
    return "; ".join(found[:_LISTED_CHANGES] + more)


def _differences(path: str, before: Any, after: Any) -> Iterator[str]:
    if isinstance(before, dict) and isinstance(after, dict):
        for key in {**before, **after}:
            if not _CONNECTION.search(key.casefold()):
                yield from _differences(f"{path} {key}", before.get(key), after.get(key))
    elif isinstance(before, list) and isinstance(after, list):
        if len(before) != len(after):
            yield f"the number of{path} was {len(before)} and is now {len(after)}"
            return
        for number, pair in enumerate(zip(before, after, strict=True), 1):
            yield from _differences(f"{path} #{number}", *pair)
    elif before != after:
        yield f"{path.strip()} was {_shown(before)} and is now {_shown(after)}"


def _shown(value: object) -> str:
    if value is None:
        return "not given"
    return f"{value:.12g}" if isinstance(value, float) else repr(value)
