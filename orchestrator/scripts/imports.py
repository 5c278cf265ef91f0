"""Giving a user's code the engine that the study runs on, under whichever name it imports OpenSees."""

import importlib.util
import sys
from collections.abc import Sequence
from importlib.machinery import ExtensionFileLoader, PathFinder
from types import ModuleType

from ..driver.engine import WHEELS, opensees
from .xara import stand_in


def share_engine(folders: Sequence[str]) -> None:
    """Make `import openseespy.opensees` and `import opensees` give the engine, for good, in this process.

    A Python module or package of the user's own that is named `opensees`, in one of the `folders`, keeps its name.
    `opensees.openseespy` and `xara` give a stand-in, which calls the engine too.
    """
    engine = opensees()
    for name in ("openseespy", *WHEELS.values()):
        package = _package(name)
        vars(package)["opensees"] = engine
        sys.modules[name] = package
        sys.modules[f"{name}.opensees"] = engine

    own = PathFinder.find_spec("opensees", list(folders))
    if own and own.origin and not isinstance(own.loader, ExtensionFileLoader):
        sys.modules.pop("opensees", None)
    else:
        sys.modules["opensees"] = engine
        other = vars(engine)["openseespy"] = sys.modules["opensees.openseespy"] = stand_in()
        if not PathFinder.find_spec("xara", list(folders)):
            sys.modules["xara"] = other


def _package(name: str) -> ModuleType:
    """The package `name` with its other modules, such as `openseespy.postprocessing`; or a stand-in for it.

    Its own `__init__` is not run, since a wheel's would load a second OpenSees.
    """
    if name in sys.modules:
        return sys.modules[name]
    spec = importlib.util.find_spec(name)
    return importlib.util.module_from_spec(spec) if spec else ModuleType(name)
