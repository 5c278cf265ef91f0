"""The formulas of FEMA P695 (2009), chapters 6 and 7."""

import math

import numpy as np

from ground_motions import G
from ground_motions.units import Array

from .strength import WEAKENED

# Each seismic design category's S_MS and S_M1 in g, and the ε₀ of its rare motions.
CATEGORIES = {
    "Dmax": (1.5, 0.9, 1.5),
    **dict.fromkeys(("Dmin", "Cmax"), (0.75, 0.3, 1.0)),
    **dict.fromkeys(("Cmin", "Bmax"), (0.5, 0.2, 1.0)),
    "Bmin": (0.25, 0.1, 1.0),
}
IN_3D = 1.2  # on the margin, where both horizontal components act at once


def ultimate_displacement(roof: Array, shear: Array) -> float:
    """δu: the roof displacement past the peak at which a fifth of the base shear is gone; NaN if it never is."""
    peak = int(shear.argmax())
    left = WEAKENED * shear[peak]
    fallen = np.flatnonzero(shear[peak:] <= left)
    if not fallen.size:
        return math.nan
    after = peak + fallen[0]
    steps = [after, after - 1]  # in the order of rising shear
    return float(np.interp(left, shear[steps], roof[steps]))


def up_to(values: Array, drifts: Array, limit: float) -> Array:
    """The `values` of a pushover's steps, which end where its `drifts` first pass `limit`, between two steps."""
    after = int(np.argmax(drifts > limit))
    steps = [after - 1, after]
    return np.append(values[:after], np.interp(limit, drifts[steps], values[steps]))


def mce_intensity(category: str, period: float) -> float:
    """S_MT in m/s²: the maximum considered earthquake's pseudo-acceleration at `period`."""
    short, long, _ = CATEGORIES[category]
    return G * min(short, long / period)


def shape_factor(category: str, period: float, ductility: float) -> float:
    """The spectral shape factor SSF = exp(β₁(ε₀ − ε)), for the far-field records. `period` is in s."""
    _, _, expected_epsilon = CATEGORIES[category]
    records_epsilon = min(max(0.6 * (1.5 - period), 0), 0.6)
    beta = 0.14 * (min(max(ductility, 1), 8) - 1) ** 0.42
    return math.exp(beta * (expected_epsilon - records_epsilon))
