"""The springs' laws, and the compiled loops over them."""

import numpy as np

from ground_motions.compiled import compiled
from ground_motions.units import Array

ELASTOPLASTIC, PEAK_ORIENTED, ORIGIN_ORIENTED, NONLINEAR_ELASTIC, PINCHED = range(5)
# Each law, with how fast its strength falls past yield, as a share of its stiffness. Falling, it ends at zero.
LAWS = [(NONLINEAR_ELASTIC, 0.0)]
LAWS += [
    (law, fall) for law in (ELASTOPLASTIC, PEAK_ORIENTED, ORIGIN_ORIENTED, PINCHED) for fall in (0.0, 0.05, 0.3)
]
State = tuple[float, float, float, float]  # x, the force s, and the furthest it has gone forward and back


@compiled
def _moved(law: int, fall: float, r: float, x: float, state: State) -> State:
    """The state at `x` of a spring that yields at `r`."""
    before, force, high, low = state
    high, low = max(high, x, r), max(low, -x, r)
    top, bottom = max(r - fall * (high - r), 0.0), max(r - fall * (low - r), 0.0)
    if law == ELASTOPLASTIC:
        force = min(max(force + x - before, -bottom), top)
    elif law == NONLINEAR_ELASTIC:
        force = min(max(x, -r), r)
    elif law == ORIGIN_ORIENTED:
        force = x * min(top, bottom) / max(high, low)
    elif law == PINCHED:
        force = max(x - high + top, 0.0) - max(-x - low + bottom, 0.0)
    elif x != before:
        force = (
            _reloaded(before, force, x, high, top) if x > before else -_reloaded(-before, -force, -x, low, bottom)
        )
    return x, force, high, low


@compiled
def _reloaded(before: float, force: float, x: float, furthest: float, strength: float) -> float:
    """It unloads elastically, and from zero force heads for the furthest point so far."""
    elastic = force + x - before
    if elastic <= 0:
        return elastic
    if force < 0:
        before, force = before - force, 0.0
    return (
        min(elastic, force + (strength - force) * (x - before) / (furthest - before))
        if furthest > before
        else strength
    )


@compiled
def slips(paths: Array, starts: Array, direction: Array, law: Array, fall: Array, threshold: Array) -> Array:
    """A row a spring, with its slip at each step of `paths`, which has a row a direction. It rests at each `starts`."""
    out = np.empty((len(law), paths.shape[1]), np.float32)
    for j in range(len(law)):
        state = 0.0, 0.0, 0.0, 0.0
        for step in range(paths.shape[1]):
            if starts[step]:
                state = 0.0, 0.0, 0.0, 0.0
            state = _moved(law[j], fall[j], threshold[j], paths[direction[j], step], state)
            out[j, step] = state[0] - state[1]
    return out


@compiled
def integrate(
    loads: Array, ground: Array, split: int, every: int, dt: float, squares: Array, damping: Array, beta: float,
    directions: Array, direction: Array, law: Array, fall: Array, threshold: Array, weight: Array, furthest: Array,
) -> tuple[Array, Array, Array]:  # fmt: skip
    """q, the slips and q̈ at `every`-th step, by central differences in `split` steps of `dt` a sample.

    The rows of `loads` are −Γ for the rows of `ground`. It ends early once any |q| passes `furthest`.
    """
    size, steps = len(squares), (ground.shape[1] - 1) * split
    inverse = np.linalg.inv(np.eye(size) + damping * dt / 2)
    carry = inverse @ (np.eye(size) - damping * dt / 2)
    rows = steps // every + 1
    moves, slid, accelerations = (
        np.zeros((rows, size)),
        np.zeros((rows, len(law)), np.float32),
        np.zeros((rows, size)),
    )
    q, velocity, last, force = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    state, x = np.zeros((len(law), 4)), np.zeros(len(directions))
    lost, lost_before = np.zeros(len(directions)), np.zeros(len(directions))
    for step in range(steps + 1):
        row, kept = step // every, step % every == 0
        for d in range(len(directions)):
            x[d], lost_before[d], lost[d] = 0.0, lost[d], 0.0
            for n in range(size):
                x[d] += directions[d, n] * q[n]
        for j in range(len(law)):
            was = state[j, 0], state[j, 1], state[j, 2], state[j, 3]
            now = _moved(law[j], fall[j], threshold[j], x[direction[j]], was)
            state[j, 0], state[j, 1], state[j, 2], state[j, 3] = now
            slip = now[0] - now[1]
            lost[direction[j]] += weight[j] * slip
            if kept:
                slid[row, j] = slip
        sample = min(step // split, ground.shape[1] - 2)
        share = step / split - sample
        for n in range(size):
            force[n], last[n] = -squares[n] * q[n], velocity[n]
            for k in range(len(ground)):
                force[n] += loads[k, n] * (ground[k, sample] + share * (ground[k, sample + 1] - ground[k, sample]))
        for d in range(len(directions)):  # damping that follows the stiffness is lost with it
            relief = lost[d] + beta * (lost[d] - lost_before[d]) / dt
            for n in range(size):
                force[n] += relief * directions[d, n]
        for n in range(size):
            velocity[n] = 0.0
            for m in range(size):
                velocity[n] += carry[n, m] * last[m] + inverse[n, m] * force[m] * (dt if step else dt / 2)
            if kept:
                moves[row, n], accelerations[row, n] = q[n], (velocity[n] - last[n]) / dt
            q[n] += dt * velocity[n]
            if not abs(q[n]) < furthest[n]:
                return moves[:row], slid[:row], accelerations[:row]
    return moves, slid, accelerations
