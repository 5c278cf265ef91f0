"""What the static procedures predict for an OpenSees model, and how far that is from time-history analysis.

    study = compare(sac9(), el_centro(), scales=[1.0, 1.5], methods=[MPA(), UMRHA()])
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
    from .methods import (
        CSM,
        FEMA440,
        MMPA,
        MPA,
        MPA2,
        N2,
        RSA,
        THA,
        UBC94,
        UMRHA,
        Adaptive,
        Case,
        Coefficient,
        Coupled,
        Ellipsoid,
        ExtendedN2,
        Method,
        ModalRHA,
        Multimodal,
        Phase,
        QuickTHA,
    )
    from .methods.estimate import Estimate, Target
    from .papers import paper
    from .post.capacity import Collapse, Diagram, NoEstimate
    from .post.outcomes import History
    from .scripts.loading import load_model
    from .study.analyses import compare, estimate, history, ida, modes, pushover
    from .study.script import write_script
    from .study.study import Study

__all__ = [
    "CSM",
    "FEMA440",
    "MMPA",
    "MPA",
    "MPA2",
    "N2",
    "RSA",
    "THA",
    "UBC94",
    "UMRHA",
    "Adaptive",
    "AnalysisError",
    "Case",
    "Coefficient",
    "Collapse",
    "Coupled",
    "Diagram",
    "Ellipsoid",
    "Estimate",
    "ExtendedN2",
    "History",
    "Method",
    "ModalRHA",
    "Multimodal",
    "NoEstimate",
    "Phase",
    "QuickTHA",
    "Study",
    "Target",
    "compare",
    "estimate",
    "history",
    "ida",
    "load_model",
    "modes",
    "paper",
    "pushover",
    "write_script",
]
_HOMES = {  # the module of each name that is not one of `methods`
    **dict.fromkeys(("compare", "estimate", "history", "ida", "modes", "pushover"), "study.analyses"),
    **dict.fromkeys(("Collapse", "Diagram", "NoEstimate"), "post.capacity"),
    **dict.fromkeys(("Estimate", "Target"), "methods.estimate"),
    "AnalysisError": "driver.analysis",
    "History": "post.outcomes",
    "Study": "study.study",
    "load_model": "scripts.loading",
    "paper": "papers",
    "write_script": "study.script",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES.get(name, 'methods')}", __name__), name)


def __dir__() -> list[str]:
    return __all__


def _check_packages() -> None:
    """Refuse to go on if a user's own `models.py`, or the like, would be imported in place of ours."""
    for package in ("models", "ground_motions"):
        spec = importlib.util.find_spec(package)
        if spec and spec.origin and Path(spec.origin).parent.parent != Path(__file__).parent.parent:
            raise ImportError(
                f"{spec.origin} hides modalpush's package `{package}`. Rename it, or work from another folder and give "
                "load_model() the path of your script."
            )


def _ready_the_wheel() -> None:
    """Warn of a wheel that cannot run here; and let the user's own `import openseespy.opensees` work."""
    from .driver.engine import installed, preload_wheel

    builds = installed()
    only_new_wheel = list(builds) == ["wheel"] and builds["wheel"].version.startswith("3.8")
    if only_new_wheel and sys.platform == "win32" and sys.version_info[:2] != (3, 12):
        warnings.warn(
            "On Windows, OpenSeesPy 3.8 runs on Python 3.12 alone. Install modalpush there.", stacklevel=2
        )
    preload_wheel()


_check_packages()
_ready_the_wheel()
