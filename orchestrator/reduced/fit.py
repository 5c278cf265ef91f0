"""Fitting springs to cyclic pushovers, by non-negative least squares over a large dictionary of them."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, solve_triangular
from scipy.optimize import nnls

from ground_motions.units import Array

from .springs import LAWS, slips

MOST_DIRECTIONS, EACH = 70, 12  # in all, and for each mode
THRESHOLDS = np.geomspace(0.003, 0.8, 14)  # shares of a direction's largest |x|
RIDGE, ROUNDS, ADDED = 1e-5, 12, 60
FINER = 3  # further rounds, which move each threshold by ever smaller steps
SLIGHT = 0.03  # of the most force that any spring takes away
SMOOTHING = 0.03  # the ridge of the responses' regression


class Cycles(NamedTuple):
    """The steps of all the cyclic pushovers, a row each: coordinates `q`, modal `forces` and `responses`."""

    q: Array
    forces: Array
    responses: Array
    starts: Array  # whether a pushover begins at that step
    weights: Array  # one over the size of that cycle's force, so that each cycle counts alike


class Springs(NamedTuple):
    """`directions` has the rows a. The other arrays have an entry a spring, and `direction` picks its row."""

    directions: Array
    direction: Array
    law: Array
    fall: Array
    threshold: Array
    weight: Array

    def slips(self, cycles: Cycles) -> Array:
        """A row a spring, and a column a step."""
        return slips(np.ascontiguousarray(self.directions @ cycles.q.T), cycles.starts, *self[1:5])

    @property
    def relief(self) -> Array:
        """The modal forces wa that a unit slip of each spring takes away."""
        return self.weight[:, None] * self.directions[self.direction]

    def subset(self, kept: Array) -> "Springs":
        used, direction = np.unique(self.direction[kept], return_inverse=True)
        return Springs(self.directions[used], direction, *(part[kept] for part in self[2:]))


def choose_directions(candidates: Array, omega: Array, cycles: Cycles) -> Array:
    """Rows a with aᵀΩ⁻¹a = 1, taken greedily by how unlike those so far each is, and how hard the cycles load it.

    A member that yields acts on the modes along its own elastic force per unit q, so those are the `candidates`.
    """
    unit = candidates / omega
    sizes = np.linalg.norm(unit, axis=1)
    unit = unit[sizes > 0] / sizes[sizes > 0, None]
    energy = cycles.q[:: max(len(cycles.q) // 400, 1)] * omega
    energy = energy / np.maximum(np.linalg.norm(energy, axis=1, keepdims=True), 1e-300)
    loading, unlike, kept = np.abs(unit @ energy.T).max(axis=1), np.ones(len(unit)), list[int]()
    while len(kept) < min(MOST_DIRECTIONS, EACH * len(omega)) and (score := unlike * loading).max() > 0.01:
        kept.append(int(np.argmax(score >= (1 - 1e-9) * score.max())))
        unlike = np.minimum(unlike, np.sqrt(np.maximum(1 - (unit @ unit[kept[-1]]) ** 2, 0)))
    return unit[kept] * omega


def fit_springs(directions: Array, omega: Array, cycles: Cycles, geometric: Array) -> tuple[Springs, float]:
    """The springs for which Ωq − Σwap is nearest the measured forces, and the share of those that is still missed.

    Forces are weighed in complementary energy. The springs may take away no more stiffness than Ω and the
    `geometric` stiffness of the weight together, so that the model falls over only as the structure can.
    """
    count, largest = len(LAWS) * len(THRESHOLDS), np.abs(cycles.q @ directions.T).max(axis=0)
    law, fall = (np.tile(np.repeat(part, len(THRESHOLDS)), len(directions)) for part in zip(*LAWS, strict=True))
    direction, threshold = (
        np.repeat(np.arange(len(directions)), count),
        np.outer(largest, np.tile(THRESHOLDS, len(LAWS))),
    )
    everything = Springs(directions, direction, law, fall, threshold.ravel(), np.zeros(len(law)))
    columns, unit = everything.slips(cycles) * cycles.weights.astype(np.float32), directions / omega
    wanted = (cycles.q * omega - cycles.forces / omega) * cycles.weights[:, None]
    norms = np.maximum(np.linalg.norm(columns, axis=1), 1e-30)
    allowed = np.eye(len(omega)) + geometric / np.outer(omega, omega)

    missed, cuts, kept = wanted, np.zeros((0, len(omega))), np.zeros(0, int)
    springs, gap = everything.subset(kept), THRESHOLDS[1] / THRESHOLDS[0]
    pressure = np.zeros(len(directions))  # with which the cuts resist each direction

    def weighed(springs: Springs) -> tuple[Array, Array]:
        bounds = np.einsum("ij,jk,ik->i", cuts, allowed, cuts)
        own = springs.directions[springs.direction] / omega
        return _weights(springs.slips(cycles) * cycles.weights, own, wanted, cuts, bounds)

    for turn in range(ROUNDS + FINER + 30):
        if turn < ROUNDS:  # the springs of each direction that would help most join those that are kept
            along = (unit @ missed.T).astype(np.float32)
            pull = np.einsum("djs,ds->dj", columns.reshape(len(directions), count, -1), along) - pressure[:, None]
            gain = pull.ravel() / norms
            gain[kept] = 0
            best = np.argsort(-gain.reshape(-1, count), kind="stable")[:, : max(2, ADDED // len(directions))]
            best += count * np.arange(len(directions))[:, None]
            kept = np.union1d(kept, best[gain[best] > 0])
            springs = everything.subset(kept)
        elif turn < ROUNDS + FINER:  # two springs either side of a sharp yield point would round it off
            gap = np.sqrt(gap)
            near = np.outer([1, gap, 1 / gap], springs.threshold)
            trial = springs.subset(np.tile(np.arange(near.shape[1]), 3))._replace(threshold=near.ravel())
            shares = weighed(trial)[0].reshape(near.shape) + 1e-12
            springs = springs._replace(threshold=np.average(near, axis=0, weights=shares))
        if not len(springs.law):
            break
        weight, forces = weighed(springs)
        springs, pressure = springs._replace(weight=weight).subset(weight > 0), forces @ (cuts @ unit.T) ** 2
        kept = kept[weight > 0] if turn < ROUNDS else kept
        relief = springs.relief / omega
        missed = wanted - (springs.slips(cycles) * cycles.weights).T @ relief
        margins, vectors = np.linalg.eigh(allowed - relief.T @ (springs.directions[springs.direction] / omega))
        cuts = np.vstack([cuts, vectors.T[margins < -2e-4]])
        if turn >= ROUNDS + FINER - 1 and margins.min() >= -2e-4:
            break
    measured = cycles.forces / omega * cycles.weights[:, None]
    return springs, float(np.linalg.norm(missed) / np.linalg.norm(measured))


def _weights(rows: Array, unit: Array, wanted: Array, cuts: Array, bounds: Array) -> tuple[Array, Array]:
    """The weights, and each cut's multiplier. A cut v holds Σw(aᵀv)² to its bound, as a stiff equation with a slack."""
    gram, right = (rows @ rows.T) * (unit @ unit.T), np.einsum("js,js->j", rows, unit @ wanted.T)
    scale = np.sqrt(np.maximum(np.diag(gram), 1e-30))
    # The ridge is on the weights themselves: a slip is large beside the force that it leaves, most of all an isolator's.
    ridge = RIDGE * len(wanted) * np.eye(len(rows)) + 1e-11 * np.diag(scale**2)
    upper = np.triu(cho_factor((gram + ridge) / np.outer(scale, scale))[0])
    stiff, held = 30 * np.sqrt(len(wanted)) + 3 * np.median(scale), (cuts @ unit.T) ** 2
    matrix = np.block([[upper, np.zeros((len(rows), len(cuts)))], [stiff * held / scale, np.eye(len(cuts))]])
    target = np.append(solve_triangular(upper, right / scale, trans="T"), stiff * bounds)
    weight = nnls(matrix, target, maxiter=50 * len(target))[0][: len(rows)] / scale
    return weight, stiff**2 * np.maximum(held @ weight - bounds, 0)


def fit_responses(springs: Springs, omega: Array, cycles: Cycles, elastic: Array, forces: Array) -> Array:
    """What a unit slip of each spring, and then the size of that slip, adds to each response: a row each.

    `elastic` has the responses per unit q. Those that are `forces` follow the modal forces, and so are in equilibrium
    with them; the others follow q. Whatever the cycles show beyond that is found by ridge regression.
    """
    static = np.where(forces, elastic / omega[:, None] ** 2, 0.0)
    beyond = cycles.responses - cycles.q @ np.where(forces, 0.0, elastic) - cycles.forces @ static
    slid = springs.slips(cycles).T.astype(float)
    features = (
        np.hstack([slid, np.abs(slid)]) * cycles.weights[:, None]
    )  # a fibre beam lengthens whichever way it bends
    scale = np.maximum(np.linalg.norm(features, axis=0), 1e-300)
    # A spring that takes away next to no force says little of the structure, so its gain is held down the more.
    relief = np.tile(springs.weight, 2) * scale
    scale *= np.maximum(SLIGHT * relief.max(initial=0) / relief, 1)
    gram = (features / scale).T @ (features / scale) + SMOOTHING * np.eye(len(scale))
    gains = np.linalg.solve(gram, (features / scale).T @ (beyond * cycles.weights[:, None])) / scale[:, None]
    gains[: slid.shape[1]] -= springs.relief @ static
    return gains
