"""Linear static responses, and the stress-strain laws of materials."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ground_motions.units import Array
from models import Model

from ..post.outcomes import Status
from .analysis import Analysis, Run
from .domain import Domain
from .gravity_cache import under_gravity
from .recorders import Probe, Recorders
from .strategies import NEWTON


@dataclass(frozen=True, eq=False)
class Static(Analysis):
    """The responses under gravity, and their change under each row of `forces`, which must be too small to yield.

    The run has the arrays `gravity`, and `responses` with a row a load.
    """

    model: Model
    probe: Probe
    forces: Array

    starts_from_gravity = True

    def run(self, folder: Path) -> Run:
        domain = under_gravity(self.model)
        count = len(self.forces)
        recorders = Recorders(domain, self.probe, folder / "r")
        for step, forces in enumerate(self.forces, 1):  # each acts at its own step alone
            domain.load(forces, "Path", "-dt", 1.0, "-values", *np.eye(count + 2)[step].tolist())
        recorders.start()
        domain.record()
        for step, forces in enumerate(self.forces, 1):
            domain.prepare("Static", ("LoadControl", 1.0), NEWTON, unbalance=1e-7 * float(np.linalg.norm(forces)))
            if not domain.analyze(1) and not domain.step_to("Static", step):
                return Run(Status.FAILED, reason="A static analysis under a very small load did not converge.")
        time, values = recorders.read(count + 1)
        values = values[np.abs(time - time.round()) < 1e-9]  # without the parts of a retried step
        return Run(arrays={"gravity": values[0], "responses": values[1:] - values[0]})


@dataclass(frozen=True, eq=False)
class StressLaw(Analysis):
    """The stress that each of the `materials` reaches at the strain that would give `stresses` if it stayed elastic."""

    model: Model
    materials: Array
    stresses: Array

    def run(self, folder: Path) -> Run:
        ops = Domain(self.model).ops
        reached = np.zeros(len(self.stresses))
        for material in np.unique(self.materials).tolist():
            ops.testUniaxialMaterial(material)
            modulus = ops.getTangent()
            own = np.flatnonzero(self.materials == material)
            peak = 0.0
            # A material remembers, so it is strained one way only.
            for index in own[np.argsort(self.stresses[own])]:
                ops.setStrain(float(self.stresses[index] / modulus) if modulus else 0.0)
                peak = max(peak, abs(ops.getStress()))
                reached[index] = peak
        return Run(arrays={"stresses": reached})
