"""What the static procedures predict for an OpenSeesPy model, and how far that is from time-history analysis.

    study = compare(sac9(), el_centro(), scales=[1.0, 1.5], methods=["mpa", "umrha"])
    study.summary

Names load when first used, so that `--help` and each worker process start fast.
"""

import importlib.util
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .driver.analysis import AnalysisError
    from .methods.case import Case, Estimate, Target
    from .papers import paper
    from .scripts.loading import load_model
    from .study.analyses import compare, estimate, history, modes, pushover
    from .study.script import write_script
    from .study.study import Study

__all__ = [
    "AnalysisError",
    "Case",
    "Estimate",
    "Study",
    "Target",
    "compare",
    "estimate",
    "history",
    "load_model",
    "modes",
    "paper",
    "pushover",
    "write_script",
]
_HOMES = {
    "study.analyses": ("compare", "estimate", "history", "modes", "pushover"),
    "driver.analysis": ("AnalysisError",),
    "methods.case": ("Case", "Estimate", "Target"),
    "papers": ("paper",),
    "scripts.loading": ("load_model",),
    "study.script": ("write_script",),
    "study.study": ("Study",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f".{home}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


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
    from .driver.opensees import preload

    preload()  # so that the user's own `import openseespy.opensees` works too


_prepare()
