"""The springs' laws, and the compiled loops over them.

They share a file because numba's cache notices a change only in the file of the function that it compiled.
"""

from enum import IntEnum

import numpy as np

from ground_motions.compiled import compiled
from ground_motions.units import Array

State = tuple[float, float, float, float, float]  # x, the force s, the furthest x forward and back, and Σ|slip|
AT_REST = (0.0, 0.0, 0.0, 0.0, 0.0)


class Law(IntEnum):
    ELASTOPLASTIC = 0  # it unloads at its elastic stiffness, and slides as friction does
    PEAK_ORIENTED = 1  # the same, but it reloads towards its furthest point
    ORIGIN_ORIENTED = 2  # it unloads and reloads along the secant through its furthest point
    NONLINEAR_ELASTIC = 3  # it unloads along the way that it came
    STIFFENING = 4  # it is elastic, and twice as stiff beyond its threshold, as when a gap closes
    DASHPOT = 5  # it never yields, and has a Maxwell damper of unit stiffness beside it


# The columns of a spring's parameters. A law ignores those that mean nothing to it.
FORWARD = 0  # its threshold forward: the x at which it yields; or a dashpot's force at its SPEED
BACK = 1  # its threshold back
HARDENING = 2  # the strength that it gains for each unit of x past yield, up to its CAP
CAP = 3  # how far past yield its strength peaks
FALL = 4  # the strength that it loses for each unit of x past that
WEAR = 5  # the share of its strength that it loses for each unit of slip, whichever way
RESIDUAL = 6  # the share of its peak strength that it never loses
SOFTENING = 7  # of its unloading: 0 is elastic, 1 heads for the origin, and −1 is up to twice as stiff
PINCH = 8  # of its reloading: 0 starts at zero force, ½ near the origin, and 1 only near its furthest point
LAG = 9  # how far beyond its furthest point it heads on reloading, as a share of the way past yield
SPEED = 10  # a dashpot's reference speed
EXPONENT = 11  # n, where a dashpot's speed grows as the n-th power of its force
PARAMETERS = 12


@compiled
def stretch(law: int, parameters: Array, j: int, x: float, dt: float, state: State) -> State:
    """The state of spring `j` once it has been stretched from `state` to `x`, in `dt` seconds. A static step takes 0."""
    before, force, forward, back, travel = state
    yields_forward = parameters[j, FORWARD]
    yields_back = parameters[j, BACK]
    if law == Law.NONLINEAR_ELASTIC:
        return x, min(max(x, -yields_back), yields_forward), forward, back, travel
    if law == Law.STIFFENING:
        return x, 2 * x - min(max(x, -yields_back), yields_forward), forward, back, travel
    if law == Law.DASHPOT:
        return x, x + _damper_force(parameters, j, force - before, x - before, dt), forward, back, travel

    forward = max(forward, x, yields_forward)
    back = max(back, -x, yields_back)
    if forward == yields_forward and back == yields_back:  # it has never yielded
        return x, x, forward, back, travel
    top = _strength(parameters, j, yields_forward, forward, travel)
    bottom = _strength(parameters, j, yields_back, back, travel)
    softening = parameters[j, SOFTENING]
    stiffness = _unloading_stiffness(softening, (top + bottom) / (forward + back)) if softening else 1.0

    if law == Law.ELASTOPLASTIC:
        new = force + stiffness * (x - before)
    elif law == Law.ORIGIN_ORIENTED:
        new = x * min(top / forward, bottom / back)
    elif x >= before:
        aim = forward + parameters[j, LAG] * (forward - yields_forward)
        start = parameters[j, PINCH] * (aim - top / stiffness + back) - back
        new = _peak_oriented(before, force, x, stiffness, start, aim, top)
    else:
        aim = back + parameters[j, LAG] * (back - yields_back)
        start = parameters[j, PINCH] * (aim - bottom / stiffness + forward) - forward
        new = -_peak_oriented(-before, -force, -x, stiffness, start, aim, bottom)
    new = min(max(new, -bottom), top)
    if parameters[j, WEAR]:
        travel += abs(x - before - (new - force) / stiffness)
    return x, new, forward, back, travel


@compiled
def _peak_strength(parameters: Array, j: int, threshold: float, furthest: float) -> float:
    """The most strength that spring `j` has had one way, in which it has gone to `furthest`."""
    return threshold + parameters[j, HARDENING] * min(furthest - threshold, parameters[j, CAP])


@compiled
def _strength(parameters: Array, j: int, threshold: float, furthest: float, travel: float) -> float:
    """The strength that it has left that way, once it has slipped by `travel` in all."""
    peak = _peak_strength(parameters, j, threshold, furthest)
    backbone = peak - parameters[j, FALL] * max(furthest - threshold - parameters[j, CAP], 0.0)
    unworn = max(1 - parameters[j, WEAR] * travel, 0.0)
    return max(unworn * backbone, parameters[j, RESIDUAL] * peak)


@compiled
def _unloading_stiffness(softening: float, secant: float) -> float:
    """The stiffness with which a spring unloads, given the `secant` stiffness between its two furthest points."""
    if softening <= 0:
        return 1 - softening * (1 - secant)
    return max(secant / (secant + softening * (1 - secant)), 1e-3)


@compiled
def _peak_oriented(
    before: float, force: float, x: float, stiffness: float, start: float, aim: float, strength: float
) -> float:
    """The force of a peak-oriented spring that moves forward from (`before`, `force`) to `x`.

    It unloads at this `stiffness`, stays slack until `start`, and then heads for the point (`aim`, `strength`).
    """
    elastic = force + stiffness * (x - before)
    if elastic <= 0:
        return elastic
    if force <= 0:
        before = max(before - force / stiffness, start)
        force = 0.0
    if x <= before:
        return force
    if aim <= before:
        return elastic
    return min(elastic, force + (strength - force) * (x - before) / (aim - before))


@compiled
def _damper_force(parameters: Array, j: int, force: float, stretched: float, dt: float) -> float:
    """The force of a Maxwell damper that had `force`, once it has been `stretched` further in `dt` seconds.

    With y as the force over the threshold, a backward Euler step solves y + creep·yⁿ = trial.
    """
    threshold = parameters[j, FORWARD]
    exponent = parameters[j, EXPONENT]
    trial = abs(force + stretched) / threshold
    if dt == 0 or trial == 0:
        return 0.0
    creep = dt * parameters[j, SPEED] / threshold
    y = min(trial, (trial / creep) ** (1 / exponent))  # above the root, from where Newton's method only falls
    for _ in range(3):
        rate = creep * y ** (exponent - 1)
        y -= (y + rate * y - trial) / (1 + exponent * rate)
    return (force + stretched) * y / trial


@compiled
def slips_along(paths: Array, starts: Array, dt: Array, direction: Array, law: Array, parameters: Array) -> Array:
    """As `Springs.slips`, from the x of each direction in `paths`. Single precision halves a large table."""
    slips = np.empty((len(law), paths.shape[1]), np.float32)
    for j in range(len(law)):
        state = AT_REST
        for step in range(paths.shape[1]):
            if starts[step]:
                state = AT_REST
            state = stretch(law[j], parameters, j, paths[direction[j], step], dt[step], state)
            slips[j, step] = state[0] - state[1]
    return slips


@compiled
def least_strengths(paths: Array, starts: Array, direction: Array, law: Array, parameters: Array) -> Array:
    """The least share of its peak strength that each spring keeps along the same `paths`."""
    least = np.ones(len(law))
    for j in range(len(law)):
        state = AT_REST
        for step in range(paths.shape[1]):
            if starts[step]:
                state = AT_REST
            state = stretch(law[j], parameters, j, paths[direction[j], step], 0.0, state)
            for threshold, reached in ((parameters[j, FORWARD], state[2]), (parameters[j, BACK], state[3])):
                furthest = max(reached, threshold)
                left = _strength(parameters, j, threshold, furthest, state[4])
                least[j] = min(least[j], left / _peak_strength(parameters, j, threshold, furthest))
    return least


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
    directions, direction, law, parameters, weight = springs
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
    states = np.zeros((len(law), len(AT_REST)))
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
            state = states[j, 0], states[j, 1], states[j, 2], states[j, 3], states[j, 4]
            state = stretch(law[j], parameters, j, x[direction[j]], dt, state)
            states[j, 0], states[j, 1], states[j, 2], states[j, 3], states[j, 4] = state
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
