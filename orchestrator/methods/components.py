"""Several components by a method that takes one: it runs along each axis, and the peaks are combined.

With MPA and the square root of the sum of squares, that is the procedure of Reyes and Chopra (2011).
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from ground_motions import DesignSpectrum
from ground_motions.errors import Cause, InputError
from ground_motions.units import Array

from ..post.combination import correlation, cqc3, thirty_percent
from .case import Case
from .elastic import response_spectrum_analysis
from .estimate import Estimate, checked_estimate

ComponentRule = Literal["srss", "100/30", "cqc3"]
RULES = {
    "srss": "the square root of the sum of their squares",
    "100/30": "the 100/30 rule",
    "cqc3": "CQC3, at the worst angle",
}
MINOR = 0.85  # a design spectrum's minor component over its major, as Menun and Der Kiureghian (1998) take it


def axis_by_axis(
    estimate: Callable[[Case], Estimate], case: Case, label: str, rule: ComponentRule, minor: float | None
) -> Estimate:
    """The peaks r = |r_g| + the combination, by `rule`, of what `estimate` gives along each axis less gravity's part.

    `label` is the method's, for notes. `minor` is CQC3's ratio of the spectra, if it is not to be the demand's own.
    """
    parts = case.parts
    if len(parts) == 1:
        return estimate(case)
    horizontal = [k for k, part in enumerate(parts) if not part.vertical]
    if rule == "cqc3":
        parts, own_minor = _major_along_both(case, parts, horizontal)
        minor = own_minor if minor is None else minor
    _note_assumptions(case, label, rule, vertical=len(horizontal) < len(parts))

    gravity = np.abs(case.gravity)
    peaks = np.zeros((len(parts), len(case.responses)))
    estimates = {}
    for k, part in enumerate(parts):
        if not part.demand.psa(part.fundamental.period):
            continue
        if part.vertical and case.model.floors:
            found = response_spectrum_analysis(part)
            found = replace(found, peaks=np.nan_to_num(found.peaks))  # it has no plastic rotations
        else:
            found = checked_estimate(estimate(part), label, len(case.responses))
        peaks[k] = np.maximum(found.peaks - gravity, 0)
        estimates["xyz"[part.axis]] = found

    if rule == "cqc3":  # the pair's combined peak takes the place of both
        first, second = horizontal
        cross = peaks[first] * peaks[second] * _correlation(parts[first], parts[second])
        peaks[first] = cqc3(peaks[first], peaks[second], cross, minor or 0.0)
        peaks[second] *= 0
    combined = thirty_percent(peaks) if rule == "100/30" else np.linalg.norm(peaks, axis=0)
    targets = [target for found in estimates.values() for target in found.targets]
    return Estimate(gravity + combined, targets, _joined_tables(estimates))


def _note_assumptions(case: Case, label: str, rule: ComponentRule, vertical: bool) -> None:
    case.note(f"{label} runs along each axis in turn, and combines the components by {RULES[rule]}.")
    if vertical and isinstance(case.demand, DesignSpectrum):
        case.doubt(
            "The design spectrum acts vertically as it is, although codes give a spectrum of its own for that.",
            Cause.SPECTRUM,
        )
    if vertical and case.model.floors:
        case.note(f"{label} takes a building's vertical component from the elastic modes, as rsa does.")


def _major_along_both(case: Case, parts: list[Case], horizontal: list[int]) -> tuple[list[Case], float]:
    """The parts with the major spectrum along both horizontal axes, and the minor spectrum's ratio to it.

    CQC3 has one spectral shape. Of a pair of records, that is the shape of the stronger at T₁.
    """
    if len(horizontal) != 2:
        raise InputError("CQC3 needs two horizontal axes. Use components=srss.")
    sizes = [float(parts[k].demand.psa(case.periods.first)) for k in horizontal]
    major = parts[horizontal[np.argmax(sizes)]]
    minor = MINOR if major.demand is case.demand else min(sizes) / max(sizes)
    return [
        part if part.vertical else replace(part, demand=major.demand, suite=major.suite) for part in parts
    ], minor


def _correlation(x: Case, y: Case) -> Array:
    """Each response's r_xy/(r_x·r_y) between the shaking along two axes, while the structure is elastic."""
    modes = [*x.modes, *y.modes]
    rho = correlation([mode.period for mode in modes], [mode.damping for mode in modes])
    count = len(x.modes)
    along_x = np.nan_to_num(x.modal_peaks)
    along_y = np.nan_to_num(y.modal_peaks)
    xx = (along_x * (rho[:count, :count] @ along_x)).sum(axis=0)
    yy = (along_y * (rho[count:, count:] @ along_y)).sum(axis=0)
    xy = (along_x * (rho[:count, count:] @ along_y)).sum(axis=0)
    return xy / np.sqrt(np.maximum(xx * yy, 1e-300))


def _joined_tables(estimates: dict[str, Estimate]) -> dict[str, pd.DataFrame]:
    """The tables of the estimates along each axis, joined, with a column `direction`."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for axis, estimate in estimates.items():
        for name, table in estimate.tables.items():
            parts.setdefault(name, []).append(table.assign(direction=axis))
    return {name: pd.concat(tables) for name, tables in parts.items()}
