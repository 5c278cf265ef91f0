"""The steps of a pushover under a fixed load pattern f, controlled by the displacement fᵀu that is conjugate to it.

No single node of an arch, or of a frame in a higher mode, keeps moving one way, but fᵀu does. OpenSees controls only
single degrees of freedom, so each step controls the loaded one that moved most in the last, by the amount that should
advance fᵀu as wanted. A step that does otherwise is taken back, by replaying those before it. Where no static step
can go on, as at a sudden drop or a snap-back, the model is let fall to its next equilibrium, by dynamic relaxation.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ground_motions import G
from ground_motions.units import Array
from models import Model

from ..post.outcomes import End, Status
from .analysis import Run
from .gravity_cache import under_gravity
from .recorders import Probe, Recorders
from .relaxation import relax
from .soundness import Geometry
from .strategies import LADDER, NEWTON, Strategy

FIRST_LOAD = 0.001 * G  # the first load factor, in m/s², under which nothing yields
ONE_FACTORISATION = Strategy(1, ("ModifiedNewton", "-factoronce"), 3)
QUICK_STEPS = 60  # the most that `load_quickly` takes; doubling so often passes any strength
MOST_JUMPS = 6  # that are taken back without counting among an effort's replays
MOST_WRONG_STEPS = 3  # that are taken back, before the model is let fall instead


class Effort(NamedTuple):
    """How hard a pushover tries. Both sets of values were calibrated on the benchmark buildings.

    Attributes:
        progress: the range of the change in fᵀu, over the change wanted, within which a step is kept. Below zero,
            it has gone backwards.
        replays: the steps taken back, beyond which no more static steps are tried.
        ladder: the strategies by which a failed step is tried again.
        balance: the residual force that counts as none, over the largest load so far.
        falling_steps: the most that a fall may take.
        load_control_parts: load control is tried too by the strategies that divide a step into no more parts than this.
        looseness: the tolerance on displacements, as a share of the step, where that is looser than the strategy's own.
        iterations: the most that any strategy may take.
    """

    progress: tuple[float, float]
    replays: int
    ladder: tuple[Strategy, ...]
    balance: float
    falling_steps: int
    load_control_parts: float = math.inf
    looseness: float = 0.0
    iterations: int = 10**6


STRICT = Effort(progress=(1e-4, 4), replays=60, ladder=LADDER, balance=1e-5, falling_steps=600)
# A cyclic pushover is long, and a fit forgives a stray step. So it keeps those, and converges no further than it needs.
LENIENT = Effort(
    progress=(-4, 8),
    replays=2,
    ladder=LADDER[1:5],
    balance=1e-4,
    falling_steps=40,
    load_control_parts=2,
    looseness=1e-4,
    iterations=200,
)


class Move(NamedTuple):
    """One step by a static `integrator` and a `strategy`; or, with no integrator, a fall to this `displacement`."""

    integrator: tuple[Any, ...]
    strategy: Strategy = NEWTON
    displacement: float = 0.0

    @classmethod
    def fall_to(cls, displacement: float) -> "Move":
        return cls((), displacement=displacement)

    @property
    def is_fall(self) -> bool:
        return not self.integrator


class PushoverStepper:
    """A pushover in progress, under a load factor times `forces`. `probe` has the responses to record, in `folder`.

    `mass` is fᵀM⁻¹f, which is the modal mass if f = Mφ. Only a fall needs it.

    These lists have an entry for each step, from rest:

    Attributes:
        factor: the load factor.
        displacement: fᵀu; or the displacement of the degree of freedom `control`, if that is given.
        shapes: the displacements u, from the gravity state.
        sizes: |f|ᵀ|u|, in which parts that move against each other do not cancel.
    """

    def __init__(
        self, model: Model, probe: Probe, forces: Array, mass: float, folder: Path, control: int | None = None
    ) -> None:
        self.model = model
        self.probe = probe
        self.forces = forces
        self.mass = mass
        self.folder = folder
        # The vector that turns u into `displacement`.
        self.measure = forces if control is None else np.eye(1, len(forces), control)[0]
        self.effort = STRICT
        self.retries = 0
        self.replays = 0
        self.jumps = 0
        self.iterations = 0  # so far, with those of failed steps and of replays
        self._restart()
        self.geometry = Geometry(self.domain)
        self.preference = self._preference()
        self.trend = np.zeros(len(forces))  # the shape in which the next step is expected to move
        if (
            control is not None and self.preference[control]
        ):  # it is then controlled at every step, as it is not fixed or tied
            self.preference = self.measure

    @property
    def flexibility(self) -> float:
        """The elastic `displacement` for a load factor of 1."""
        return self.displacement[1] / self.factor[1]

    @property
    def work_per_displacement(self) -> float:
        """The elastic fᵀu for a `displacement` of 1."""
        return self.forces @ self.shapes[1] / self.displacement[1]

    def begin(self) -> bool:
        """Take the first, elastic step. Return whether it converged."""
        integrator = ("LoadControl", FIRST_LOAD / self.model.metres)
        return any(self._take(Move(integrator, strategy)) for strategy in LADDER[:3])

    def load_quickly(self, end: float, growth: float, iterations: int, softening: float) -> None:
        """Multiply the load by `growth` at each step, all on one factorisation, while the model is nearly linear.

        It stops at the displacement `end`, or once the secant stiffness has lost the share `softening`. A step that
        yields too far needs more than its `iterations`, and so fails without having to be taken back.
        """
        domain = self.domain
        factors = self.factor[-1] * growth ** np.arange(QUICK_STEPS)
        self._replace_load("Path", "-dt", 1.0, "-values", *factors.tolist())
        domain.ops.setTime(0.0)
        domain.prepare("Static", ("LoadControl", 1.0), ONE_FACTORISATION)
        for factor in factors[1:-1].tolist():  # a Path series drops to zero at its last point
            domain.ops.test("NormDispIncr", 1e-5 * float(np.linalg.norm(self.shapes[-1])), iterations)
            if self.displacement[-1] >= end or not domain.analyze(1):
                break
            # A replay takes it as an ordinary step under the linear series.
            self._keep(Move(("LoadControl", factor - self.factor[-1])), factor)
            if abs(self.displacement[-1] / factor / self.flexibility - 1) > softening:
                break
        self._replace_load("Linear")
        domain.ops.setTime(self.factor[-1])

    def advance(self, wanted: float) -> End:
        """Take one step that changes `displacement` by about `wanted`, or a part of it. Return why it could not, if so."""
        turning = wanted * (self.displacement[-1] - self.displacement[-2]) < 0
        self.trend = self.shapes[1] if turning or self.moves[-1].is_fall else self.shapes[-1] - self.shapes[-2]
        expected = self.trend * wanted / (self.measure @ self.trend)
        least, most = self.effort.progress
        wrong_steps = 0
        for attempt, move in enumerate(self._moves(wanted, turning)):
            if self.replays - self.jumps > self.effort.replays or wrong_steps >= MOST_WRONG_STEPS:
                break
            if not self._take(move):
                continue
            progress = (self.displacement[-1] - self.displacement[-2]) / wanted
            jumped = self._has_jumped(expected)
            if least < progress < most and not jumped:
                if attempt:
                    self.retries += 1
                return self._end_if_absurd()
            if progress > 0 and not jumped:  # a new mechanism has formed, so the next of the moves follows it
                self.trend = self.shapes[-1] - self.shapes[-2]
            self.take_back()
            wrong_steps += 1
            if jumped and self.jumps < MOST_JUMPS:
                self.jumps += 1
        self.retries += 1
        if not self._take(Move.fall_to(self.displacement[-1] + wanted)):
            return End.NOT_CONVERGED
        return self._end_if_absurd()  # a fall follows the model's own dynamics, so it may jump

    def take_back(self) -> None:
        """Undo the last step. OpenSees cannot, so the model is built again and the earlier steps are replayed."""
        earlier = self.moves[:-1]
        self.replays += 1
        self._restart()
        for move in earlier:
            if not self._take(move):
                break

    def result(self, status: Status = Status.OK, end: End = End.OPEN, reason: str = "") -> Run:
        """The run, with the arrays `factor`, `displacements` and `responses`, each with a row a step."""
        _, responses = self.recorders.read(self.rows[-1] + 1)
        arrays = dict(
            factor=np.array(self.factor), displacements=np.array(self.shapes), responses=responses[self.rows]
        )
        return Run(status, arrays, self.retries, reason, end)

    def _has_jumped(self, expected: Array) -> bool:
        """Whether the last step went far beyond the `expected` change of shape. The loads weigh its parts."""
        weights = np.abs(self.forces)
        step = self.shapes[-1] - self.shapes[-2]
        if self.measure is not self.forces:  # the rest may well move far while a control node hardly does
            expected = expected * max(abs(self.forces @ step / (self.forces @ expected)), 1)
        return self.geometry.is_static_jump(step, expected, max(self.sizes[:-1]), weights)

    def _end_if_absurd(self) -> End:
        """Take the last step back and end there, if it has turned a node absurdly far."""
        if not self.geometry.is_absurd(self.shapes[-1]):
            return End.OPEN
        self.take_back()
        return End.WRECKED

    def _restart(self) -> None:
        self.domain = under_gravity(self.model)
        self.pattern = self.domain.load(self.forces, "Linear")
        self.recorders = Recorders(self.domain, self.probe, self.folder / "r")
        self.recorders.start()
        self.domain.record()
        self.origin = self.domain.gather("nodeDisp")
        self.moves: list[Move] = []
        self.rows = [0]  # each step's row in the recorders, which also see the many steps of a fall
        self.factor = [0.0]
        self.displacement = [0.0]
        self.sizes = [0.0]
        self.shapes = [np.zeros_like(self.origin)]

    def _preference(self) -> Array:
        """How well each degree of freedom would serve to control a step, from 0 to 1.

        OpenSees cannot control one that is fixed or tied. A rotation serves only where nothing else moves. So does a
        node with no load, such as the middle of a brace, which may move any way at all.
        """
        domain = self.domain
        places = [(node, dof) for node, dof in domain.dofs.tolist()]
        # An overconstrained model's ties are held by penalties, so its tied nodes can be controlled after all.
        ties = [] if domain.overconstrained else domain.ties.tolist()
        fixed = {(node, dof) for node, dof in domain.supports.tolist()}
        tied = {node for _, node, _ in ties}
        loaded = {place for place, force in zip(places, self.forces, strict=True) if force}
        loaded |= {(retained, dof) for retained, node, dof in ties if (node, dof) in loaded}
        ndm = len(domain.ops.nodeCoord(places[0][0]))

        def preference(node: int, dof: int) -> float:
            if (node, dof) in fixed or node in tied:
                return 0.0
            return (1.0 if dof < ndm else 1e-6) * (1.0 if (node, dof) in loaded else 1e-3)

        return np.array([preference(*place) for place in places])

    def _replace_load(self, *series: Any) -> None:
        self.domain.ops.remove("loadPattern", self.pattern)
        self.pattern = self.domain.load(self.forces, *series)

    def _take(self, move: Move) -> bool:
        """Make one move, and keep its step if it converges. Return whether it did."""
        converged = self._fall(move.displacement) if move.is_fall else self._solve(move)
        if converged:
            self._keep(move, self.domain.ops.getTime())  # under a linear series, the time is the load factor
        return converged

    def _solve(self, move: Move) -> bool:
        self.domain.prepare("Static", move.integrator, move.strategy)
        if "KrylovNewton" in move.strategy.algorithm:  # its steps can shrink to nothing far from equilibrium
            load = np.linalg.norm(self.forces) * np.abs(self.factor).max(initial=FIRST_LOAD / self.model.metres)
            self.domain.set_iteration(move.strategy, float(load) * self.effort.balance)
        converged = self.domain.analyze(1)
        self.iterations += self.domain.ops.testIter()
        return converged

    def _fall(self, displacement: float) -> bool:
        """Let the model fall to its equilibrium at `displacement`, and return whether it came to rest there."""
        self.domain.ops.remove("loadPattern", self.pattern)  # `relax` applies the load itself
        present = self.forces @ (
            self.origin + self.shapes[-1]
        )  # it measures u as OpenSees does, with gravity's part
        factor, at_rest, iterations = relax(
            self.domain,
            self.forces,
            mass=self.mass,
            flexibility=self.flexibility * self.work_per_displacement,
            factor=self.factor[-1],
            goal=(displacement - self.displacement[-1]) * self.work_per_displacement + present,
            steps=self.effort.falling_steps,
        )
        self.pattern = self.domain.load(self.forces, "Linear")
        self.domain.ops.setTime(factor)
        self.iterations += iterations
        return at_rest

    def _keep(self, move: Move, factor: float) -> None:
        self.moves.append(move)
        self.rows.append(self.domain.recorded - 1)
        self.factor.append(factor)
        self.shapes.append(self.domain.gather("nodeDisp") - self.origin)
        self.sizes.append(float(np.abs(self.forces) @ np.abs(self.shapes[-1])))
        self.displacement.append(float(self.measure @ self.shapes[-1]))

    def _moves(self, wanted: float, turning: bool) -> Iterator[Move]:
        """The ways to try a step. Each strategy controls a displacement, and then the load if that is still rising."""
        slope = (self.factor[-1] - self.factor[-2]) / (self.displacement[-1] - self.displacement[-2])
        if turning:  # it unloads elastically
            slope = 1 / self.flexibility
        yield self._controlled(wanted, NEWTON)
        for strategy in self.effort.ladder:
            yield self._controlled(wanted / strategy.parts, strategy)
            if slope > 0 and strategy.parts <= self.effort.load_control_parts:
                yield Move(("LoadControl", slope * wanted / strategy.parts), strategy)

    def _controlled(self, wanted: float, strategy: Strategy) -> Move:
        """The move of one degree of freedom that would change `displacement` by `wanted`, along the `trend`."""
        speed = self.preference * np.abs(self.trend)
        row = int(np.argmax(speed >= (1 - 1e-6) * speed.max()))  # the first of equals, whatever the rounding
        node, dof = self.domain.dofs[row].tolist()
        amount = float(self.trend[row] * wanted / (self.measure @ self.trend))
        tolerance = max(strategy.tolerance, self.effort.looseness * abs(amount) * self.model.metres)
        strategy = strategy._replace(
            tolerance=tolerance, iterations=min(strategy.iterations, self.effort.iterations)
        )
        # A perfectly plastic mechanism has a singular tangent, so only the initial stiffness can push it.
        options = (1, amount, amount, "-initial") if "-initial" in strategy.algorithm else ()
        return Move(("DisplacementControl", node, dof + 1, amount, *options), strategy)
