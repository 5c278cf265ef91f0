"""Whether `--within 10%` keeps its word, and what it costs: many draws, replayed over the THAs of reference.py.

python benchmarks/accuracy.py coupled    # first, for the cheap estimates
python benchmarks/within.py [BUILDING …]

The truth is each storey's mean drift by THA under all the records; or its counted median, in a draw that met a collapse.
`all near` is the share of the draws in which every storey is within 10% of that. `covers` is the share of the storeys'
intervals that hold it. `blind` is the share that met no collapse, though THA has some; they are held to the survivors'
mean. The cost is coupled's processor time and that of the THAs, each by its record's length, over that of all the THAs.
"""

import sys

import numpy as np
import pandas as pd
from reference import SCALES, kept, reference

from orchestrator.post.medians import counted_fractile
from orchestrator.study.checks import Checks
from orchestrator.study.within import checked_peaks

WITHIN, DRAWS = 0.1, 400
IMPLAUSIBLE = 0.1  # a drift ratio at which an estimate gets THA, unless it is a bearing's


def drifts(tables, scale):
    """Each record's storey drifts: infinite for a collapse, and NaN for a run with no result."""
    peaks = tables["peaks"].query("quantity == 'storey_drift_ratio' and scale == @scale")
    table = peaks.pivot(index="motion", columns="location", values="value").reindex(tables["motions"].motion)
    table.loc[tables["runs"].query("scale == @scale and status == 'collapsed'").motion] = np.inf
    return table.to_numpy(copy=True)


def replay(cheap, tha, seed):
    """The sampling of one draw, once it has ended."""
    labels = pd.DataFrame(dict(quantity="storey_drift_ratio", location=range(tha.shape[1]), unit="m/m"))
    every = np.ones(len(labels), bool)
    sampling = checked_peaks(labels, cheap, every, every, Checks(None, WITHIN, seed))
    while wanted := sampling.wanted():
        for record in wanted:
            sampling.add(record, tha[record])
    return sampling


def measure(name, scale):
    seconds, tables = pd.read_pickle(kept(name, "coupled"))
    study = reference(name, scale)
    cheap, tha = drifts(tables, scale), drifts(study.tables, scale)
    is_storey = np.nanmedian(tha, axis=0) < IMPLAUSIBLE
    cheap[np.isinf(cheap).any(axis=1) | (cheap[:, is_storey] > IMPLAUSIBLE).any(axis=1)] = np.nan
    stood, collapses = tha[np.isfinite(tha).all(axis=1)], np.isinf(tha).any(axis=1).sum()
    lengths = study.motions.npts.to_numpy() / study.motions.npts.sum()
    draws = []
    for seed in range(DRAWS):
        sampling = replay(cheap, tha, seed)
        counted = sampling.collapsed.any()
        truth = counted_fractile(stood.T, collapses, 0.5) if counted else stood.mean(axis=0)
        estimate, low, high = sampling.answer()
        error = np.abs(estimate / truth - 1)
        draws.append(
            {
                "THAs": sampling.ran.sum(),
                "all near": (error <= WITHIN).all(),
                "covers": ((low <= truth * (1 + 1e-6)) & (truth <= high * (1 + 1e-6))).mean(),
                "blind": collapses > 0 and not counted,
                "worst storey": error.max(),
                "cost": seconds / study.settings["cpu"] + lengths[sampling.ran].sum(),
            }
        )
    draws = pd.DataFrame(draws)
    return {"building": name, "scale": scale, "records": len(tha), **draws.mean(), "most cost": draws.cost.max()}


if __name__ == "__main__":
    names = sys.argv[1:] or [
        name for name in SCALES if kept(name, "coupled").exists() and not name.startswith(("arch", "dome"))
    ]
    table = pd.DataFrame([measure(name, scale) for name in names for scale in SCALES[name]])
    print(table.round(3).to_string(index=False))
