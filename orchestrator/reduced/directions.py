"""Choosing the directions, among the modal coordinates, along which a reduced model's springs act."""

import numpy as np

from ground_motions.units import Array

from .cycles import Cycles

# These four were calibrated on the benchmark buildings.
MOST_DIRECTIONS = 70
DIRECTIONS_A_MODE = 12
LEAST_SCORE = 0.01
SAMPLED_STEPS = 400  # of the cycles, which are enough to show how hard each direction is loaded


def choose_directions(candidates: Array, omega: Array, cycles: Cycles) -> Array:
    """Some of the `candidates`, scaled so that aᵀΩ⁻¹a = 1. Both have a row a direction, and a column a mode.

    A member that yields acts on the modes along its own elastic force per unit q, so those forces are the candidates.
    They are taken greedily, by a score: how hard the `cycles` load a candidate, times how unlike it is to those
    already taken. Both are measured by angles in the coordinates ωq, in which length is the root of strain energy.
    """
    units = candidates / omega
    sizes = np.linalg.norm(units, axis=1)
    units = units[sizes > 0] / sizes[sizes > 0, None]

    shapes = cycles.q[:: max(len(cycles.q) // SAMPLED_STEPS, 1)] * omega
    shapes = shapes / np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-300)
    loading = np.abs(units @ shapes.T).max(axis=1)  # the cosine of the angle to the nearest deformed shape

    unlikeness = np.ones(len(units))  # the sine of the angle to the nearest direction that has been taken
    taken: list[int] = []
    while len(taken) < min(MOST_DIRECTIONS, DIRECTIONS_A_MODE * len(omega)):
        score = unlikeness * loading
        if score.max() <= LEAST_SCORE:
            break
        best = int(np.argmax(score >= (1 - 1e-9) * score.max()))  # the first of equals, whatever the rounding
        taken.append(best)
        unlikeness = np.minimum(unlikeness, np.sqrt(np.maximum(1 - (units @ units[best]) ** 2, 0)))
    return units[taken] * omega
