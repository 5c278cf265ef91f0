"""Bad input and doubts, and the checks that every package applies to names and numbers."""

import difflib
import math
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum, auto
from numbers import Integral, Real
from typing import Any, Self, TypeVar

T = TypeVar("T")

PACKAGES = ("ground_motions", "models", "orchestrator", "modalpush")
MOST_LISTED = 30  # choices that an error names; more would bury its cure


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""


class ModalpushWarning(UserWarning):
    """Something was assumed, left out or looks implausible."""


class Cause(StrEnum):
    """What a doubt is about. Code decides by this, and never by a doubt's words."""

    IMPLAUSIBLE_PEAK = auto()  # the shaking is so strong that its units are probably wrong
    RECORD = auto()  # a record, as it was read or paired
    SPECTRUM = auto()  # a design spectrum, as it is used
    SCRIPT = auto()  # what was taken from a user's script
    MODEL = auto()  # the model's constraints, stiffness or units
    DAMPING = auto()  # the damping that acts is not what the user is likely to think
    MISSING_MASS = auto()  # the modes that are used hold too little of the mass
    LEFT_OUT = auto()  # a response is absent
    METHOD_RANGE = auto()  # a method is used beyond what it assumes
    TARGET = auto()  # a target displacement was found in an unusual way
    POOR_FIT = auto()  # a reduced model does not follow the full one well
    IMPLAUSIBLE_DRIFT = auto()  # a run finished at a drift that no structure survives
    COLLAPSED_RUN = auto()
    FAILED_RUN = auto()
    FEW_RECORDS = auto()
    FRAGILITY = auto()  # a fragility is missing, loosely bracketed or censored
    STORE = auto()  # a run could not be stored, or read back
    OTHER = auto()  # a user's own method raised it, or an earlier release saved it


class Doubt(str):
    """A note that the user should not miss, with its `cause`. A study warns of it as well as listing it."""

    cause: Cause

    def __new__(cls, cause: Cause, text: str) -> Self:
        doubt = super().__new__(cls, text)
        doubt.cause = cause
        return doubt

    def __reduce__(self) -> tuple[type[Self], tuple[Cause, str]]:
        return type(self), (self.cause, str(self))


def warn(message: str) -> None:
    """Give a `ModalpushWarning` that points at the first line outside these packages."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in PACKAGES:
        frame = frame.f_back
        level += 1
    warnings.warn(ModalpushWarning(message), stacklevel=level)


def abridged(items: Sequence[object], most: int, separator: str = ", ") -> str:
    """The first `most` of `items` as text, with an ellipsis for any others."""
    shown = [str(item) for item in items[:most]]
    if len(items) > most:
        shown.append("…")
    return separator.join(shown)


def unknown(what: str, name: object, choices: Iterable[object]) -> InputError:
    """The error for a `name` that is not among `choices`, which offers the near ones. `what` says what it names."""
    names = [str(choice) for choice in choices]
    near = difflib.get_close_matches(str(name), names)
    guess = f" Did you mean {' or '.join(near)}?" if near else ""
    cure = f"Choose from: {abridged(names, MOST_LISTED)}." if names else "There are none, so leave it out."
    return InputError(f"Unknown {what} {name!r}.{guess} {cure}")


def choose(what: str, name: object, choices: Mapping[Any, T]) -> T:
    """Look `name` up as text, in any case, so that 2 and "2", or "c" and "C", are the same choice."""
    for key, value in choices.items():
        if str(key).lower() == str(name).lower():
            return value
    raise unknown(what, name, choices)


def one_of(what: str, name: object, choices: Iterable[T]) -> T:
    """The one of `choices` that `name` means, in any case."""
    return choose(what, name, {choice: choice for choice in choices})


def as_list(given: Any) -> list[Any]:
    """One thing, or several, as a list. Text is one thing."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [given]


def require_positive(what: str, value: object) -> float:
    """`value`, if it is a finite number above zero. `what` begins the error's sentence."""
    if not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{what} must be a positive number, not {value!r}.")
    return float(value)


def require_int(what: str, value: object, least: int = 1, most: int = 10**9) -> int:
    """`value`, if it is a whole number from `least` to `most`. `what` begins the error's sentence."""
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def require_damping_ratio(value: object) -> float:
    """`value`, if it is a fraction of critical damping."""
    if not isinstance(value, Real) or not 0 <= float(value) < 1:
        raise InputError(f"Damping must be a fraction from 0 to under 1 (0.05 for 5%), not {value!r}.")
    return float(value)
