"""Spot checks in a study: which records get THA, and the estimates that those correct."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ground_motions.errors import Cause, Doubt
from ground_motions.units import Array

from ..methods import THA
from ..post import spot_checks
from ..post.outcomes import CHECKED, SUITE, Outcome, Status
from ..post.ratios import prominent
from ..structure import Structure
from .cases import Load
from .findings import Findings, RunKey, joined, rows
from .in_progress import StudyInProgress


def run_spot_checks(
    study: StudyInProgress, labels: Sequence[str], count: int, seed: int, before: Findings
) -> Findings:
    """THA on `count` of the records, and the `corrected` estimates of the methods `labels`, which have run `before`.

    All methods share the records that the first one's estimates draw, so the cost is `count` THAs a scale.
    """
    records = study.shaking.records
    peaks = dict(before.peaks)
    estimates = {}  # of shape (records, responses), where a method has one for every record
    draws = {}
    for label, scale in product(labels, study.shaking.scales):
        keys = [RunKey(label, record.name, scale) for record in records]
        if all(key in peaks for key in keys):
            estimates[label, scale] = np.array([peaks[key] for key in keys])
            if scale not in draws:
                draws[scale] = _draw(study.structure, estimates[label, scale], min(count, len(records)), seed)

    done = {(outcome.motion, outcome.scale) for outcome in before.outcomes if outcome.analysis == THA.name}
    drawn_loads = [Load(records[index], scale) for scale, (drawn, _) in draws.items() for index in drawn]
    tha = study.prepare(THA.name, THA()).run(
        [one for one in drawn_loads if (one.demand.name, one.scale) not in done]
    )
    peaks |= dict(tha.peaks)
    unfinished_scales = {scale for _, scale in before.unfinished | tha.unfinished}

    found = [tha]
    if count >= len(records):
        everything = f"There are only {len(records)} records, so THA ran on all, and the result is its mean."
        found.insert(0, Findings(notes=[Doubt(Cause.FEW_RECORDS, everything)]))
    for label, scale in product(labels, study.shaking.scales):
        if (label, scale) not in estimates or scale in unfinished_scales:
            culprit = "a THA" if (label, scale) in estimates else label
            message = f"No corrected estimate: {culprit} collapsed or failed, and a mean of the survivors would be too low."
            found.append(Findings([Outcome(label + CHECKED, SUITE, scale, status=Status.FAILED, message=message)]))
            continue
        drawn, weights = draws[scale]
        checks = np.array([peaks[RunKey(THA.name, records[index].name, scale)] for index in drawn])
        mean, half_width = spot_checks.correct(estimates[label, scale], checks, drawn, weights)
        table = study.structure.labels.assign(
            estimate=mean, low=np.maximum(mean - half_width, 0), high=mean + half_width, motions=len(records)
        )
        found.append(Findings(rows=[rows("corrected", table, method=label + CHECKED, scale=scale)]))
    return joined(found)


def _draw(structure: Structure, estimates: Array, count: int, seed: int) -> tuple[Array, Array]:
    """The records to check and their weights, stratified by how severe the `estimates` say that each is."""
    labels = structure.labels
    counted = prominent(labels, np.nan_to_num(estimates).mean(axis=0))
    counted &= structure.responses.of_kind("deformation", "force")
    severity = spot_checks.severity(estimates, labels.quantity.to_numpy(), counted)
    return spot_checks.draw(severity, count, np.random.default_rng(seed))
