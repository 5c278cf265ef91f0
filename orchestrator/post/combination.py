"""Combining peaks: of modes, and of the components of the shaking."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ground_motions.errors import unknown
from ground_motions.units import Array

Combination = Literal["cqc", "srss", "abs"]
RULES = get_args(Combination)


def correlation(periods: ArrayLike, damping: ArrayLike) -> Array:
    """CQC's cross-modal coefficients (Der Kiureghian 1981); for equal damping, Seraj et al.'s Eq. 9.

    ρ = 8√(ζiζj)(ζi + rζj) r^1.5 / ((1 − r²)² + 4ζiζj r(1 + r²) + 4(ζi² + ζj²) r²), with r = ωj/ωi.

    >>> print(correlation([1.0, 0.9], 0.05)[0, 1].round(2))
    0.47
    """
    period, zeta = np.broadcast_arrays(np.asarray(periods, float), np.maximum(damping, 1e-9))
    r = period[:, None] / period
    zi = zeta[:, None]
    zj = zeta
    denominator = (1 - r**2) ** 2 + 4 * zi * zj * r * (1 + r**2) + 4 * (zi**2 + zj**2) * r**2
    return 8 * np.sqrt(zi * zj) * (zi + r * zj) * r**1.5 / denominator


def combine(peaks: ArrayLike, periods: ArrayLike, damping: ArrayLike, rule: str = "cqc") -> Array:
    """Combine signed modal `peaks`, a row a mode, by "cqc" (Seraj et al., Eq. 8), "srss" (Eq. 11) or "abs".

    >>> print(combine([3, -4], [1.0, 0.3], 0.05, "srss"))
    5.0
    """
    values = np.asarray(peaks, float)
    if rule not in RULES:
        raise unknown("combination", rule, RULES)
    if rule == "abs":
        return np.abs(values).sum(axis=0)
    coupled = correlation(periods, damping) @ values if rule == "cqc" else values
    return np.sqrt(np.maximum((values * coupled).sum(axis=0), 0))


def thirty_percent(peaks: Array) -> Array:
    """The 100/30 rule, for a row a component: one in full and 30% of the others, whichever way is worst."""
    return 0.7 * peaks.max(axis=0) + 0.3 * peaks.sum(axis=0)


def cqc3(x: Array, y: Array, cross: Array, minor: float) -> Array:
    """The peak at the worst angle of incidence (Menun and Der Kiureghian 1998).

    `x` and `y` are the peaks under the major spectrum along each axis, `cross` is ΣΣρᵢⱼ r_xi r_yj, and the minor
    spectrum is `minor` times the major.
    """
    return np.sqrt((1 + minor**2) * (x**2 + y**2) / 2 + (1 - minor**2) * np.hypot((x**2 - y**2) / 2, cross))
