"""The error and the coverage of spot checks: mean storey drifts under the P695 far-field set, K = 7, 3,000 draws.

The predictor is chosen on sac3, and confirmed on sac9. It takes about five minutes on two cores.
"""

import numpy as np

from ground_motions import p695
from models import sac3, sac9
from orchestrator import compare
from orchestrator.post import spot_checks

CHECKS, DRAWS = 7, 3000

print(
    "| model | scale | predictor | static alone | 7 THAs alone | with 7 spot checks | interval covers |\n"
    + "|---" * 7
    + "|"
)
for model in (sac3(), sac9()):
    study = compare(model, p695(), scales=[1, 2], methods=["mpa", "umrha"])
    assert study.failures.empty
    for scale, peaks in study.peaks.query("quantity != 'plastic_rotation'").groupby("scale"):
        table = peaks.pivot(index="motion", columns=["method", "quantity", "location"], values="value")
        quantities = table["tha"].columns.get_level_values("quantity").to_numpy()
        drifts, tha = quantities == "storey_drift_ratio", table["tha"].to_numpy()
        predictors = {
            "mpa": table["mpa"],
            "umrha": table["umrha"],
            "their mean": (table["mpa"] + table["umrha"]) / 2,
        }
        for name, static in predictors.items():
            static = static.to_numpy()
            truth = tha.mean(axis=0)
            random = np.random.default_rng(0)
            trials = []
            severity = spot_checks.severity(static, quantities, static.mean(axis=0) > 0)
            for _ in range(DRAWS):
                drawn, weights = spot_checks.draw(severity, CHECKS, random)
                mean, half = spot_checks.correct(static, tha[drawn], drawn, weights)
                alone = tha[random.choice(len(tha), CHECKS, replace=False)].mean(axis=0)
                errors = (np.abs(estimate / truth - 1) for estimate in (static.mean(axis=0), alone, mean))
                trials.append([*errors, np.abs(mean - truth) <= half])
            cells = (f"{value:.1%}" for value in np.mean(trials, axis=0)[:, drifts].mean(axis=1))
            print(f"| {model.name} | {scale:g} | {name} | {' | '.join(cells)} |", flush=True)
