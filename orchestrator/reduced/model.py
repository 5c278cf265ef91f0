"""A fitted reduced model, and its response to a ground motion."""

import math
from typing import NamedTuple

import numpy as np

from ground_motions.units import Array

from .fit import Springs
from .springs import integrate

STEPS, SAMPLES = 40, 20  # of integration a period of the fastest mode that matters, and of output


class Motion(NamedTuple):
    """A row a time. It is not `whole` if it ran away."""

    time: Array
    q: Array
    slips: Array
    accelerations: Array
    ground: Array
    whole: bool


class ReducedModel(NamedTuple):
    omega: Array
    damping: Array  # ΦᵀCΦ
    beta: float  # the factor of the damping that follows the current stiffness
    participation: Array  # Γ, a row for each component of the shaking
    springs: Springs
    fastest: float  # the period of the highest mode whose own vibration matters, s
    furthest: Array  # the |q| beyond which it has run away

    def shaken(self, ground: Array, dt: float) -> Motion:
        """Under the rows of `ground`, sampled every `dt`. Central differences are stable while ωΔt < 2."""
        top = self.omega.max()
        stable = 1.2 / top / max(1, math.sqrt(1 + self.beta * top))
        split = math.ceil(dt / min(stable, self.fastest / STEPS))
        every = max(int(self.fastest / SAMPLES / dt * split), 1)
        q, slips, accelerations = integrate(
            -self.participation, np.array(ground), split, every, dt / split, self.omega**2, self.damping, self.beta,
            *self.springs, self.furthest,
        )  # fmt: skip
        time, samples = np.arange(len(q)) * every * dt / split, np.arange(ground.shape[1]) * dt
        whole = len(q) == (ground.shape[1] - 1) * split // every + 1
        return Motion(
            time, q, slips, accelerations, np.array([np.interp(time, samples, row) for row in ground]).T, whole
        )


def safe_beta(beta: float, damping: Array, springs: Springs) -> float:
    """`beta`, or as much of it as leaves no damping negative once every spring has yielded."""
    lost = springs.relief.T @ springs.directions[springs.direction]
    most = np.linalg.eigvals(np.linalg.pinv(damping) @ lost).real.max(initial=0)
    return min(beta, 1 / most) if most > 0 else beta
