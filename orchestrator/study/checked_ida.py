"""Fragilities that THA has checked: it traces some of the records, and corrects a cheap method's capacities by them."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ground_motions.units import Array

from ..methods import THA, QuickTHA
from ..post import fragility
from ..post.checked_fragility import CheckedFragility
from ..post.hunt import RUNG
from ..post.outcomes import CHECKED
from ..post.sampling import FIRST_DRAWS, Interval
from .checks import Checks
from .findings import Findings, joined, rows
from .incremental import Hunt, Traces, is_complete
from .within import has_answers, replacement


def run_checked_ida(hunt: Hunt, labels: Sequence[str], checks: Checks, before: Findings) -> Findings:
    """The THAs that the methods `labels` need, which have been traced `before`, and the fragilities that those correct."""
    found = [before]
    motions = list(hunt.intensities)
    for label in labels:
        cheap = label
        if not has_answers(before, label):
            cheap = QuickTHA.name
            found.append(replacement(before, label))
            found.append(hunt.trace(cheap, QuickTHA(), motions, guides=hunt.guides()))
        guides = hunt.traces[cheap]
        capacities, _ = _capacities(hunt, guides)
        sampling = CheckedFragility(
            capacities, checks.within or math.inf, checks.seed, checks.number or FIRST_DRAWS
        )
        while wanted := sampling.wanted():
            found.append(hunt.trace(THA.name, THA(), [motions[index] for index in wanted], guides))
            capacities, stood = _capacities(hunt, hunt.traces[THA.name])
            for index in wanted:
                sampling.add(index, capacities[index])
                sampling.stood[index] = stood[index]
        found.append(_answer(hunt, sampling, label, cheap))
    return joined(found)


def _capacities(hunt: Hunt, traces: Traces) -> tuple[Array, Array]:
    """The logarithms of each record's capacity for each limit and for collapse, and of the intensity below that.

    A capacity is infinite where the record was traced to its end without reaching the limit, and NaN where it is unknown.
    """
    shape = len(hunt.intensities), len(hunt.states) + len(hunt.limits) + 1
    capacities = np.full(shape, np.nan)
    stood = np.full(shape, -np.inf)
    for row, motion in enumerate(hunt.intensities):
        trace = traces.get(motion, hunt.no_traces)
        for column, found in enumerate(hunt.capacities(trace).values()):
            if found.low > 0:
                stood[row, column] = math.log(found.low)
            if found.intensity > 0:
                capacities[row, column] = math.log(found.intensity)
            elif math.isnan(found.high) and is_complete(trace[0]) and found.low > 0:
                capacities[row, column] = math.inf
    return capacities, stood


def _answer(hunt: Hunt, sampling: CheckedFragility, label: str, cheap: str) -> Findings:
    """The rows of `checked_fragility`, `checked_capacities` and `spot_checks`."""
    fits = []
    about = []
    capacities = []
    for column, limit in enumerate(hunt.capacities(hunt.no_traces)):
        fit = sampling.fragility(column)
        completed = np.exp(sampling.completed(column))
        fits.append(dict(limit=limit, **fit._asdict(), motions=int((~np.isnan(completed)).sum())))
        width = Interval(*np.array([fit.median, fit.low, fit.high])).width
        counts = dict(motions=len(sampling.ran), checked=int(sampling.ran.sum()))
        about.append(
            dict(
                limit=limit,
                cheap=cheap,
                statistic="median",
                **counts,
                error=sampling.error(column),
                width=float(width),
            )
        )
        if limit == fragility.COLLAPSE:
            reached = np.where(np.isinf(completed), np.nan, completed)
            low = np.where(np.isinf(completed), np.exp(sampling.stood[:, column]), reached / math.sqrt(RUNG))
            names = [motion.name for motion in hunt.intensities]
            columns = dict(motion=names, low=np.nan_to_num(low), high=reached * math.sqrt(RUNG), intensity=reached)
            capacities.append(pd.DataFrame(columns))
    tables = dict(
        checked_fragility=pd.DataFrame(fits), spot_checks=pd.DataFrame(about), checked_capacities=capacities[0]
    )
    return Findings(rows=[rows(name, table, method=label + CHECKED) for name, table in tables.items()])
