"""Weighing a set of springs, by non-negative least squares that keeps the reduced model stable.

The springs must take away the force that the structure lost by yielding. At each step of the tests,

    f ≈ Ω·q − Σⱼ wⱼ·aⱼ·(pⱼ + β·ṗⱼ)

where f are the measured modal forces, q the modal coordinates, and Ω = diag(ω²). Spring j has a direction aⱼ and a
weight wⱼ ≥ 0. It is stretched by xⱼ = aⱼᵀq, of which the slip pⱼ is the plastic part. A member that yields also loses
any damping that followed its stiffness, and β is the factor of that. Every force is divided by ω, so that errors are
measured in complementary energy.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, solve_triangular
from scipy.optimize import nnls

from ground_motions.units import Array

from .cycles import Cycles
from .springs import Springs

# Both were calibrated on the benchmark buildings.
RIDGE = 1e-5
UNSTABLE = -2e-4  # the stiffness that is left in some shape, over the elastic one, below which a cut is added


class Problem(NamedTuple):
    """What springs are fitted to.

    Attributes:
        omega: each mode's ω, in rad/s.
        lost: the weighted forces (Ωq − f)/ω that they must take away, of shape (steps, modes).
        allowed: the most stiffness that they may take away, over the elastic one, of shape (modes, modes).
        most_beta: the largest β that the structure's damping could hold, in s.
    """

    cycles: Cycles
    omega: Array
    lost: Array
    allowed: Array
    most_beta: float

    @classmethod
    def of(cls, cycles: Cycles, omega: Array, geometric: Array, most_beta: float = 0.0) -> "Problem":
        """The problem of these `cycles`. `geometric` is the stiffness that gravity takes away by P-delta, and is positive.

        Springs may take away that and Ω, so the model's strength can fall only as fast as the structure's can.
        """
        lost = (cycles.q * omega - cycles.forces / omega) * cycles.weights[:, None]
        return cls(cycles, omega, lost, np.eye(len(omega)) + geometric / np.outer(omega, omega), most_beta)

    @property
    def size(self) -> float:
        """The norm of the weighted forces that were measured."""
        return float(np.linalg.norm(self.cycles.forces / self.omega * self.cycles.weights[:, None]))

    def features(self, springs: Springs, beta: float) -> Array:
        """The springs' p + βṗ times each step's weight, of shape (springs, steps)."""
        slips = springs.slips(self.cycles)
        return (slips + beta * self.cycles.rate(slips)) * self.cycles.weights

    def gram(self, springs: Springs, features: Array, ridge: float = RIDGE) -> Array:
        """The matrix of the normal equations for the weights, with its `ridge`.

        The ridge is on the weights themselves. On scaled ones it would shrink most the springs that slip furthest, such
        as an isolator's, whose small remaining force would then be far off. Its second part guards against rounding.
        """
        scaled_directions = springs.vectors / self.omega
        gram = (features @ features.T) * (scaled_directions @ scaled_directions.T)
        return gram + np.diag(ridge * len(self.lost) + 1e-11 * np.diag(gram))


class Fit(NamedTuple):
    """A fit in progress.

    Attributes:
        springs: those with a weight above zero.
        beta: β, in s.
        missed: the part of the problem's `lost` forces that they do not take away.
        cuts: the shapes v, a row each, in which earlier springs took away more stiffness than is allowed.
        multipliers: Lagrange's, for as many of the `cuts` as the springs were weighed under.
        stable: whether these springs do so in no shape.
    """

    springs: Springs
    beta: float
    missed: Array
    cuts: Array
    multipliers: Array
    stable: bool = True

    @classmethod
    def elastic(cls, problem: Problem, springs: Springs) -> "Fit":
        """The fit that has none of these `springs` yet."""
        return cls(
            springs.subset(np.zeros(0, int)), 0.0, problem.lost, np.zeros((0, len(problem.omega))), np.zeros(0)
        )


def reweigh(problem: Problem, springs: Springs, last: Fit) -> Fit:
    """The fit of these springs, once they have their best weights under the cuts and the β of the `last` fit.

    Its β is then the best for those weights, and its cuts gain each shape that is unstable once all have yielded.
    """
    if not len(springs.law):
        return Fit.elastic(problem, springs)
    cycles = problem.cycles
    slips = springs.slips(cycles)
    rates = cycles.rate(slips) * cycles.weights
    slips = slips * cycles.weights
    weight, multipliers = solve_weights(problem, springs, slips + last.beta * rates, last.cuts)
    springs = springs._replace(weight=weight)

    relief = springs.relief / problem.omega
    undamped = problem.lost - slips.T @ relief
    per_beta = rates.T @ relief
    best_beta = np.vdot(per_beta, undamped) / max(np.vdot(per_beta, per_beta), 1e-300)
    beta = float(np.clip(best_beta, 0, problem.most_beta))

    removed = springs.lost_stiffness / np.outer(problem.omega, problem.omega)
    margins, shapes = np.linalg.eigh(problem.allowed - removed)
    unstable = margins < UNSTABLE
    cuts = np.vstack([last.cuts, shapes.T[unstable]])
    return Fit(springs.subset(weight > 0), beta, undamped - beta * per_beta, cuts, multipliers, not unstable.any())


def solve_weights(problem: Problem, springs: Springs, features: Array, cuts: Array) -> tuple[Array, Array]:
    """The weights w ≥ 0 with the least error, and the Lagrange multiplier of each of the `cuts`.

    A cut v asks that Σ±w(aᵀv/ω)² ≤ vᵀ·allowed·v, or G·w ≤ b. It enters the least squares as one heavily penalised
    equation with a slack s ≥ 0. The many steps are first condensed to one row a spring, by the Cholesky factor U of
    the normal equations. So this is solved for w and s:

        [ U          0 ] [w]   [ U⁻ᵀ·rhs   ]
        [ penalty·G  I ] [s] ≈ [ penalty·b ]
    """
    scaled_directions = springs.vectors / problem.omega
    count = len(features)
    gram = problem.gram(springs, features)
    rhs = np.einsum("js,js->j", features, scaled_directions @ problem.lost.T)
    scale = np.sqrt(np.diag(gram))  # of each unknown, for the conditioning
    upper = np.triu(cho_factor(gram / np.outer(scale, scale))[0])

    penalty = 30 * np.sqrt(len(problem.lost)) + 3 * np.median(scale)  # calibrated to outweigh the steps' equations
    removed = (
        cuts @ scaled_directions.T
    ) ** 2 * springs.yielding  # G: what a unit weight takes from each cut's shape
    bounds = np.einsum("ij,jk,ik->i", cuts, problem.allowed, cuts)
    matrix = np.block([[upper, np.zeros((count, len(cuts)))], [penalty * removed / scale, np.eye(len(cuts))]])
    target = np.append(solve_triangular(upper, rhs / scale, trans="T"), penalty * bounds)
    solution, _ = nnls(matrix, target, maxiter=50 * len(target))
    weight = solution[:count] / scale
    return weight, penalty**2 * np.maximum(removed @ weight - bounds, 0)
