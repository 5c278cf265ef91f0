"""Fitting how a reduced model's responses depend on its springs' slips."""

import numpy as np

from ground_motions.units import Array

from .cycles import Cycles
from .springs import Springs

# Both were calibrated on the benchmark buildings.
RIDGE = 0.03
SLIGHT = 0.03  # of the most force that any spring takes away: a spring that takes less has its gain held down more


def fit_gains(springs: Springs, omega: Array, cycles: Cycles, elastic: Array, is_force: Array) -> Array:
    """What a unit slip of each spring adds to each response, and then what a unit size of that slip adds.

    The result has shape (2·springs, responses). The sizes are there since a fibre beam lengthens whichever way it
    bends. `elastic` has the responses per unit q, with shape (modes, responses). Responses that `is_force` marks
    follow the modal forces, and so stay in equilibrium with them; the others follow q. Whatever the `cycles` show
    beyond that is found by ridge regression on the slips.
    """
    per_force = np.where(is_force, elastic / omega[:, None] ** 2, 0.0)
    per_q = np.where(is_force, 0.0, elastic)
    unexplained = cycles.responses - cycles.q @ per_q - cycles.forces @ per_force

    slips = springs.slips(cycles).T.astype(float)
    features = np.hstack([slips, np.abs(slips)]) * cycles.weights[:, None]
    scale = np.maximum(np.linalg.norm(features, axis=0), 1e-300)
    # A spring that takes away next to no force says little of the structure.
    relief = np.tile(springs.weight, 2) * scale
    scale *= np.maximum(SLIGHT * relief.max(initial=0) / relief, 1)
    gram = (features / scale).T @ (features / scale) + RIDGE * np.eye(len(scale))
    right = (features / scale).T @ (unexplained * cycles.weights[:, None])
    gains = np.linalg.solve(gram, right) / scale[:, None]

    gains[: slips.shape[1]] -= springs.relief @ per_force  # a slip also lowers the modal forces
    return gains
