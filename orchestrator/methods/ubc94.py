"""The static lateral force procedure of the 1994 Uniform Building Code."""

from dataclasses import dataclass

import numpy as np

from ground_motions import DesignSpectrum, G
from ground_motions.codes import UBC_SITE
from ground_motions.errors import InputError, require_positive
from ground_motions.spelling import either, option
from ground_motions.units import METRES

from .case import Case
from .codes import note_range
from .estimate import Estimate
from .method import AxisByAxis

PERIOD_FACTORS = {"steel-frame": 0.035, "concrete-frame": 0.030}  # Ct
OTHER_PERIOD_FACTOR = 0.020


@dataclass(frozen=True)
class UBC94(AxisByAxis):
    """The static procedure of the 1994 Uniform Building Code: V = ZICW/Rw, applied to the linear model.

    Attributes:
        ct: the factor of the code's formula for the period. By default it follows the model's `system`.
        period: the period in s, in place of that formula.
    """

    ct: float | None = None
    period: float | None = None

    name = "ubc94"
    title = "UBC 1994"
    colour = 12
    takes = ("spectrum",)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.damping is not None:
            raise InputError("ubc94's forces do not depend on damping. Leave it out.")

    def estimate(self, case: Case) -> Estimate:
        spectrum = case.demand
        if not isinstance(spectrum, DesignSpectrum) or not spectrum.site:
            site = "ubc94:soil=2,z=0.4,rw=12"
            example = either(python=f"design_spectrum({site!r})", shell=f"--spectrum {site}")
            raise InputError(f"ubc94 needs the site's factors. Give, for example, {example}.")
        if case.vertical:
            raise InputError(f"ubc94 gives lateral forces only. Choose a horizontal {option('direction')}.")
        heights, mass, level = case.patterns.levels()
        height = heights[-1] * case.model.metres
        period = self._period(case, height)

        z, i, rw, s = (spectrum.site[name] for name in ("z", "i", "rw", "s"))
        c = max(min(1.25 * s / period ** (2 / 3), 2.75), 0.075 * rw)
        shear = spectrum.scale * z * i * c / rw * G * mass.sum()
        top = min(0.07 * period, 0.25) * shear if period > 0.7 else 0.0  # Ft
        forces = (shear - top) * mass * heights / (mass @ heights)
        forces[-1] += top

        case.note(
            f"ubc94 takes T = {period:.3g} s and the code's own C = {c:.3g}, whatever the spectrum's shape, with Rw = {rw:g}."
        )
        beyond = {
            "the static procedure is for regular buildings under 240 ft": height >= 240 * METRES["ft"],
            "on soil type 4 the static procedure is for periods up to 0.7 s": s == UBC_SITE[4] and period > 0.7,
        }
        note_range(case, self.name, [], beyond)

        pattern = case.patterns.shaped(self.name, (forces / mass)[level])
        factor = shear / (pattern.forces @ case.patterns.free)
        (responses,) = case.linear([pattern])
        loads = case.patterns.table([self.name], np.array([factor * pattern.forces]))
        return Estimate(np.abs(case.gravity) + np.abs(factor * responses), tables={"loads": loads})

    def _period(self, case: Case, height: float) -> float:
        """T in s, for a building of this `height` in m."""
        usual = PERIOD_FACTORS.get(case.model.system, OTHER_PERIOD_FACTOR)
        ct = usual if self.ct is None else require_positive("ct", self.ct)
        return code_period(height, ct) if self.period is None else require_positive("period", self.period)


def code_period(height: float, ct: float) -> float:
    """T = Ct·h^¾ in s, with h in feet, for a `height` in m."""
    return float(ct * (height / METRES["ft"]) ** 0.75)
