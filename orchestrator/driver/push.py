"""The steps of a pushover under a fixed load pattern, controlled by the displacement that is work-conjugate to the load.

No single node of an arch, or of a frame in a higher mode, keeps moving one way, but fᵀu does. OpenSees controls only
single degrees of freedom, so each step controls the loaded one that moved most in the last, by the amount that should
advance fᵀu as wanted. A step that does otherwise is taken back, by replaying those before it. Where no static step
can go on, as at a sudden drop or a snap-back, the model is let fall to its next equilibrium.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ground_motions import G
from ground_motions.units import Array
from models import Model

from .analysis import Run
from .domain import LADDER, Strategy
from .recorders import Probe, Recorders
from .relaxation import relax
from .standing import standing

FIRST = 0.001 * G  # the first load factor, m/s²
MOST_REPLAYS = 60
BALANCE = 1e-5  # the residual force that counts as none, over the largest load so far
ONE_FACTORISATION = Strategy(1, ("ModifiedNewton", "-factoronce"), 3)
LINEAR, DEAR = (
    1e-4,
    10,
)  # the loss of secant stiffness that counts as none; the iterations that make factorising dear


class Move(NamedTuple):
    """One step by a static `integrator`; or, with none, a fall to where fᵀu is `work`."""

    integrator: tuple[Any, ...]
    strategy: Strategy = LADDER[0]
    work: float = 0.0


class Push:
    """A pushover in progress. `factor`, `work` and `shapes` have an entry for each step, from rest.

    `work` is fᵀu, or the displacement of the `control` row if there is one. A `lenient` push keeps a step that goes
    astray, and converges no further than its steps need.
    """

    def __init__(
        self, model: Model, probe: Probe, forces: Array, mass: float, folder: Path, control: int | None = None
    ) -> None:
        self.model, self.probe, self.forces, self.mass, self.folder = model, probe, forces, mass, folder
        self.gauge = forces if control is None else 1.0 * (np.arange(len(forces)) == control)
        self.retries, self.replays, self.lenient = 0, 0, False
        self._start()
        domain = self.domain
        places = [(node, dof) for node, dof in domain.dofs.tolist()]
        ties = domain.ties[: 0 if domain.tangled else None].tolist()
        held = {(node, dof) for node, dof in domain.supports.tolist()}
        tied = {node for _, node, _ in ties}
        loaded = {place for place, force in zip(places, forces, strict=True) if force}
        loaded |= {(master, dof) for master, node, dof in ties if (node, dof) in loaded}
        ndm = len(domain.ops.nodeCoord(places[0][0]))
        # Translations are compared with each other. A rotation leads only where nothing else moves, and so does a
        # node with no load, such as the middle of a brace, which may move any way at all.
        self.weight = np.array([
            (place not in held and place[0] not in tied) * (1.0 if place[1] < ndm else 1e-6) * (1.0 if place in loaded else 1e-3)
            for place in places
        ])  # fmt: skip
        if control is not None and self.weight[control]:
            self.weight = self.gauge

    def _start(self) -> None:
        self.domain = standing(self.model)
        self.pattern = self.domain.load(self.forces, "Linear")
        self.recorders = Recorders(self.domain, self.probe, self.folder / "r")
        self.recorders.start()
        self.domain.record()
        self.origin = self.domain.gather("nodeDisp")
        self.moves: list[Move] = []
        self.rows = [0]  # of the recorders, which also see the steps of a fall
        self.factor, self.work, self.shapes = [0.0], [0.0], [np.zeros_like(self.origin)]

    @property
    def flexibility(self) -> float:
        """The elastic fᵀu for a load factor of 1."""
        return self.work[1] / self.factor[1]

    def begin(self) -> bool:
        return any(self.take(Move(("LoadControl", FIRST / self.model.metres), one)) for one in LADDER[:3])

    def glide(self, end: float, growth: float, iterations: int, softening: float) -> None:
        """Multiply the load by `growth` at each step, on one factorisation, until the secant has lost `softening`.

        A step that yields too far needs more than its `iterations`, and so fails without having to be taken back.
        """
        domain, factors = self.domain, self.factor[-1] * growth ** np.arange(60)
        self._load("Path", "-dt", 1.0, "-values", *factors.tolist())
        domain.ops.setTime(0.0)
        domain.prepare("Static", ("LoadControl", 1.0), ONE_FACTORISATION)
        for factor in factors[1:-1].tolist():
            domain.ops.test("NormDispIncr", 1e-5 * self._size, iterations)
            if self.work[-1] >= end or not domain.analyze(1):
                break
            self._note(Move(("LoadControl", factor - self.factor[-1])), factor)
            if abs(self.work[-1] / factor / self.flexibility - 1) > softening:
                break
        self._load("Linear")
        domain.ops.setTime(self.factor[-1])

    @property
    def _size(self) -> float:
        return float(np.linalg.norm(self.shapes[-1]))

    def _load(self, *series: Any) -> None:
        self.domain.ops.remove("loadPattern", self.pattern)
        self.pattern = self.domain.load(self.forces, *series)

    def _note(self, move: Move, factor: float) -> None:
        self.moves.append(move)
        self.rows.append(self.domain.recorded - 1)
        self.factor.append(factor)
        self.shapes.append(self.domain.gather("nodeDisp") - self.origin)
        self.work.append(float(self.gauge @ self.shapes[-1]))

    def take(self, move: Move) -> bool:
        if move.integrator:
            self.domain.prepare("Static", move.integrator, move.strategy)
            if "KrylovNewton" in move.strategy.algorithm:  # its steps can shrink to nothing far from equilibrium
                load = np.linalg.norm(self.forces) * np.abs(self.factor).max(initial=FIRST / self.model.metres)
                self.domain.iterate(move.strategy, float(load) * (BALANCE * 10 if self.lenient else BALANCE))
            converged = self.domain.analyze(1)
        else:
            self.domain.ops.remove("loadPattern", self.pattern)
            per_work = self.forces @ self.shapes[1] / self.work[1]
            goal = (move.work - self.work[-1]) * per_work + self.forces @ (self.origin + self.shapes[-1])
            factor, converged = relax(
                self.domain,
                self.forces,
                self.mass,
                self.flexibility * per_work,
                self.factor[-1],
                goal,
                40 if self.lenient else 600,
            )
            self.pattern = self.domain.load(self.forces, "Linear")
            self.domain.ops.setTime(factor)
        if converged:
            self._note(move, self.domain.ops.getTime())
        return converged

    def take_back(self) -> None:
        moves, self.replays = self.moves[:-1], self.replays + 1
        self._start()
        all(map(self.take, moves))

    def advance(self, wanted: float) -> bool:
        """Take one step that changes fᵀu by about `wanted`, or by a part of it."""
        turning = wanted * (self.work[-1] - self.work[-2]) < 0
        falling = not self.moves[-1].integrator
        self.trend = self.shapes[1] if turning or falling else self.shapes[-1] - self.shapes[-2]
        wrong = 0
        for attempt, move in enumerate(self._moves(wanted, turning)):
            if self.replays > (2 if self.lenient else MOST_REPLAYS) or wrong > 2:
                break
            if not self.take(move):
                continue
            gained = (self.work[-1] - self.work[-2]) / wanted
            if 1e-4 < gained < 4 or (self.lenient and -4 < gained < 8):
                self.retries += attempt > 0
                return True
            if gained > 0:  # a new mechanism: follow it
                self.trend = self.shapes[-1] - self.shapes[-2]
            self.take_back()
            wrong += 1
        self.retries += 1
        return self.take(Move((), work=self.work[-1] + wanted))

    def _moves(self, wanted: float, turning: bool) -> Iterator[Move]:
        slope = (self.factor[-1] - self.factor[-2]) / (self.work[-1] - self.work[-2])
        slope = 1 / self.flexibility if turning else slope
        yield self._control(wanted, LADDER[0])
        for strategy in LADDER[self.lenient : 5 if self.lenient else None]:
            yield self._control(wanted / strategy.split, strategy)
            if slope > 0 and not (self.lenient and strategy.split > 2):
                yield Move(("LoadControl", slope * wanted / strategy.split), strategy)

    def _control(self, wanted: float, strategy: Strategy) -> Move:
        speed = self.weight * np.abs(self.trend)
        row = int(np.argmax(speed >= (1 - 1e-6) * speed.max()))  # the first of equals, whatever the rounding
        node, dof = self.domain.dofs[row].tolist()
        amount = float(self.trend[row] * wanted / (self.gauge @ self.trend))
        if self.lenient:
            loose = 1e-4 * abs(amount) * self.model.metres
            strategy = strategy._replace(
                tolerance=max(strategy.tolerance, loose), iterations=min(strategy.iterations, 200)
            )
        # A perfectly plastic mechanism has a singular tangent, so only the initial stiffness can push it.
        initial = (1, amount, amount, "-initial") if "-initial" in strategy.algorithm else ()
        return Move(("DisplacementControl", node, dof + 1, amount, *initial), strategy)

    def result(self, status: str, message: str) -> Run:
        responses = self.recorders.read(self.rows[-1] + 1)[1][self.rows]
        arrays = {"factor": np.array(self.factor), "displacements": np.array(self.shapes), "responses": responses}
        return Run(status, arrays, self.retries, message)
