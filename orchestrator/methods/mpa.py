"""Modal pushover analysis (Chopra and Goel 2002), and MPA2, its correction of stresses (Goel and Chopra 2005)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ground_motions import Record
from ground_motions.errors import InputError, choose, positive

from ..post.capacity import Curve
from .case import Case, Estimate, Target
from .linearisation import capacity_spectrum
from .targets import oscillator_peak

Anchor = float | Sequence[float] | None


def mpa(case: Case, anchor: Anchor = None, target: str = "sdf", behaviour: str | float = "A") -> Estimate:
    """Push with each mode's inertia forces to the peak of its inelastic oscillator, and combine.

    `anchor` fixes the end of the bilinear fit, as a control displacement (D if the model has no control), one for
    all modes or one each. With `target="csm"`, or from a design spectrum, each target comes from the capacity
    spectrum rule with ATC-40's `behaviour`, as in Ohsaki and Zhang.
    """
    if choose("target", target, {"sdf": True, "csm": False}) and isinstance(case.demand, Record):
        targets = oscillator_targets(case, case.demand, anchor)
    else:
        case.note(
            "MPA takes each mode's target from the capacity spectrum rule, not from an oscillator's history."
        )
        curves = case.push(case.modal_patterns, case.structure.representative())
        targets = case.find(curves, lambda c: capacity_spectrum(c, case.demand, c.pattern.damping, behaviour, 0.5))
    return Estimate(case.combine([target.responses for target in targets]), targets)  # Eq. 17


def oscillator_targets(case: Case, record: Record, anchor: Anchor) -> list[Target]:
    anchors = list(anchor) if isinstance(anchor, list | tuple) else [anchor] * len(case.modes)
    if len(anchors) != len(case.modes):
        raise InputError(f"Give one anchor, or one for each of the {len(case.modes)} modes.")
    by_mode = {mode.number: value for mode, value in zip(case.modes, anchors, strict=True)}

    def rule(curve: Curve) -> Target:
        given = by_mode[int(curve.pattern.name)]
        per_unit = case.structure.control_per_unit(curve.pattern)
        return oscillator_peak(curve, [record], None if given is None else positive("An anchor", given) / per_unit)

    return case.find(case.push(case.modal_patterns), rule)  # Eqs. 19 and 28


def mpa2(case: Case, anchor: Anchor = None, target: str = "sdf", behaviour: str | float = "A") -> Estimate:
    """MPA, with each combined truss stress σ replaced by what its material gives at the strain σ/E."""
    estimate, structure = mpa(case, anchor, target, behaviour), case.structure
    trusses = {
        c[2]: c[6]
        for c in case.model.commands
        if c[0] == "element" and str(c[1]).lower().endswith("truss") and len(c) > 6
    }
    rows = [row for row, r in enumerate(structure.responses) if r.quantity == "stress" and r.location in trusses]
    if not rows:
        case.note("The model has no truss stresses to correct, so MPA2 is MPA.")
        return estimate
    materials = np.array([trusses[structure.responses[row].location] for row in rows])
    peaks = estimate.peaks.copy()
    peaks[rows] = structure.stress_law(materials, peaks[rows])
    return replace(estimate, peaks=peaks)
