"""Spot checks in a study: which records get THA, and the estimates that those correct."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ground_motions.units import Array

from ..post import spot_checks
from ..post.ratios import prominent
from ..structure import Structure
from .estimates import run_tha
from .shaking import Shaking
from .tables import Tables


def spot_check(tables: Tables, methods: Sequence[str], shaking: Shaking, count: int, seed: int) -> None:
    """Add the `corrected` estimates of the record-by-record `methods`, from THA on `count` of the records.

    All methods share the records that the first one's estimates draw, so the cost is `count` THAs a scale.
    """
    structure, records = tables.structure, shaking.records
    if count >= len(records):
        structure.log.warn(
            f"There are only {len(records)} records, so THA ran on all, and the result is its mean."
        )
    static = {
        (method, scale): np.array([tables.peaks[method, record.name, scale] for record in records])
        for method, scale in product(methods, shaking.scales)
        if all((method, record.name, scale) in tables.peaks for record in records)
    }
    draws = {}
    for (_, scale), values in static.items():
        if scale not in draws:
            draws[scale] = _draw(structure, values, min(count, len(records)), seed)
    run_tha(tables, [(records[index], scale) for scale, (drawn, _) in draws.items() for index in drawn])

    for method, scale in product(methods, shaking.scales):
        if (method, scale) not in static or structure.log.unfinished(scale):
            which = "a THA" if (method, scale) in static else method
            message = f"No corrected estimate: {which} collapsed or failed, and a mean of the survivors would be too low."
            structure.log.run(f"{method}+tha", "failed", 0, message, motion="suite", scale=scale)
            continue
        drawn, weights = draws[scale]
        tha = np.array([tables.peaks["tha", records[index].name, scale] for index in drawn])
        mean, half = spot_checks.correct(static[method, scale], tha, drawn, weights)
        rows = structure.labels.assign(estimate=mean, low=np.maximum(mean - half, 0), high=mean + half)
        tables.add("corrected", rows.assign(motions=len(records)), method=f"{method}+tha", scale=scale)


def _draw(structure: Structure, static: Array, count: int, seed: int) -> tuple[Array, Array]:
    counted = prominent(structure.labels, np.nan_to_num(static).mean(axis=0)) & (structure.kinds != "plastic")
    severity = spot_checks.severity(static, structure.labels.quantity.to_numpy(), counted)
    return spot_checks.draw(severity, count, np.random.default_rng(seed))
