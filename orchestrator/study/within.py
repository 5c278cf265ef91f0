"""Peaks to a stated error: THA runs on ever more records, until each storey's interval is as narrow as was asked."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ground_motions.errors import Cause, Doubt
from ground_motions.units import Array
from models.responses import STOREY_DRIFTS

from ..methods import THA, QuickTHA
from ..post import spot_checks
from ..post.checked_peaks import CheckedPeaks
from ..post.outcomes import CHECKED, Status
from ..post.ratios import ROUNDING, prominent
from ..structure import Structure
from .cases import Load, loads_of
from .checks import Checks
from .findings import Findings, RunKey, joined, rows
from .in_progress import StudyInProgress


def run_within(study: StudyInProgress, labels: Sequence[str], checks: Checks, before: Findings) -> Findings:
    """The THAs that the methods `labels` need, which have run `before`, and the estimates that those correct."""
    found = before
    for label in labels:
        cheap = label
        if not has_answers(found, label):
            cheap = QuickTHA.name
            found = joined([found, replacement(found, label)])
            if not any(outcome.analysis == cheap for outcome in found.outcomes):
                found = joined([found, study.prepare(cheap, QuickTHA()).run(loads_of(study.shaking, "records"))])
        samplings = {scale: _sampling(study, found, cheap, scale, checks) for scale in study.shaking.scales}
        found = _sampled(study, samplings, found)
        answers = [_answer(study.structure, one, label, cheap, scale) for scale, one in samplings.items()]
        found = joined([found, *answers])
    return found


def has_answers(found: Findings, label: str) -> bool:
    """Whether a method gave an estimate or a collapse for any record, and so did not refuse the model."""
    return any(one.analysis == label and one.status in (Status.OK, Status.COLLAPSED) for one in found.outcomes)


def replacement(found: Findings, label: str) -> Findings:
    """The note that says why a method that has no answers gives way to quick-tha."""
    reason = next(outcome.message for outcome in found.outcomes if outcome.analysis == label)
    return Findings(
        notes=[f"{label} gave no estimate for any record, so {QuickTHA.name} takes its place. {reason}"]
    )


def checked_peaks(
    labels: pd.DataFrame, cheap: Array, drifts: Array, shapes: Array, checks: Checks
) -> CheckedPeaks:
    """The sampling for the `cheap` peaks, of shape (records, responses), whose table of `labels` is given.

    The storeys' `drifts` govern. Where there are none, the prominent responses do among those that `shapes` marks.
    """
    trusted = np.isfinite(cheap).any(axis=1)
    severities = np.ones(len(cheap))
    governing = drifts if drifts.any() else shapes
    if trusted.any():
        means = np.nan_to_num(cheap[trusted]).mean(axis=0)
        counted = governing & prominent(labels, means)
        if counted.any():
            severities[trusted] = spot_checks.severity(cheap[trusted], labels.quantity.to_numpy(), counted)
        # A drift that is only rounding could never be narrow. One that the method leaves out must still be.
        moving = (means > ROUNDING * means[governing].max(initial=0)) | np.isnan(cheap[trusted]).any(axis=0)
        governing = drifts & moving if drifts.any() else counted
    if not governing.any():
        governing = drifts if drifts.any() else np.ones(len(labels), bool)
    assert checks.within is not None
    severities = np.maximum(np.nan_to_num(severities, nan=1.0), 1e-3)
    return CheckedPeaks(cheap, severities, governing, checks.within, checks.seed)


def _sampling(study: StudyInProgress, found: Findings, cheap: str, scale: float, checks: Checks) -> CheckedPeaks:
    """The sampling at one scale. A record with an implausible estimate is as near to collapse as one that predicts it."""
    structure = study.structure
    responses = structure.responses
    peaks = dict(found.peaks)
    estimates = np.full((len(study.shaking.records), len(responses)), np.nan)
    for index, record in enumerate(study.shaking.records):
        own = peaks.get(RunKey(cheap, record.name, scale))
        if own is not None and not structure.drifts.implausibility(own):
            estimates[index] = own
    drifts = responses.of_quantity(*STOREY_DRIFTS)
    return checked_peaks(structure.labels, estimates, drifts, responses.of_kind("deformation"), checks)


def _sampled(study: StudyInProgress, samplings: Mapping[float, CheckedPeaks], found: Findings) -> Findings:
    """The findings, with the THAs that each scale's sampling wants. Each round's share the workers."""
    records = study.shaking.records
    tha = study.prepare(THA.name, THA())
    while wanted := [(scale, index) for scale, one in samplings.items() for index in one.wanted()]:
        keys = [RunKey(THA.name, records[index].name, scale) for scale, index in wanted]
        done = {outcome.run[:3] for outcome in found.outcomes}
        new = [
            Load(records[index], scale)
            for (scale, index), key in zip(wanted, keys, strict=True)
            if key not in done
        ]
        found = joined([found, tha.run(new)]) if new else found
        peaks = dict(found.peaks)
        drifts = dict(found.drifts(study.structure))  # infinite for a collapse, and NaN for a failed run
        for (scale, index), key in zip(wanted, keys, strict=True):
            samplings[scale].add(index, peaks.get(key, drifts[key]))
    return found


def _answer(structure: Structure, sampling: CheckedPeaks, label: str, cheap: str, scale: float) -> Findings:
    """The rows of `corrected`, `checked_medians` and `spot_checks` at one scale."""
    keys: dict[str, Any] = dict(method=label + CHECKED, scale=scale)
    motions = int((~sampling.failed).sum())
    collapses = int(sampling.collapsed.sum())
    statistic = "median" if collapses else "mean"
    answer = sampling.answer()
    errors = sampling.errors()
    about = dict(
        cheap=cheap,
        statistic=statistic,
        motions=len(sampling.ran),
        checked=int(sampling.ran.sum()),
        error=errors[np.abs(errors).argmax()] if len(errors) else np.nan,
        width=answer.width[sampling.governing].max(),
    )
    estimates = structure.labels.assign(**answer._asdict(), motions=motions, statistic=statistic)
    found = [rows("corrected", estimates, **keys), rows("spot_checks", pd.DataFrame([about]), **keys)]
    if motions:
        medians = structure.labels.assign(**sampling.fractiles(), motions=motions, collapses=collapses)
        found.append(rows("checked_medians", medians, **keys))
    notes = []
    if collapses and 2 * collapses >= motions:
        none = (
            f"At scale {scale:g}, THA collapsed under {collapses} of the {motions} records, so there is no median."
        )
        notes.append(Doubt(Cause.COLLAPSED_RUN, none))
    return Findings(rows=found, notes=notes)
