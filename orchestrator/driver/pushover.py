"""Pushovers: one way, to and fro, and of a large model's many linear modes at once."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ground_motions.units import Array
from models import Model

from .analysis import Analysis, Run
from .domain import LARGE
from .push import ONE_FACTORISATION, Push
from .recorders import Probe, Recorders
from .standing import standing

MOST_STEPS = 4000
LINEAR, DEAR = (
    1e-4,
    10,
)  # the loss of secant stiffness that counts as none; the iterations that make factorising dear


@dataclass(frozen=True, eq=False)
class Pushover(Analysis):
    """Push with a load factor times `forces`, until fᵀu is what the factor `reach` would give if all stayed elastic.

    Steps double while the model is linear, and then grow by the fraction `step`. They do not depend on `reach`, so
    a longer pushover repeats a shorter one exactly. `mass` is fᵀM⁻¹f, which the forces accelerate.
    """

    model: Model
    probe: Probe
    forces: Array
    mass: float
    reach: float
    step: float
    stands = True

    def run(self, folder: Path) -> Run:
        push = Push(self.model, self.probe, self.forces, self.mass, folder)
        if not push.begin():
            return Run("failed", message="The first step did not converge.")
        end = self.reach * push.flexibility
        push.glide(end, 2.0, 3, LINEAR)
        if push.domain.equations > LARGE and push.domain.costs.factorising > DEAR and push.work[-1] < end:
            push.glide(end, 1 + 3 * self.step, 100, 0.2)
        while push.work[-1] < end and push.factor[-1] > 1e-3 * max(push.factor):
            if len(push.moves) > MOST_STEPS or not push.advance(self.step * push.work[-1]):
                return push.result("stopped", f"The pushover did not converge beyond step {len(push.moves)}.")
        return push.result("ok", "The structure lost all its strength." if push.work[-1] < end else "")


@dataclass(frozen=True, eq=False)
class Cyclic(Analysis):
    """For each of the `amplitudes`, push forward to it, back to its reverse, and forward again, in about `steps`.

    They are displacements of the `control` row; or, without one, load factors whose elastic fᵀu is to be reached.
    `cycle` numbers each step's loop from 1, and is 0 on the way to it. It ends early once the strength has gone.
    """

    model: Model
    probe: Probe
    forces: Array
    mass: float
    amplitudes: tuple[float, ...]
    steps: int
    control: int | None = None
    stands = True

    def run(self, folder: Path) -> Run:
        push = Push(self.model, self.probe, self.forces, self.mass, folder, self.control)
        if not push.begin():
            return Run("failed", message="The first step did not converge.")
        push.lenient, cycle, ending = True, [0, 0], ("ok", "")
        size = push.flexibility if self.control is None else np.sign(push.flexibility)
        legs = [
            (n * (leg > 0), sign * a * size)
            for n, a in enumerate(self.amplitudes, 1)
            for leg, sign in enumerate((1, -1, 1))
        ]
        for number, goal in legs:
            furthest = abs(goal) > 0.99 * np.abs(push.work).max()  # short of that, it may only be unloading
            fault = self._leg(push, goal)
            cycle = (cycle + [number] * len(push.work))[: len(push.work)]
            if not fault and furthest and push.factor[-1] * np.sign(goal * size) < 1e-3 * max(push.factor):
                fault = "The structure lost all its strength."
            if fault:
                ending = "stopped", fault
                break
        run = push.result(*ending)
        return Run(run.status, run.arrays | {"cycle": np.array(cycle)}, run.retries, run.message)

    def _leg(self, push: Push, goal: float) -> str:
        """Why it did not get to `goal`, if it did not."""
        step = max(4 * abs(goal), 2 * abs(goal - push.work[-1])) / self.steps
        elastic = self.forces @ push.shapes[1] / push.work[1]
        for _ in range(10 * self.steps):
            if abs(left := goal - push.work[-1]) < 0.02 * step:
                return ""
            if not push.advance(left / np.ceil(abs(left) / step - 0.1) if abs(left) > 0.2 * step else left):
                break
            if abs(self.forces @ push.shapes[-1] / elastic) > 10 * max(np.abs(push.work).max(), abs(goal)):
                push.take_back()
                return "The control node hardly moves under this pattern. Choose another with --control."
        return f"The pushover did not converge beyond step {len(push.moves)}."


@dataclass(frozen=True, eq=False)
class Screening(Analysis):
    """Which rows of `forces` leave the model linear up to their `reaches`, and the responses there.

    Most of a large model's modes do, and here they share one factorisation instead of a pushover each.
    """

    model: Model
    probe: Probe
    forces: Array
    reaches: Array
    stands = True

    def run(self, folder: Path) -> Run:
        domain, count = standing(self.model), len(self.forces)
        for k, (forces, reach) in enumerate(zip(self.forces, self.reaches.tolist(), strict=True)):
            times = 3 * k, 3 * k + 1, 3 * k + 2, 3 * k + 3
            domain.load(forces, "Path", "-time", *map(float, times), "-values", 0.0, 1e-3 * reach, reach, 0.0)
        recorders = Recorders(domain, self.probe, folder / "r")
        recorders.start()
        domain.record()
        domain.prepare("Static", ("LoadControl", 1.0), ONE_FACTORISATION)
        shapes, rows, linear = np.zeros(self.forces.shape), np.zeros((count, 2), int), np.zeros(count, bool)
        for k, forces in enumerate(self.forces):
            domain.ops.setTime(3.0 * k)
            origin, rows[k, 0] = domain.gather("nodeDisp"), domain.recorded - 1
            domain.ops.test("FixedNumIter", 1)
            domain.analyze(1)
            small = domain.gather("nodeDisp") - origin
            domain.ops.test("NormDispIncr", 1e-3 * float(np.linalg.norm(small)), 2)
            if domain.analyze(1):
                shapes[k], rows[k, 1] = domain.gather("nodeDisp") - origin, domain.recorded - 1
                linear[k] = abs(forces @ shapes[k] / (1e3 * forces @ small) - 1) < LINEAR
            domain.ops.setTime(3.0 * k + 2)
            if not domain.analyze(1):
                break
        values = recorders.read(domain.recorded)[1]
        return Run(
            arrays=dict(linear=linear, displacements=shapes, responses=values[rows[:, 1]] - values[rows[:, 0]])
        )
