"""The procedures, one a file, and the table that names them. Each sees only its `Case`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ground_motions import named
from ground_motions.errors import InputError, as_list, choose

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
from .components import RULES, by_components

Function = Callable[[Case], Estimate]
Methods = str | Function | Sequence[str | Function] | Mapping[str, str | Function]


@dataclass(frozen=True)
class Method:
    """`takes` lists what it can run on, the preferred first: each of the "records", the "spectrum", or the "suite".

    The function of one that `shakes` returns no estimate, but the record under which the full model is to be shaken.
    It `gives` those of the `TIMED` kinds of response that it can.
    """

    name: str
    function: Callable[[Case], Any]
    takes: tuple[str, ...]
    shakes: bool = False
    gives: tuple[str, ...] = ()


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
TOGETHER = "modal-rha", "coupled", "quick-tha"  # these take all the components at once
TIMED = "acceleration", "residual"  # the kinds of response that only a whole history gives
GIVES = {"modal-rha": ("acceleration",), "coupled": TIMED}


def as_methods(given: Methods) -> list[Method]:
    """One method, several, or a dict that labels them."""
    if isinstance(given, Mapping):
        methods = [replace(_method(method), name=str(name)) for name, method in given.items()]
    else:
        methods = [_method(method) for method in dict.fromkeys(as_list(given))]
    names = [method.name for method in methods]
    if not names or len(set(names) - {"tha", "eigen", "static", "pushover", "strength"}) < len(names):
        cure = "Label them with a dict: {'mine': function}."
        raise InputError(f"Methods need names of their own, not {names}. {cure}")
    return methods


def _method(method: str | Function) -> Method:
    """A name with its settings, such as "csm:behaviour=B"; or a user's function of a `Case`.

    The setting `on=records` or `on=spectrum` chooses between the two where a study has both. With several
    components, `components=srss`, `100/30` or `cqc3` combines them, and `minor` is CQC3's ratio of the spectra.
    """
    if callable(method):
        name = getattr(getattr(method, "func", method), "__name__", "method")
        return Method(name, partial(by_components, method, name, "srss", None), RECORDED)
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
    label, name = name.lower() + method[len(name) :], name.lower()
    combining = (
        {} if name in TOGETHER else {key: settings.pop(key) for key in ("components", "minor") if key in settings}
    )
    named.check(name, function, settings, skip=1)
    function = partial(function, **settings)
    if name not in TOGETHER:
        function = partial(by_components, function, label, *_combining(**combining))
    return Method(label, function, takes, name == "quick-tha", GIVES.get(name, ()))


def _combining(components: str = "srss", minor: Any = None) -> tuple[str, float | None]:
    rule = choose("rule for components", components, {name: name for name in RULES})
    if minor is not None and (rule != "cqc3" or not isinstance(minor, int | float) or not 0 <= minor <= 1):
        raise InputError(
            f"minor is a share from 0 to 1 that goes with components=cqc3, such as 0.85; not {minor!r}."
        )
    return rule, minor
