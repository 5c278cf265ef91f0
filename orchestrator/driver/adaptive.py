"""Displacement-based adaptive pushover (Antoniou and Pinho 2004)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ground_motions.units import Array
from models import Model

from ..post.outcomes import End, Status
from .analysis import Analysis, Run
from .domain import Domain
from .gravity_cache import under_gravity
from .modes import ARPACK, DENSE_AT_MOST, DENSE_FIRST, FEWEST_MODES, LAPACK, Mass
from .pushover import REASONS
from .recorders import Probe, Recorders

RIGID = 1e5  # the springs that impose the floors' displacements, over the whole structure's elastic stiffness


@dataclass(frozen=True, eq=False, kw_only=True)
class Adaptive(Analysis):
    """Impose displacements on the `floors` along `axis`, in the shape that the tangent's modes call for at each step.

    The run has the arrays `displacements`, `responses`, and the `forces` on the floors, each with a row a step.

    Attributes:
        influence: Mι.
        periods: those at which the displacement spectrum has the ordinates `sd`.
        stiffness: the structure's elastic stiffness, roughly.
        increments: how far the roof moves at each step.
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

    starts_from_gravity = True

    def run(self, folder: Path) -> Run:
        domain = under_gravity(self.model)
        mesh = domain.mesh()
        recorders = Recorders(domain, self.probe, folder / "r")
        mass = Mass(domain, mesh)
        origin = domain.gather("nodeDisp")
        rows = [mesh.row[node, self.axis] for node in self.floors]
        recorders.start()
        domain.record()

        displacements = [0 * origin]
        forces = [np.zeros(len(rows))]
        recorded = [0]  # each step's row in the recorders
        shape = None
        for increment in self.increments.tolist():
            current = self._shape(domain, mass, rows)
            if current is not None:  # the last shape serves once a mode has no stiffness
                shape = current
            held = None if shape is None else self._impose(domain, rows, forces[-1], increment * shape)
            if held is None:
                break
            displacements.append(domain.gather("nodeDisp") - origin)
            forces.append(held)
            recorded.append(domain.recorded - 1)

        _, responses = recorders.read(recorded[-1] + 1)
        arrays = dict(
            displacements=np.array(displacements), forces=np.array(forces), responses=responses[recorded]
        )
        steps = len(displacements) - 1
        if steps == len(self.increments):
            return Run(arrays=arrays)
        return Run(
            Status.STOPPED, arrays, reason=REASONS[End.NOT_CONVERGED].format(step=steps), end=End.NOT_CONVERGED
        )

    def _shape(self, domain: Domain, mass: Mass, rows: list[int]) -> Array | None:
        """The floors' displacements, with the roof's as 1; or None if the tangent has no sound modes.

        They are the storeys' drifts by SRSS of the tangent's modes, summed upwards. `rows` are the floors' own.
        """
        count = min(max(len(rows) + 3, FEWEST_MODES), mass.rank(domain))
        dense = domain.equations <= min(max(DENSE_FIRST, count + 1), DENSE_AT_MOST) and not domain.penalised
        most = domain.equations if dense else domain.equations - 1
        domain.choose_solver()
        try:
            squares = np.atleast_1d(domain.ops.eigen(LAPACK if dense else ARPACK, min(count, most)))
        except domain.ops.OpenSeesError:
            return None
        if not (squares > 0).all():
            return None
        modes = np.array([domain.gather("nodeEigenvector", number) for number in range(1, len(squares) + 1)])
        modal_mass = np.array([mode @ (mass @ mode) + mode**2 @ mass.token for mode in modes])
        sd = np.interp(2 * np.pi / np.sqrt(squares), self.periods, self.sd)
        amplitude = modes @ self.influence / modal_mass * sd
        drifts = np.linalg.norm(amplitude[:, None] * np.diff(modes[:, rows], prepend=0), axis=0)
        floors = np.cumsum(drifts)
        return floors / floors[-1] if np.isfinite(floors).all() and floors[-1] > 0 else None

    def _impose(self, domain: Domain, rows: list[int], forces: Array, moves: Array) -> Array | None:
        """The forces on the floors, which were `forces`, once they have made these `moves`; or None if the step fails.

        Stiff springs to the ground hold the floors for the one step, so that the modes can be found with them free.
        """
        ops = domain.ops
        spring = RIGID * self.stiffness
        tags = [next(domain.tags) for _ in rows]
        loads = np.zeros(len(domain.dofs))
        loads[rows] = forces + spring * moves
        pattern = domain.load(loads, "Constant")
        for tag, node in zip(tags, self.floors, strict=True):
            ops.model("basic", "-ndm", len(ops.nodeCoord(node)), "-ndf", domain.ndf[node])
            ops.node(tag, *ops.nodeCoord(node))
            ops.fix(tag, *[1] * domain.ndf[node])
            ops.uniaxialMaterial("Elastic", tag, spring)
            ops.element("zeroLength", tag, tag, node, "-mat", tag, "-dir", self.axis + 1)

        converged = domain.step_to("Static", ops.getTime() + 1)
        held = loads[rows] - [ops.basicForce(tag)[0] for tag in tags]

        for tag, node in zip(tags, self.floors, strict=True):
            ops.remove("element", tag)
            for dof in range(domain.ndf[node]):
                ops.remove("sp", tag, dof + 1)
            ops.remove("node", tag)
        ops.remove("loadPattern", pattern)
        return held if converged else None
