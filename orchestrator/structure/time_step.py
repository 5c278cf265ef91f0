"""The time step of THA."""

import math

from ground_motions import InputError
from ground_motions.components import GroundMotion

from .structure import Structure

# Newmark's rule then lengthens the fundamental period by 0.03%, and the shortest chosen one by 0.4%.
STEPS_A_FUNDAMENTAL_PERIOD = 100
STEPS_A_SHORTEST_PERIOD = 30
MOST_SUBSTEPS = 20  # in a sample, unless the user asks for more
MOST_STEPS = 200_000_000  # in a run, which would take days


def shortest_period(structure: Structure) -> float:
    """The shortest period that THA must follow, in s: of the chosen modes, but of vertical ones only the fundamental."""
    horizontal = structure.horizontal_parts
    return min((part.modes[-1] if part in horizontal else part.fundamental).period for part in structure.parts)


def substeps(structure: Structure, motion: GroundMotion) -> int:
    """How many steps THA takes for each sample of `motion`."""
    asked = structure.settings.time_step
    if asked:
        count = math.ceil(motion.dt / asked - 1e-9)
        if count * motion.npts > MOST_STEPS:
            raise InputError(f"A time step of {asked:g} s makes over {MOST_STEPS:,} steps. Give a longer one.")
        return count
    fundamental = min(part.fundamental.period for part in structure.horizontal_parts)
    # A mode stiffer than the sampling follows the ground.
    shortest = max(shortest_period(structure), 2 * motion.dt)
    step = min(fundamental / STEPS_A_FUNDAMENTAL_PERIOD, shortest / STEPS_A_SHORTEST_PERIOD)
    return min(math.ceil(motion.dt / step - 1e-9), MOST_SUBSTEPS)
