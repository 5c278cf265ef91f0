"""The capacity spectrum method of ATC-40."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ground_motions import DesignSpectrum
from ground_motions.spectrum import Demand
from ground_motions.units import Array

from ..post.bilinear import initial_fit
from ..post.capacity import Curve
from .case import Case
from .codes import LoadPattern, note_damping, note_range, single_pushover
from .estimate import Estimate, Target
from .linearisation import MOST_LOOP_DAMPING, BehaviourType, hysteretic_damping, secant_period
from .method import SPECTRUM_FIRST, AxisByAxis
from .targets import intersection

LEAST_REDUCTIONS = {"A": (0.33, 0.50), "B": (0.44, 0.56), "C": (0.56, 0.67)}  # of SRA and SRV


@dataclass(frozen=True)
class CSM(AxisByAxis):
    """The capacity spectrum method of ATC-40.

    Attributes:
        behaviour: the structural behaviour type.
        pattern: the load pattern's name, or the first mode's number.
    """

    behaviour: BehaviourType = "A"
    pattern: LoadPattern = "first-mode"

    name = "csm"
    title = "CSM"
    colour = 7
    takes = SPECTRUM_FIRST

    def estimate(self, case: Case) -> Estimate:
        estimate = single_pushover(case, self.pattern, lambda curve: self._performance_point(curve, case.demand))
        beyond = {"the loops' damping is held at ATC-40's limit of 45%": any(map(_is_at_limit, estimate.targets))}
        note_damping(case, self.name)
        note_range(case, self.name, estimate.targets, beyond)
        return estimate

    def _performance_point(self, curve: Curve, demand: Demand) -> Target:
        def damping(position: float) -> float:
            d, a = curve.point(position)
            return curve.pattern.damping + hysteretic_damping(initial_fit(curve, position), d, a, self.behaviour)

        def demanded(position: float) -> float:
            d, a = curve.point(position)
            if a <= 0:
                return math.inf
            return d / a * float(self._reduced_psa(demand, secant_period(d, a), damping(position)))

        position, note = intersection(curve, demanded)
        d, a = curve.point(position)
        beta = damping(position)
        return Target(
            curve,
            d,
            period=secant_period(d, a),
            damping=beta,
            fit=initial_fit(curve, position),
            demand=lambda periods: self._reduced_psa(demand, periods, beta),
            note=note,
        )

    def _reduced_psa(self, demand: Demand, period: ArrayLike, damping: float) -> Array:
        """The pseudo-acceleration at this `damping`. A record has its own spectrum for that.

        Of a design spectrum, SRA scales the plateau and SRV the descending branch, and the lower governs.
        """
        if not isinstance(demand, DesignSpectrum):
            return demand.psa(period, damping)
        least_sra, least_srv = LEAST_REDUCTIONS[self.behaviour]
        log_damping = math.log(100 * max(damping, 0.005))
        sra = max((3.21 - 0.68 * log_damping) / 2.12, least_sra)
        srv = max((2.31 - 0.41 * log_damping) / 1.65, least_srv)
        t = np.asarray(period, float)
        plateau = demand.psa(np.minimum(t, demand.corner))
        descending = demand.psa(np.maximum(t, demand.corner)) * np.maximum(demand.corner / t, 1)
        return np.minimum(sra * plateau, srv * descending)


def _is_at_limit(target: Target) -> bool:
    """Whether the loop through a target is worth more damping than ATC-40 allows."""
    d, a = target.curve.point(target.position)
    return target.fit is not None and hysteretic_damping(target.fit, d, a, behaviour=1) == MOST_LOOP_DAMPING
