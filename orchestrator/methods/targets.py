"""The two searches that target rules share, and the rule of the inelastic oscillator."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ground_motions import InputError, Record

from ..post.bilinear import Bilinear, secant_fit
from ..post.capacity import BeyondCurve, Collapse, Curve
from .case import Target

JUMP = 0.01  # a sign change that leaves this much of D unbalanced is a jump, not a root


def settle(curve: Curve, demand: Callable[[float], float]) -> tuple[float, str]:
    """The first D at which a fit anchored at D is asked for D itself; and a note if there is none exactly.

    `demand(position)` is the displacement demanded of the fit anchored there. The search starts from the elastic
    demand, and goes by plain iteration until it has a bracket, since that alone oscillates.
    """

    def excess(d: float) -> float:
        return min(demand(curve.position(d)), 2 * d) - d

    end = float(curve.displacement[-1])
    d = max(demand(1.0), 1e-12 * float(curve.displacement[1]))
    previous: tuple[float, float] | None = None
    for attempt in range(200):
        d = min(d, end) if curve.final else d
        gap = excess(d)
        if abs(gap) <= 1e-5 * d:
            return min(d + gap, end), ""
        if previous and previous[1] * gap < 0:
            d, gap = _refine(excess, previous, (d, gap))
            return d, _jump_note(d, gap)
        if gap > 0 and d >= end:
            raise BeyondCurve
        previous, d = (d, gap), max(d + gap * min(1 + attempt / 2, 4), d / 2)
    raise BeyondCurve


def meet(curve: Curve, demand: Callable[[float], float]) -> tuple[float, str]:
    """The first position at which the curve's D reaches `demand(position)`; and a note of a missing or further root."""

    def excess(position: float) -> float:
        d = curve.point(position)[0]
        share = min(demand(position), 1e3 * d) / d - 1
        return share * position  # on the scale that `_refine` expects

    roots: list[tuple[float, float]] = []
    before = 1e-9, 1e-9
    for step in range(1, curve.last + 1):
        if roots and curve.displacement[step - 1] > 1.25 * curve.point(roots[0][0])[0]:
            break  # far enough to have seen a second root
        try:
            here = float(step), excess(step)
        except InputError:  # a user's spectrum need not reach beyond the root
            if roots:
                break
            raise
        if (before[1] > 0) != (here[1] > 0):
            roots.append(_refine(excess, before, here))
        before = here
    else:
        if not roots or not curve.final:
            raise BeyondCurve
    (first, gap), d = roots[0], curve.point(roots[0][0])[0]
    others = [f"{curve.point(position)[0]:.4g}" for position, left in roots[1:] if abs(left) < JUMP * position]
    again = f"Capacity meets demand again at D = {', '.join(others)}; the first root, {d:.4g}, was taken."
    return first, _jump_note(d, gap / first * d) or (again if others else "")


def oscillator_peak(curve: Curve, records: Sequence[Record], anchor: float | None = None) -> Target:
    """The mean peak of the bilinear oscillator of `curve` (Chopra and Goel 2002, Eqs. 28 to 33).

    The fit is anchored at D = `anchor`, or else at the target itself.
    """
    damping = curve.pattern.damping

    def peak(fit: Bilinear) -> float:
        return float(np.mean([fit.oscillator(damping).peak(record) for record in records]))

    if anchor is None:
        d, note = settle(curve, lambda position: peak(secant_fit(curve, position)))
        fit = secant_fit(curve, curve.position(d))
    else:
        fit, note = secant_fit(curve, curve.position(anchor)), ""
        d = peak(fit)
    if (note or anchor) and peak(fit) == math.inf:
        raise Collapse("its softening oscillator loses all its strength.")
    return Target(curve, d, fit.period, damping, fit, note=note)


def _refine(
    excess: Callable[[float], float], one: tuple[float, float], other: tuple[float, float]
) -> tuple[float, float]:
    """A root between two (x, excess) of opposite sign, and the excess left there. Secant steps alternate with halving."""
    for step in range(80):
        (a, fa), (b, fb) = one, other
        d = (a + b) / 2 if step % 3 == 2 else (a * fb - b * fa) / (fb - fa)
        gap = excess(d)
        if abs(gap) <= 1e-8 * d or abs(b - a) <= 1e-8 * d:
            break
        one, other = ((d, gap), other) if (gap > 0) == (fa > 0) else (one, (d, gap))
    return float(d), float(gap)


def _jump_note(d: float, gap: float) -> str:
    missing = f"There is no exact root: the demand jumps across the capacity at D = {d:.4g}, which was taken."
    return missing if abs(gap) > JUMP * d else ""
