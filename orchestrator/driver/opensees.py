"""Loading OpenSeesPy."""

import ctypes
import importlib.metadata
import importlib.util
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any


def preload() -> None:
    """Load the libraries in OpenSeesPy's Linux wheel. In 3.7 its LAPACK cannot find the BLAS that lies beside it."""
    wheel = importlib.util.find_spec("openseespylinux")
    for folder in (wheel and wheel.submodule_search_locations) or ():
        for name in ("quadmath", "gfortran", "blas", "lapack"):
            for library in Path(folder, "lib").glob(f"lib{name}.so*"):
                with suppress(OSError):  # importing OpenSees reports whatever is really missing
                    ctypes.CDLL(str(library))


@cache
def opensees() -> Any:
    """The `openseespy.opensees` module. Only workers call this, so the user's own domain is never touched."""
    preload()
    return importlib.import_module("openseespy.opensees")


@cache
def version() -> str:
    return importlib.metadata.version("openseespy")
