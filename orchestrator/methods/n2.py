"""The N2 method of Eurocode 8, Annex B."""

from dataclasses import dataclass

from ground_motions import DesignSpectrum
from ground_motions.errors import InputError, require_positive
from ground_motions.spectrum import Demand
from ground_motions.spelling import either, give_spectrum

from ..post.bilinear import Bilinear, plastic_fit
from ..post.capacity import Curve
from .case import Case
from .codes import LoadPattern, note_damping, note_range, single_pushover
from .estimate import Estimate, Target
from .method import SPECTRUM_FIRST, AxisByAxis
from .targets import fixed_point

MOST_AMPLIFICATION = 3  # of the elastic displacement, which Annex B lets a target stay within


@dataclass(frozen=True)
class N2(AxisByAxis):
    """The N2 method of Eurocode 8, Annex B.

    Attributes:
        pattern: the load pattern's name, or a mode's number.
        tc: the spectrum's corner period in s. A design spectrum has its own, and a record has none.
        anchor: the control displacement at which the mechanism forms, and the fit ends. By default it ends at the
            target itself.
    """

    pattern: LoadPattern = "first-mode"
    tc: float | None = None
    anchor: float | None = None

    name = "n2"
    title = "N2"
    colour = 9
    takes = SPECTRUM_FIRST

    def estimate(self, case: Case) -> Estimate:
        note_damping(case, self.name)
        return self._basic(case)

    def _basic(self, case: Case) -> Estimate:
        """The estimate, which the extended method builds on too."""
        corner = self._corner(case.demand)
        case.note(f"n2 takes the corner period as {corner:.3g} s.")

        def rule(curve: Curve) -> Target:
            damping = curve.pattern.damping

            def demanded(position: float) -> float:
                return target_displacement(plastic_fit(curve, position), case.demand, damping, corner)

            if self.anchor is None:
                d, note = fixed_point(curve, demanded)
                end = curve.position(d)
            else:
                anchor = require_positive("The anchor", self.anchor)
                end = curve.position(anchor / case.diagrams.control_per_unit(curve.pattern))
                d = demanded(end)
                note = ""
            fit = plastic_fit(curve, end)
            return Target(
                curve, d, fit.period, damping, fit, demand=lambda t: case.demand.psa(t, damping), note=note
            )

        estimate = single_pushover(case, self.pattern, rule, own_shape=True)
        targets = estimate.targets
        amplification = max(one.displacement / float(case.demand.sd(one.period, one.damping)) for one in targets)
        beyond = {
            "Eurocode 8's spectrum ends at 4 s": any(target.period > 4 for target in targets),
            "a target is held at three times the elastic displacement": amplification > MOST_AMPLIFICATION - 0.01,
        }
        note_range(case, self.name, targets, beyond)
        return estimate

    def _corner(self, demand: Demand) -> float:
        """TC, in s."""
        if self.tc is not None:
            return require_positive("tc", self.tc)
        if isinstance(demand, DesignSpectrum):
            return require_positive("tc", demand.corner)
        example = either(python="N2(tc=0.6)", shell="n2:tc=0.6")
        raise InputError(
            f"n2 needs a corner period, which a record lacks but a design spectrum has. {give_spectrum()}, or write "
            f"{example}."
        )


def target_displacement(fit: Bilinear, demand: Demand, damping: float, corner: float) -> float:
    """The elastic displacement; or for a short, weak system D = Dy(1 + (q − 1)·TC/T), up to three times that."""
    elastic = float(demand.sd(fit.period, damping))
    q = elastic / fit.yield_displacement
    if fit.period >= corner or q <= 1:
        return elastic
    return min(fit.yield_displacement * (1 + (q - 1) * corner / fit.period), MOST_AMPLIFICATION * elastic)
