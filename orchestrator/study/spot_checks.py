"""Spot checks in a study: which records get THA, and the estimates that those correct."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ground_motions.errors import Doubt, InputError, require_int
from ground_motions.units import Array

from ..methods import Method
from ..post import spot_checks
from ..post.outcomes import Outcome
from ..post.ratios import prominent
from ..structure import Structure
from .findings import Findings, joined, rows
from .shaking import Shaking
from .tha import run_tha


def correctable(methods: Sequence[Method], shaking: Shaking, count: int, seed: int) -> list[str]:
    """The names of the methods that `count` spot checks can correct: those that run record by record."""
    require_int("The seed", seed, 0, 2**63)
    if require_int("Spot checks", count, 0) < 3:
        raise InputError(
            f"{count} spot checks are too few to give an interval. Give at least 3; 7 is a good start."
        )
    if names := [method.name for method in methods if shaking.source(method) == "records"]:
        return names
    raise InputError(
        "Spot checks correct a method that runs record by record. Give records, and a method such as mpa."
    )


def run_spot_checks(
    structure: Structure, methods: Sequence[str], shaking: Shaking, count: int, seed: int, before: Findings
) -> Findings:
    """THA on `count` of the records, and the `corrected` estimates of the `methods`, which have run `before`.

    All methods share the records that the first one's estimates draw, so the cost is `count` THAs a scale.
    """
    records, peaks = shaking.records, dict(before.peaks)
    static = {
        (method, scale): np.array([peaks[method, record.name, scale] for record in records])
        for method, scale in product(methods, shaking.scales)
        if all((method, record.name, scale) in peaks for record in records)
    }
    draws = {}
    for (_, scale), values in static.items():
        if scale not in draws:
            draws[scale] = _draw(structure, values, min(count, len(records)), seed)
    done = {(outcome.motion, outcome.scale) for outcome in before.outcomes if outcome.analysis == "tha"}
    cases = [(records[index], scale) for scale, (drawn, _) in draws.items() for index in drawn]
    tha = run_tha(structure, [(record, scale) for record, scale in cases if (record.name, scale) not in done])
    peaks |= dict(tha.peaks)

    everything = Doubt(f"There are only {len(records)} records, so THA ran on all, and the result is its mean.")
    found = [Findings(notes=[everything] * (count >= len(records))), tha]
    for method, scale in product(methods, shaking.scales):
        if (method, scale) not in static or before.unfinished(scale) or tha.unfinished(scale):
            which = "a THA" if (method, scale) in static else method
            message = f"No corrected estimate: {which} collapsed or failed, and a mean of the survivors would be too low."
            found.append(Findings([Outcome(f"{method}+tha", "suite", scale, status="failed", message=message)]))
            continue
        drawn, weights = draws[scale]
        checks = np.array([peaks["tha", records[index].name, scale] for index in drawn])
        mean, half = spot_checks.correct(static[method, scale], checks, drawn, weights)
        interval = dict(low=np.maximum(mean - half, 0), high=mean + half)
        table = structure.labels.assign(estimate=mean, **interval, motions=len(records))
        found.append(Findings(rows=[rows("corrected", table, method=f"{method}+tha", scale=scale)]))
    return joined(found)


def _draw(structure: Structure, static: Array, count: int, seed: int) -> tuple[Array, Array]:
    counted = prominent(structure.labels, np.nan_to_num(static).mean(axis=0)) & np.isin(
        structure.kinds, ("deformation", "force")
    )
    severity = spot_checks.severity(static, structure.labels.quantity.to_numpy(), counted)
    return spot_checks.draw(severity, count, np.random.default_rng(seed))
