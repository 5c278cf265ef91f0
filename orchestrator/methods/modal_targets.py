"""The three rules by which modal pushover methods find each mode's target."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from ground_motions import Record
from ground_motions.errors import InputError, require_positive
from ground_motions.spelling import give_records

from ..post.capacity import Curve, Pattern
from .case import Case
from .estimate import Target
from .linearisation import Behaviour, capacity_spectrum
from .targets import oscillator_peak

Anchor = float | Sequence[float] | None
OscillatorKind = Literal["bilinear", "cyclic"]
NO_BILINEAR_FIT = "A cyclic oscillator has no bilinear fit, so it takes no anchor or target. Leave those out."


def bilinear_targets(case: Case, record: Record, anchor: Anchor) -> list[Target]:
    """Each mode's peak by its bilinear oscillator (Chopra and Goel 2002, Eqs. 19 and 28).

    The fit ends at the control displacement `anchor`, which is one for all modes or one each; or else at the target.
    """
    anchors = list(anchor) if isinstance(anchor, list | tuple) else [anchor] * len(case.modes)
    if len(anchors) != len(case.modes):
        raise InputError(f"Give one anchor, or one for each of the {len(case.modes)} modes.")
    by_mode = {mode.number: value for mode, value in zip(case.modes, anchors, strict=True)}

    def rule(curve: Curve) -> Target:
        given = by_mode[int(curve.pattern.name)]
        if given is None:
            return oscillator_peak(curve, [record])
        d = require_positive("An anchor", given) / case.diagrams.control_per_unit(curve.pattern)
        return oscillator_peak(curve, [record], anchor=d)

    return case.find(case.push(case.modal_patterns), rule)


def cyclic_targets(case: Case) -> list[Target]:
    """Each mode's peak by an oscillator fitted to its cyclic pushover (after Bobadilla and Chopra 2008)."""
    if not isinstance(case.demand, Record):
        raise InputError(f"A cyclic oscillator needs records. {give_records()}")
    peaks: dict[int | str, float] = {}
    for mode in case.modes:
        motion = case.reduced_model(mode).shake(case.demand)
        peaks[mode.number] = float(np.abs(motion.q).max() / mode.participation)

    def rule(curve: Curve) -> Target:
        return Target(curve, peaks[curve.pattern.name], curve.pattern.period, curve.pattern.damping)

    return case.find(case.push(case.modal_patterns, case.diagrams.modal()), rule)


def spectral_targets(case: Case, patterns: Sequence[Pattern], behaviour: Behaviour) -> list[Target]:
    """Each pattern's point by the capacity spectrum rule, as Ohsaki and Zhang find it."""

    def rule(curve: Curve) -> Target:
        return capacity_spectrum(curve, case.demand, curve.pattern.damping, behaviour)

    return case.find(case.push(patterns, case.diagrams.representative()), rule)
