"""Units, and the array type. Ground motions are held in m and s."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

G = 9.80665  # m/s²
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
ACCELERATIONS = {"g": G, "mg": G / 1000, "%g": G / 100, "gal": 0.01} | {
    f"{name}/s2": size for name, size in METRES.items()
}
