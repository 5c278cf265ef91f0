"""Tables for many records at many intensities."""

import numpy as np
import pandas as pd

from .outcomes import CHECKED, Status
from .ratios import GROUP, ROUNDING, paired, significant


def dispersion(peaks: pd.DataFrame, ratios: pd.DataFrame) -> pd.DataFrame:
    """The `median` of the record-by-record ratios, and their `dispersion` (the deviation of their logarithms)."""
    pairs = paired(peaks).merge(significant(ratios)[GROUP])
    pairs = pairs[pairs.tha > ROUNDING * pairs.groupby(GROUP).tha.transform("max")]
    ratio = pairs.estimate / pairs.tha
    # An estimate of zero has no logarithm, so that response has no dispersion.
    groups = pairs.assign(ratio=ratio, log=np.log(ratio.where(ratio > ROUNDING))).groupby(GROUP, sort=False)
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
    table = table[table.value.notna() | (table.status != Status.OK)].assign(intensity=lambda t: t.scale * t.psa)
    return table[[*case, "intensity", "quantity", "unit", "value", "status"]].reset_index(drop=True)


def collapses(runs: pd.DataFrame) -> pd.DataFrame:
    """How many of the motions each method finished, collapsed under, or failed on, at each scale."""
    cases = runs[runs.motion.notna() & ~runs.analysis.str.endswith(CHECKED)].rename(columns={"analysis": "method"})
    flags = cases.assign(motions=1, finished=cases.status == Status.OK, collapsed=cases.status == Status.COLLAPSED)
    groups = flags.groupby(["method", "scale"], sort=False)
    table = groups[["motions", "finished", "collapsed"]].sum().reset_index()
    return table.assign(failed=table.motions - table.finished - table.collapsed)
