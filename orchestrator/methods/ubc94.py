"""The static lateral force procedure of the 1994 Uniform Building Code."""

import numpy as np

from ground_motions import DesignSpectrum, G
from ground_motions.codes import UBC_SITE
from ground_motions.errors import InputError, require_positive
from ground_motions.units import METRES

from .case import Case, Estimate
from .codes import note_range
from .loads import nodal_loads

PERIOD_FACTORS = {"steel-frame": 0.035, "concrete-frame": 0.030}  # Ct; 0.020 for any other system


def ubc94(case: Case, ct: float | None = None, period: float | None = None) -> Estimate:
    """V = ZICW/Rw, applied to the linear model. The `period` (s) is the code's formula, with `ct`, unless given."""
    spectrum, structure = case.demand, case.structure
    if not isinstance(spectrum, DesignSpectrum) or not spectrum.site:
        raise InputError("ubc94 needs the site's factors. Give, for example, --spectrum ubc94:soil=2,z=0.4,rw=12.")
    if structure.mesh.ndm > 1 and structure.settings.direction == case.model.up:
        raise InputError("ubc94 gives lateral forces only. Choose a horizontal --direction.")
    height, mass, level = structure.patterns.levels()
    ct = PERIOD_FACTORS.get(case.model.system, 0.020) if ct is None else require_positive("ct", ct)
    period = (
        code_period(height[-1] * case.model.metres, ct) if period is None else require_positive("period", period)
    )
    z, i, rw, s = (spectrum.site[name] for name in ("z", "i", "rw", "s"))
    c = max(min(1.25 * s / period ** (2 / 3), 2.75), 0.075 * rw)
    shear = spectrum.scale * z * i * c / rw * G * mass.sum()
    top = min(0.07 * period, 0.25) * shear if period > 0.7 else 0.0
    forces = (shear - top) * mass * height / (mass @ height)
    forces[-1] += top
    case.note(
        f"ubc94 takes T = {period:.3g} s and the code's own C = {c:.3g}, whatever the spectrum's shape, with Rw = {rw:g}."
    )
    beyond = {
        "the static procedure is for regular buildings under 240 ft": height[-1] * case.model.metres
        >= 240 * METRES["ft"],
        "on soil type 4 the static procedure is for periods up to 0.7 s": s == UBC_SITE[4] and period > 0.7,
    }
    note_range(case, "ubc94", [], beyond)

    pattern = structure.patterns.shaped("ubc94", (forces / mass)[level])
    factor = shear / (pattern.forces @ structure.dynamics.free[structure.axis])
    loads = nodal_loads(case, ["ubc94"], np.array([factor * pattern.forces]))
    return Estimate(
        np.abs(structure.gravity) + np.abs(factor * structure.linear([pattern])[0]), tables={"loads": loads}
    )


def code_period(height: float, ct: float) -> float:
    """T = Ct·h^¾ with h in feet, for a `height` in m."""
    return float(ct * (height / METRES["ft"]) ** 0.75)
