"""The members' demands: `coupled`'s error in them, and what they add to THA's time and memory.

python benchmarks/members.py [BUILDING …]

Each building runs under 8 P695 records at its severe intensity. An error is the mean absolute one of the mean peaks, over the
members that reach a quarter of the largest. The time is that of the same THAs with all the demands, over that with none.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from buildings import building
from measure import watched
from reference import RECORDS, RESULTS, SCALES, cpu

from ground_motions import write_record
from models.responses import DEMANDS
from orchestrator import estimate, history
from orchestrator.post import estimation_ratios

SAMPLE = RECORDS[::3]


def measure(name):
    model, asked = building(name), dict(scales=SCALES[name][1], workers=1)
    plain, _ = cpu(lambda: history(model, SAMPLE, **asked))
    seconds, tha = cpu(lambda: history(model, SAMPLE, quantity="members", **asked))
    estimates = estimate(model, SAMPLE, methods=["coupled", "mpa"], quantity="members", **asked)
    ratios = estimation_ratios(pd.concat([tha.peaks, estimates.peaks]))
    ratios = ratios[ratios.quantity.isin(DEMANDS)]
    large = ratios[ratios.tha >= ratios.groupby(["method", "quantity"]).tha.transform("max") / 4]
    errors = (100 * (large.ratio - 1).abs()).groupby([large.quantity, large.method]).agg(["mean", "max"])
    print(
        f"\n{name}: THA takes {seconds / plain:.2f} times as long\n{errors.unstack().round(1).to_string()}",
        flush=True,
    )


def memory():
    """The peak memory of a whole command, under a record and under that record four times over."""
    for repeats in (1, 4):
        file = RESULTS / f"repeated-{repeats}.AT2"
        write_record(replace(RECORDS[0], acceleration=np.tile(RECORDS[0].acceleration, repeats)), file)
        _, megabytes = watched("history", "sac9", "--record", file, "--quantity", "members", "--workers", 1)
        print(f"sac9, the record {repeats} times over: {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["steel", "concrete", "braced"]:
        measure(name)
    if not sys.argv[1:]:
        memory()
