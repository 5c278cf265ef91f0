"""The N2 method of Eurocode 8, Annex B."""

from ground_motions import DesignSpectrum
from ground_motions.errors import InputError, require_positive
from ground_motions.spectrum import Demand

from ..post.bilinear import Bilinear, plastic_fit
from ..post.capacity import Curve
from .case import Case, Estimate, Target
from .codes import note_range, single_push
from .targets import settle


def n2(
    case: Case, pattern: int | str = "first-mode", tc: float | None = None, anchor: float | None = None
) -> Estimate:
    """The fit ends at the control displacement `anchor` (the mechanism), or else at the target itself.

    `tc` is the spectrum's corner period in s. A design spectrum has its own; a record has none.
    """
    if tc is None and not isinstance(case.demand, DesignSpectrum):
        raise InputError("n2 needs a corner period, which a record lacks. Give --spectrum, or write n2:tc=0.6.")
    corner = require_positive("tc", getattr(case.demand, "corner", None) if tc is None else tc)

    case.note(f"n2 takes the corner period as {corner:.3g} s.")

    def rule(curve: Curve) -> Target:
        damping = curve.pattern.damping
        if anchor is None:
            d, note = settle(
                curve, lambda position: target(plastic_fit(curve, position), case.demand, damping, corner)
            )
            fit = plastic_fit(curve, curve.position(d))
        else:
            mechanism = require_positive("The anchor", anchor) / case.structure.control_per_unit(curve.pattern)
            fit, note = plastic_fit(curve, curve.position(mechanism)), ""
            d = target(fit, case.demand, damping, corner)
        return Target(curve, d, fit.period, damping, fit, lambda t: case.demand.psa(t, damping), note)

    estimate = single_push(case, pattern, rule, own_shape=True)
    beyond = {
        "Eurocode 8's spectrum ends at 4 s": any(one.period > 4 for one in estimate.targets),
        "a target is held at three times the elastic displacement": any(
            one.displacement > 2.99 * case.demand.sd(one.period, one.damping) for one in estimate.targets
        ),
    }
    note_range(case, "n2", estimate.targets, beyond)
    return estimate


def target(fit: Bilinear, demand: Demand, damping: float, corner: float) -> float:
    """Equal displacements, but for a short, weak system: D = Dy(1 + (q − 1)·TC/T), at most three times the elastic."""
    elastic = float(demand.sd(fit.period, damping))
    q = elastic / fit.yield_displacement
    if fit.period >= corner or q <= 1:
        return elastic
    return min(fit.yield_displacement * (1 + (q - 1) * corner / fit.period), 3 * elastic)
