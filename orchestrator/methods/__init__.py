"""The procedures, one a file, and the table that names them. Each sees only its `Case`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ground_motions import named
from ground_motions.errors import InputError, choose, listed

from . import (
    adaptive,
    coefficient,
    coupled,
    csm,
    ellipsoid,
    extended_n2,
    fema440,
    mpa,
    multimodal,
    n2,
    phase,
    quick,
    rha,
    rsa,
    ubc94,
)
from .case import Case, Estimate

Function = Callable[[Case], Estimate]
Methods = str | Function | Sequence[str | Function] | Mapping[str, str | Function]


@dataclass(frozen=True)
class Method:
    """`takes` lists what it can run on, the preferred first: each of the "records", the "spectrum", or the "suite".

    The function of one that `shakes` returns no estimate, but the record under which the full model is to be shaken.
    """

    name: str
    function: Callable[[Case], Any]
    takes: tuple[str, ...]
    shakes: bool = False


SPECTRAL, RECORDED = ("spectrum", "records"), ("records", "spectrum")
METHODS: dict[str, tuple[Callable[..., Any], tuple[str, ...]]] = {
    "rsa": (rsa.rsa, SPECTRAL),
    "modal-rha": (rha.modal_rha, ("records",)),
    "umrha": (rha.umrha, ("records",)),
    "mpa": (mpa.mpa, RECORDED),
    "mpa2": (mpa.mpa2, RECORDED),
    "multimodal": (multimodal.multimodal, SPECTRAL),
    "phase": (phase.phase, SPECTRAL),
    "ubc94": (ubc94.ubc94, ("spectrum",)),
    "csm": (csm.csm, SPECTRAL),
    "fema440": (fema440.fema440, SPECTRAL),
    "n2": (n2.n2, SPECTRAL),
    "coefficient": (coefficient.coefficient, SPECTRAL),
    "ellipsoid": (ellipsoid.ellipsoid, ("suite",)),
    "mmpa": (mpa.mmpa, RECORDED),
    "extended-n2": (extended_n2.extended_n2, SPECTRAL),
    "adaptive": (adaptive.adaptive, SPECTRAL),
    "coupled": (coupled.coupled, ("records",)),
    "quick-tha": (quick.quick_tha, ("records",)),
}


def as_methods(given: Methods) -> list[Method]:
    """One method, several, or a dict that labels them."""
    if isinstance(given, Mapping):
        methods = [replace(_method(method), name=str(name)) for name, method in given.items()]
    else:
        methods = [_method(method) for method in dict.fromkeys(listed(given))]
    names = [method.name for method in methods]
    if not names or len(set(names) - {"tha", "eigen", "static", "pushover", "strength"}) < len(names):
        cure = "Label them with a dict: {'mine': function}."
        raise InputError(f"Methods need names of their own, not {names}. {cure}")
    return methods


def _method(method: str | Function) -> Method:
    """A name with its settings, such as "csm:behaviour=B"; or a user's function of a `Case`.

    The setting `on=records` or `on=spectrum` chooses between the two where a study has both.
    """
    if callable(method):
        return Method(getattr(getattr(method, "func", method), "__name__", "method"), method, RECORDED)
    if not isinstance(method, str):
        raise InputError(f"A method is a name, such as 'mpa', or a function of a Case; not {method!r}.")
    if ".py" in method:
        raise InputError(
            f"{method} is no built-in method. Give your own function in Python: compare(…, methods=[it])."
        )
    name, settings = named.parse(method)
    function, takes = choose("method", name, METHODS)
    if "on" in settings:
        takes = (choose(f"demand for {name}", settings.pop("on"), {kind: kind for kind in takes}),)
    named.check(name, function, settings, skip=1)
    return Method(
        name.lower() + method[len(name) :], partial(function, **settings), takes, function is quick.quick_tha
    )
