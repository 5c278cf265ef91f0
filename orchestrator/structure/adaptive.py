"""A structure's adaptive pushover, whose shape follows its modes as it yields."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ground_motions import G
from ground_motions.spectrum import Demand

from ..driver.adaptive import Adaptive
from ..post.capacity import NoEstimate, PushoverResult
from ..post.modes import Mode
from .pushovers import end_of
from .structure import Structure

LONGER_STEPS = 4  # times those of an ordinary pushover, since each needs an eigen analysis


def adaptive_pushover(
    structure: Structure, name: str, demand: Demand, modes: Sequence[Mode], roof: float
) -> PushoverResult:
    """The pushover `name`, until the roof has moved by `roof`. Its load factor is the base shear.

    The spectrum of `demand` weighs the modes, each at the damping of the nearest of the chosen `modes`.
    """
    first = structure.fundamental
    own_periods, own_damping = np.array(sorted((mode.period, mode.damping) for mode in modes)).T
    # A record's spectrum is jagged, so the table has the elastic periods themselves, and is fine between them.
    periods = np.union1d(np.geomspace(0.02, 10, 300), own_periods)
    periods = np.clip(periods, demand.usual_periods.min(), demand.usual_periods.max())
    sd = demand.sd(periods, np.interp(periods, own_periods, own_damping))

    # The steps grow from a small elastic one, and do not depend on how far it goes.
    start = 1e-3 * G / structure.model.metres / first.omega**2
    growth = 1 + LONGER_STEPS * structure.settings.push_step
    count = math.ceil(math.log(max(roof / start, 2)) / math.log(growth))
    job = Adaptive(
        model=structure.pushovers.model,
        probe=structure.responses.probe,
        floors=structure.model.floors[1:],
        axis=structure.axis,
        influence=structure.patterns.influence,
        periods=periods,
        sd=sd / sd.max(),
        stiffness=first.omega**2 * float(structure.dynamics.total_mass[structure.axis]),
        increments=np.diff(start * growth ** np.arange(count + 1), prepend=0),
    )
    (run,) = structure.runner.run([job], "adaptive pushover")
    structure.pushovers.note("pushover", name, run)
    if len(run.arrays.get("forces", ())) < 2:
        raise NoEstimate(f"The adaptive pushover failed. {run.message}")

    displacements = run.arrays["displacements"]
    base_shear = run.arrays["forces"].sum(axis=1)
    control = structure.diagrams.control
    return PushoverResult(
        pattern=replace(first.pattern, name=name),
        factor=base_shear,
        displacements=displacements,
        responses=run.arrays["responses"] - run.arrays["responses"][0],
        base_shear=base_shear,
        control=None if control is None else displacements[:, control],
        end=end_of(run),
        message=run.message,
        along=structure.along,
    )
