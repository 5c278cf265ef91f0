"""Statistics that count the collapses, where a mean over the survivors would hide the records that matter most.

The peaks are sorted with each collapse as infinite, and a fractile is read by its position. A run that only failed is
left out.
"""

import numpy as np
import pandas as pd

from ground_motions.units import Array

from .outcomes import THA, Status
from .ratios import GROUP, RESPONSE, with_ratio

SHARES = dict(low=0.16, median=0.5, high=0.84)
COLUMNS = [*GROUP, *SHARES, "motions", "collapses"]


def counted_fractile(peaks: Array, collapses: int, share: float) -> Array:
    """The value at this `share` of each row of `peaks`, once so many `collapses` are added; NaN if it lies among those.

    >>> counted_fractile(np.array([[1.0, 2.0, 3.0, 4.0]]), collapses=1, share=0.5).tolist()
    [3.0]
    """
    ordered = np.hstack([np.sort(peaks, axis=1), np.full((len(peaks), collapses), np.nan)])
    position = share * (ordered.shape[1] - 1)
    below = ordered[:, int(np.floor(position))]
    above = ordered[:, int(np.ceil(position))]
    return below + (position % 1) * (above - below)


def medians(peaks: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """Each response's counted 16%, 50% and 84% values, over the `motions` that finished or are among the `collapses`."""
    collapsed = runs[runs.status == Status.COLLAPSED].groupby(["analysis", "scale"]).size()
    tables = []
    for method in runs.analysis[runs.motion.notna()].unique():
        own = peaks[peaks.method == method]
        responses = (own if len(own) else peaks)[RESPONSE].drop_duplicates()  # it may have collapsed every time
        for scale in runs.scale[runs.analysis == method].dropna().unique():
            by_motion = own[own.scale == scale].pivot(index=RESPONSE, columns="motion", values="value")
            values = by_motion.reindex(pd.MultiIndex.from_frame(responses)).to_numpy(float)
            collapses = int(collapsed.get((method, scale), 0))
            motions = values.shape[1] + collapses
            if motions and len(responses):
                fractiles = {name: counted_fractile(values, collapses, share) for name, share in SHARES.items()}
                tables.append(
                    responses.assign(method=method, scale=scale, **fractiles, motions=motions, collapses=collapses)
                )
    return pd.concat(tables, ignore_index=True)[COLUMNS] if tables else pd.DataFrame(columns=COLUMNS)


def disputed_collapses(runs: pd.DataFrame) -> pd.DataFrame:
    """For each method and scale, its `false_collapses`, which THA survives, and its `missed_collapses`, which THA finds."""
    own = runs[runs.motion.notna() & (runs.analysis != THA)].rename(columns={"analysis": "method"})
    both = own.merge(runs[runs.analysis == THA], on=["motion", "scale"], suffixes=("", "_tha"))
    flags = both.assign(
        false_collapses=(both.status == Status.COLLAPSED) & (both.status_tha == Status.OK),
        missed_collapses=(both.status == Status.OK) & (both.status_tha == Status.COLLAPSED),
    )
    return flags.groupby(["method", "scale"], sort=False, as_index=False)[
        ["false_collapses", "missed_collapses"]
    ].sum()


def paired_medians(peaks: pd.DataFrame, runs: pd.DataFrame, method: str) -> pd.DataFrame:
    """The `medians` of a method and of THA, over the motions for which both have peaks or a collapse."""
    results = runs[runs.analysis.isin([method, THA]) & runs.status.isin([Status.OK, Status.COLLAPSED])]
    both = results[results.duplicated(["motion", "scale"], keep=False)]
    kept = both[["analysis", "motion", "scale"]].rename(columns={"analysis": "method"})
    return medians(peaks.merge(kept), both)


def counted_ratios(ratios: pd.DataFrame, peaks: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """The table `ratios`, with medians in place of means wherever a method or THA collapsed under any record.

    The column `counted` marks those rows. A row whose median does not exist is left out. A method that ran on a
    spectrum, or on the whole suite, has only its one value, and stays as it is.
    """
    ratios = ratios.assign(counted=False)
    if not (runs.status == Status.COLLAPSED).any():
        return ratios
    for method in peaks.method[peaks.method != THA].unique():
        found = paired_medians(peaks, runs, method)
        pairs = found[found.method == method].merge(
            found[found.method == THA], on=["scale", *RESPONSE], suffixes=("", "_tha")
        )
        pairs = pairs[(pairs.collapses > 0) | (pairs.collapses_tha > 0)]
        ratios = ratios[(ratios.method != method) | ~ratios.scale.isin(pairs.scale)]
        pairs = pairs.rename(columns={"median": "estimate", "median_tha": "tha"}).dropna(
            subset=["estimate", "tha"]
        )
        if len(pairs):
            counted = with_ratio(pairs[[*GROUP, "estimate", "tha", "motions"]]).assign(counted=True)
            ratios = pd.concat([ratios, counted], ignore_index=True)
    return ratios
