"""A fitted reduced model, and its response to a ground motion."""

import math
from typing import NamedTuple

import numpy as np

from ground_motions.units import Array

from .kernels import central_differences
from .springs import Springs

STEPS_A_PERIOD = 40  # of integration, in the shortest period that matters; the period's error is then 0.1%
SAMPLES_A_PERIOD = 20  # of output, which then misses a peak by at most 1.2%
STABLE = 1.2  # the largest ωΔt. Central differences are stable up to 2, and the rest is a margin for damping.


class Motion(NamedTuple):
    """A reduced model's motion, in the model's units. Each array has a row a time.

    Attributes:
        q: the modal coordinates, with a column a mode.
        slips: with a column a spring.
        accelerations: q̈.
        ground: üg, with a column a component.
        finished: whether it reached the record's end, and did not run away.
    """

    time: Array
    q: Array
    slips: Array
    accelerations: Array
    ground: Array
    finished: bool

    def during(self, kept: Array) -> "Motion":
        """The motion at only the times that are `kept`."""
        return Motion(
            self.time[kept],
            self.q[kept],
            self.slips[kept],
            self.accelerations[kept],
            self.ground[kept],
            self.finished,
        )


class ReducedModel(NamedTuple):
    """q̈ + Cq̇ + Ωq − Σwap = −Γüg, for mass-normalised modes with Ω = diag(ω²).

    Attributes:
        omega: each mode's ω, in rad/s.
        damping: C = ΦᵀCΦ, of shape (modes, modes).
        beta: the factor, in s, of the damping that follows the current stiffness.
        participation: Γ, of shape (components, modes).
        shortest_period: that of the highest mode whose own vibration matters, in s.
        runaway: for each mode, the |q| beyond which the model has run away.
    """

    omega: Array
    damping: Array
    beta: float
    participation: Array
    springs: Springs
    shortest_period: float
    runaway: Array

    def shake(self, ground: Array, dt: float) -> Motion:
        """The motion under the accelerations `ground`, of shape (components, samples) at steps of `dt`."""
        stiffest = np.diag(self.omega**2) + self.springs.most_added_stiffness
        highest = math.sqrt(np.linalg.eigvalsh(stiffest)[-1])
        stable = STABLE / highest / max(1, math.sqrt(1 + self.beta * highest))
        substeps = math.ceil(dt / min(stable, self.shortest_period / STEPS_A_PERIOD))
        every = max(int(self.shortest_period / SAMPLES_A_PERIOD / dt * substeps), 1)
        q, slips, accelerations = central_differences(
            loads=-self.participation,
            ground=np.array(ground),
            substeps=substeps,
            every=every,
            dt=dt / substeps,
            stiffness=self.omega**2,
            damping=self.damping,
            beta=self.beta,
            springs=self.springs,
            runaway=self.runaway,
        )
        time = np.arange(len(q)) * every * dt / substeps
        sampled = np.arange(ground.shape[1]) * dt
        ground_then = np.array([np.interp(time, sampled, row) for row in ground]).T
        finished = len(q) == (ground.shape[1] - 1) * substeps // every + 1
        return Motion(time, q, slips, accelerations, ground_then, finished)


def safe_beta(beta: float, damping: Array, springs: Springs) -> float:
    """`beta`, or as much of it as leaves no mode with negative `damping` once every spring has yielded."""
    most = np.linalg.eigvals(np.linalg.pinv(damping) @ springs.lost_stiffness).real.max(initial=0)
    return min(beta, 1 / most) if most > 0 else beta
