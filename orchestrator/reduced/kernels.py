"""The springs' hysteretic laws, and the compiled loops over them.

They share a file because numba's cache notices a change only in the file of the function that it compiled.
"""

from enum import IntEnum

import numpy as np

from ground_motions.compiled import compiled
from ground_motions.units import Array

State = tuple[float, float, float, float]  # x, the force s, and the furthest x so far forward and back
AT_REST = (0.0, 0.0, 0.0, 0.0)


class Law(IntEnum):
    ELASTOPLASTIC = 0  # it unloads at its elastic stiffness
    PEAK_ORIENTED = 1  # the same, and then it reloads towards its furthest point
    ORIGIN_ORIENTED = 2  # it unloads and reloads along the secant through its furthest point
    NONLINEAR_ELASTIC = 3  # it unloads along the way that it came
    PINCHED = 4  # it is slack until it nears its furthest point


@compiled
def stretch(law: int, fall: float, threshold: float, x: float, state: State) -> State:
    """The state of a spring once it has been stretched from `state` to `x`."""
    before, force, forward, back = state
    forward = max(forward, x, threshold)
    back = max(back, -x, threshold)
    top = max(threshold - fall * (forward - threshold), 0.0)  # the strength that is left, each way
    bottom = max(threshold - fall * (back - threshold), 0.0)
    if law == Law.ELASTOPLASTIC:
        force = min(max(force + x - before, -bottom), top)
    elif law == Law.NONLINEAR_ELASTIC:
        force = min(max(x, -threshold), threshold)
    elif law == Law.ORIGIN_ORIENTED:
        force = x * min(top, bottom) / max(forward, back)
    elif law == Law.PINCHED:
        force = max(x - forward + top, 0.0) - max(-x - back + bottom, 0.0)
    elif x > before:
        force = _peak_oriented(before, force, x, forward, top)
    elif x < before:
        force = -_peak_oriented(-before, -force, -x, back, bottom)
    return x, force, forward, back


@compiled
def _peak_oriented(before: float, force: float, x: float, furthest: float, strength: float) -> float:
    """The force of a peak-oriented spring that moves forward from (`before`, `force`) to `x`.

    It unloads elastically, and from zero force heads for the point (`furthest`, `strength`).
    """
    elastic = force + x - before
    if elastic <= 0:
        return elastic
    if force < 0:
        before -= force
        force = 0.0
    if furthest <= before:
        return strength
    return min(elastic, force + (strength - force) * (x - before) / (furthest - before))


@compiled
def slips_along(paths: Array, starts: Array, direction: Array, law: Array, fall: Array, threshold: Array) -> Array:
    """As `Springs.slips`, from the x of each direction in `paths`. Single precision halves a large table."""
    slips = np.empty((len(law), paths.shape[1]), np.float32)
    for j in range(len(law)):
        state = AT_REST
        for step in range(paths.shape[1]):
            if starts[step]:
                state = AT_REST
            state = stretch(law[j], fall[j], threshold[j], paths[direction[j], step], state)
            slips[j, step] = state[0] - state[1]
    return slips


@compiled
def central_differences(
    loads: Array,
    ground: Array,
    substeps: int,
    every: int,
    dt: float,
    stiffness: Array,
    damping: Array,
    beta: float,
    springs: tuple[Array, ...],
    runaway: Array,
) -> tuple[Array, Array, Array]:
    """q, the slips and q̈ at `every`-th step, in `substeps` steps of `dt` for each sample of `ground`.

    `springs` are a `Springs`, `loads` is −Γ and `stiffness` is ω². It ends early once any |q| passes `runaway`.

    Velocities are those half a step ahead:
    (I + CΔt/2)·v₊ = (I − CΔt/2)·v₋ + Δt·force. The loops are written out, since numba would otherwise make
    new arrays at every step.
    """
    directions, direction, law, fall, threshold, weight = springs
    modes = len(stiffness)
    steps = (ground.shape[1] - 1) * substeps
    inverse = np.linalg.inv(np.eye(modes) + damping * dt / 2)
    carry = inverse @ (np.eye(modes) - damping * dt / 2)

    rows = steps // every + 1
    all_q = np.zeros((rows, modes))
    all_slips = np.zeros((rows, len(law)), np.float32)
    all_accelerations = np.zeros((rows, modes))

    q = np.zeros(modes)
    velocity = np.zeros(modes)
    velocity_before = np.zeros(modes)
    force = np.zeros(modes)
    states = np.zeros((len(law), 4))
    x = np.zeros(len(directions))
    lost = np.zeros(len(directions))  # Σwp over each direction's springs
    lost_before = np.zeros(len(directions))
    for step in range(steps + 1):
        row = step // every
        recorded = step % every == 0

        # Stretch the springs.
        for d in range(len(directions)):
            lost_before[d] = lost[d]
            lost[d] = 0.0
            x[d] = 0.0
            for n in range(modes):
                x[d] += directions[d, n] * q[n]
        for j in range(len(law)):
            state = states[j, 0], states[j, 1], states[j, 2], states[j, 3]
            state = stretch(law[j], fall[j], threshold[j], x[direction[j]], state)
            states[j, 0], states[j, 1], states[j, 2], states[j, 3] = state
            slip = state[0] - state[1]
            lost[direction[j]] += weight[j] * slip
            if recorded:
                all_slips[row, j] = slip

        # Sum the forces: elastic, of the ground, and what the slips take away.
        sample = min(step // substeps, ground.shape[1] - 2)
        share = step / substeps - sample
        for n in range(modes):
            velocity_before[n] = velocity[n]
            force[n] = -stiffness[n] * q[n]
            for k in range(len(ground)):
                force[n] += loads[k, n] * (ground[k, sample] + share * (ground[k, sample + 1] - ground[k, sample]))
        for d in range(len(directions)):
            # Damping that follows the stiffness is lost too.
            relief = lost[d] + beta * (lost[d] - lost_before[d]) / dt
            for n in range(modes):
                force[n] += relief * directions[d, n]

        # Advance. From rest, the first velocity is only half a step ahead.
        span = dt if step else dt / 2
        for n in range(modes):
            velocity[n] = 0.0
            for m in range(modes):
                velocity[n] += carry[n, m] * velocity_before[m] + inverse[n, m] * force[m] * span
            if recorded:
                all_q[row, n] = q[n]
                all_accelerations[row, n] = (velocity[n] - velocity_before[n]) / dt
            q[n] += dt * velocity[n]
            if not abs(q[n]) < runaway[n]:
                return all_q[:row], all_slips[:row], all_accelerations[:row]
    return all_q, all_slips, all_accelerations
