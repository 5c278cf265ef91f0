"""Displacement-based adaptive pushover (Antoniou and Pinho 2004)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ground_motions.units import Array
from models import Model

from .analysis import Analysis, Run
from .domain import Domain
from .modes import ARPACK, DENSE, FEWEST, LAPACK, Mass
from .recorders import Probe, Recorders
from .standing import standing

RIGID = 1e5  # the springs that impose the floors' displacements, over the whole structure's elastic stiffness


@dataclass(frozen=True, eq=False)
class Adaptive(Analysis):
    """Impose displacements on the `floors` along `axis`, in the shape that the tangent's modes call for at each step.

    The roof moves by each of the `increments` in turn. The spectrum is `sd` at `periods`, `influence` is Mι, and
    `stiffness` is the structure's elastic one, roughly. `forces` in the result are those on the floors.
    """

    model: Model
    probe: Probe
    floors: tuple[int, ...]
    axis: int
    influence: Array
    periods: Array
    sd: Array
    stiffness: float
    increments: Array
    stands = True

    def run(self, folder: Path) -> Run:
        domain = standing(self.model)
        mesh, recorders = domain.mesh(), Recorders(domain, self.probe, folder / "r")
        mass, origin = Mass(domain, mesh), domain.gather("nodeDisp")
        rows = [mesh.row[node, self.axis] for node in self.floors]
        recorders.start()
        domain.record()
        shapes, forces, kept, shape = [0 * origin], [np.zeros(len(rows))], [0], None
        for increment in self.increments.tolist():
            found = self._shape(domain, mass, rows)
            shape = shape if found is None else found  # the last one serves once a mode has no stiffness
            if shape is None or not (pull := self._impose(domain, rows, forces[-1], increment * shape)).size:
                break
            shapes.append(domain.gather("nodeDisp") - origin)
            forces.append(pull)
            kept.append(domain.recorded - 1)
        responses = recorders.read(kept[-1] + 1)[1][kept]
        arrays = dict(displacements=np.array(shapes), forces=np.array(forces), responses=responses)
        if len(shapes) > len(self.increments):
            return Run(arrays=arrays)
        return Run("stopped", arrays, message=f"The pushover did not converge beyond step {len(shapes) - 1}.")

    def _shape(self, domain: Domain, mass: Mass, rows: list[int]) -> Array | None:
        """The storeys' drifts by SRSS of the tangent's modes, summed upwards, with the roof's as 1."""
        count = min(max(len(rows) + 3, FEWEST), mass.rank(domain))
        dense = domain.equations <= min(max(40, count + 1), DENSE) and not domain.penalised
        domain.choose_solver()
        try:
            squares = np.atleast_1d(
                domain.ops.eigen(LAPACK if dense else ARPACK, min(count, domain.equations - (not dense)))
            )
        except domain.ops.OpenSeesError:
            return None
        if not (squares > 0).all():
            return None
        modes = np.array([domain.gather("nodeEigenvector", number) for number in range(1, len(squares) + 1)])
        modal = np.array([mode @ (mass @ mode) + mode**2 @ mass.token for mode in modes])
        amplitude = modes @ self.influence / modal * np.interp(2 * np.pi / np.sqrt(squares), self.periods, self.sd)
        total = np.cumsum(np.linalg.norm(amplitude[:, None] * np.diff(modes[:, rows], prepend=0), axis=0))
        return total / total[-1] if np.isfinite(total).all() and total[-1] > 0 else None

    def _impose(self, domain: Domain, rows: list[int], forces: Array, moves: Array) -> Array:
        """The forces on the floors once they have made these `moves`; or none, if the step fails.

        Stiff springs to the ground hold the floors for the one step, so that the modes can be found with them free.
        """
        ops, spring, tags = domain.ops, RIGID * self.stiffness, [next(domain.tags) for _ in rows]
        loads = np.zeros(len(domain.dofs))
        loads[rows] = forces + spring * moves
        pattern = domain.load(loads, "Constant")
        for tag, node in zip(tags, self.floors, strict=True):
            ops.model("basic", "-ndm", len(ops.nodeCoord(node)), "-ndf", domain.ndf[node])
            ops.node(tag, *ops.nodeCoord(node))
            ops.fix(tag, *[1] * domain.ndf[node])
            ops.uniaxialMaterial("Elastic", tag, spring)
            ops.element("zeroLength", tag, tag, node, "-mat", tag, "-dir", self.axis + 1)
        converged = domain.climb("Static", ops.getTime() + 1)
        pull = loads[rows] - [ops.basicForce(tag)[0] for tag in tags]
        for tag, node in zip(tags, self.floors, strict=True):
            domain.run(
                [("remove", "element", tag), *(("remove", "sp", tag, dof + 1) for dof in range(domain.ndf[node]))]
            )
            ops.remove("node", tag)
        ops.remove("loadPattern", pattern)
        return pull if converged else np.zeros(0)
