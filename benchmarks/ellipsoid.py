"""Mean absolute errors on the arch at Ohsaki and Zhang's intensity, over three sets of ten artificial motions."""

import pandas as pd

from ground_motions import artificial_motions, design_spectrum
from models import arch
from orchestrator import compare

spectrum = design_spectrum("mlit:intensity=6.25")
methods = ["multimodal", "mpa", "ellipsoid"]
sets = (artificial_motions(spectrum, 10, seed, duration=20) for seed in range(3))
summary = pd.concat(compare(arch(), [*motions, spectrum], methods=methods).summary for motions in sets)
errors = summary.pivot_table("mean_abs_error", "method", "quantity", aggfunc=["mean", "max"])
print((100 * errors.drop(columns=["reaction_x", "reaction_y"], level=1)).round(1).to_string())
