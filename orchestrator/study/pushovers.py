"""Pushovers for their own sake: each to a set displacement, with its bilinear fit."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ground_motions import G

from ..post.bilinear import secant_fit
from ..post.capacity import Curve, Pattern
from ..structure import Structure
from ..structure.diagrams import equivalent
from .tables import Tables, fit_columns


def run_pushovers(tables: Tables, patterns: Sequence[Pattern], to: float | None) -> None:
    """`to` is a control displacement. Without it, each goes to its elastic D under min(3, 2/T) g."""
    structure, ends, reaches = tables.structure, {}, []
    for pattern in patterns:
        stiffness = (2 * math.pi / pattern.period) ** 2
        usual = min(3, 2 / pattern.period) * G / structure.model.metres / stiffness
        ends[pattern.name] = usual if to is None else to / structure.control_per_unit(pattern)
        reaches.append((pattern, ends[pattern.name] * stiffness))
    structure.pushovers.run(reaches)
    for pattern in {pattern.name: pattern for pattern in patterns}.values():
        if (curve := _curve(structure, pattern, ends[pattern.name])).last:
            _add(tables, curve, min(ends[pattern.name], curve.displacement[-1]))


def _curve(structure: Structure, pattern: Pattern, end: float) -> Curve:
    curve = Curve.of(structure.pushovers[pattern], equivalent(structure))
    while curve.displacement[-1] < end and not curve.final:
        structure.pushovers.extend([pattern])
        curve = Curve.of(structure.pushovers[pattern], curve.diagram)
    if curve.displacement[-1] < end and curve.turns_back:
        structure.log.warn(
            f"Under pattern {pattern.name} the control node reverses or hardly moves, so D is the modal coordinate."
        )
        curve = Curve.of(curve.push, equivalent(structure, control=False))
    run = structure.log.runs["pushover", pattern.name]
    if curve.displacement[-1] < end and run["status"] == "stopped":
        run["status"] = "failed"
    return curve


def _add(tables: Tables, curve: Curve, end: float) -> None:
    position, push, name = curve.position(end), curve.push, curve.pattern.name
    shown = slice(math.ceil(position) + 1)
    tables.add_curve(
        replace(curve, displacement=curve.displacement[shown], acceleration=curve.acceleration[shown])
    )
    fit = secant_fit(curve, position)
    row = {"displacement": end, "acceleration": curve.point(position)[1], "period": fit.period} | fit_columns(fit)
    tables.add("fits", pd.DataFrame([row]), pattern=name, diagram=curve.diagram.name)
    state = tables.snapshot(curve.read(push.displacements, position), curve.read(push.responses, position))
    tables.add("snapshots", state, method="pushover", pattern=name)
