"""Pure functions, from what OpenSees recorded to modes, capacity curves, fits, ratios and tables.

Names load when first used, since workers import the rules and types here, and have no use for pandas.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .combination import combine, correlation
    from .ratios import estimation_ratios, summarise
    from .recorded import modal_coordinates, read_recorder, recorded_peaks

__all__ = [
    "combine",
    "correlation",
    "estimation_ratios",
    "modal_coordinates",
    "read_recorder",
    "recorded_peaks",
    "summarise",
]


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in ("combination", "ratios", "recorded"):
            module = importlib.import_module(f".{home}", __name__)
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
