"""The coefficient method of ASCE 41."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ground_motions.errors import InputError, require_positive
from ground_motions.spelling import option
from models.responses import Quantity

from ..post.bilinear import Bilinear, secant_fit, up_to_peak
from ..post.capacity import Curve
from .case import Case
from .codes import LoadPattern, note_damping, note_range, single_pushover
from .estimate import Estimate, Target
from .method import SPECTRUM_FIRST, AxisByAxis
from .targets import fixed_point

SITE_FACTORS = {"A": 130, "B": 130, "C": 90, "D": 60, "E": 60, "F": 60}  # the a of C1
MASS_FACTORS = {"steel-frame": 0.9, "concrete-frame": 0.9, "braced-frame": 0.9, "concrete-wall": 0.8, "other": 1.0}
C0_BY_STOREYS = {1: 1.0, 2: 1.2, 3: 1.3, 5: 1.4, 10: 1.5}


@dataclass(frozen=True)
class Coefficient(AxisByAxis):
    """The coefficient method of ASCE 41, whose target is δ = C0·C1·C2·Sa·Te²/4π² at the control node.

    Attributes:
        site: the site class.
        c0: "modal" takes C0 as the first mode's Γφ at the control node, and "table" from the number of storeys.
        cm: the effective mass factor. By default it follows the model's `system` and its storeys.
        pattern: the load pattern's name, or the first mode's number.
    """

    site: Literal["A", "B", "C", "D", "E", "F"] = field(default="D", metadata={"what": "site class"})
    c0: Literal["modal", "table"] = "modal"
    cm: float | None = None
    pattern: LoadPattern = "first-mode"

    name = "coefficient"
    title = "ASCE 41"
    colour = 10
    takes = SPECTRUM_FIRST

    def estimate(self, case: Case) -> Estimate:
        mode = case.fundamental
        c0_over_gamma = self._c0_over_gamma(case)
        mass_factor = self._mass_factor(case)

        def strength_ratio(fit: Bilinear, period: float) -> float:
            """μ = Cm·Sa/(Vy/W), with Vy/W = Ay·M*/M."""
            sa = float(case.demand.psa(period, mode.damping))
            return max(mass_factor * sa / (fit.strength * mode.mass_ratio), 1)

        def demanded(curve: Curve, position: float) -> float:
            fit, period = _idealised(curve, position, mode.period)
            sa = float(case.demand.psa(period, mode.damping))
            ratio = strength_ratio(fit, period)
            c1 = 1 + (ratio - 1) / (SITE_FACTORS[self.site] * max(period, 0.2) ** 2) if period <= 1 else 1
            c2 = 1 + ((ratio - 1) / period) ** 2 / 800 if period <= 0.7 else 1
            return c0_over_gamma * c1 * c2 * sa * (period / (2 * math.pi)) ** 2

        def rule(curve: Curve) -> Target:
            d, note = fixed_point(curve, lambda position: demanded(curve, position))
            fit, period = _idealised(curve, curve.position(d), mode.period)
            return Target(
                curve, d, period, mode.damping, fit, demand=lambda t: case.demand.psa(t, mode.damping), note=note
            )

        estimate = single_pushover(case, self.pattern, rule)
        ratios = [strength_ratio(target.fit, target.period) for target in estimate.targets if target.fit]
        beyond = {
            "C1 and C2 were fitted to strength ratios up to 6": max(ratios) > 6,
            "higher modes add over 30% to a storey's shear": _higher_modes_matter(case),
        }
        note_damping(case, self.name)
        note_range(case, self.name, estimate.targets, beyond)
        return estimate

    def _c0_over_gamma(self, case: Case) -> float:
        """C0 over the first mode's Γφ, since a curve's D is already the control displacement over that."""
        if self.c0 == "modal":
            return 1.0
        storeys = len(case.model.floors) - 1
        if storeys < 1:
            raise InputError(f"c0=table needs storeys. Give {option('floors')}.")
        tabled = np.interp(storeys, list(C0_BY_STOREYS), list(C0_BY_STOREYS.values()))
        return float(tabled / abs(case.fundamental.pattern.shape[case.diagrams.control]))

    def _mass_factor(self, case: Case) -> float:
        """Cm, which the standard takes as 1 under three storeys, and beyond a period of 1 s."""
        if self.cm is not None:
            return require_positive("cm", self.cm)
        storeys = len(case.model.floors) - 1
        return MASS_FACTORS[case.model.system] if storeys >= 3 and case.fundamental.period <= 1 else 1.0


def _idealised(curve: Curve, position: float, initial_period: float) -> tuple[Bilinear, float]:
    """The standard's bilinear fit up to `position` or an earlier peak, and its effective period Te in s."""
    end = up_to_peak(curve, position)
    fit = secant_fit(curve, end)
    if fit.strength < math.inf or end < position:  # Vy may not exceed the peak shear
        _, peak = curve.point(end)
        fit = replace(fit, strength=min(fit.strength, peak))
    # C1 and C2 jump at round periods, so rounding errors must not decide on which side one lies.
    return fit, round(initial_period * math.sqrt(curve.stiffness / fit.stiffness), 6)


def _higher_modes_matter(case: Case) -> bool:
    """Whether all the modes give some storey over 130% of the first mode's elastic shear, which is the standard's test."""
    shears = case.responses.of_quantity(Quantity.STOREY_SHEAR)
    if not shears.any():
        return False
    try:
        modal = case.modal_peaks
    except InputError:  # a user's spectrum need not reach the higher modes' periods
        return False
    first = np.abs(modal[case.modes.index(case.fundamental)])
    return bool((case.combine(modal) > 1.3 * first)[shears].any())
