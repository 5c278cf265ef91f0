"""Tables for many records at many intensities."""

import numpy as np
import pandas as pd

from .ratios import GROUP, paired, significant


def dispersion(peaks: pd.DataFrame, ratios: pd.DataFrame) -> pd.DataFrame:
    """The `median` of the record-by-record ratios, and their `dispersion` (the deviation of their logarithms)."""
    pairs = paired(peaks).merge(significant(ratios)[GROUP])
    pairs = pairs[pairs.tha > 1e-6 * pairs.groupby(GROUP).tha.transform("max")]
    ratio = pairs.estimate / pairs.tha
    # An estimate of zero has no logarithm, so that response has no dispersion.
    groups = pairs.assign(ratio=ratio, log=np.log(ratio.where(ratio > 1e-6))).groupby(GROUP, sort=False)
    table = groups.agg(count=("ratio", "count"), median=("ratio", "median"), dispersion=("log", "std"))
    return table.assign(dispersion=table.dispersion.where(groups.log.count() == table["count"])).reset_index()


def ida(peaks: pd.DataFrame, runs: pd.DataFrame, motions: pd.DataFrame) -> pd.DataFrame:
    """Incremental dynamic analysis: each quantity's largest `value` against `intensity`, Sa(T₁, 5%) in m/s².

    A run that did not finish has its `status` and no value.
    """
    case = ["method", "motion", "scale"]
    largest = peaks.groupby([*case, "quantity", "unit"], sort=False).value.max().reset_index()
    cases = runs.rename(columns={"analysis": "method"})[[*case, "status"]].merge(motions[["motion", "psa"]])
    table = cases.merge(largest[["quantity", "unit"]].drop_duplicates(), how="cross").merge(largest, how="left")
    table = table[table.value.notna() | (table.status != "ok")].assign(intensity=lambda t: t.scale * t.psa)
    return table[[*case, "intensity", "quantity", "unit", "value", "status"]].reset_index(drop=True)


def collapses(runs: pd.DataFrame) -> pd.DataFrame:
    """How many of the motions each method finished, collapsed under, or failed on, at each scale."""
    cases = runs[runs.motion.notna() & ~runs.analysis.str.endswith("+tha")].rename(columns={"analysis": "method"})
    flags = cases.assign(motions=1, finished=cases.status == "ok", collapsed=cases.status == "collapsed")
    table = (
        flags.groupby(["method", "scale"], sort=False)[["motions", "finished", "collapsed"]].sum().reset_index()
    )
    return table.assign(failed=table.motions - table.finished - table.collapsed)
