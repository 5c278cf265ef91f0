"""Bilinear idealisations of a capacity curve, up to the anchor at `position`."""

import math
from dataclasses import dataclass

import numpy as np

from ground_motions import Oscillator

from .capacity import Curve

STRAIGHT = 1e-3  # a curve whose secant has fallen by less than this has not yielded


@dataclass(frozen=True)
class Bilinear:
    """`stiffness` is ω² in s⁻²; `strength` is Ay, infinite if it never yields; `hardening` is a ratio of slopes."""

    stiffness: float
    strength: float = math.inf
    hardening: float = 0.0

    @classmethod
    def through(cls, dy: float, ay: float, d: float, a: float) -> "Bilinear":
        """From the origin through the yield point to the anchor."""
        return cls(ay / dy, ay, (a - ay) / (d - dy) / (ay / dy))

    @property
    def period(self) -> float:
        """Chopra and Goel 2002, Eq. 33."""
        return 2 * math.pi / math.sqrt(self.stiffness)

    @property
    def yield_displacement(self) -> float:
        return self.strength / self.stiffness

    @property
    def columns(self) -> dict[str, float]:
        """The yield point and hardening, as tables give them; absent for a curve that is still straight."""
        names = "yield_displacement", "yield_acceleration", "hardening"
        values = (self.yield_displacement, self.strength, self.hardening)
        return dict(zip(names, values if self.strength < math.inf else [math.nan] * 3, strict=True))

    def oscillator(self, damping: float) -> Oscillator:
        return Oscillator(self.period, damping, self.strength, self.hardening)


def initial_fit(curve: Curve, position: float) -> Bilinear:
    """ATC-40's: the initial slope, and equal areas."""
    (d, a), k = curve.point(position), curve.stiffness
    dy = (2 * curve.area(position) - a * d) / (k * d - a) if a < (1 - STRAIGHT) * k * d else 0.0
    return Bilinear.through(dy, k * dy, d, a) if 0 < dy < d else Bilinear(a / d if a > 0 else k)


def secant_fit(curve: Curve, position: float) -> Bilinear:
    """FEMA 273's, which MPA and ASCE 41 use: the first branch is the secant at 0.6 Ay, and the areas are equal."""
    fit, (d, a) = initial_fit(curve, position), curve.point(position)
    if fit.strength == math.inf:
        return fit
    surplus, ay = 2 * curve.area(position) - a * d, fit.strength
    rising = np.maximum.accumulate(curve.acceleration[: math.ceil(position) + 1])
    for _ in range(200):
        k = 0.6 * ay / float(np.interp(0.6 * ay, rising, curve.displacement[: len(rising)]))
        if k * d <= a or not 0 < (trial := surplus / (d - a / k)) < k * d:
            return fit
        if abs(trial - ay) < 1e-9 * ay:
            break
        ay = trial
    return Bilinear.through(trial / k, trial, d, a)


def up_to_peak(curve: Curve, position: float) -> float:
    """`position`, or that of the peak strength if the curve has softened by then."""
    top = int(curve.acceleration[: int(position) + 1].argmax())
    return top if curve.acceleration[top] > (1 + 1e-6) * curve.point(position)[1] else position


def plastic_fit(curve: Curve, position: float) -> Bilinear:
    """Eurocode 8's: no hardening, the strength at the anchor (or at the peak, if that comes first), and equal areas."""
    position = up_to_peak(curve, position)
    d, ay = curve.point(position)
    return Bilinear(ay / (2 * (d - curve.area(position) / ay)), ay)


def knee(curve: Curve, fraction: float) -> tuple[float, float] | None:
    """The yield point (Dy, Ay) where the tangent first falls below `fraction` of its initial value, if it does."""
    d, a = curve.displacement, curve.acceleration
    slope = np.diff(a) / np.diff(d)
    if not (soft := np.flatnonzero(slope < fraction * slope[0])).size:
        return None
    first = int(soft[0])
    for k in (first, first - 1):  # the corner lies within a step, where the lines on either side of it meet
        if 0 < k < len(slope) - 1 and slope[k - 1] > slope[k] > slope[k + 1]:
            run = (d[k + 1] - d[k]) * (slope[k] - slope[k + 1]) / (slope[k - 1] - slope[k + 1])
            if slope[k] - slope[k + 1] > 1e-4 * slope[0]:
                return float(d[k] + run), float(a[k] + slope[k - 1] * run)
    return float(d[first]), float(a[first])
