"""Pure functions, from what OpenSees recorded to modes, capacity curves, fits, ratios and tables."""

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
