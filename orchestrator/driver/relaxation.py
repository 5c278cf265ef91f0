"""Letting a model fall to its next equilibrium, where no static step can reach it."""

import numpy as np

from ground_motions.units import Array

from .domain import LADDER, Domain, Strategy

AT_REST = 2e-3  # of the load, which inertia may still carry at the end
HEAVY = 4  # in a step, the mass is this many times as stiff as the elastic model


def relax(
    domain: Domain, forces: Array, mass: float, flexibility: float, factor: float, goal: float, steps: int
) -> tuple[float, bool]:
    """The load factor at which the model stands with fᵀu = `goal`, and whether it came to rest there within `steps`.

    Each step is a dynamic one from a standstill, so that mass keeps it stable, and the load is steered towards the
    goal. `mass` is fᵀM⁻¹f, `flexibility` the elastic fᵀu for a factor of 1, and `factor` the present one.
    """
    ops, still, scale = domain.ops, np.zeros(len(forces)), abs(factor) + abs(goal) / flexibility / 20
    dt = np.sqrt(flexibility / mass / HEAVY)
    ops.rayleigh(0.0, 0.0, 0.02 * dt, 0.0)  # for the nodes that have no mass
    moves = domain.gather("nodeDisp")
    for _ in range(steps):
        applied = factor + HEAVY * (goal - forces @ moves) / flexibility
        pattern = domain.load(applied * forces, "Constant")
        converged = any(_step(domain, dt / strategy.split, strategy) for strategy in LADDER[:4])
        ops.remove("loadPattern", pattern)
        if not converged:
            break
        before, moves, inertia = moves, domain.gather("nodeDisp"), forces @ domain.gather("nodeAccel") / mass
        factor = applied - inertia
        for setter in ("setNodeVel", "setNodeAccel"):
            domain.assign(setter, still)
        # Parts may still be moving against each other when fᵀu has stopped.
        restless = np.abs(forces) @ np.abs(moves - before) + abs(goal - forces @ moves)
        if HEAVY * restless < AT_REST * scale * flexibility:
            return factor, True
    return factor, False


def _step(domain: Domain, dt: float, strategy: Strategy) -> bool:
    domain.prepare("Transient", ("Newmark", 1.0, 1.0), strategy)
    return domain.analyze(1, dt)
