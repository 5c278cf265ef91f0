"""The loops of a cyclic pushover."""

import numpy as np
import pandas as pd

from ground_motions.units import Array

from .capacity import Push


def loops(push: Push, measure: Array) -> pd.DataFrame:
    """Each closed loop's `amplitude` of `measure`, `energy` ∮fᵀdu, secant `stiffness` and equivalent `damping`.

    The stiffness is the range of base shear over that of `measure`. The damping is the energy over 4π times the
    secant's strain energy (Jacobsen's rule), and has no viscous part.
    """
    assert push.cycle is not None
    work, rows = push.displacements @ push.pattern.forces, []
    for number in range(1, push.cycle.max() + 1):
        steps = np.flatnonzero(push.cycle == number)
        steps = np.arange(steps[0] - 1, steps[-1] + 1)
        top, bottom = steps[0], steps[np.abs(work[steps] - work[steps[0]]).argmax()]
        if abs(work[steps[-1]] - work[top]) > 0.25 * abs(work[bottom] - work[top]):  # it ended half way
            continue
        force = push.factor[steps]
        if abs(force[-1] - force[0]) > 0.5 * np.ptp(force):  # it began by unloading from a larger one
            continue
        # The way back to its start, if it ended a little beside that, closes the loop.
        energy = np.sum((force + np.roll(force, -1)) / 2 * (np.roll(work[steps], -1) - work[steps]))
        strain = (push.factor[top] - push.factor[bottom]) * (work[top] - work[bottom]) / 8
        energy = energy * (abs(energy) > 1e-9 * abs(strain))  # an elastic loop's is rounding
        span = abs(measure[top] - measure[bottom])
        stiffness = abs(push.base_shear[top] - push.base_shear[bottom]) / span
        rows.append((number, span / 2, energy, stiffness, energy / (4 * np.pi * strain)))
    return pd.DataFrame(rows, columns=["cycle", "amplitude", "energy", "stiffness", "damping"])
