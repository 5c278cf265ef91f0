"""What the static procedures predict for an OpenSeesPy model, and how far that is from time-history analysis.

    study = compare(sac9(), el_centro(), scales=[1.0, 1.5], methods=["mpa", "umrha"])
    study.summary

Names load when first used, so that `--help` and each worker process start fast.
"""

import importlib.util
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .driver.analysis import AnalysisError
    from .methods.case import Case, Estimate, Target
    from .papers import paper
    from .scripts.loading import load_model
    from .study.analyses import compare, estimate, history, ida, modes, pushover
    from .study.script import write_script
    from .study.study import Study

_HOMES = {
    **dict.fromkeys(("compare", "estimate", "history", "ida", "modes", "pushover"), "study.analyses"),
    **dict.fromkeys(("Case", "Estimate", "Target"), "methods.case"),
    "AnalysisError": "driver.analysis",
    "Study": "study.study",
    "load_model": "scripts.loading",
    "paper": "papers",
    "write_script": "study.script",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__


def _prepare() -> None:
    for package in ("models", "ground_motions"):
        spec = importlib.util.find_spec(package)
        if spec and spec.origin and Path(spec.origin).parent.parent != Path(__file__).parent.parent:
            raise ImportError(
                f"{spec.origin} hides modalpush's package `{package}`. Rename it, or work from another folder and give "
                "load_model() the path of your script."
            )
    from .driver.engine import installed, preload_wheel

    builds = installed()
    only_new_wheel = list(builds) == ["wheel"] and builds["wheel"].version.startswith("3.8")
    if only_new_wheel and sys.platform == "win32" and sys.version_info[:2] != (3, 12):
        warnings.warn(
            "On Windows, OpenSeesPy 3.8 runs on Python 3.12 alone. Install modalpush there.", stacklevel=2
        )
    preload_wheel()  # so that the user's own `import openseespy.opensees` works too


_prepare()
