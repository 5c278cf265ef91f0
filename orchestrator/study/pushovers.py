"""Pushovers for their own sake: each to a set displacement, with its bilinear fit."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ground_motions import G
from ground_motions.errors import Cause, Doubt
from ground_motions.spelling import option

from ..post.bilinear import secant_fit
from ..post.capacity import Curve, Pattern
from ..post.legend import PUSHOVER
from ..post.loops import loops
from ..post.outcomes import End, Outcome, Status
from ..structure import Structure
from .findings import Findings, joined, rows, snapshot_rows

AMPLITUDES = (0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0)  # of the cycles, as shares of the largest


def run_pushovers(structure: Structure, patterns: Sequence[Pattern], to: float | None) -> Findings:
    """Push each pattern `to` a control displacement, or else to its default end."""
    ends = {}  # as D
    for pattern in _distinct(patterns):
        per_unit = structure.diagrams.control_per_unit(pattern)
        ends[pattern] = _default_end(structure, pattern) if to is None else to / per_unit
    structure.pushovers.push([(pattern, end * _stiffness(pattern)) for pattern, end in ends.items()])
    return joined(pushed_to(structure, pattern, end) for pattern, end in ends.items())


def run_cycles(
    structure: Structure, patterns: Sequence[Pattern], to: float | None, amplitudes: Sequence[float] | None
) -> Findings:
    """Cycle each pattern to the control displacements `amplitudes`; or else to a series that ends at `to`."""
    found = []
    for pattern in _distinct(patterns):
        largest = to or structure.diagrams.control_per_unit(pattern) * _default_end(structure, pattern)
        found.append(_cycled(structure, pattern, amplitudes or (np.array(AMPLITUDES) * largest).tolist()))
    return joined(found)


def pushed_to(structure: Structure, pattern: Pattern, end: float) -> Findings:
    """The findings of a pattern that has been pushed: its curve up to D = `end`, with the fit and the shape there."""
    pushovers = structure.pushovers
    curve = Curve.of(pushovers[pattern], structure.diagrams.equivalent())
    while curve.displacement[-1] < end and not curve.final:
        pushovers.extend([pattern])
        curve = Curve.of(pushovers[pattern], curve.diagram)
    notes = []
    if curve.displacement[-1] < end and curve.turns_back:
        reverses = f"Under pattern {pattern.name} the control node reverses or hardly moves"
        notes.append(Doubt(Cause.TARGET, f"{reverses}, so D is the modal coordinate."))
        curve = Curve.of(curve.push, structure.diagrams.modal())
    outcome = pushovers.outcomes["pushover", pattern.name]
    if curve.displacement[-1] < end and outcome.status is Status.STOPPED:
        outcome = outcome._replace(status=Status.FAILED)
    if not curve.last:
        return Findings([outcome], notes=notes)

    end = min(end, curve.displacement[-1])
    position = curve.position(end)
    fit = secant_fit(curve, position)
    _, acceleration = curve.point(position)
    row = dict(displacement=end, acceleration=acceleration, period=fit.period, **fit.columns)
    fits = rows("fits", pd.DataFrame([row]), pattern=curve.push.label, diagram=curve.diagram.name)
    snapshot = snapshot_rows(structure, curve, position, method=PUSHOVER)
    steps = math.ceil(position) + 1
    shown = replace(curve, displacement=curve.displacement[:steps], acceleration=curve.acceleration[:steps])
    return Findings([outcome], rows=[fits, snapshot], curves=[shown], notes=notes)


def _cycled(structure: Structure, pattern: Pattern, amplitudes: Sequence[float]) -> Findings:
    """One cyclic pushover. The `amplitudes` are of the control node if the pattern moves that, and otherwise of D."""
    by_control = structure.diagrams.moves_control(pattern)
    if not by_control:
        amplitudes = [amplitude * _stiffness(pattern) for amplitude in amplitudes]
    steps = round(2 / structure.settings.push_step)
    ((push, run),) = structure.pushovers.cycle([(pattern, amplitudes)], steps, by_control)

    # To lose all its strength is a result, but to stop for any other reason is not.
    status = Status.FAILED if run.status is Status.STOPPED and run.end is not End.STRENGTH_LOST else run.status
    if run.end is End.CONTROL_STILL:
        run = replace(run, reason=f"{run.reason} Choose another with {option('control')}.")
    outcome = Outcome("pushover", pattern=push.label, status=status, retries=run.retries, message=run.message)
    diagram = structure.diagrams.equivalent() if by_control else structure.diagrams.modal()
    curve = Curve(push, diagram, *diagram.convert(push))
    table = loops(push, push.control if by_control and push.control is not None else curve.displacement)
    return Findings([outcome], rows=[rows("cycles", table, pattern=push.label)], curves=[curve])


def _distinct(patterns: Sequence[Pattern]) -> list[Pattern]:
    """Each pattern once, since "first-mode" and a number may name the same."""
    return list({pattern.name: pattern for pattern in patterns}.values())


def _stiffness(pattern: Pattern) -> float:
    """ω² of the pattern's oscillator, which turns its D into a load factor."""
    return (2 * math.pi / pattern.period) ** 2


def _default_end(structure: Structure, pattern: Pattern) -> float:
    """The pattern's elastic D under min(3, 2/T) g, which is beyond most design spectra."""
    return min(3, 2 / pattern.period) * G / structure.model.metres / _stiffness(pattern)
