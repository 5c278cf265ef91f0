"""A stand-in for PyPI's `opensees.openseespy`, also called xara, which sends a script's plain calls to our own engine.

That package turns each call into a Tcl command, so its words are read in Tcl's dialect.
"""

from collections.abc import Callable, Iterator
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

from ground_motions import InputError

from ..driver.engine import opensees
from .dialect import Dialect

# The keywords that stand for OpenSees's own flags. It would ignore some of that package's others, and say nothing.
FLAGS = {
    "ndm",
    "ndf",
    "mass",
    "pattern",
    "factor",
    "fact",
    "dt",
    "values",
    "time",
    "filePath",
    "accel",
    "GJ",
    "mat",
    "dir",
}


def stand_in() -> ModuleType:
    """The module, with a function for each command, and the class `Model`, whose methods are the same commands."""
    dialect = Dialect(split=lambda word: word.strip("{}").split(), locate=str)
    latest: list[object] = []  # the one Model that the engine holds

    def command(name: str) -> Callable[..., Any]:
        if name == "print":  # it only shows the model
            return lambda *_, **__: None
        if name.startswith("_") or not hasattr(opensees(), name):
            raise AttributeError(f"{name} is not among OpenSeesPy's commands, and only those are followed")
        return partial(_call, dialect, name)

    class Model:
        def __init__(self, kind: str = "basic", *arguments: Any, **keywords: Any) -> None:
            latest[:] = [self]
            opensees().wipe()
            if arguments or keywords:
                _call(dialect, "model", kind, *arguments, **keywords)

        def __getattr__(self, name: str) -> Callable[..., Any]:
            if self not in latest:
                raise InputError(
                    "it uses two Models at once, but OpenSees holds one. Finish with each before the next"
                )
            return command(name)

    module = ModuleType("opensees.openseespy")
    commands = [name for name, value in vars(opensees()).items() if callable(value) and not name.startswith("_")]
    vars(module).update(Model=Model, __getattr__=command, __all__=["Model", *commands])
    return module


def _call(dialect: Dialect, name: str, *arguments: Any, **keywords: Any) -> Any:
    """Do one call, and give its result. A pattern may bring its nodal loads, as a dict."""
    loads = {}
    if name == "pattern":
        loads = keywords.pop("load", None) or keywords.pop("loads", {})
    unknown = keywords.keys() - FLAGS
    if unknown:
        raise InputError(
            f"the keyword {min(unknown)} of {name} is not followed. Give OpenSeesPy's own arguments, in their order"
        )
    flags = [word for key, value in keywords.items() for word in (f"-{key}", value)]
    for own, *values in dialect.commands(name, list(_words([*arguments, *flags]))):
        result = getattr(opensees(), own)(*values)
    for node, forces in loads.items():
        _call(dialect, "load", node, forces)
    return result


def _words(values: Any) -> Iterator[str]:
    for value in values:
        if isinstance(value, tuple | list | np.ndarray):
            yield from _words(value)
        else:
            yield str(value)
