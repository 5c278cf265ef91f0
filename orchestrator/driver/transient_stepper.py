"""Taking THA's steps by whichever algorithm the model's behaviour makes cheapest.

The choice rests on counts of iterations and of arithmetic, never on a clock, so the same input gives the same numbers.
Its thresholds were calibrated on the times of the benchmark buildings.
"""

import math

import numpy as np

from ground_motions.units import Array

from .domain import Domain
from .retakes import Retakes
from .strategies import NEWMARK, Strategy

# It factorises once a step, and springs that yield do not make it cycle. A run starts on it, and falls back to it.
KRYLOV = Strategy(1, ("KrylovNewton",), 40)
# It factorises at each iteration, which pays where that is cheap and the tangent changes smoothly.
NEWTON = Strategy(1, ("Newton",), 12)
# It keeps one factorisation, which pays while the tangent hardly changes.
REUSE = Strategy(1, ("ModifiedNewton", "-factoronce"), 100)

STREAK = 8  # steps alike, after which another algorithm is tried
BACK_OFF = {NEWTON: 16, REUSE: 4}  # how many times longer a streak each needs, once a step has failed under it
MODAL_ITERATIONS = 3  # that every step takes under modal damping, since that is not in the matrix


class TransientStepper:
    """Takes steps of `dt` seconds, each until the residual force is under `unbalance`.

    A step that fails is tried again by the ladder of strategies. A `careful` stepper keeps to `KRYLOV`, which strays
    least. `retakes` says which steps to take in parts.

    Attributes:
        done: the steps so far.
        retries: how many of them failed at first.
        balanced: whether the last one passed a test of its residual force, and not only of its displacements.
    """

    def __init__(self, domain: Domain, dt: float, unbalance: float, careful: bool, retakes: Retakes) -> None:
        self.domain = domain
        self.dt = dt
        self.unbalance = unbalance
        self.careful = careful
        self.retakes = retakes
        self.balanced = True
        self.done = 0
        self.retries = 0

        self.factorising = domain.costs.factorising  # counted in iterations
        self.extra_iterations = MODAL_ITERATIONS if domain.modally_damped else 0
        self.streak = 0  # of steps under the present strategy
        self.shortest_streak = math.ceil(STREAK / max(self.factorising, 1))
        self.streak_needed = {NEWTON: STREAK, REUSE: self.shortest_streak}  # before each is tried
        self._restart()

    def advance(self, count: int) -> bool:
        """Take up to `count` steps, and return whether they converged. It stops after one that had to be retried."""
        self.balanced = self._tolerance > 0
        for _ in range(count):
            parts = self.retakes.parts(self.done + 1) if self.retakes.stretches else 1
            if not self.domain.analyze(parts, self.dt / parts):
                return self._retry(parts)
            self.done += 1
            if not self.careful:
                iterations = self.domain.ops.testIter()
                # A test on displacements takes one more, only to see that they have stopped.
                if not self._tolerance:
                    iterations -= 1
                self._reconsider(iterations)
        return True

    def on_grid(self, time: Array) -> Array:
        """Which of the recorded times are whole steps, and not the parts of a retried one."""
        steps = time / self.dt
        return np.abs(steps - steps.round()) < 1e-4

    def _retry(self, parts: int) -> bool:
        """Take the step that has just failed by the ladder, and return whether that converged.

        Of a step in several `parts`, each that is left is taken so, since the ladder's own would be longer.
        """
        self.retries += 1
        self.balanced = False
        first = round((self.domain.ops.getTime() / self.dt - self.done) * parts) + 1
        ends = [(self.done + part / parts) * self.dt for part in range(first, parts + 1)]
        converged = all(self.domain.step_to("Transient", end, self._tolerance) for end in ends)
        if converged:
            self.done += 1
        if self.strategy is not KRYLOV:
            self.streak_needed[self.strategy] *= BACK_OFF[self.strategy]
        self._restart()
        return converged

    def _reconsider(self, iterations: int) -> None:
        """Change the algorithm, if the `iterations` of the last steps show that another would be cheaper."""
        iterations -= self.extra_iterations
        if self.strategy is KRYLOV:
            self._leave_krylov_if_due(iterations)
            return
        self.streak += 1
        affordable = 1.5 + self.factorising if self.strategy is REUSE else 5
        if iterations > affordable:
            paid_off = self.streak > 2 * self.shortest_streak
            doubled = 2 * self.streak_needed[self.strategy]
            self.streak_needed[self.strategy] = self.shortest_streak if paid_off else doubled
            self._switch(KRYLOV)

    def _leave_krylov_if_due(self, iterations: int) -> None:
        """Under `KRYLOV`, the streak counts easy steps upwards from zero, and hard ones downwards."""
        if iterations <= 1 + self.factorising / 4:
            self.streak = max(self.streak, 0) + 1
        elif iterations >= 3:
            self.streak = min(self.streak, 0) - 1
        else:
            self.streak = min(self.streak, 0)
        if self.streak >= self.streak_needed[REUSE]:
            self._switch(REUSE)
        elif -self.streak >= self.streak_needed[NEWTON] and self.factorising < 0.5:
            self._switch(NEWTON)

    @property
    def _tolerance(self) -> float:
        """The residual force that counts as none; or 0, for a test on displacements, once a tenth of the steps fail.

        Rounding in very stiff members can keep the residual above any tolerance.
        """
        return 0.0 if self.retries > 10 + self.done / 10 else self.unbalance

    def _restart(self) -> None:
        self.strategy = KRYLOV
        self.streak = 0
        self.domain.prepare("Transient", NEWMARK, KRYLOV, self._tolerance)

    def _switch(self, strategy: Strategy) -> None:
        self.strategy = strategy
        self.streak = 0
        self.domain.set_iteration(strategy, self._tolerance)
