"""Which build of OpenSees runs the analyses, and how it is loaded.

There are two builds of the same program: the wheel that `pip install openseespy` brings, and conda-forge's
`opensees`, which is faster. PyPI's own `opensees` package is a different program that shares that module's name, so
conda-forge's build is recognised by conda's record of installing it, and is loaded by its path.
"""

import ctypes
import importlib.metadata
import importlib.util
import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any, NamedTuple

CHOICE = "MODALPUSH_ENGINE"  # the environment variable that names a build
INSTALLING = {
    "conda": "Install it with `conda install -c conda-forge opensees`",
    "wheel": "Install it with `pip install openseespy`",
}
# `openseespy` only re-exports one of these packages, and accepts any later version of it than its own.
WHEELS = {"win32": "openseespywin", "darwin": "openseespymac", "linux": "openseespylinux"}
WHEEL = WHEELS.get(sys.platform, WHEELS["linux"])
# A BLAS starts a thread for each core. In workers those only spin and compete, and they do not survive a fork.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Engine(NamedTuple):
    """An installed OpenSees. `build` is "conda" or "wheel", and `library` is the compiled module of conda's."""

    build: str
    version: str
    library: Path | None = None

    def __str__(self) -> str:
        source = "conda-forge" if self.build == "conda" else "PyPI wheel"
        return f"OpenSees {self.version} ({source})"

    @property
    def key(self) -> str:
        """What a store knows it by.

        The wheel's key is its bare version. Stores of earlier releases hold the version of `openseespy` there, so
        their entries still serve on the wheel of that same version, and on no other engine.
        """
        return self.version if self.build == "wheel" else f"{self.build} {self.version}"


@cache
def installed() -> dict[str, Engine]:
    """The builds that this Python has, by name, with the faster first. None of them is loaded."""
    found: dict[str, Engine] = {}
    for library, version in _conda_libraries():
        found.setdefault("conda", Engine("conda", version, library))
    with suppress(importlib.metadata.PackageNotFoundError):
        found["wheel"] = Engine("wheel", importlib.metadata.version(WHEEL))
    return found


def engine() -> Engine:
    """The build that `MODALPUSH_ENGINE` names, or else the fastest that is installed."""
    name = os.environ.get(CHOICE, "").strip().lower() or next(iter(installed()), "")
    if name in installed():
        return installed()[name]

    from ground_motions import InputError  # only now, since it imports NumPy and `--version` should be quick

    if not name:
        raise InputError(f"OpenSees is not installed. {INSTALLING['wheel']}.")
    if name not in INSTALLING:
        raise InputError(f"{CHOICE} is {os.environ[CHOICE]!r}. Set it to wheel or conda, or unset it.")
    raise InputError(
        f"{CHOICE} asks for the {name} build, which this Python lacks. {INSTALLING[name]}, or unset it."
    )


@cache
def opensees() -> Any:
    """The engine's compiled module. Only workers call this, so the user's own domain is never touched."""
    library = engine().library
    if library is not None:
        return _load(library)
    preload_wheel()
    return importlib.import_module(f"{WHEEL}.opensees")


def preload_wheel() -> None:
    """Load the libraries in the Linux wheel of 3.7, whose LAPACK cannot find the BLAS that lies beside it."""
    wheel = installed().get("wheel")
    package = importlib.util.find_spec(WHEEL)
    if not (wheel and wheel.version.startswith("3.7") and package):
        return
    for folder in package.submodule_search_locations or ():
        for name in ("quadmath", "gfortran", "blas", "lapack"):
            for library in Path(folder, "lib").glob(f"lib{name}.so*"):
                with suppress(OSError):  # importing OpenSees reports whatever is really missing
                    ctypes.CDLL(str(library))


def _conda_libraries() -> Iterator[tuple[Path, str]]:
    """Each compiled `opensees` module on Python's path that conda installed, with its package's version."""
    for folder in map(Path, sys.path):
        for suffix in EXTENSION_SUFFIXES:
            library = (folder / f"opensees{suffix}").absolute()
            if os.path.isfile(library) and (version := _conda_version(library)):
                yield library, version


def _conda_version(library: Path) -> str | None:
    """The version of the conda package `opensees`, if it lists `library` among its files."""
    for prefix in library.parents:
        for path in prefix.glob("conda-meta/opensees-*.json"):
            with suppress(OSError, ValueError, KeyError):
                record = json.loads(path.read_bytes())
                if record["name"] == "opensees" and library in {prefix / file for file in record["files"]}:
                    return record["version"]
    return None


def _load(library: Path) -> Any:
    """The compiled module at `library`, whatever else is named `opensees`."""
    os.environ.update(ONE_THREAD)
    spec = importlib.util.spec_from_file_location("opensees", library)
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
