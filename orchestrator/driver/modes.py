"""The mass matrix and the lowest modes of a domain, checked before they are believed."""

import numpy as np

from ground_motions import InputError
from ground_motions.units import Array
from models.mesh import Mesh

from .domain import LINEAR, Domain
from .matrices import mass_matrix

TOKEN = 1e-10  # of the largest mass
DENSE = 600  # the most equations that the dense solver may take
FEWEST = 16  # modes to ask for; the iterative solver can fail on fewer
ARPACK, LAPACK = "-genBandArpack", "-fullGenLapack"


class Mass:
    """The mass matrix. Making it also gives every degree of freedom of the domain a token mass.

    Without those the iterative solver fails past half the modes, and the dense one returns nonsense.
    """

    def __init__(self, domain: Domain, mesh: Mesh) -> None:
        self.rows, self.columns, self.values = mass_matrix(domain, mesh)
        self.free = np.ones(len(mesh.dofs), bool)
        self.free[[mesh.row[node, dof] for node, dof in mesh.supports.tolist()]] = False
        diagonal = np.bincount(self.rows, self.values * (self.rows == self.columns), len(self.free)) * self.free
        if not diagonal.any() or diagonal.min() < 0:
            raise InputError(
                f"The model has {'negative' if diagonal.any() else 'no'} mass where it is free to move. Give its nodes "
                "mass, or its elements a density. If the script builds several models, name one: script.py:function."
            )
        # A rotation's mass is weighed at an arm of one metre, so that the model's units make no difference.
        arm = np.where(mesh.dofs[:, 1] < mesh.ndm, 1.0, domain.model.metres**-2)
        masses = np.where(mesh.dofs[:, 1] < mesh.ndm, diagonal, 0)
        self.token = TOKEN * (masses.max() or (diagonal / arm).max()) * arm
        for node, part in domain.by_node(domain.gather("nodeMass") + self.token):
            domain.ops.mass(node, *part)

    def __matmul__(self, vector: Array) -> Array:
        return np.bincount(self.rows, self.values * vector[self.columns], len(vector))

    def rank(self, domain: Domain) -> int:
        """No fewer than the modes that exist."""
        return min(len(np.unique(self.rows[self.free[self.rows]])), domain.equations)


def lowest_modes(domain: Domain, mass: Mass, count: int, damping: tuple[float, ...] = ()) -> tuple[Array, Array]:
    """ω² and mass-normalised shapes of up to `count` modes, which are given their modal `damping` ratios if any."""
    count, size = min(count, mass.rank(domain)), domain.equations
    if domain.penalised:  # the dense solver takes penalties for masses
        count, solvers = min(count, size - 1), [ARPACK]
    else:
        solvers = ([ARPACK] * (size > count + 1) + [LAPACK] * (size <= DENSE))[:: 1 if size > 40 else -1]
    best = np.empty(0), np.empty(0)
    fault = "The model has no valid modes, so it may be a mechanism. Check its supports and connections."
    for solver in solvers:
        domain.choose_solver(definite=True)
        try:
            squares = np.atleast_1d(domain.ops.eigen(solver, count)).astype(float)
        except domain.ops.OpenSeesError:
            continue
        shapes = np.array([domain.gather("nodeEigenvector", mode) for mode in range(1, count + 1)])
        if not (np.isfinite(shapes).all() and np.isfinite(squares).all()):
            continue
        inertia = np.array([mass @ shape for shape in shapes])
        modal = np.einsum("ij,ij->i", shapes, inertia)
        real = modal > 1e3 * (shapes**2 @ mass.token)
        loose = squares < (2 * np.pi / 1e4) ** 2
        if loose.any():
            node, dof = domain.dofs[np.abs(shapes[loose.argmax()]).argmax()]
            fault = (
                f"The model is a mechanism, or buckles under its gravity loads: nothing holds degree of freedom "
                f"{dof + 1} of node {node}. Check the supports, releases and connections there."
            )
            # The dense solver is to be believed, but for the sign of a constrained node's massless modes.
            if solver == LAPACK and (loose & (real | (squares > -1e6))).any():
                raise InputError(fault)
        if loose.any() or not real.any():
            continue
        real &= (
            squares < (1e5 if domain.penalised else 1e9) * squares[real].min()
        )  # beyond lie penalties and tokens
        if damping:  # OpenSees takes these only straight after `eigen`, and assumes that φᵀMφ is 1
            domain.ops.modalDampingQ(*(real / np.where(real, modal, 1) * damping[:count]).tolist())
        size_of = np.sqrt(modal[real, None])
        squares, shapes, inertia = squares[real], shapes[real] / size_of, inertia[real] / size_of
        skew = np.abs(np.tril(shapes @ inertia.T, -1)).max(axis=1)
        if skew.max() > 1e-4 and solver != solvers[-1]:
            continue
        # A bearing's tangent is slightly unsymmetric, and a nonlinear shell's high modes may fail: keep those before.
        good = np.logical_and.accumulate((skew < 1e-2) & _are_modes(domain, squares, shapes, inertia))
        best = max(best, (squares[good], shapes[good]), key=lambda modes: len(modes[0]))
        if good.all():
            break
    if len(best[0]):
        return best
    if not solvers:
        raise InputError(f"{count} modes of a model of {size} equations are too many. Ask for fewer.")
    raise InputError(fault)


def _are_modes(domain: Domain, squares: Array, shapes: Array, inertia: Array) -> Array:
    """Which have K⁻¹Mφ = φ/ω². Solvers have returned wrong pairs with only a warning."""
    # One linear solve tests them all, with loads far too small to yield anything.
    weights = 1e-7 / domain.model.metres / np.abs(shapes).max() / np.sqrt(squares / squares.min())
    start = domain.gather("nodeDisp")
    pattern = domain.load((weights * squares) @ inertia, "Constant")
    domain.prepare("Static", ("LoadControl", 1.0), LINEAR)
    solved = domain.analyze(1)
    found = inertia @ (domain.gather("nodeDisp") - start)
    domain.ops.remove("loadPattern", pattern)
    domain.analyze(1)
    domain.ops.setTime(0.0)
    return solved & np.isclose(found, weights, rtol=0.02, atol=0)
