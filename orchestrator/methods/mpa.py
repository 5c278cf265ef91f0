"""Modal pushover analysis (Chopra and Goel 2002), and two variants of it."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from ground_motions import InputError, Record
from ground_motions.units import Array
from models.responses import Quantity

from .case import Case
from .estimate import Estimate
from .linearisation import Behaviour
from .method import AxisByAxis
from .modal_targets import (
    NO_BILINEAR_FIT,
    Anchor,
    OscillatorKind,
    bilinear_targets,
    cyclic_targets,
    spectral_targets,
)
from .targets import oscillator_peak


@dataclass(frozen=True)
class MPA(AxisByAxis):
    """Modal pushover analysis: push with each mode's inertia forces to the peak of its oscillator, and combine.

    Attributes:
        anchor: the end of the bilinear fit, as a control displacement, or as D if the model has no control. It is one
            for all modes, or one each. By default each fit ends at its target.
        target: "sdf" takes each target from the oscillator's history. "csm" takes it from the capacity spectrum rule,
            as Ohsaki and Zhang do, and as MPA always does under a design spectrum.
        behaviour: for that rule, ATC-40's structural behaviour type, or its κ itself.
        oscillator: "cyclic" fits each oscillator to its mode's cyclic pushover, in place of the "bilinear" one.
        rotations: "drifts" takes the beams' plastic rotations from the storeys' drifts, instead of "combined" modes.
    """

    anchor: Anchor = None
    target: Literal["sdf", "csm"] = "sdf"
    behaviour: Behaviour = "A"
    oscillator: OscillatorKind = "bilinear"
    rotations: Literal["combined", "drifts"] = field(default="combined", metadata={"what": "source of rotations"})

    name = "mpa"
    title = "MPA"
    colour = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.oscillator == "cyclic" and (self.anchor is not None or self.target != "sdf"):
            raise InputError(NO_BILINEAR_FIT)

    def estimate(self, case: Case) -> Estimate:
        if self.oscillator == "cyclic":
            targets = cyclic_targets(case)
        elif self.target == "sdf" and isinstance(case.demand, Record):
            targets = bilinear_targets(case, case.demand, self.anchor)  # Eqs. 19 and 28
        else:
            case.note(
                "MPA takes each mode's target from the capacity spectrum rule, not from an oscillator's history."
            )
            targets = spectral_targets(case, case.modal_patterns, self.behaviour)
        peaks = case.combine([target.responses for target in targets])  # Eq. 17
        if self.rotations == "drifts":
            peaks = _with_rotations_from_drifts(case, peaks)
        return Estimate(peaks, targets)


@dataclass(frozen=True)
class MMPA(AxisByAxis):
    """Modified MPA (Chopra, Goel and Chintanapakdee 2004): only the fundamental mode is pushed, and the rest are elastic.

    Attributes:
        behaviour: under a design spectrum, ATC-40's structural behaviour type, or its κ itself.
    """

    behaviour: Behaviour = "A"

    name = "mmpa"
    title = "Modified MPA"
    colour = 15

    def estimate(self, case: Case) -> Estimate:
        first = case.fundamental
        record = case.demand
        if isinstance(record, Record):
            targets = case.find(case.push([first.pattern]), lambda curve: oscillator_peak(curve, [record]))
        else:
            targets = spectral_targets(case, [first.pattern], self.behaviour)
        peaks = np.nan_to_num(case.modal_peaks)  # an elastic mode has no plastic rotation
        peaks[case.modes.index(first)] = targets[0].responses
        return Estimate(case.combine(peaks), targets)


@dataclass(frozen=True)
class MPA2(AxisByAxis):
    """MPA, with each combined truss stress σ replaced by what its material gives at the strain σ/E.

    The correction is Goel and Chopra's (2005). `anchor`, `target` and `behaviour` are those of `MPA`.
    """

    anchor: Anchor = None
    target: Literal["sdf", "csm"] = "sdf"
    behaviour: Behaviour = "A"

    name = "mpa2"
    title = "MPA2"
    colour = 11

    def estimate(self, case: Case) -> Estimate:
        estimate = MPA(self.anchor, self.target, self.behaviour).estimate(case)
        materials = _truss_materials(case)
        rows = [
            row
            for row, response in enumerate(case.responses)
            if response.quantity == Quantity.STRESS and response.location in materials
        ]
        if not rows:
            case.note("The model has no truss stresses to correct, so MPA2 is MPA.")
            return estimate
        peaks = estimate.peaks.copy()
        peaks[rows] = case.stress_law(
            np.array([materials[case.responses[row].location] for row in rows]), peaks[rows]
        )
        return replace(estimate, peaks=peaks)


def mpa(case: Case, *options: Any, **named: Any) -> Estimate:
    """MPA as a plain function of a case, with the options of `MPA`, for a user's own function to build on."""
    return MPA(*options, **named).estimate(case)


def _truss_materials(case: Case) -> dict[int, int]:
    """The tag of each truss's material. A truss that has a section instead is left out."""
    materials = {}
    for command in case.model.commands:
        if command[0] == "element" and str(command[1]).lower().endswith("truss") and len(command) > 6:
            _, _, tag, _, _, _, material, *_ = command
            materials[tag] = material
    return materials


def _with_rotations_from_drifts(case: Case, peaks: Array) -> Array:
    """The peaks, with each beam's plastic rotation as its storey's drift ratio less that at which it yields.

    That is the rule of Goel and Chopra (2004).
    """
    storeys = case.responses.of_quantity(Quantity.STOREY_DRIFT_RATIO)
    drifts = dict(zip(case.responses.locations[storeys], peaks[storeys], strict=True))
    onsets = {
        row: hinge.onset for row, hinge in enumerate(case.responses) if hinge.onset and hinge.onset[0] in drifts
    }
    if not onsets:
        raise InputError(
            "Rotations from drifts need the beams of a steel_frame, such as sac9's. Leave the setting out."
        )
    peaks = peaks.copy()
    for row, (storey, yield_drift) in onsets.items():
        peaks[row] = max(drifts[storey] - yield_drift, 0.0)
    return peaks
