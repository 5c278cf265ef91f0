"""FEMA P695's overstrength, ductility and collapse margin, from a first-mode pushover and the records' capacities."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ground_motions import Record, p695
from ground_motions.components import Components, GroundMotion
from ground_motions.errors import Cause, Doubt, InputError, one_of, require_positive
from ground_motions.spelling import option

from ..post import fragility, margins
from ..post.outcomes import THA
from ..structure import Structure
from .findings import Findings, joined
from .pushovers import pushed_to
from .shaking import Shaking
from .tables import drift_curves

Category = Literal["Dmax", "Dmin", "Cmax", "Cmin", "Bmax", "Bmin"]
FAR_FIELD_COUNT = 44


@dataclass(frozen=True)
class Design:
    """What the structure was designed for: its seismic design `category`, base `shear`, and the code's `period` in s."""

    category: str
    shear: float | None
    period: float | None

    def __post_init__(self) -> None:
        object.__setattr__(self, "category", one_of("seismic design category", self.category, margins.CATEGORIES))
        for name, value in (("shear", self.shear), ("period", self.period)):
            if value is not None:
                require_positive(f"The design {name} ({option(f'design_{name}')})", value)


class _Pushed(NamedTuple):
    """What one axis's pushover gives P695: the `strength` Vmax, and the period-based `ductility` μT."""

    strength: float
    ductility: float
    found: Findings


def run_margins(
    structure: Structure, shaking: Shaking, design: Design, found: Findings, sampled: bool
) -> Findings:
    """The table `margins`, with a row a method. In 3D, overstrength and ductility are the means of the two axes'.

    THA has no row if it was only `sampled`, since it then ran on a few of the records.
    """
    period = design.period or structure.periods.first
    pushed = [_first_mode(part, period) for part in structure.horizontal_parts]
    ductility = float(np.mean([one.ductility for one in pushed]))

    # The records are scaled together, so the intensity is the set's median when half of them have collapsed.
    curves = drift_curves(structure, shaking, found)
    curves = curves[curves.method != THA] if sampled else curves
    scales = fragility.capacities(curves.assign(intensity=curves.scale), [])
    for checked in (table for name, table in found.rows if name == "checked_capacities"):
        own = checked.motion.map(
            {motion.name: float(motion.psa(structure.periods.first)) for motion in shaking.records}
        )
        in_scales = checked.assign(**{name: checked[name] / own for name in fragility.Capacity._fields})
        scales = pd.concat([in_scales, scales])
    intensity = pd.Series(
        {
            method: _collapse_intensity(shaking, own, period)
            for method, own in scales.groupby("method", sort=False)
        },
        dtype=float,
    )
    table = pd.DataFrame({"method": intensity.index}).assign(
        period=period,
        overstrength=float(np.mean([one.strength for one in pushed])) / (design.shear or math.nan),
        ductility=ductility,
        mce_intensity=margins.mce_intensity(design.category, period),
        collapse_intensity=intensity.to_numpy(),
    )
    table["margin"] = table.collapse_intensity / table.mce_intensity
    table["shape_factor"] = margins.shape_factor(design.category, period, ductility)
    table["adjusted_margin"] = table.margin * table.shape_factor * (margins.IN_3D if len(pushed) == 2 else 1)
    notes = [_note(design, period, is_p695_set(shaking))]
    absent = ", ".join(intensity.index[intensity.isna()])
    if absent:
        unknown = f"There is no collapse margin by {absent}: too few records are known to collapse. `capacities` has their brackets."
        notes.append(Doubt(Cause.FRAGILITY, unknown))
    return joined([*(one.found for one in pushed), Findings(rows=[("margins", table)], notes=notes)])


def is_p695_set(shaking: Shaking) -> bool:
    """Whether the records are all of P695's normalised far-field set, at any one common scale."""
    records = _horizontal_records(shaking.records)
    if len(records) != FAR_FIELD_COUNT:
        return False
    try:
        own = sorted(record.pga for record in p695())
    except InputError:  # its package is not installed
        return False
    factors = np.divide(sorted(record.pga for record in records), own)
    return bool(np.ptp(factors) < 1e-3 * factors.mean())


def _horizontal_records(motions: Sequence[GroundMotion]) -> list[Record]:
    records = []
    for motion in motions:
        records += [motion.records[k] for k in motion.horizontal] if isinstance(motion, Components) else [motion]
    return records


def _collapse_intensity(shaking: Shaking, scales: pd.DataFrame, period: float) -> float:
    """S_CT in m/s²: the median Sa at `period` of the records, at the scale by which half of them have collapsed.

    `scales` has each motion's bracket of that scale. A motion with no result at all is no part of the set.
    """
    known = scales[fragility.has_result(scales.low, scales.high)]
    if known.empty:
        return math.nan
    records = _horizontal_records([motion for motion in shaking.records if motion.name in set(known.motion)])
    intensities = [max(float(record.psa(period)), 1e-300) for record in records]
    brackets = known[list(fragility.Capacity._fields)].to_numpy()
    scale = fragility.fractile(brackets, 50)
    if math.isnan(scale):  # just half may have collapsed, and then the last of those gives it
        scale = fragility.fractile(brackets, 50, method="lower")
    return scale * float(np.exp(np.mean(np.log(intensities))))


def _first_mode(structure: Structure, period: float) -> _Pushed:
    """Vmax, and μT = δu/δy with δy = C₀(Vmax/W)(g/4π²)·max(T, T₁)². Displacements here are over C₀."""
    mode = structure.fundamental
    push = structure.first_mode_pushover
    if not push.base_shear.max():
        return _Pushed(math.nan, math.nan, Findings())
    if structure.diagrams.moves_control(mode.pattern) and push.control is not None:
        displacement = np.abs(push.control) / structure.diagrams.control_per_unit(mode.pattern)
    else:
        displacement = mode.coordinate(push.displacements)
    shear = push.base_shear
    drifts = np.array([structure.drifts.largest(np.abs(row)) for row in push.responses])
    limit = structure.model.collapse_drift
    collapses = bool(limit and structure.drifts.limited.any() and drifts.max() > limit)
    if limit and collapses:  # a collapse that the model does not simulate ends the curve (6.3)
        displacement, shear = (margins.up_to(values, drifts, limit) for values in (displacement, shear))
    strength = float(shear.max())
    ultimate = margins.ultimate_displacement(displacement, shear)
    notes = []
    if math.isnan(ultimate) and collapses:
        ultimate = float(displacement[-1])
    elif math.isnan(ultimate):
        ultimate = float(displacement[-1])
        bound = (
            "The first mode's pushover never loses a fifth of its strength, so P695's ductility is a lower bound."
        )
        notes.append(Doubt(Cause.METHOD_RANGE, bound))
    mass = float(structure.dynamics.total_mass[structure.axis])
    yield_displacement = strength / mass * (max(period, mode.period) / (2 * math.pi)) ** 2
    shown = pushed_to(structure, mode.pattern, min(1.2 * ultimate, float(displacement.max())))  # a little beyond
    return _Pushed(strength, ultimate / yield_displacement, joined([shown, Findings(notes=notes)]))


def _note(design: Design, period: float, own_records: bool) -> str:
    """What the margins assume."""
    category = f"design category {design.category} ({option('category')})"
    note = f"The margins follow FEMA P695's formulas for {category} and a period of {period:.3g} s"
    if not design.period:
        note += f", the model's own, in place of the code's ({option('design_period')})"
    note += "."
    if not own_records:
        note += " They are not P695's own margins, since the records are not its normalised far-field set."
    if not design.shear:
        note += f" Overstrength needs {option('design_shear')}."
    return note
