"""Every method against THA: four models, three intensities, a real and an artificial suite of seven motions.

It writes docs/methods.csv and docs/methods.png, and prints the tables of docs/choosing.md. It takes about
twelve minutes on two cores. Name models to renew only their rows.
"""

import sys
import warnings
from contextlib import closing
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from measure import timed

from ground_motions import artificial_motions, design_spectrum, p695
from models import arch, dome, sac3, sac9
from orchestrator import estimate, history
from orchestrator.execution.workers import Workers
from orchestrator.methods import default_legend
from orchestrator.plots.style import line_style
from orchestrator.post import estimation_ratios, summarise

DOCS = Path(__file__).parents[1] / "docs"
SPECTRUM, COUNT = design_spectrum("mlit:ground=2"), 7
LEVELS = "elastic", "moderate", "severe"
MODELS = (  # with the scale of the life-safety spectrum at each level
    (sac3(), (0.1, 0.5, 1.0)),
    (sac9(), (0.1, 0.5, 1.0)),
    (arch(), (0.25, 0.8, 1.25)),
    (dome(3), (0.5, 1.5, 2.5)),
)
METHODS = (
    "rsa",
    "modal-rha",
    "umrha",
    "mpa",
    "mpa2",
    "ellipsoid",
    "multimodal",
    "phase",
    "csm",
    "fema440",
    "n2",
    "coefficient",
)
KINDS = {
    "floor_displacement": "displacement",
    "storey_drift_ratio": "drift",
    "storey_shear": "member force",
    "stress": "member force",
}
KINDS |= {f"displacement_{axis}": "displacement" for axis in "xyz"} | {"base_shear": "base shear"}


def suites():
    """The real suite is every seventh P695 record, cut to 99% of its energy, with one factor for all to meet the spectrum."""
    real, periods = [], np.geomspace(0.3, 2.5, 30)
    for record in p695()[::7]:
        energy = np.cumsum(record.acceleration**2)
        real.append(
            replace(record, acceleration=record.acceleration[: np.searchsorted(energy, 0.99 * energy[-1])])
        )
    factor = np.mean(SPECTRUM.psa(periods) / np.mean([record.psa(periods) for record in real], axis=0))
    return {
        "real": [record.scaled(factor) for record in real],
        "artificial": [*artificial_motions(SPECTRUM, COUNT, 0, duration=20), SPECTRUM],
    }


def measure(pool, names):
    for (model, scales), (suite, demand) in product(
        [row for row in MODELS if row[0].name in names], suites().items()
    ):
        cost, tha = timed(lambda m=model, d=demand, s=scales: history(m, d[:COUNT], scales=s, cluster=pool))
        for method in METHODS:
            if (method, suite) == ("n2", "real") or (method == "mpa2" and model.floors):
                continue  # a record has no corner period, and a frame no truss stresses
            seconds, study = timed(
                lambda m=model, d=demand, s=scales, how=method: estimate(m, d, methods=how, scales=s, cluster=pool)
            )
            rows = summarise(estimation_ratios(pd.concat([tha.peaks, study.peaks]), ["suite", SPECTRUM.name]))
            rows = rows.assign(
                level=rows.scale.map(dict(zip(scales, LEVELS, strict=True))),
                worst=np.maximum(rows["max"] - 1, 1 - rows["min"]),
            )
            about = {
                "model": model.name,
                "suite": suite,
                "cost": seconds / cost,
                "failures": len(study.failures) + len(tha.failures),
            }
            print(model.name, suite, method, f"{seconds:.1f} s", file=sys.stderr, flush=True)
            yield rows.assign(**about)[
                ["model", "suite", "level", "method", "quantity", "mean_abs_error", "worst", "cost", "failures"]
            ]


def publish(table):
    table = table.assign(
        kind=table.quantity.map(KINDS), family=np.where(table.model.str.startswith("sac"), "frames", "roofs")
    ).dropna()
    kinds = list(dict.fromkeys(KINDS.values()))
    for family, rows in table[table.level != "elastic"].groupby("family"):
        columns = [kind for kind in kinds if kind in set(rows.kind)]
        print(f"\n| {family} | {' | '.join(columns)} |\n" + "|---" * (len(columns) + 1) + "|")
        for method, own in rows.groupby("method", sort=False):
            cells = (
                f"{own.mean_abs_error[own.kind == kind].mean():.0%} ({own.worst[own.kind == kind].max():.0%})"
                for kind in columns
            )
            print(f"| `{method}` | {' | '.join(cells)} |")

    figure = Figure(figsize=(10, 3.8), layout="constrained")
    for ax, (model, rows) in zip(
        figure.subplots(1, len(MODELS), sharey=True, sharex=True), table.groupby("model", sort=False), strict=True
    ):
        errors = 100 * rows.groupby(["method", "level"]).mean_abs_error.mean().unstack().reindex(METHODS[::-1])
        for y, method in enumerate(errors.index):
            for level, marker, fill in zip(LEVELS, "o>s", ("none", "none", "full"), strict=True):
                ax.plot(
                    errors.loc[method, level],
                    y,
                    marker,
                    fillstyle=fill,
                    color=line_style(default_legend(method))["color"],
                    markersize=5,
                )
        ax.set(
            title=model, xlabel="Mean absolute error (%)", yticks=range(len(METHODS)), yticklabels=METHODS[::-1]
        )
    for level, marker, fill in zip(LEVELS, "o>s", ("none", "none", "full"), strict=True):
        ax.plot([], [], marker, fillstyle=fill, color="0.3", label=level)
    ax.set_xlim(left=0)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(DOCS / "methods.png", dpi=130)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    chosen = sys.argv[1:] or [model.name for model, _ in MODELS]
    with closing(Workers(2, 3600)) as workers:
        results = pd.concat(
            [pd.read_csv(DOCS / "methods.csv").query("model not in @chosen"), *measure(workers, chosen)]
        )
    results.to_csv(DOCS / "methods.csv", index=False, float_format="%.4f")
    publish(results)
