"""Taking THA's steps by whichever algorithm the model's behaviour makes cheapest.

The choice rests on counts of iterations and of arithmetic, never on a clock, so the same input gives the same numbers.
"""

import math

import numpy as np

from ground_motions.units import Array

from .domain import NEWMARK, Domain, Strategy

KRYLOV = Strategy(1, ("KrylovNewton",), 40)  # one factorisation a step; springs that yield do not make it cycle
NEWTON = Strategy(
    1, ("Newton",), 12
)  # one an iteration, for a tangent that changes smoothly and factorises cheaply
REUSE = Strategy(1, ("ModifiedNewton", "-factoronce"), 100)  # none, while the tangent hardly changes
STREAK = 8  # steps alike, after which another algorithm is tried


class Stepper:
    """Takes steps of `dt` until the residual force is under `unbalance`, and climbs the ladder for any that fails.

    A `careful` one keeps to the algorithm that strays least.
    """

    def __init__(self, domain: Domain, dt: float, unbalance: float, careful: bool = False) -> None:
        self.domain, self.dt, self.unbalance = domain, dt, unbalance
        self.done = self.retries = 0
        self.strategy, self.streak = KRYLOV, 0
        self.price = domain.costs.factorising  # in iterations
        self.least = math.ceil(STREAK / max(self.price, 1))
        self.patience = {NEWTON: STREAK, REUSE: self.least}  # it doubles whenever that algorithm soon proves worse
        self.careful = careful
        self.extra = 3 * domain.modally_damped  # iterations, since modal damping is not in the matrix
        self._prepare()

    def advance(self, count: int) -> bool:
        """Whether it took `count` more steps. It stops after a step that has had to be retried."""
        domain = self.domain
        for _ in range(count):
            if not domain.analyze(1, self.dt):
                self.retries += 1
                converged = domain.climb("Transient", (self.done + 1) * self.dt, self._tolerance)
                self.done += converged
                if self.strategy is not KRYLOV:
                    self.patience[self.strategy] *= 16 if self.strategy is NEWTON else 4
                self.strategy, self.streak = KRYLOV, 0
                self._prepare()
                return converged
            self.done += 1
            if not self.careful:
                self._choose(domain.ops.testIter() - (not self._tolerance))
        return True

    def on_grid(self, time: Array) -> Array:
        """Which rows are whole steps, and not the parts of a retried one."""
        steps = time / self.dt
        return np.abs(steps - steps.round()) < 1e-4

    def _choose(self, iterations: int) -> None:
        if self.strategy is KRYLOV:  # the streak counts easy steps upwards, and hard ones downwards
            easy, hard = iterations <= 1 + self.extra + self.price / 4, iterations >= 3 + self.extra
            self.streak = max(self.streak, 0) + 1 if easy else min(self.streak, 0) - hard
            if self.streak >= self.patience[REUSE]:
                self._use(REUSE)
            elif -self.streak >= self.patience[NEWTON] and self.price < 0.5:
                self._use(NEWTON)
            return
        self.streak += 1
        most = 1.5 + self.extra + self.price if self.strategy is REUSE else 5 + self.extra
        if iterations > most:
            self.patience[self.strategy] = (
                self.least if self.streak > 2 * self.least else 2 * self.patience[self.strategy]
            )
            self._use(KRYLOV)

    @property
    def _tolerance(self) -> float:
        """Rounding in very stiff members can keep the residual above any tolerance; then displacements are tested."""
        return 0.0 if self.retries > 10 + self.done / 10 else self.unbalance

    def _prepare(self) -> None:
        self.domain.prepare("Transient", NEWMARK, self.strategy, self._tolerance)

    def _use(self, strategy: Strategy) -> None:
        self.strategy, self.streak = strategy, 0
        self.domain.iterate(strategy, self._tolerance)
