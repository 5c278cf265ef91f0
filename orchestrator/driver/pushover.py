"""Pushovers: one way, to and fro, and of a large model's many linear modes at once."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ground_motions.units import Array
from models import Model

from ..post.outcomes import End, Status
from ..post.strength import is_exhausted
from .analysis import STEPPING_REVISION, Analysis, Run
from .domain import MANY_EQUATIONS
from .gravity_cache import under_gravity
from .pushover_stepper import LENIENT, ONE_FACTORISATION, PushoverStepper
from .recorders import Probe, Recorders

MOST_STEPS = 4000
# A pushover crawls once it spends this many iterations without making headway, which is to go this many times as far.
# A whole THA takes about as many. They are counted, and not timed, so that the same input gives the same numbers.
CRAWL = 10_000
HEADWAY = 1.1
MOST_ITERATIONS = 4 * CRAWL  # in all
FEW_EQUATIONS = 60  # a smaller model's iterations take no time, so it is allowed more in proportion
LINEAR = 1e-4  # the loss of secant stiffness that counts as none
DEAR = 10  # the cost of factorising, in iterations, beyond which one factorisation serves on past first yield
NOT_BEGUN = Run(Status.FAILED, reason="The first step did not converge.", end=End.NOT_CONVERGED)
REASONS = {
    End.STRENGTH_LOST: "The structure lost all its strength.",
    End.NOT_CONVERGED: "The pushover did not converge beyond step {step}.",
    End.CRAWLED: "The pushover crawled, and was ended at step {step}, after {iterations:,} iterations.",
    End.WRECKED: "The step after step {step} turns a node by over a radian, however it is taken.",
    End.CONTROL_STILL: "The control node hardly moves under this pattern.",
}


@dataclass(frozen=True, eq=False)
class Pushover(Analysis):
    """Push with a load factor times `forces`, until fᵀu is what the factor `reach` would give if all stayed elastic.

    Steps double while the model is linear, and then grow by the fraction `step`. They do not depend on `reach`, so
    a longer pushover repeats a shorter one exactly. `mass` is fᵀM⁻¹f, which the forces accelerate. The run has the
    arrays `factor`, `displacements` and `responses`, each with a row a step.
    """

    model: Model
    probe: Probe
    forces: Array
    mass: float
    reach: float
    step: float

    starts_from_gravity = True
    revision = STEPPING_REVISION

    def run(self, folder: Path) -> Run:
        push = PushoverStepper(self.model, self.probe, self.forces, self.mass, folder)
        if not push.begin():
            return NOT_BEGUN
        goal = self.reach * push.flexibility
        push.load_quickly(goal, growth=2.0, iterations=3, softening=LINEAR)
        large = push.domain.equations > MANY_EQUATIONS and push.domain.costs.factorising > DEAR
        if large and push.displacement[-1] < goal:
            push.load_quickly(goal, growth=1 + 3 * self.step, iterations=100, softening=0.2)
        milestone = 0.0  # the displacement at which it last made headway
        iterations_then = 0
        patience = max(FEW_EQUATIONS / push.domain.equations, 1)
        while push.displacement[-1] < goal:
            if is_exhausted(push.factor[-1], max(push.factor)):
                return _ended(push, Status.OK, End.STRENGTH_LOST)
            if push.displacement[-1] > HEADWAY * milestone:
                milestone = push.displacement[-1]
                iterations_then = push.iterations
            stalled = push.iterations - iterations_then > patience * CRAWL
            if stalled or push.iterations > patience * MOST_ITERATIONS or len(push.moves) > MOST_STEPS:
                return _ended(push, Status.STOPPED, End.CRAWLED)
            end = push.advance(self.step * push.displacement[-1])
            if end is not End.OPEN:
                return _ended(push, Status.STOPPED, end)
        return push.result()


@dataclass(frozen=True, eq=False)
class Cyclic(Analysis):
    """For each of the `amplitudes`, push forward to it, back to its reverse, and forward again, in about `steps`.

    The amplitudes are displacements of the degree of freedom `control`; or, without one, load factors whose elastic
    fᵀu is to be reached. It ends early once the strength has gone. The run has a `Pushover`'s arrays, and `cycle`,
    which numbers each step's loop from 1, and is 0 on the way to it.
    """

    model: Model
    probe: Probe
    forces: Array
    mass: float
    amplitudes: tuple[float, ...]
    steps: int
    control: int | None = None

    starts_from_gravity = True
    revision = STEPPING_REVISION

    def run(self, folder: Path) -> Run:
        push = PushoverStepper(self.model, self.probe, self.forces, self.mass, folder, self.control)
        if not push.begin():
            return NOT_BEGUN
        push.effort = LENIENT
        # The displacement that a unit amplitude stands for, signed so that a positive one goes with the load.
        unit = push.flexibility if self.control is None else np.sign(push.flexibility)
        legs = []  # each with its loop's number, and the displacement that it goes to
        for number, amplitude in enumerate(self.amplitudes, 1):
            legs += [(0, amplitude * unit), (number, -amplitude * unit), (number, amplitude * unit)]

        cycle = [0, 0]
        end = End.OPEN
        for number, goal in legs:
            furthest_yet = abs(goal) > 0.99 * np.abs(push.displacement).max()  # or else it may only be unloading
            end = self._leg(push, goal)
            steps = len(push.displacement)
            cycle = cycle[:steps] + [number] * (steps - len(cycle))
            resistance = push.factor[-1] * np.sign(goal * unit)
            if end is End.OPEN and furthest_yet and is_exhausted(resistance, max(push.factor)):
                end = End.STRENGTH_LOST
            if end is not End.OPEN:
                break
        run = push.result() if end is End.OPEN else _ended(push, Status.STOPPED, end)
        return replace(run, arrays=run.arrays | {"cycle": np.array(cycle)})

    def _leg(self, push: PushoverStepper, goal: float) -> End:
        """Push to the displacement `goal`, in equal steps. Return why it did not get there, if it did not."""
        # A loop is 4 amplitudes long.
        step = max(4 * abs(goal), 2 * abs(goal - push.displacement[-1])) / self.steps
        for _ in range(10 * self.steps):
            left = goal - push.displacement[-1]
            if abs(left) < 0.02 * step:
                return End.OPEN
            steps_left = max(np.ceil(abs(left) / step - 0.1), 1)
            end = push.advance(left / steps_left)
            if end is not End.OPEN:
                return end
            # Where the structure moves ten times as far as its control node says, that node is no measure of it.
            moved = abs(self.forces @ push.shapes[-1] / push.work_per_displacement)
            if moved > 10 * max(np.abs(push.displacement).max(), abs(goal)):
                push.take_back()
                return End.CONTROL_STILL
        return End.NOT_CONVERGED


@dataclass(frozen=True, eq=False)
class Screening(Analysis):
    """Which rows of `forces` leave the model linear up to their load factors `reaches`.

    Most of a large model's modes do, and here they share one factorisation instead of a pushover each. The run has
    the arrays `linear`, and `displacements` and `responses` at the reach, each with a row a pattern.
    """

    model: Model
    probe: Probe
    forces: Array
    reaches: Array

    starts_from_gravity = True

    def run(self, folder: Path) -> Run:
        domain = under_gravity(self.model)
        # Pattern k takes three steps from time 3k: to a thousandth of its reach, to its reach, and back to nothing.
        for k, (forces, reach) in enumerate(zip(self.forces, self.reaches.tolist(), strict=True)):
            times = [3.0 * k + step for step in range(4)]
            factors = [0.0, 1e-3 * reach, reach, 0.0]
            domain.load(forces, "Path", "-time", *times, "-values", *factors)
        recorders = Recorders(domain, self.probe, folder / "r")
        recorders.start()
        domain.record()
        domain.prepare("Static", ("LoadControl", 1.0), ONE_FACTORISATION)

        shapes = np.zeros(self.forces.shape)
        linear = np.zeros(len(self.forces), bool)
        unloaded_rows = np.zeros(len(self.forces), int)  # of the recorders
        loaded_rows = np.zeros(len(self.forces), int)
        for k, forces in enumerate(self.forces):
            domain.ops.setTime(3.0 * k)
            origin = domain.gather("nodeDisp")
            unloaded_rows[k] = domain.recorded - 1
            domain.ops.test("FixedNumIter", 1)
            domain.analyze(1)
            small = domain.gather("nodeDisp") - origin
            domain.ops.test("NormDispIncr", 1e-3 * float(np.linalg.norm(small)), 2)
            if domain.analyze(1):
                shapes[k] = domain.gather("nodeDisp") - origin
                loaded_rows[k] = domain.recorded - 1
                linear[k] = abs(forces @ shapes[k] / (1e3 * forces @ small) - 1) < LINEAR
            domain.ops.setTime(3.0 * k + 2)
            if not domain.analyze(1):
                break
        _, values = recorders.read(domain.recorded)
        responses = values[loaded_rows] - values[unloaded_rows]
        return Run(arrays=dict(linear=linear, displacements=shapes, responses=responses))


def _ended(push: PushoverStepper, status: Status, end: End) -> Run:
    return push.result(status, end, REASONS[end].format(step=len(push.moves), iterations=push.iterations))
