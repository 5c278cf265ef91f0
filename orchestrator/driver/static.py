"""Linear static responses, and the stress-strain laws of materials."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ground_motions.units import Array
from models import Model

from .analysis import Analysis, Run
from .domain import LADDER, Domain
from .recorders import Probe, Recorders
from .standing import standing


@dataclass(frozen=True, eq=False)
class Static(Analysis):
    """The responses under gravity, and their change under each row of `forces`, which must be too small to yield."""

    model: Model
    probe: Probe
    forces: Array
    stands = True

    def run(self, folder: Path) -> Run:
        domain, count = standing(self.model), len(self.forces)
        recorders = Recorders(domain, self.probe, folder / "r")
        for step, forces in enumerate(self.forces, 1):  # each acts at its own step alone
            domain.load(forces, "Path", "-dt", 1.0, "-values", *np.eye(count + 2)[step].tolist())
        recorders.start()
        domain.record()
        for step, forces in enumerate(self.forces, 1):
            domain.prepare("Static", ("LoadControl", 1.0), LADDER[0], 1e-7 * float(np.linalg.norm(forces)))
            if not domain.analyze(1) and not domain.climb("Static", step):
                return Run("failed", message="A static analysis under a very small load did not converge.")
        time, values = recorders.read(count + 1)
        values = values[np.abs(time - time.round()) < 1e-9]
        return Run(arrays={"gravity": values[0], "responses": values[1:] - values[0]})


@dataclass(frozen=True, eq=False)
class StressLaw(Analysis):
    """The stress that each of the `materials` reaches at the strain that would give `stresses` if it stayed elastic."""

    model: Model
    materials: Array
    stresses: Array

    def run(self, folder: Path) -> Run:
        ops, reached = Domain(self.model).ops, np.zeros(len(self.stresses))
        for material in np.unique(self.materials).tolist():
            ops.testUniaxialMaterial(material)
            modulus = ops.getTangent()
            mine = np.flatnonzero(self.materials == material)
            peak = 0.0
            # A material remembers, so it is strained one way only.
            for index in mine[np.argsort(self.stresses[mine])]:
                ops.setStrain(float(self.stresses[index] / modulus) if modulus else 0.0)
                reached[index] = peak = max(peak, abs(ops.getStress()))
        return Run(arrays={"stresses": reached})
