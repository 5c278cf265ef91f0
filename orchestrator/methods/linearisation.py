"""Equivalent linearisation: the capacity spectrum rule of both arch papers, and ATC-40's damping."""

import math
from functools import cache

import numpy as np

from ground_motions import Record
from ground_motions.errors import choose
from ground_motions.spectrum import Demand
from ground_motions.units import Array

from ..post.bilinear import Bilinear, knee
from ..post.capacity import Curve
from .case import Target
from .targets import meet

BLOCK = 16
BEHAVIOURS = {  # ATC-40's κ, the β₀ up to which it holds, and the line that follows
    "A": (1.0, 0.1625, 1.13, 0.51),
    "B": (0.67, 0.25, 0.845, 0.446),
    "C": (0.33, math.inf, 0.33, 0.0),
}


def hysteretic_damping(fit: Bilinear, d: float, a: float, behaviour: str | float) -> float:
    """κ·β₀, with β₀ = (2/π)(Ay·D − Dy·A)/(A·D), at most 45%. `behaviour` is ATC-40's type, or κ itself.

    In terms of ductility and hardening, β₀ is Ohsaki and Zhang's Eq. 15: 2(μ − 1)(1 − γ)/(πμ(1 + γμ − γ)).
    """
    if d <= fit.yield_displacement:
        return 0.0
    beta = min(max(2 / math.pi * (fit.strength / a - fit.yield_displacement / d), 0.0), 0.45)
    if isinstance(behaviour, int | float) and 0 <= behaviour <= 1:
        return behaviour * beta
    kappa, limit, intercept, slope = choose("behaviour", behaviour, BEHAVIOURS)
    return beta * (kappa if beta <= limit else intercept - slope * beta * math.pi / 2)


def secant_period(d: float, a: float) -> float:
    """T = 2π√(D/A) (Ohsaki and Zhang, Eq. 14)."""
    return 2 * math.pi * math.sqrt(d / a)


def capacity_spectrum(
    curve: Curve, demand: Demand, damping: float, behaviour: str | float, softened: float
) -> Target:
    """Where the curve meets the spectrum at its secant period and equivalent damping.

    It yields where its tangent falls below `softened` times the initial one.
    """
    corner = knee(curve, softened)

    def linearised(position: float) -> tuple[float, float, Bilinear]:
        d, a = curve.point(position)
        fit = Bilinear.through(*corner, d, a) if corner and d > corner[0] else Bilinear(curve.stiffness)
        return secant_period(d, a), damping + hysteretic_damping(fit, d, a, behaviour), fit

    @cache
    def ordinates(block: int) -> Array:
        """The demand at a block of the curve's steps. A record's spectrum costs far less that way than one by one."""
        steps = [
            k
            for k in range(block * BLOCK, (block + 1) * BLOCK)
            if 0 < k <= curve.last and curve.acceleration[k] > 0
        ]
        found = np.full(BLOCK, math.inf)
        found[np.array(steps, int) % BLOCK] = demand.sd(*np.reshape([linearised(k)[:2] for k in steps], (-1, 2)).T)
        return found

    def demanded(position: float) -> float:
        if isinstance(demand, Record) and position == int(position):
            return float(ordinates(int(position) // BLOCK)[int(position) % BLOCK])
        return float(demand.sd(*linearised(position)[:2])) if curve.point(position)[1] > 0 else math.inf

    position, note = meet(curve, demanded)
    d, (period, zeta, fit) = curve.point(position)[0], linearised(position)
    return Target(curve, d, period, zeta, fit, lambda periods: demand.psa(periods, zeta), note, position)
