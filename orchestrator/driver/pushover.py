"""Pushover under a fixed load pattern, controlled by the displacement that is work-conjugate to the load.

No single node of an arch, or of a frame in a higher mode, keeps moving one way, but fᵀu does. OpenSees controls only
single degrees of freedom, so each step controls the one that moved most in the last, by the amount that should
advance fᵀu as wanted. A step that does otherwise is taken back, by replaying those before it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ground_motions import G
from ground_motions.units import Array
from models import Model

from .analysis import Analysis, Run
from .domain import LADDER, Domain, Strategy
from .recorders import Probe, Recorders

FIRST = 0.001 * G  # the first load factor, m/s²
MOST_STEPS, MOST_REPLAYS = 4000, 60


class Move(NamedTuple):
    integrator: tuple[Any, ...]
    strategy: Strategy = LADDER[0]


@dataclass(frozen=True, eq=False)
class Pushover(Analysis):
    """Push with a load factor times `forces`, until fᵀu is what the factor `reach` would give if all stayed elastic.

    Steps double while the model is linear, and then grow by the fraction `step`. They do not depend on `reach`, so
    a longer pushover repeats a shorter one exactly.
    """

    model: Model
    probe: Probe
    forces: Array
    reach: float
    step: float

    def run(self, folder: Path) -> Run:
        push = _Push(self, folder)
        if not push.take(Move(("LoadControl", FIRST / self.model.metres))):
            return Run("failed", message="The first step did not converge.")
        flexibility = push.work[1] / push.factor[1]
        end = self.reach * flexibility
        while push.work[-1] < end:
            if not push.take(Move(("LoadControl", push.factor[-1]))):
                break
            if abs(push.work[-1] / push.factor[-1] / flexibility - 1) > 1e-4:
                push.take_back()
                break
        while push.work[-1] < end and push.factor[-1] > 1e-3 * max(push.factor):
            if len(push.moves) > MOST_STEPS or not push.advance(self.step * push.work[-1]):
                return push.result("stopped", f"The pushover did not converge beyond step {len(push.moves)}.")
        return push.result("ok", "The structure lost all its strength." if push.work[-1] < end else "")


class _Push:
    """A pushover in progress."""

    def __init__(self, job: Pushover, folder: Path) -> None:
        self.job, self.folder, self.retries, self.replays = job, folder, 0, 0
        self._start()
        domain = self.domain
        node, dof = domain.dofs.T
        constrained = domain.ties[: 0 if domain.tangled else None, 1]
        fixed = {(n, d) for n, d in domain.supports.tolist()}
        free = np.array([(n, d) not in fixed for n, d in domain.dofs.tolist()]) & ~np.isin(node, constrained)
        # Translations are compared with each other; a rotation leads only where nothing else moves.
        self.weight = free * np.where(dof < len(domain.ops.nodeCoord(int(node[0]))), 1.0, 1e-6)

    def _start(self) -> None:
        self.domain = Domain(self.job.model)
        self.domain.load(self.job.forces, "Linear")
        self.recorders = Recorders(self.domain, self.job.probe, self.folder / "r")
        self.recorders.start()
        self.domain.record()
        self.origin = self.domain.gather("nodeDisp")
        self.moves: list[Move] = []
        self.factor = [0.0]
        self.work = [0.0]
        self.shapes = [np.zeros_like(self.origin)]

    def take(self, move: Move) -> bool:
        self.domain.prepare("Static", move.integrator, move.strategy)
        if not self.domain.analyze(1):
            return False
        self.moves.append(move)
        self.factor.append(self.domain.ops.getTime())
        self.shapes.append(self.domain.gather("nodeDisp") - self.origin)
        self.work.append(float(self.job.forces @ self.shapes[-1]))
        return True

    def take_back(self) -> None:
        moves, self.replays = self.moves[:-1], self.replays + 1
        self._start()
        all(map(self.take, moves))

    def advance(self, wanted: float) -> bool:
        """Take one step that raises fᵀu by about `wanted`, or by a part of it."""
        self.trend = self.shapes[-1] - self.shapes[-2]
        for attempt, move in enumerate(self._moves(wanted)):
            if not self.take(move):
                continue
            gained = self.work[-1] - self.work[-2]
            if 1e-4 * wanted < gained < 4 * wanted:
                self.retries += attempt > 0
                return True
            if gained > 0:  # a new mechanism: follow it
                self.trend = self.shapes[-1] - self.shapes[-2]
            self.take_back()
            if self.replays > MOST_REPLAYS:
                break
        return False

    def _moves(self, wanted: float) -> Iterator[Move]:
        slope = (self.factor[-1] - self.factor[-2]) / (self.work[-1] - self.work[-2])
        yield self._control(wanted, LADDER[0])
        for strategy in LADDER:
            yield self._control(wanted / strategy.split, strategy)
            if slope > 0:
                yield Move(("LoadControl", slope * wanted / strategy.split), strategy)

    def _control(self, wanted: float, strategy: Strategy) -> Move:
        speed = self.weight * np.abs(self.trend)
        row = int(np.argmax(speed >= (1 - 1e-6) * speed.max()))  # the first of equals, whatever the rounding
        node, dof = self.domain.dofs[row].tolist()
        amount = float(self.trend[row] * wanted / (self.job.forces @ self.trend))
        # A perfectly plastic mechanism has a singular tangent, so only the initial stiffness can push it.
        initial = (1, amount, amount, "-initial") if "-initial" in strategy.algorithm else ()
        return Move(("DisplacementControl", node, dof + 1, amount, *initial), strategy)

    def result(self, status: str, message: str) -> Run:
        arrays = {
            "factor": np.array(self.factor),
            "displacements": np.array(self.shapes),
            "responses": self.recorders.read(len(self.factor))[1],
        }
        return Run(status, arrays, self.retries, message)
