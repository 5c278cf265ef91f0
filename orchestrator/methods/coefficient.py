"""The coefficient method of ASCE 41."""

import math
from dataclasses import replace

import numpy as np

from ground_motions.errors import InputError, choose, require_positive

from ..post.bilinear import Bilinear, secant_fit, up_to_peak
from ..post.capacity import Curve
from .case import Case, Estimate, Target
from .codes import note_range, single_push
from .targets import settle

SITES = {"A": 130, "B": 130, "C": 90, "D": 60, "E": 60, "F": 60}
MASS_FACTORS = {"steel-frame": 0.9, "concrete-frame": 0.9, "braced-frame": 0.9, "concrete-wall": 0.8, "other": 1.0}


def coefficient(
    case: Case, site: str = "D", c0: str = "modal", cm: float | None = None, pattern: int | str = "first-mode"
) -> Estimate:
    """δ = C0·C1·C2·Sa·Te²/4π² at the control node.

    `c0` is the first mode's Γ ("modal") or the standard's "table" by storeys. `cm` follows the model's system and
    storeys unless it is given.
    """
    structure = case.structure
    a = choose("site class", site, SITES)
    storeys = len(case.model.floors) - 1
    mode, over_gamma = structure.fundamental, 1.0  # D is already the control displacement over Γ
    if choose("c0", c0, {"modal": False, "table": True}):
        if storeys < 1:
            raise InputError("c0=table needs storeys. Give --floors.")
        tabled = np.interp(storeys, (1, 2, 3, 5, 10), (1.0, 1.2, 1.3, 1.4, 1.5))
        over_gamma = float(tabled / abs(mode.pattern.shape[structure.control]))
    usual = MASS_FACTORS[case.model.system] if storeys >= 3 and mode.period <= 1 else 1.0
    mass_factor = usual if cm is None else require_positive("cm", cm)

    def idealised(curve: Curve, position: float) -> tuple[Bilinear, float]:
        end = up_to_peak(curve, position)
        fit = secant_fit(curve, end)
        if fit.strength < math.inf or end < position:  # Vy may not exceed the peak shear
            fit = replace(fit, strength=min(fit.strength, curve.point(end)[1]))
        # C1 and C2 jump at round periods.
        return fit, round(mode.period * math.sqrt(curve.stiffness / fit.stiffness), 6)

    def strength_ratio(fit: Bilinear, period: float) -> float:
        """Vy/W = Ay·M*/M."""
        return max(
            mass_factor * float(case.demand.psa(period, mode.damping)) / (fit.strength * mode.mass_ratio), 1
        )

    def demanded(curve: Curve, position: float) -> float:
        fit, period = idealised(curve, position)
        sa, r = float(case.demand.psa(period, mode.damping)), strength_ratio(fit, period)
        c1 = 1 + (r - 1) / (a * max(period, 0.2) ** 2) if period <= 1 else 1
        c2 = 1 + ((r - 1) / period) ** 2 / 800 if period <= 0.7 else 1
        return over_gamma * c1 * c2 * sa * (period / (2 * math.pi)) ** 2

    def rule(curve: Curve) -> Target:
        d, note = settle(curve, lambda position: demanded(curve, position))
        fit, period = idealised(curve, curve.position(d))
        return Target(curve, d, period, mode.damping, fit, lambda t: case.demand.psa(t, mode.damping), note)

    estimate = single_push(case, pattern, rule)
    ratios = [strength_ratio(target.fit, target.period) for target in estimate.targets if target.fit]
    beyond = {
        "C1 and C2 were fitted to strength ratios up to 6": max(ratios) > 6,
        "higher modes add over 30% to a storey's shear": _higher_modes(case),
    }
    note_range(case, "coefficient", estimate.targets, beyond)
    return estimate


def _higher_modes(case: Case) -> bool:
    structure = case.structure
    if not (shears := structure.rows("storey_shear")).any():
        return False
    try:
        modal = structure.modal_static * case.psa[:, None]
    except InputError:  # a user's spectrum need not reach the higher modes' periods
        return False
    return bool((case.combine(modal) > 1.3 * np.abs(modal[case.modes.index(structure.fundamental)]))[shears].any())
