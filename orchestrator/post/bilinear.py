"""Bilinear idealisations of a capacity curve. Each passes through the curve at an anchor, given as a `position`."""

import math
from dataclasses import dataclass

import numpy as np

from ground_motions import Oscillator

from .capacity import Curve

STRAIGHT = 1e-3  # a curve whose secant has fallen by less than this has not yielded
SECANT_SHARE = 0.6  # of the yield strength, at which FEMA 273's first branch crosses the curve


@dataclass(frozen=True)
class Bilinear:
    """A bilinear law of A against D.

    `stiffness` is ω² in s⁻². `strength` is Ay, which is infinite if it never yields. `hardening` is the second
    branch's slope over the first's.
    """

    stiffness: float
    strength: float = math.inf
    hardening: float = 0.0

    @classmethod
    def through(cls, dy: float, ay: float, d: float, a: float) -> "Bilinear":
        """The law from the origin through the yield point (`dy`, `ay`) to the anchor (`d`, `a`)."""
        return cls(ay / dy, ay, (a - ay) / (d - dy) / (ay / dy))

    @property
    def period(self) -> float:
        """The elastic period in s (Chopra and Goel 2002, Eq. 33)."""
        return 2 * math.pi / math.sqrt(self.stiffness)

    @property
    def yield_displacement(self) -> float:
        return self.strength / self.stiffness

    @property
    def columns(self) -> dict[str, float]:
        """The yield point and hardening, as tables give them. They are NaN for a curve that is still straight."""
        columns = {
            "yield_displacement": self.yield_displacement,
            "yield_acceleration": self.strength,
            "hardening": self.hardening,
        }
        return columns if self.strength < math.inf else dict.fromkeys(columns, math.nan)

    def oscillator(self, damping: float) -> Oscillator:
        return Oscillator(self.period, damping, self.strength, self.hardening)

    def loop_damping(self, d: float, a: float) -> float:
        """The damping ratio that a full loop through the point (`d`, `a`) is worth: (2/π)(Ay·D − Dy·A)/(A·D)."""
        return 2 / math.pi * (self.strength / a - self.yield_displacement / d)


def initial_fit(curve: Curve, position: float) -> Bilinear:
    """ATC-40's fit, which has the curve's initial slope and its area."""
    d, a = curve.point(position)
    k = curve.stiffness
    if a < (1 - STRAIGHT) * k * d:
        dy = (2 * curve.area(position) - a * d) / (k * d - a)
        if 0 < dy < d:
            return Bilinear.through(dy, k * dy, d, a)
    return Bilinear(a / d if a > 0 else k)


def secant_fit(curve: Curve, position: float) -> Bilinear:
    """FEMA 273's fit, which MPA and ASCE 41 use: the first branch is the secant at 0.6 Ay, and the areas are equal.

    Ay is found by iteration from ATC-40's fit, which also serves where no such secant fit exists.
    """
    initial = initial_fit(curve, position)
    if initial.strength == math.inf:
        return initial
    d, a = curve.point(position)
    surplus = 2 * curve.area(position) - a * d  # twice the area between the curve and its chord
    rising = np.maximum.accumulate(curve.acceleration[: math.ceil(position) + 1])
    ay = initial.strength
    for _ in range(200):
        crossing = float(np.interp(SECANT_SHARE * ay, rising, curve.displacement[: len(rising)]))
        k = SECANT_SHARE * ay / crossing
        if k * d <= a:
            return initial
        previous = ay
        ay = surplus / (d - a / k)
        if not 0 < ay < k * d:
            return initial
        if abs(ay - previous) < 1e-9 * previous:
            break
    return Bilinear.through(ay / k, ay, d, a)


def up_to_peak(curve: Curve, position: float) -> float:
    """`position`, or that of the peak strength if the curve has softened by then."""
    top = int(curve.acceleration[: int(position) + 1].argmax())
    _, a = curve.point(position)
    return top if curve.acceleration[top] > (1 + 1e-6) * a else position


def plastic_fit(curve: Curve, position: float) -> Bilinear:
    """Eurocode 8's fit: no hardening, the strength at the anchor or at an earlier peak, and equal areas."""
    position = up_to_peak(curve, position)
    d, ay = curve.point(position)
    dy = 2 * (d - curve.area(position) / ay)
    return Bilinear(ay / dy, ay)


def knee(curve: Curve, fraction: float) -> tuple[float, float] | None:
    """The yield point (Dy, Ay) where the tangent first falls below `fraction` of its initial value, if it does."""
    d = curve.displacement
    a = curve.acceleration
    slope = np.diff(a) / np.diff(d)
    soft = np.flatnonzero(slope < fraction * slope[0])
    if not soft.size:
        return None
    first = int(soft[0])
    for k in (first, first - 1):  # the corner lies within a step, where the lines on either side of it meet
        bends = 0 < k < len(slope) - 1 and slope[k - 1] > slope[k] > slope[k + 1]
        if bends and slope[k] - slope[k + 1] > 1e-4 * slope[0]:  # by more than rounding
            run = (d[k + 1] - d[k]) * (slope[k] - slope[k + 1]) / (slope[k - 1] - slope[k + 1])
            return float(d[k] + run), float(a[k] + slope[k - 1] * run)
    return float(d[first]), float(a[first])
