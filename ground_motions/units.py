"""Units, and the array type. Ground motions are held in m and s."""

import re
from typing import Any, TypeAlias

from numpy.typing import NDArray

from .errors import choose, require_positive
from .spelling import either, option

Array: TypeAlias = NDArray[Any]

G = 9.80665  # m/s²
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
ACCELERATIONS = {"g": G, "mg": G / 1000, "%g": G / 100, "gal": 0.01} | {
    f"{name}/s2": size for name, size in METRES.items()
}
FACTOR = r"\s*((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*\*?\s*"


def acceleration_unit(units: str | None) -> float | None:
    """The size of `units` in m/s². They may start with a factor, as in 2.4e-6m/s2."""
    if units is None:
        return None
    factor = re.match(FACTOR, units)
    name = units[factor.end() if factor else 0 :].replace("^", "").replace("²", "2")
    size = require_positive(f"The factor of {option('units')}", float(factor[1]) if factor else 1)
    return size * choose("unit", name, ACCELERATIONS)


def give_units() -> str:
    """How the user states the units of a file that has none."""
    return either(python="`units` (g, m/s2, cm/s2, gal or in/s2)", shell="--units g|m/s2|cm/s2|gal|in/s2")
