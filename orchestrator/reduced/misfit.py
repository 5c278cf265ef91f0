"""What a storey does that a reduced model's springs do not follow, in an engineer's words."""

import numpy as np

from ground_motions.units import Array

# These only choose the words. A difference of a third is plain to see in a loop.
PLAIN = 4 / 3
SUDDEN = 0.25  # of its strength, lost in one step


def behaviour(drift: Array, shear: Array, starts: Array, stiffness: float) -> str:
    """A predicate for a storey with this `drift` and `shear` at each step, and this elastic `stiffness`.

    The two have the same sign while it is elastic. `starts` marks the first step of each test.
    """
    moved = np.diff(drift)
    changed = np.diff(shear)
    steady = ~starts[1:] & (np.abs(moved) > 0.01 * np.abs(moved).max())
    outwards = steady & (moved * drift[1:] > 0) & (shear[1:] * drift[1:] > 0)
    unloading = steady & (moved * shear[1:] < 0)
    strength = np.abs(shear).max()

    def is_stiffer(steps: Array) -> bool:
        return bool(steps.any() and np.quantile(changed[steps] / moved[steps], 0.9) > PLAIN * stiffness)

    if (outwards & (-changed * np.sign(moved) > SUDDEN * strength)).any():
        return "loses its strength suddenly"
    if is_stiffer(outwards & (np.abs(shear[1:]) > 0.3 * strength)):
        return "stiffens as it drifts"
    if is_stiffer(unloading):
        return "unloads more stiffly than it loads"
    both_ways = np.abs(drift) <= min(drift.max(), -drift.min())  # as far as it went in either
    weaker, stronger = sorted([shear[both_ways].max(), -shear[both_ways].min()])
    if stronger > PLAIN * weaker > 0:
        return "is much stronger one way than the other"
    return "resists in a way that its drift alone does not explain, as when it rocks or its braces buckle"
