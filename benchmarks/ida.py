"""Incremental dynamic analysis of some buildings: the THAs that a hunt takes, the cheap methods' error, and `--within`'s.

`--within 10%` is replayed over many draws, for the collapse fragility. Its cost is coupled's, and that of the drawn records' THAs
by their number and length. It takes about two hours of one core, and can be stopped and resumed.

python benchmarks/ida.py [BUILDING …]
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from buildings import building
from reference import RESULTS, cpu, shaking

from orchestrator import Study, history, ida
from orchestrator.post.checked_fragility import CheckedFragility

WITHIN, DRAWS = 0.1, 400
# The concrete frame's bars never break, and it stands at drifts that no real one could. A drift must mark its collapse.
COLLAPSE_DRIFT = {"concrete": 0.1}
STORE = RESULTS / "store"


def replayed(cheap, full):
    """For each draw, the error of the checked median, whether its interval holds THA's, and the share of THA's work."""
    names = full.motions.motion
    x, y = (
        np.log(study.capacities.set_index("motion").intensity[names].to_numpy())[:, None]
        for study in (cheap, full)
    )
    runs = full.runs[full.runs.analysis == "tha"].motion.value_counts()[names].to_numpy()
    work = runs * full.motions.npts.to_numpy()
    truth = np.exp(np.nanmean(y))
    for seed in range(DRAWS):
        sampling = CheckedFragility(x, WITHIN, seed)
        while wanted := sampling.wanted():
            for record in wanted:
                sampling.add(record, y[record])
        fit = sampling.fragility(0)
        error = abs(fit.median / truth - 1)
        share = work[sampling.ran].sum() / work.sum()
        yield dict(
            traced=sampling.ran.sum(),
            error=error,
            near=error <= WITHIN,
            covers=fit.low <= truth <= fit.high,
            cost=share,
        )


def measure(name):
    model = replace(building(name), collapse_drift=COLLAPSE_DRIFT.get(name))
    records = {record.name: record for record in shaking(name)["demand"]}
    folder = RESULTS / f"{name}-ida"
    if not (folder / "report.html").exists():
        ida(model, records.values(), store=STORE).save(folder)
    full = Study.open(folder)
    runs = full.runs[full.runs.analysis == "tha"]
    print(
        f"\n{name}: {len(runs) / len(records):.1f} THAs a record; {(runs.status == 'failed').sum()} failed; ",
        end="",
    )
    print(f"{full.capacities.eval('high / low < 1.05').sum()} of {len(records)} collapses bracketed to 5%.")

    # The store spares THA its time, so a sample of its runs is timed again.
    sample = [records[row.motion].scaled(row.scale) for row in runs.sample(12, random_state=0).itertuples()]
    cost = cpu(lambda: history(model, sample))[0] / len(sample) * len(runs)
    for method in ("mpa", "coupled"):
        seconds, study = cpu(lambda method=method: ida(model, records.values(), methods=method))
        error = study.fragility["median"][0] / full.fragility["median"][0] - 1
        print(f"{method}: median {error:+.1%}, at {seconds / cost:.1%} of the cost")
    draws = pd.DataFrame(replayed(study, full))
    draws["cost"] += seconds / cost
    print(f"within:\n{draws.astype(float).agg(['mean', 'max']).round(3).to_string()}", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["steel", "bilin-hinges"]:
        measure(name)
