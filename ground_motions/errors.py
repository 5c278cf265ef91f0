"""Bad input, and the checks that every package applies to names and numbers."""

import difflib
import math
import sys
import warnings
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, TypeVar

T = TypeVar("T")

PACKAGES = ("ground_motions", "models", "orchestrator")


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""


class ModalpushWarning(UserWarning):
    """Something was assumed, left out or looks implausible."""


class Doubt(str):
    """A note that the user should not miss. A study warns of it as well as listing it."""


def warn(message: str) -> None:
    """The warning points at the first line outside these packages."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModalpushWarning, stacklevel=level)


def unknown(what: str, name: object, choices: Iterable[object]) -> InputError:
    """The error for a name that is not among `choices`, offering the near ones."""
    names = [str(choice) for choice in choices]
    near = difflib.get_close_matches(str(name), names)
    guess = f" Did you mean {' or '.join(near)}?" if near else ""
    listing = ", ".join(names[:30]) + (", …" if len(names) > 30 else "")
    cure = f"Choose from: {listing}." if names else "There are none, so leave it out."
    return InputError(f"Unknown {what} {name!r}.{guess} {cure}")


def choose(what: str, name: object, choices: Mapping[Any, T]) -> T:
    """Look `name` up as text, in any case, so that 2 and "2", or "c" and "C", are the same choice."""
    for key, value in choices.items():
        if str(key).lower() == str(name).lower():
            return value
    raise unknown(what, name, choices)


def listed(given: Any) -> list[Any]:
    """One thing, or several, as a list."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def positive(what: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{what} must be a positive number, not {value!r}.")
    return float(value)


def whole(what: str, value: object, least: int = 1, most: int = 10**9) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def damping_ratio(value: object) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) < 1:
        raise InputError(f"Damping must be a fraction from 0 to under 1 (0.05 for 5%), not {value!r}.")
    return float(value)
