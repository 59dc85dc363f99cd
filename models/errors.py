"""The error for input that cannot be used, and the checks that raise it."""

import difflib
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike


class InputError(ValueError):
    """The input cannot be used. The message names the cause and, if there is one, the remedy."""


def require_positive(name: str, value: ArrayLike) -> None:
    """Refuse `value` unless every element is finite and above zero."""
    _require(name, value, np.greater(value, 0), "above zero")


def require_non_negative(name: str, value: ArrayLike) -> None:
    """Refuse `value` unless every element is finite and zero or more."""
    _require(name, value, np.greater_equal(value, 0), "of zero or more")


def require_choice(name: str, value: str, choices: Iterable[str]) -> None:
    """Refuse `value` unless it is one of `choices`."""
    choices = list(choices)
    if value not in choices:
        raise unknown_name(name, value, choices)


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not in `known`, with the nearest one as a suggestion."""
    spelling = {choice.casefold(): choice for choice in known}
    typed = str(name).casefold()
    nearest = difflib.get_close_matches(typed, spelling)
    # Swapped characters are the likeliest slip, and difflib scores them as it does a wrong one.
    nearest.sort(key=lambda choice: sorted(choice) != sorted(typed))
    suggestion = f" Did you mean {spelling[nearest[0]]!r}?" if nearest else ""
    return InputError(
        f"Unknown {kind} {name!r}.{suggestion} Choose from: {', '.join(spelling.values())}."
    )


def _require(name: str, value: ArrayLike, holds: ArrayLike, condition: str) -> None:
    wrong = ~np.logical_and(holds, np.isfinite(value))
    if wrong.any():
        first = np.asarray(value)[wrong].flat[0]
        raise InputError(f"The {name} must be a finite number {condition}, not {first:g}.")
