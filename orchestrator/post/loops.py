"""The loops of a cyclic pushover."""

import numpy as np
import pandas as pd

from ground_motions.units import Array

from .capacity import PushoverResult


def loops(push: PushoverResult, displacement: Array) -> pd.DataFrame:
    """Each closed loop's `amplitude`, `energy` ∮fᵀdu, secant `stiffness` and equivalent `damping`.

    `displacement` has a value for each step, and measures the amplitude. The stiffness is the range of base shear
    over that of the displacement. The damping is the energy over 4π times the secant's strain energy (Jacobsen's
    rule), and has no viscous part.
    """
    assert push.cycle is not None
    work = push.work
    rows = []
    for number in range(1, push.cycle.max() + 1):
        own = np.flatnonzero(push.cycle == number)
        steps = np.arange(own[0] - 1, own[-1] + 1)  # from the top that the loop starts at
        top = steps[0]
        bottom = steps[np.abs(work[steps] - work[top]).argmax()]
        force = push.factor[steps]
        ended_half_way = abs(work[steps[-1]] - work[top]) > 0.25 * abs(work[bottom] - work[top])
        began_by_unloading = abs(force[-1] - force[0]) > 0.5 * np.ptp(force)  # from a larger loop
        if ended_half_way or began_by_unloading:
            continue
        # The way back to its start, if it ended a little beside that, closes the loop.
        energy = np.sum((force + np.roll(force, -1)) / 2 * (np.roll(work[steps], -1) - work[steps]))
        strain_energy = (push.factor[top] - push.factor[bottom]) * (work[top] - work[bottom]) / 8
        if abs(energy) <= 1e-9 * abs(strain_energy):  # an elastic loop's is rounding
            energy = 0.0
        span = abs(displacement[top] - displacement[bottom])
        stiffness = abs(push.base_shear[top] - push.base_shear[bottom]) / span
        rows.append((number, span / 2, energy, stiffness, energy / (4 * np.pi * strain_energy)))
    return pd.DataFrame(rows, columns=["cycle", "amplitude", "energy", "stiffness", "damping"])
