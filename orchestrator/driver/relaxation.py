"""Letting a model fall to its next equilibrium, where no static step can reach it: dynamic relaxation."""

from typing import NamedTuple

import numpy as np

from ground_motions.units import Array

from .domain import Domain
from .strategies import LADDER, Strategy

AT_REST = 2e-3  # of the load, which inertia may still carry at the end
# In a step, the mass is this many times as stiff as the elastic model, so that no softening outweighs it.
HEAVY = 4


class Relaxed(NamedTuple):
    """The load `factor` at which a model stands, whether it is `at_rest` there, and the `iterations` that this took."""

    factor: float
    at_rest: bool
    iterations: int


def relax(
    domain: Domain, forces: Array, *, mass: float, flexibility: float, factor: float, goal: float, steps: int
) -> Relaxed:
    """Let the model come to rest with fᵀu = `goal`, in at most so many `steps`.

    Each step is a dynamic one from a standstill, so that mass keeps it stable, and the load is steered towards the
    goal. `mass` is fᵀM⁻¹f, `flexibility` the elastic fᵀu for a factor of 1, and `factor` the present one.
    """
    ops = domain.ops
    still = np.zeros(len(forces))
    load_size = abs(factor) + abs(goal) / flexibility / 20  # the second part serves once no strength is left
    dt = np.sqrt(flexibility / mass / HEAVY)
    ops.rayleigh(0.0, 0.0, 0.02 * dt, 0.0)  # for the nodes that have no mass
    u = domain.gather("nodeDisp")
    iterations = 0
    for _ in range(steps):
        applied = factor + HEAVY * (goal - forces @ u) / flexibility
        pattern = domain.load(applied * forces, "Constant")
        for strategy in LADDER[:4]:
            converged = _step(domain, dt / strategy.parts, strategy)
            iterations += ops.testIter()
            if converged:
                break
        ops.remove("loadPattern", pattern)
        if not converged:
            break
        before = u
        u = domain.gather("nodeDisp")
        factor = applied - forces @ domain.gather("nodeAccel") / mass  # less what inertia carries
        domain.assign("setNodeVel", still)
        domain.assign("setNodeAccel", still)
        # Parts may still be moving against each other when fᵀu has stopped.
        movement = np.abs(forces) @ np.abs(u - before) + abs(goal - forces @ u)
        if HEAVY * movement < AT_REST * load_size * flexibility:
            return Relaxed(factor, True, iterations)
    return Relaxed(factor, False, iterations)


def _step(domain: Domain, dt: float, strategy: Strategy) -> bool:
    """One step by Newmark's rule with γ = β = 1, which damps every vibration."""
    domain.prepare("Transient", ("Newmark", 1.0, 1.0), strategy)
    return domain.analyze(1, dt)
