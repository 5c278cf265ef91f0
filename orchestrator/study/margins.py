"""FEMA P695's overstrength, ductility and collapse margin, from a first-mode pushover and the records' capacities."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ground_motions.components import Components
from ground_motions.errors import Doubt, choose, require_positive

from ..post import fragility, margins
from ..structure import Structure
from .findings import Findings, joined
from .pushovers import pushed_to
from .shaking import Shaking
from .tables import drift_curves


@dataclass(frozen=True)
class Design:
    """What the structure was designed for: its seismic design `category`, base `shear`, and the code's `period` in s."""

    category: str
    shear: float | None
    period: float | None

    def __post_init__(self) -> None:
        names = {name: name for name in margins.CATEGORIES}
        object.__setattr__(self, "category", choose("seismic design category", self.category, names))
        for name, value in (("shear", self.shear), ("period", self.period)):
            if value is not None:
                require_positive(f"The design {name}", value)


def run_margins(structure: Structure, shaking: Shaking, design: Design, found: Findings) -> Findings:
    """The table `margins`, with a row a method. In 3D, overstrength and ductility are the means of the two axes'."""
    period, parts = design.period or structure.periods.first, structure.level
    strengths, ductilities, pushed = zip(*(_pushover(part, period) for part in parts), strict=True)
    ductility = float(np.mean(ductilities))

    # The records are scaled together, so the intensity is the set's median when half of them have collapsed.
    level = [
        r
        for m in shaking.records
        for r in ([m.records[k] for k in m.horizontal] if isinstance(m, Components) else [m])
    ]
    median = float(np.exp(np.mean(np.log([max(float(record.psa(period)), 1e-300) for record in level]))))
    curves = drift_curves(structure, shaking, found)
    scales = fragility.capacities(curves.assign(intensity=curves.scale), [])
    half = scales.fillna({"intensity": math.inf}).groupby("method", sort=False).intensity.median()
    table = pd.DataFrame({"method": half.index}).assign(
        period=period,
        overstrength=float(np.mean(strengths)) / (design.shear or math.nan),
        ductility=ductility,
        mce_intensity=margins.considered(design.category, period),
        collapse_intensity=median * half.replace(math.inf, math.nan).to_numpy(),
        margin=lambda t: t.collapse_intensity / t.mce_intensity,
        shape_factor=margins.shape_factor(design.category, period, ductility),
        adjusted_margin=lambda t: t.margin * t.shape_factor * (margins.IN_3D if len(parts) == 2 else 1),
    )
    note = (
        f"The P695 margins are for design category {design.category} (--category) and a period of {period:.3g} s"
    )
    note += "." if design.period else ", the model's own, in place of the code's (--design-period)."
    note += " They take the records as they are given for P695's normalised far-field set."
    note += " Overstrength needs --design-shear." * (not design.shear)
    return joined([*pushed, Findings(rows=[("margins", table)], notes=[note])])


def _pushover(structure: Structure, period: float) -> tuple[float, float, Findings]:
    """Vmax, and μT = δu/δy with δy = C₀(Vmax/W)(g/4π²)·max(T, T₁)²."""
    mode, push = structure.fundamental, structure.first_mode_push
    moved = mode.coordinate(push.displacements)
    if structure.controls(mode.pattern) and push.control is not None:
        moved = np.abs(push.control) / structure.control_per_unit(mode.pattern)  # δ/C₀
    strength, ultimate, notes = float(push.base_shear.max()), margins.ultimate(moved, push.base_shear), []
    if not strength:
        return math.nan, math.nan, Findings()
    if math.isnan(ultimate):
        ultimate = float(moved[-1])
        notes.append(
            Doubt(
                "The first mode's pushover never loses a fifth of its strength, so P695's ductility is a lower bound."
            )
        )
    mass = float(structure.dynamics.totals[structure.axis])
    yielding = strength / mass * (max(period, mode.period) / (2 * math.pi)) ** 2
    shown = pushed_to(structure, mode.pattern, min(1.2 * ultimate, float(moved.max())))
    return strength, ultimate / yielding, joined([shown, Findings(notes=notes)])
