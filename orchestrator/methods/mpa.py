"""Modal pushover analysis (Chopra and Goel 2002), and MPA2, its correction of stresses (Goel and Chopra 2005)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ground_motions import Record
from ground_motions.errors import InputError, choose, require_positive
from ground_motions.units import Array

from ..post.capacity import Curve, Pattern
from .case import Case, Estimate, Target
from .linearisation import capacity_spectrum
from .targets import oscillator_peak

Anchor = float | Sequence[float] | None


def mpa(
    case: Case, anchor: Anchor = None, target: str = "sdf", behaviour: str | float = "A", oscillator: str = "bilinear",
    rotations: str = "combined",
) -> Estimate:  # fmt: skip
    """Push with each mode's inertia forces to the peak of its inelastic oscillator, and combine.

    `anchor` fixes the end of the bilinear fit, as a control displacement (D if the model has no control), one for
    all modes or one each. With `oscillator="cyclic"` each is fitted to its mode's cyclic pushover instead. With
    `target="csm"`, or from a design spectrum, each target comes from the capacity spectrum rule with ATC-40's
    `behaviour`, as in Ohsaki and Zhang. With `rotations="drifts"`, beams' plastic rotations follow from storey drifts.
    """
    by_history = choose("target", target, {"sdf": True, "csm": False})
    if is_cyclic(case, oscillator, anchor is not None or not by_history):
        targets = cyclic_targets(case)
    elif by_history and isinstance(case.demand, Record):
        targets = oscillator_targets(case, case.demand, anchor)
    else:
        case.note(
            "MPA takes each mode's target from the capacity spectrum rule, not from an oscillator's history."
        )
        targets = spectral_targets(case, case.modal_patterns, behaviour)
    peaks = case.combine([target.responses for target in targets])  # Eq. 17
    from_drifts = choose("source of rotations", rotations, {"combined": False, "drifts": True})
    return Estimate(rotations_from_drifts(case, peaks) if from_drifts else peaks, targets)


def mmpa(case: Case, behaviour: str | float = "A") -> Estimate:
    """Modified MPA (Chopra, Goel and Chintanapakdee 2004): only the fundamental mode is pushed, and the others are RSA's."""
    first = case.structure.fundamental
    if isinstance(record := case.demand, Record):
        targets = case.find(case.push([first.pattern]), lambda curve: oscillator_peak(curve, [record]))
    else:
        targets = spectral_targets(case, [first.pattern], behaviour)
    peaks = np.nan_to_num(
        case.structure.modal_static * case.psa[:, None]
    )  # an elastic mode has no plastic rotation
    peaks[case.modes.index(first)] = targets[0].responses
    return Estimate(case.combine(peaks), targets)


def spectral_targets(case: Case, patterns: Sequence[Pattern], behaviour: str | float) -> list[Target]:
    curves = case.push(patterns, case.structure.representative())
    return case.find(curves, lambda c: capacity_spectrum(c, case.demand, c.pattern.damping, behaviour, 0.5))


def is_cyclic(case: Case, oscillator: str, bilinear_settings: bool) -> bool:
    cyclic = choose("oscillator", oscillator, {"bilinear": False, "cyclic": True})
    if cyclic and not isinstance(case.demand, Record):
        raise InputError("A cyclic oscillator needs records. Give --record, or --motions N to match the spectrum.")
    if cyclic and bilinear_settings:
        raise InputError(
            "A cyclic oscillator has no bilinear fit, so it takes no anchor or target. Leave those out."
        )
    return cyclic


def cyclic_targets(case: Case) -> list[Target]:
    """Each mode's peak by an oscillator fitted to its cyclic pushover (after Bobadilla and Chopra 2008)."""
    assert isinstance(case.demand, Record) and case.suite
    peaks: dict[int | str, float] = {}
    for mode in case.modes:
        motion = case.structure.reduction(case.suite.records, mode).shaken(case.demand)
        peaks[mode.number] = float(np.abs(motion.q).max() / mode.participation)
    by_control = case.structure.equivalent()
    curves = case.push(case.modal_patterns, by_control.fallback or by_control)  # D is the modal coordinate
    return case.find(curves, lambda c: Target(c, peaks[c.pattern.name], c.pattern.period, c.pattern.damping))


def rotations_from_drifts(case: Case, peaks: Array) -> Array:
    """Each beam's is its storey's drift ratio less that at which it yields (Goel and Chopra 2004)."""
    responses, peaks = case.structure.responses, peaks.copy()
    drift = {
        responses[row].location: peaks[row] for row in np.flatnonzero(case.structure.rows("storey_drift_ratio"))
    }
    beams = {row: r.onset for row, r in enumerate(responses) if r.onset and r.onset[0] in drift}
    if not beams:
        raise InputError(
            "Rotations from drifts need the beams of a steel_frame, such as sac9's. Leave the setting out."
        )
    for row, (storey, at) in beams.items():
        peaks[row] = max(drift[storey] - at, 0.0)
    return peaks


def oscillator_targets(case: Case, record: Record, anchor: Anchor) -> list[Target]:
    anchors = list(anchor) if isinstance(anchor, list | tuple) else [anchor] * len(case.modes)
    if len(anchors) != len(case.modes):
        raise InputError(f"Give one anchor, or one for each of the {len(case.modes)} modes.")
    by_mode = {mode.number: value for mode, value in zip(case.modes, anchors, strict=True)}

    def rule(curve: Curve) -> Target:
        given = by_mode[int(curve.pattern.name)]
        per_unit = case.structure.control_per_unit(curve.pattern)
        return oscillator_peak(
            curve, [record], None if given is None else require_positive("An anchor", given) / per_unit
        )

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
