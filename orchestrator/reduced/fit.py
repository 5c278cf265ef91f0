"""Fitting springs to cyclic pushovers, by non-negative least squares over a large dictionary of them.

The springs must take away the force that the structure lost by yielding. At each step of the pushovers,

    f ≈ Ω·q − Σⱼ wⱼ·aⱼ·pⱼ

where f are the measured modal forces, q the modal coordinates, and Ω = diag(ω²). Spring j has a direction aⱼ and a
weight wⱼ ≥ 0. It is stretched by xⱼ = aⱼᵀq, of which the slip pⱼ is the plastic part. Every force is divided by ω, so
that errors are measured in complementary energy.

The fit has three stages: `select_springs`, `refine_thresholds` and `stabilise`. Each of them finds the weights w by
`solve_weights`, which keeps the model stable by cutting planes.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, solve_triangular
from scipy.optimize import nnls

from ground_motions.units import Array

from .cycles import Cycles
from .springs import LAWS, Springs

# Raise this when a change to this folder changes a fit, so that stored fits are not reused.
REVISION = 3

# These were calibrated on the benchmark buildings.
THRESHOLDS = np.geomspace(0.003, 0.8, 14)  # of the dictionary, as shares of a direction's largest |x|
SELECTIONS = 12  # rounds of selection
SPRINGS_A_ROUND = 60  # that each round tries, over all the directions
REFINEMENTS = 3  # rounds that move each threshold, by ever smaller steps
MOST_STABILISATIONS = 30
RIDGE = 1e-5
UNSTABLE = -2e-4  # the stiffness that is left in some shape, over the elastic one, below which a cut is added


class Problem(NamedTuple):
    """What springs are fitted to.

    Attributes:
        omega: each mode's ω, in rad/s.
        lost: the weighted forces (Ωq − f)/ω that they must take away, of shape (steps, modes).
        allowed: the most stiffness that they may take away, over the elastic one, of shape (modes, modes).
    """

    cycles: Cycles
    omega: Array
    lost: Array
    allowed: Array

    @classmethod
    def of(cls, cycles: Cycles, omega: Array, geometric: Array) -> "Problem":
        """The problem of these `cycles`. `geometric` is the stiffness that gravity takes away by P-delta, and is positive.

        Springs may take away that and Ω, so the model's strength can fall only as fast as the structure's can.
        """
        lost = (cycles.q * omega - cycles.forces / omega) * cycles.weights[:, None]
        return cls(cycles, omega, lost, np.eye(len(omega)) + geometric / np.outer(omega, omega))

    def weighted_slips(self, springs: Springs) -> Array:
        """The springs' slips along the cycles, times each step's weight, of shape (springs, steps)."""
        return springs.slips(self.cycles.q, self.cycles.starts) * self.cycles.weights


class Fit(NamedTuple):
    """A fit in progress.

    Attributes:
        springs: those with a weight above zero.
        missed: the part of the problem's `lost` forces that they do not take away.
        cuts: the shapes v, a row each, in which earlier springs took away more stiffness than is allowed.
        stable: whether these springs do so in no shape.
    """

    springs: Springs
    missed: Array
    cuts: Array
    stable: bool = True


def fit_springs(directions: Array, omega: Array, cycles: Cycles, geometric: Array) -> tuple[Springs, float]:
    """The springs along `directions` that follow the `cycles` best, and the share of the forces that they miss.

    `directions` has shape (directions, modes), and the `geometric` stiffness has shape (modes, modes).
    """
    problem = Problem.of(cycles, omega, geometric)
    fit = select_springs(problem, dictionary(directions, cycles))
    fit = refine_thresholds(problem, fit)
    fit = stabilise(problem, fit)
    measured = cycles.forces / omega * cycles.weights[:, None]
    return fit.springs, float(np.linalg.norm(fit.missed) / np.linalg.norm(measured))


def dictionary(directions: Array, cycles: Cycles) -> Springs:
    """A spring of no weight for each direction, each of the `LAWS` and each threshold, nested in that order."""
    largest = np.abs(cycles.q @ directions.T).max(axis=0)
    laws, falls = zip(*LAWS, strict=True)
    each = len(LAWS) * len(THRESHOLDS)
    return Springs(
        directions=directions,
        direction=np.repeat(np.arange(len(directions)), each),
        law=np.tile(np.repeat(laws, len(THRESHOLDS)), len(directions)),
        fall=np.tile(np.repeat(falls, len(THRESHOLDS)), len(directions)),
        threshold=np.outer(largest, np.tile(THRESHOLDS, len(LAWS))).ravel(),
        weight=np.zeros(each * len(directions)),
    )


def select_springs(problem: Problem, candidates: Springs) -> Fit:
    """Choose among the springs of a `dictionary` greedily, as matching pursuit does.

    In each round, the candidates of each direction that would lower the error fastest join those already chosen.
    All are then weighed again, and those that get no weight leave.
    """
    cycles = problem.cycles
    scaled_directions = candidates.directions / problem.omega
    slips = candidates.slips(cycles.q, cycles.starts) * cycles.weights.astype(np.float32)
    norms = np.maximum(np.linalg.norm(slips, axis=1), 1e-30)
    slips = slips.reshape(len(scaled_directions), -1, len(cycles.q))  # by direction, spring and step

    chosen = np.zeros(0, int)
    fit = Fit(candidates.subset(chosen), problem.lost, cuts=np.zeros((0, len(problem.omega))))
    cut_gradient = np.zeros(len(scaled_directions))  # how much the cuts oppose more weight along each direction
    for _ in range(SELECTIONS):
        missed_along = (scaled_directions @ fit.missed.T).astype(np.float32)
        descent = np.einsum("djs,ds->dj", slips, missed_along) - cut_gradient[:, None]
        gain = descent.ravel() / norms
        gain[chosen] = 0
        chosen = np.union1d(chosen, _best_of_each_direction(gain.reshape(descent.shape)))
        if not len(chosen):  # the structure stayed elastic
            break
        springs = candidates.subset(chosen)
        weight, multipliers = solve_weights(problem, springs, fit.cuts)
        cut_gradient = multipliers @ (fit.cuts @ scaled_directions.T) ** 2
        chosen = chosen[weight > 0]
        fit = _assess(problem, springs, weight, fit.cuts)
    return fit


def _best_of_each_direction(gain: Array) -> Array:
    """The flat indices of the largest positive entries in each row of `gain`, which has a row a direction."""
    directions, candidates = gain.shape
    picks = max(2, SPRINGS_A_ROUND // directions)
    best = np.argsort(-gain, kind="stable")[:, :picks] + candidates * np.arange(directions)[:, None]
    return best[gain.ravel()[best] > 0]


def refine_thresholds(problem: Problem, fit: Fit) -> Fit:
    """Move each threshold off the dictionary's grid, where two springs either side of a yield point blunt its corner.

    Each spring is weighed beside a copy with a higher threshold, and one with a lower. Its new threshold is the mean
    of the three, by their weights.
    """
    step = THRESHOLDS[1] / THRESHOLDS[0]
    for _ in range(REFINEMENTS):
        springs = fit.springs
        if not len(springs.law):
            break
        step = np.sqrt(step)
        nearby = np.outer([1, step, 1 / step], springs.threshold)
        tripled = springs.subset(np.tile(np.arange(len(springs.law)), 3))._replace(threshold=nearby.ravel())
        weight, _ = solve_weights(problem, tripled, fit.cuts)
        threshold = np.average(nearby, axis=0, weights=weight.reshape(nearby.shape) + 1e-12)
        fit = reweigh(problem, springs._replace(threshold=threshold), fit.cuts)
    return fit


def stabilise(problem: Problem, fit: Fit) -> Fit:
    """Weigh the springs again under ever more cuts, until they take away no more stiffness than is allowed."""
    for _ in range(MOST_STABILISATIONS):
        if fit.stable or not len(fit.springs.law):
            break
        fit = reweigh(problem, fit.springs, fit.cuts)
    return fit


def reweigh(problem: Problem, springs: Springs, cuts: Array) -> Fit:
    """The fit of these springs, once they have their best weights under the `cuts`."""
    weight, _ = solve_weights(problem, springs, cuts)
    return _assess(problem, springs, weight, cuts)


def solve_weights(problem: Problem, springs: Springs, cuts: Array) -> tuple[Array, Array]:
    """The weights w ≥ 0 with the least error, and the Lagrange multiplier of each of the `cuts`.

    A cut v asks that Σw(aᵀv/ω)² ≤ vᵀ·allowed·v, or G·w ≤ b. It enters the least squares as one heavily penalised
    equation with a slack s ≥ 0. The many steps are first condensed to one row a spring, by the Cholesky factor U of
    the normal equations. So this is solved for w and s:

        [ U          0 ] [w]   [ U⁻ᵀ·rhs   ]
        [ penalty·G  I ] [s] ≈ [ penalty·b ]
    """
    slips = problem.weighted_slips(springs)
    scaled_directions = springs.vectors / problem.omega
    count = len(slips)
    steps = len(problem.lost)

    gram = (slips @ slips.T) * (scaled_directions @ scaled_directions.T)
    rhs = np.einsum("js,js->j", slips, scaled_directions @ problem.lost.T)
    scale = np.sqrt(np.maximum(np.diag(gram), 1e-30))  # of each unknown, for the conditioning
    # The ridge is on the unscaled weights. On scaled ones it would shrink most the springs that slip furthest, such as
    # an isolator's, whose small remaining force would then be far off. Its second part only guards against rounding.
    ridge = RIDGE * steps * np.eye(count) + 1e-11 * np.diag(scale**2)
    upper = np.triu(cho_factor((gram + ridge) / np.outer(scale, scale))[0])

    penalty = 30 * np.sqrt(steps) + 3 * np.median(scale)  # calibrated to outweigh the steps' equations
    removed = (cuts @ scaled_directions.T) ** 2  # G: the stiffness that a unit weight takes from each cut's shape
    bounds = np.einsum("ij,jk,ik->i", cuts, problem.allowed, cuts)
    matrix = np.block([[upper, np.zeros((count, len(cuts)))], [penalty * removed / scale, np.eye(len(cuts))]])
    target = np.append(solve_triangular(upper, rhs / scale, trans="T"), penalty * bounds)
    solution, _ = nnls(matrix, target, maxiter=50 * len(target))
    weight = solution[:count] / scale
    return weight, penalty**2 * np.maximum(removed @ weight - bounds, 0)


def _assess(problem: Problem, springs: Springs, weight: Array, cuts: Array) -> Fit:
    """The fit of `springs` with this `weight`. The `cuts` gain each shape that is unstable once all have yielded."""
    springs = springs._replace(weight=weight).subset(weight > 0)
    relief = springs.relief / problem.omega
    missed = problem.lost - problem.weighted_slips(springs).T @ relief
    margins, shapes = np.linalg.eigh(problem.allowed - relief.T @ (springs.vectors / problem.omega))
    unstable = margins < UNSTABLE
    return Fit(springs, missed, np.vstack([cuts, shapes.T[unstable]]), stable=not unstable.any())
