"""Pushovers for their own sake: each to a set displacement, with its bilinear fit."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ground_motions import G
from ground_motions.errors import Doubt

from ..post.bilinear import secant_fit
from ..post.capacity import Curve, Pattern
from ..structure import Structure
from .findings import Findings, joined, rows, snapshot_rows


def run_pushovers(structure: Structure, patterns: Sequence[Pattern], to: float | None) -> Findings:
    """`to` is a control displacement. Without it, each goes to its elastic D under min(3, 2/T) g."""
    ends = {}
    for pattern in {pattern.name: pattern for pattern in patterns}.values():
        usual = min(3, 2 / pattern.period) * G / structure.model.metres / (2 * math.pi / pattern.period) ** 2
        ends[pattern] = usual if to is None else to / structure.control_per_unit(pattern)
    structure.pushovers.run([(p, end * (2 * math.pi / p.period) ** 2) for p, end in ends.items()])
    return joined(_pushed(structure, pattern, end) for pattern, end in ends.items())


def _pushed(structure: Structure, pattern: Pattern, end: float) -> Findings:
    pushovers, name, notes = structure.pushovers, pattern.name, []
    curve = Curve.of(pushovers[pattern], structure.equivalent())
    while curve.displacement[-1] < end and not curve.final:
        pushovers.extend([pattern])
        curve = Curve.of(pushovers[pattern], curve.diagram)
    if curve.displacement[-1] < end and curve.turns_back:
        fault = f"Under pattern {name} the control node reverses or hardly moves"
        notes.append(Doubt(f"{fault}, so D is the modal coordinate."))
        curve = Curve.of(curve.push, curve.diagram.fallback or curve.diagram)
    outcome = pushovers.outcomes["pushover", name]
    if curve.displacement[-1] < end and outcome.status == "stopped":
        outcome = outcome._replace(status="failed")
    if not curve.last:
        return Findings([outcome], notes=notes)

    end = min(end, curve.displacement[-1])
    position = curve.position(end)
    fit, shown = secant_fit(curve, position), slice(math.ceil(position) + 1)
    row = dict(displacement=end, acceleration=curve.point(position)[1], period=fit.period) | fit.columns
    fits = rows("fits", pd.DataFrame([row]), pattern=name, diagram=curve.diagram.name)
    cut = replace(curve, displacement=curve.displacement[shown], acceleration=curve.acceleration[shown])
    snapshot = snapshot_rows(structure, curve, position, method="pushover")
    return Findings([outcome], rows=[fits, snapshot], curves=[cut], notes=notes)
