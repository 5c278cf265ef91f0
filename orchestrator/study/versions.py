"""The versions of what made a study."""

import platform
from importlib.metadata import PackageNotFoundError, version

from ..driver.engine import engine

PACKAGES = ("modalpush", "openseespy", "numpy", "scipy", "pandas", "numba")


def versions() -> dict[str, str]:
    """Each package's version, Python's, and under "engine" the build of OpenSees that runs the analyses."""
    found = {name: _version(name) for name in PACKAGES}
    return found | {"python": platform.python_version(), "engine": str(engine())}


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:  # conda-forge's build needs no `openseespy`
        return "not installed"
