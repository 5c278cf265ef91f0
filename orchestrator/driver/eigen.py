"""Eigen analysis, from the gravity state."""

from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from ground_motions import InputError
from ground_motions.units import Array
from models import Model
from models.commands import Command
from models.mesh import Mesh

from .analysis import Analysis, AnalysisError, Run
from .domain import Domain, Strategy
from .matrices import mass_matrix, products

TOKEN = 1e-10  # of the largest mass
DENSE = 600  # the most equations that the dense solver may take


@dataclass(frozen=True, eq=False)
class Eigen(Analysis):
    """Up to `count` modes, the mesh and the mass matrix; and ΦᵀCΦ under the `damping` commands, as it really acts."""

    model: Model
    count: int
    damping: tuple[Command, ...]

    def run(self, folder: Path) -> Run:
        domain = Domain(self.model)
        mesh = domain.mesh()
        mass = Mass(domain, mesh)
        squares, shapes = lowest_modes(domain, mass, self.count)
        for name, *arguments in self.damping:
            getattr(domain.ops, name)(*arguments)
        real = np.isfinite(squares)
        arrays = {item.name: getattr(mesh, item.name) for item in fields(mesh)} | {
            "mass_index": np.array([mass.rows, mass.columns]),
            "mass": mass.values,
            "omega": np.sqrt(squares[real]),
            "shapes": shapes[real],
            "damping": shapes[real] @ products(domain, "setNodeVel", shapes[real]).T,
            "complete": np.array(real.sum() < self.count or real.sum() >= mass.rank(domain)),
            "tangled": np.array(domain.tangled, int),
        }
        return Run(arrays=arrays)


class Mass:
    """The mass matrix. Making it also gives every degree of freedom of the domain a token mass.

    Without those the iterative solver fails past half the modes, and the dense one returns nonsense.
    """

    def __init__(self, domain: Domain, mesh: Mesh) -> None:
        self.rows, self.columns, self.values = mass_matrix(domain, mesh)
        self.free = np.ones(len(mesh.dofs), bool)
        self.free[[mesh.row[node, dof] for node, dof in mesh.supports.tolist()]] = False
        diagonal = self.values[(self.rows == self.columns) & self.free[self.rows]]
        if not diagonal.size or diagonal.min() < 0:
            raise InputError(
                f"The model has {'negative' if diagonal.size else 'no'} mass where it is free to move. Give its nodes "
                "mass with `mass`, or its elements a density."
            )
        self.token = TOKEN * diagonal.max()
        for node, part in domain.by_node(domain.gather("nodeMass") + self.token):
            domain.ops.mass(node, *part)

    def __matmul__(self, vector: Array) -> Array:
        return np.bincount(self.rows, self.values * vector[self.columns], len(vector))

    def rank(self, domain: Domain) -> int:
        """No fewer than the modes that exist."""
        return min(len(np.unique(self.rows[self.free[self.rows]])), domain.equations)


def lowest_modes(domain: Domain, mass: Mass, count: int) -> tuple[Array, Array]:
    """ω² and mass-normalised shapes, as the domain now holds them. ω² is infinite for a mode of token masses."""
    count = min(count, mass.rank(domain))
    solvers = ["-genBandArpack"] * (40 < domain.equations > count + 1) + ["-fullGenLapack"] * (
        domain.equations <= DENSE
    )
    for solver in solvers:
        domain.choose_solver(definite=True)
        try:
            squares = np.atleast_1d(domain.ops.eigen(solver, count)).astype(float)
        except domain.ops.OpenSeesError:
            continue
        shapes = np.array([domain.gather("nodeEigenvector", mode) for mode in range(1, count + 1)])
        inertia = np.array([mass @ shape for shape in shapes])
        modal = np.einsum("ij,ij->i", shapes, inertia)
        if not (np.isfinite(shapes).all() and np.isfinite(squares).all()):
            continue
        real = modal > 1e3 * mass.token * (shapes**2).sum(axis=1)
        loose = squares < (2 * np.pi / 1e4) ** 2
        if loose.any() and solver == solvers[-1]:
            node, dof = domain.dofs[np.abs(shapes[loose.argmax()]).argmax()]
            raise InputError(
                f"The model is a mechanism, or buckles under its gravity loads: nothing holds degree of freedom "
                f"{dof + 1} of node {node}. Check the supports, releases and connections there."
            )
        if loose.any() or not real.any():
            continue
        real &= squares < 1e9 * squares[real].min()
        shapes[real] /= np.sqrt(modal[real, None])
        if _are_modes(domain, squares[real], shapes[real], inertia[real] / np.sqrt(modal[real, None])):
            return np.where(real, squares, np.inf), shapes
    if not solvers:
        raise InputError(f"{count} modes of a model of {domain.equations} equations are too many. Ask for fewer.")
    raise AnalysisError(
        "No valid modes were found. The model may be a mechanism: check its supports and connections."
    )


def _are_modes(domain: Domain, squares: Array, shapes: Array, inertia: Array) -> bool:
    """Whether they are orthogonal, and K⁻¹Mφ = φ/ω². Solvers have returned wrong pairs with only a warning."""
    if not np.allclose(shapes @ inertia.T, np.eye(len(shapes)), atol=1e-4):
        return False
    # One linear solve tests them all, with loads far too small to yield anything.
    weights = 1e-7 / domain.model.metres / np.abs(shapes).max() / np.sqrt(squares / squares.min())
    ops, start = domain.ops, domain.gather("nodeDisp")
    pattern = domain.load((weights * squares) @ inertia, "Constant")
    domain.prepare("Static", ("LoadControl", 0.0), Strategy(1, ("Linear",), 1))
    solved = ops.analyze(1) == 0
    found = inertia @ (domain.gather("nodeDisp") - start)
    ops.remove("loadPattern", pattern)
    ops.analyze(1)
    return bool(solved and np.allclose(found, weights, rtol=0.02, atol=0))
