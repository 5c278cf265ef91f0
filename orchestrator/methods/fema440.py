"""The improved equivalent linearisation of FEMA 440, chapter 6."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ground_motions import DesignSpectrum
from ground_motions.spectrum import Demand
from ground_motions.units import Array

from ..post.bilinear import initial_fit
from ..post.capacity import Curve
from .case import Case
from .codes import LoadPattern, ductility, note_damping, note_range, single_pushover
from .estimate import Estimate, Target
from .method import SPECTRUM_FIRST, AxisByAxis
from .targets import intersection


@dataclass(frozen=True)
class FEMA440(AxisByAxis):
    """The improved equivalent linearisation of FEMA 440, chapter 6.

    Attributes:
        pattern: the load pattern's name, or the first mode's number.
    """

    pattern: LoadPattern = "first-mode"

    name = "fema440"
    title = "FEMA 440"
    colour = 8
    takes = SPECTRUM_FIRST

    def estimate(self, case: Case) -> Estimate:
        estimate = single_pushover(case, self.pattern, lambda curve: _performance_point(curve, case.demand))
        yielded = [target for target in estimate.targets if ductility(target) > 1]
        periods = [round(target.fit.period, 2) for target in yielded if target.fit]
        beyond = {
            "its formulas were fitted to ductilities up to 10": any(ductility(target) > 10 for target in yielded),
            "its formulas were fitted to periods from 0.2 to 2 s": not all(
                0.2 <= period <= 2 for period in periods
            ),
        }
        note_damping(case, self.name)
        note_range(case, self.name, estimate.targets, beyond)
        return estimate


def effective_properties(mu: float) -> tuple[float, float]:
    """Teff/T₀ and the damping ratio to add, at the ductility `mu`.

    The ratio jumps at a ductility of 4, so a root may be missing or double.
    """
    m = max(mu - 1, 0)
    if mu < 4:
        return 1 + 0.20 * m**2 - 0.038 * m**3, (4.9 * m**2 - 1.1 * m**3) / 100
    if mu <= 6.5:
        return 1.28 + 0.13 * m, (14.0 + 0.32 * m) / 100
    ratio = 1 + 0.89 * (math.sqrt(m / (1 + 0.05 * (mu - 2))) - 1)
    return ratio, 19 * ratio**2 * (0.64 * m - 1) / (0.64 * m) ** 2 / 100


def _performance_point(curve: Curve, demand: Demand) -> Target:
    def linearised(position: float) -> tuple[float, float]:
        """The effective period and damping."""
        fit = initial_fit(curve, position)
        d, _ = curve.point(position)
        ratio, added = effective_properties(d / fit.yield_displacement)
        return ratio * fit.period, curve.pattern.damping + added

    def demanded(position: float) -> float:
        period, damping = linearised(position)
        return float(_reduced_psa(demand, period, damping)) * (period / (2 * math.pi)) ** 2

    position, note = intersection(curve, demanded)
    d, a = curve.point(position)
    period, damping = linearised(position)
    # M = (Teff/Tsec)² lowers only the plotted accelerations, so that the demand passes through the point.
    m = a / d * (period / (2 * math.pi)) ** 2
    return Target(
        curve,
        d,
        period=period,
        damping=damping,
        fit=initial_fit(curve, position),
        demand=lambda periods: m * _reduced_psa(demand, periods * math.sqrt(m), damping),
        note=note,
    )


def _reduced_psa(demand: Demand, period: ArrayLike, damping: float) -> Array:
    """A design spectrum over B = 4/(5.6 − ln β), with β in per cent; or a record's own spectrum at this `damping`."""
    if isinstance(demand, DesignSpectrum):
        return demand.psa(period) * (5.6 - math.log(100 * max(damping, 0.005))) / 4
    return demand.psa(period, damping)
