"""Finding the springs that follow a structure's tests.

Three steps take turns: `Pursuit.select` adds springs from a dictionary, `prune` drops those that hardly help, and
`refine` tunes the rest. `stabilise` ends it. `weights.py` has the error that each of them lowers.
"""

from typing import NamedTuple

import numpy as np

from ground_motions.units import Array

from .candidates import dictionary, neighbours
from .springs import Springs
from .weights import Fit, Problem, reweigh, solve_weights

# Raise this when a change to this folder changes a fit, so that stored fits are not reused.
REVISION = 4


class Stage(NamedTuple):
    """So many rounds of selection, and then a round of pruning and refinement by each of the `steps`.

    Attributes:
        least_help: the share of the squared error that a spring must take away, to be kept.
        plain: whether only the yield points are refined.
    """

    selections: int
    steps: tuple[float, ...]
    least_help: float = 0.001
    plain: bool = False


# These were calibrated on our benchmark buildings, and on the public ones that were not held out.
# A few plain springs are placed first. Otherwise others gather to make up for a yield point that is slightly off.
ROUGH = [Stage(5, (1.0, 0.7, 0.5, 0.25), least_help=0.03, plain=True), Stage(3, (1.0,))]
STAGES = [*ROUGH, Stage(1, (1.0, 1.0)), Stage(2, (1.0, 1.0)), Stage(2, (0.67, 0.67)), Stage(1, (0.44, 0.33, 0.22))]
SPRINGS_A_ROUND = 60  # that a round of selection tries, over all the directions
EXACT = 0.003  # of the forces: no more springs are sought under this error, which the tests' own iterations leave
MOST_STABILISATIONS = 30


def fit_springs(problem: Problem, directions: Array, viscous: bool, rough: bool = False) -> Fit:
    """The springs along `directions`, of shape (directions, modes), that solve the `problem` best.

    Some may be dashpots, if the structure is `viscous`. A `rough` fit takes a third of the time.
    """
    pursuit = Pursuit(problem, dictionary(directions, problem.cycles, viscous))
    fit = Fit.elastic(problem, pursuit.candidates)
    for stage in ROUGH if rough else STAGES:
        for _ in range(stage.selections):
            fit = pursuit.select(fit)
        for step in stage.steps:
            fit = refine(problem, prune(problem, fit, stage.least_help), step, stage.plain)
    fit = stabilise(problem, fit)
    return fit._replace(springs=fit.springs.no_weaker_than_in(problem.cycles).compacted())


class Pursuit:
    """Chooses among the `candidates` of a `dictionary` greedily, as matching pursuit does."""

    def __init__(self, problem: Problem, candidates: Springs) -> None:
        self.problem = problem
        self.candidates = candidates
        self.scaled_directions = candidates.directions / problem.omega
        slips = candidates.slips(problem.cycles)
        slips *= problem.cycles.weights.astype(np.float32)
        self.slips = slips.reshape(
            len(self.scaled_directions), -1, slips.shape[1]
        )  # by direction, spring and step
        self.norms = np.maximum(np.sqrt(np.einsum("djs,djs->dj", self.slips, self.slips)), 1e-30)

    def select(self, fit: Fit) -> Fit:
        """The fit, joined by those candidates of each direction that would lower its error fastest.

        All are then weighed again, and those that get no weight leave.
        """
        if np.linalg.norm(fit.missed) < EXACT * self.problem.size:
            return fit
        missed_along = (self.scaled_directions @ fit.missed.T).astype(np.float32)
        cuts = fit.cuts[: len(fit.multipliers)]
        opposed = fit.multipliers @ (cuts @ self.scaled_directions.T) ** 2  # how the cuts resist more weight
        descent = (self.slips @ missed_along[..., None])[..., 0]
        descent -= opposed[:, None] * self.candidates.yielding.reshape(descent.shape)
        chosen = _best_of_each_direction(descent / self.norms)
        return reweigh(self.problem, fit.springs.joined(self.candidates.subset(chosen)), fit)


def _best_of_each_direction(gain: Array) -> Array:
    """The flat indices of the largest positive entries in each row of `gain`, which has a row a direction."""
    directions, candidates = gain.shape
    picks = max(2, SPRINGS_A_ROUND // directions)
    best = np.argsort(-gain, kind="stable")[:, :picks] + candidates * np.arange(directions)[:, None]
    return best[gain.ravel()[best] > 0]


def prune(problem: Problem, fit: Fit, least_help: float) -> Fit:
    """The fit without the springs that lower its squared error by under the share `least_help`, by backward elimination.

    With H as the inverse of the normal equations' matrix, dropping spring j adds wⱼ²/Hⱼⱼ to the squared error.
    """
    springs = fit.springs
    if not len(springs.law):
        return fit
    # The usual ridge would reward twins for sharing their weight.
    inverse = np.linalg.inv(problem.gram(springs, problem.features(springs, fit.beta), ridge=1e-9))
    weight = springs.weight.copy()
    kept = np.ones(len(weight), bool)
    least = least_help * np.vdot(fit.missed, fit.missed)
    while kept.sum() > 1:
        help_of_each = np.where(kept, weight**2 / np.maximum(np.diag(inverse), 1e-300), np.inf)
        idlest = help_of_each.argmin()
        if help_of_each[idlest] > least:
            break
        column = inverse[:, idlest] / inverse[idlest, idlest]
        weight -= column * weight[idlest]  # the others take over its work
        inverse -= np.outer(column, inverse[idlest])
        kept[idlest] = False
    return reweigh(problem, springs.subset(kept), fit)


def refine(problem: Problem, fit: Fit, step: float, plain: bool = False) -> Fit:
    """Move the springs off the dictionary's coarse grid, by one round of a pattern search.

    Each spring is weighed beside the neighbour that would serve best in its place. The two are then merged, with the
    mean of their parameters by their weights.
    """
    springs = fit.springs
    if not len(springs.law):
        return fit
    rivals = _best_neighbours(problem, fit, step, plain)
    both = springs.joined(rivals)
    weight, _ = solve_weights(problem, both, problem.features(both, fit.beta), fit.cuts)
    own, rival = weight.reshape(2, -1)
    share = rival / np.maximum(own + rival, 1e-300)
    merged = springs.parameters + share[:, None] * (rivals.parameters - springs.parameters)
    return reweigh(problem, springs._replace(parameters=merged), fit)


def _best_neighbours(problem: Problem, fit: Fit, step: float, plain: bool) -> Springs:
    """For each spring, the neighbour that would lower the error most by taking over some of its weight."""
    springs = fit.springs
    cycles = problem.cycles
    slips = springs.slips(cycles)
    missed_along = ((springs.vectors / problem.omega) @ fit.missed.T).astype(np.float32)
    best = springs.parameters.copy()
    best_gain = np.zeros(len(best))
    for altered, others in neighbours(springs, cycles, step, plain):
        change = (others.slips(cycles) - slips[altered]) * cycles.weights.astype(np.float32)
        descent = np.einsum("js,js->j", change, missed_along[altered])
        curvature = np.maximum(np.einsum("js,js->j", change, change), 1e-30)
        moved = np.clip(descent / curvature, 0, others.weight)  # the weight that it would best take over
        gain = moved * (2 * descent - moved * curvature)
        better = gain > best_gain[altered]
        best[altered[better]] = others.parameters[better]
        best_gain[altered[better]] = gain[better]
    return springs._replace(parameters=best)


def stabilise(problem: Problem, fit: Fit) -> Fit:
    """Weigh the springs again under ever more cuts, until they take away no more stiffness than is allowed.

    If cuts do not get there, all the weights are lowered alike until they do.
    """
    for _ in range(MOST_STABILISATIONS):
        if fit.stable:
            return fit
        fit = reweigh(problem, fit.springs, fit)
    removed = fit.springs.lost_stiffness / np.outer(problem.omega, problem.omega)
    excess = max(np.linalg.eigvals(np.linalg.solve(problem.allowed, removed)).real.max(), 1)
    springs = fit.springs._replace(weight=fit.springs.weight / excess)
    return fit._replace(springs=springs, missed=problem.lost - (problem.lost - fit.missed) / excess, stable=True)
