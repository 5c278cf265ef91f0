"""Equivalent linearisation: the capacity spectrum rule of both arch papers, and ATC-40's damping."""

import math
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from ground_motions import Record
from ground_motions.errors import choose
from ground_motions.spectrum import Demand
from ground_motions.units import Array

from ..post.bilinear import Bilinear, knee
from ..post.capacity import Curve
from .estimate import Target
from .targets import intersection

BehaviourType = Literal["A", "B", "C"]
Behaviour = BehaviourType | float  # ATC-40's structural behaviour type, or its κ itself
MOST_LOOP_DAMPING = 0.45  # ATC-40's limit on β₀
HALF_TANGENT = 0.5  # Ohsaki and Zhang's curve yields where its tangent falls below this share of the first (4.3)
BLOCK = 16  # steps of a curve, whose demands are found together


class Kappa(NamedTuple):
    """ATC-40's damping modification factor: `constant` up to β₀ = `limit`, and `intercept` − `slope`·β₀π/2 beyond."""

    constant: float
    limit: float
    intercept: float
    slope: float


KAPPAS = {
    "A": Kappa(1.0, 0.1625, 1.13, 0.51),
    "B": Kappa(0.67, 0.25, 0.845, 0.446),
    "C": Kappa(0.33, math.inf, 0.33, 0.0),
}


def hysteretic_damping(fit: Bilinear, d: float, a: float, behaviour: Behaviour) -> float:
    """κ·β₀ at the point (`d`, `a`), with β₀ = (2/π)(Ay·D − Dy·A)/(A·D), and at most 45%.

    In terms of ductility and hardening, β₀ is Ohsaki and Zhang's Eq. 15: 2(μ − 1)(1 − γ)/(πμ(1 + γμ − γ)).
    """
    if d <= fit.yield_displacement:
        return 0.0
    beta = min(max(fit.loop_damping(d, a), 0.0), MOST_LOOP_DAMPING)
    if isinstance(behaviour, int | float) and 0 <= behaviour <= 1:
        return behaviour * beta
    kappa = choose("behaviour", behaviour, KAPPAS)
    if beta <= kappa.limit:
        return beta * kappa.constant
    return beta * (kappa.intercept - kappa.slope * beta * math.pi / 2)


def secant_period(d: float, a: float) -> float:
    """T = 2π√(D/A), in s (Ohsaki and Zhang, Eq. 14)."""
    return 2 * math.pi * math.sqrt(d / a)


def capacity_spectrum(
    curve: Curve, demand: Demand, damping: float, behaviour: Behaviour, yield_tangent: float = HALF_TANGENT
) -> Target:
    """The target at which the curve meets the spectrum, read at its secant period and its equivalent damping.

    `damping` is the viscous part of that. The curve yields where its tangent falls below `yield_tangent` times the
    initial one.
    """
    corner = knee(curve, yield_tangent)

    def fit_at(position: float) -> Bilinear:
        d, a = curve.point(position)
        return Bilinear.through(*corner, d, a) if corner and d > corner[0] else Bilinear(curve.stiffness)

    def linearised(position: float) -> tuple[float, float]:
        """The equivalent period and damping."""
        d, a = curve.point(position)
        return secant_period(d, a), damping + hysteretic_damping(fit_at(position), d, a, behaviour)

    @cache
    def block_demands(block: int) -> Array:
        """The demand at each step of a block. A record's spectrum costs far less that way than one by one."""
        steps = range(max(block * BLOCK, 1), min((block + 1) * BLOCK, curve.last + 1))
        resisting = [step for step in steps if curve.acceleration[step] > 0]
        periods, dampings = np.reshape([linearised(step) for step in resisting], (-1, 2)).T
        demands = np.full(BLOCK, math.inf)
        demands[np.array(resisting, int) % BLOCK] = demand.sd(periods, dampings)
        return demands

    def demanded(position: float) -> float:
        if isinstance(demand, Record) and position == int(position):
            block, step = divmod(int(position), BLOCK)
            return float(block_demands(block)[step])
        _, a = curve.point(position)
        return float(demand.sd(*linearised(position))) if a > 0 else math.inf

    position, note = intersection(curve, demanded)
    d, _ = curve.point(position)
    period, zeta = linearised(position)
    return Target(
        curve,
        d,
        period=period,
        damping=zeta,
        fit=fit_at(position),
        demand=lambda periods: demand.psa(periods, zeta),
        note=note,
        position=position,
    )
