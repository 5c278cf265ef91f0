"""The keywords that analyses share. They are declared and explained here once, and shown by every analysis."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any, TypedDict, TypeVar, get_args

from ground_motions import Record
from ground_motions.errors import unknown
from ground_motions.files import FilePath

from ..post.combination import Combination
from ..structure.settings import AnyDamping, Direction, Modes, Settings

F = TypeVar("F", bound=Callable[..., Any])
Pair = Sequence[Record | FilePath]
DEFAULTS = {item.name: item.default for item in fields(Settings)}


class ModelKeywords(TypedDict, total=False):
    """The keywords that say how a model is analysed.

    Attributes:
        modes: mode numbers; or the dominant ones by effective "mass" or by strain "energy".
        direction: that of the shaking, "x", "y" or "z"; or several at once, such as "xy".
        damping: 0.05 for Rayleigh damping, "modal:0.05", or a `Damping`. By default it is the model's, or else 5%.
        combination: the rule for modal peaks, "cqc", "srss" or "abs".
        time_step: THA's longest step, in s. By default it follows the chosen modes' periods.
        push_step: the share by which a pushover's displacement grows in a step, once it is nonlinear.
        histories: whether to keep the tables that have a row a time step.
        workers: how many processes run analyses. By default there is one a core.
        cluster: "local", a Dask scheduler's address, or a Dask `Client`.
        store: a folder that keeps each finished run, so that it is not run again.
        timeout: the longest that any one run may take, in s.
    """

    modes: Modes
    direction: Direction
    damping: AnyDamping
    combination: Combination
    time_step: float | None
    push_step: float
    histories: bool
    workers: int | None
    cluster: Any
    store: FilePath | None
    timeout: float


class Keywords(ModelKeywords, total=False):
    """The keywords of every study: those of `ModelKeywords`, and these for its motions.

    Attributes:
        pair: the components of one motion, as records or paths in the order of the axes; or a list of such.
        angle: the degrees by which each horizontal pair is turned, from the first axis towards the second.
        scale_to: how each motion is first scaled, such as "psa=0.5,period=T1" (in g) or "ec8:ag=0.3,ground=C".
    """

    pair: Pair | Sequence[Pair] | None
    angle: float | None
    scale_to: str | None


def shows_keywords(function: F) -> F:
    """Spell out a function's `**settings: Unpack[…]` in its signature and its help, as if it had listed them."""
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    (declared,) = get_args(rest.annotation)
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=DEFAULTS.get(name), annotation=annotation)
        for name, annotation in declared.__annotations__.items()
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *shared, rest])
    function.__annotations__ |= declared.__annotations__

    classes = (Keywords, ModelKeywords) if declared is Keywords else (ModelKeywords,)
    explained = "".join(inspect.cleandoc(one.__doc__ or "").partition("Attributes:")[2] for one in classes)
    text, prompt, example = inspect.cleandoc(function.__doc__ or "").partition(">>>")
    function.__doc__ = f"{text}Keyword Args:{explained}\n\n{prompt}{example}"
    return function


def settings_among(keywords: Mapping[str, Any], declared: type) -> Settings:
    """The `Settings` among a call's `keywords`, in which None asks for the default.

    A keyword that is not `declared` is refused, with the nearest name.
    """
    known = list(declared.__annotations__)
    for name in keywords:
        if name not in known:
            plurals = [f"{name}s"] if name in ("scale", "method", "pattern") else []  # it is the flag's name
            raise unknown("setting", name, [*known, *plurals])
    return Settings(**{name: keywords[name] for name in DEFAULTS if keywords.get(name) is not None})
