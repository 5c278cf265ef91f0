"""The two searches that target rules share, and the rule of the inelastic oscillator."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ground_motions import InputError, Record

from ..post.bilinear import Bilinear, secant_fit
from ..post.capacity import BeyondCurve, Collapse, Curve
from .estimate import Target

JUMP = 0.01  # a sign change that leaves this much of D unbalanced is a jump, not a root
SECOND_ROOT = 1.25  # times the first root's D, up to which a second one is looked for


class Trial(NamedTuple):
    """A point `x` in the search for a root, and the `excess` of demand over capacity there."""

    x: float
    excess: float


def fixed_point(curve: Curve, demand: Callable[[float], float]) -> tuple[float, str]:
    """The first D at which a fit anchored at D is asked for D itself; and a note if there is none exactly.

    `demand(position)` is the displacement demanded of the fit anchored there. The search starts from the elastic
    demand, and goes by plain iteration only until it has a bracket, since that alone oscillates.
    """

    def excess(d: float) -> float:
        # It is capped, since an oscillator that collapses asks for infinity.
        return min(demand(curve.position(d)), 2 * d) - d

    end = float(curve.displacement[-1])
    d = max(demand(1.0), 1e-12 * float(curve.displacement[1]))
    previous: Trial | None = None
    for attempt in range(200):
        if curve.final:
            d = min(d, end)
        trial = Trial(d, excess(d))
        if abs(trial.excess) <= 1e-5 * d:
            return min(d + trial.excess, end), ""
        if previous and previous.excess * trial.excess < 0:
            root = _refine(excess, previous, trial)
            return root.x, _jump_note(root.x, root.excess)
        if trial.excess > 0 and d >= end:
            raise BeyondCurve
        previous = trial
        stride = min(1 + attempt / 2, 4)  # it grows, so that a slow approach from one side soon oversteps the root
        d = max(d + trial.excess * stride, d / 2)
    raise BeyondCurve


def intersection(curve: Curve, demand: Callable[[float], float]) -> tuple[float, str]:
    """The first position at which the curve's D reaches `demand(position)`; and a note of a missing or further root."""

    def displacement(position: float) -> float:
        return curve.point(position)[0]

    def excess(position: float) -> float:
        """The demand's excess as a share of D, times the position, so that `_refine` can compare it with that."""
        d = displacement(position)
        return (min(demand(position), 1e3 * d) / d - 1) * position

    roots: list[Trial] = []
    previous = Trial(1e-9, 1e-9)  # at the origin, demand exceeds capacity
    for step in range(1, curve.last + 1):
        if roots and curve.displacement[step - 1] > SECOND_ROOT * displacement(roots[0].x):
            break
        try:
            trial = Trial(float(step), excess(step))
        except InputError:  # a user's spectrum need not reach beyond the root
            if roots:
                break
            raise
        if (previous.excess > 0) != (trial.excess > 0):
            roots.append(_refine(excess, previous, trial))
        previous = trial
    else:
        if not roots or not curve.final:
            raise BeyondCurve

    first, *later = roots
    d = displacement(first.x)
    note = _jump_note(d, first.excess / first.x * d)
    others = [f"{displacement(root.x):.4g}" for root in later if abs(root.excess) < JUMP * root.x]
    if others and not note:
        note = f"Capacity meets demand again at D = {', '.join(others)}; the first root, {d:.4g}, was taken."
    return first.x, note


def oscillator_peak(curve: Curve, records: Sequence[Record], anchor: float | None = None) -> Target:
    """The target at the mean peak of the curve's bilinear oscillator (Chopra and Goel 2002, Eqs. 28 to 33).

    The fit is anchored at D = `anchor`, or else at the target itself.
    """
    damping = curve.pattern.damping

    def peak(fit: Bilinear) -> float:
        return float(np.mean([fit.oscillator(damping).peak(record) for record in records]))

    if anchor is None:
        d, note = fixed_point(curve, lambda position: peak(secant_fit(curve, position)))
        fit = secant_fit(curve, curve.position(d))
    else:
        fit = secant_fit(curve, curve.position(anchor))
        d = peak(fit)
        note = ""
    if (note or anchor) and peak(fit) == math.inf:
        raise Collapse("its softening oscillator loses all its strength.")
    return Target(curve, d, fit.period, damping, fit, note=note)


def _refine(excess: Callable[[float], float], one: Trial, other: Trial) -> Trial:
    """The root between two trials of opposite sign. Every third step halves, so that a jump is also closed in on."""
    for step in range(80):
        if step % 3 == 2:
            x = (one.x + other.x) / 2
        else:
            x = (one.x * other.excess - other.x * one.excess) / (other.excess - one.excess)
        trial = Trial(float(x), float(excess(x)))
        if abs(trial.excess) <= 1e-8 * x or abs(other.x - one.x) <= 1e-8 * x:
            break
        if (trial.excess > 0) == (one.excess > 0):
            one = trial
        else:
            other = trial
    return trial


def _jump_note(d: float, excess: float) -> str:
    """The note for a "root" at `d` that leaves this `excess` of demand, if that is no root."""
    if abs(excess) <= JUMP * d:
        return ""
    return f"There is no exact root: the demand jumps across the capacity at D = {d:.4g}, which was taken."
