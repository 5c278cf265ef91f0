"""The mass matrix and the lowest modes of a domain, checked before they are believed."""

from typing import NamedTuple

import numpy as np

from ground_motions import InputError
from ground_motions.units import Array
from models.commands import friction_bearings, unloaded_bearings
from models.mesh import Mesh

from .domain import Domain
from .matrices import mass_matrix
from .strategies import LINEAR

ARPACK = "-genBandArpack"  # the iterative solver
LAPACK = "-fullGenLapack"  # the dense one
DENSE_FIRST = 40  # equations, up to which the dense solver is the first choice
DENSE_AT_MOST = 600  # equations, beyond which it is too slow
FEWEST_MODES = 16  # to ask for, since the iterative solver can fail on fewer
TOKEN_MASS = 1e-10  # of the largest mass
MECHANISM = (2 * np.pi / 1e4) ** 2  # the ω² of a period of 10,000 s, under which nothing holds a mode


class Mass:
    """The mass matrix, as `rows`, `columns` and `values`. Making it also gives every degree of freedom a token mass.

    Without those the iterative solver fails past half the modes, and the dense one returns nonsense.
    """

    def __init__(self, domain: Domain, mesh: Mesh) -> None:
        self.rows, self.columns, self.values = mass_matrix(domain, mesh)
        self.free = np.ones(len(mesh.dofs), bool)
        self.free[mesh.support_rows] = False
        on_diagonal = np.where(self.rows == self.columns, self.values, 0)
        diagonal = np.bincount(self.rows, on_diagonal, len(self.free)) * self.free
        if not diagonal.any() or diagonal.min() < 0:
            raise InputError(
                f"The model has {'negative' if diagonal.any() else 'no'} mass where it is free to move. Give its nodes "
                "mass, or its elements a density. If the script builds several models, name one: script.py:function."
            )
        # A rotation's mass is weighed at an arm of one metre, so that the model's units make no difference.
        translation = mesh.dofs[:, 1] < mesh.ndm
        arm_squared = np.where(translation, 1.0, domain.model.metres**-2)
        largest = np.where(translation, diagonal, 0).max() or (diagonal / arm_squared).max()
        self.token = TOKEN_MASS * largest * arm_squared
        for node, part in domain.by_node(domain.gather("nodeMass") + self.token):
            domain.ops.mass(node, *part)

    def __matmul__(self, vector: Array) -> Array:
        return np.bincount(self.rows, self.values * vector[self.columns], len(vector))

    def rank(self, domain: Domain) -> int:
        """An upper bound on the number of modes: the free degrees of freedom that have mass."""
        return min(len(np.unique(self.rows[self.free[self.rows]])), domain.equations)


class _Solution(NamedTuple):
    """What an eigen solver gave, with a row a mode: ω², φ and Mφ."""

    squares: Array
    shapes: Array
    inertia: Array

    @property
    def modal_mass(self) -> Array:
        """φᵀMφ."""
        return np.einsum("ij,ij->i", self.shapes, self.inertia)

    def normalised(self, kept: Array) -> "_Solution":
        """The modes that `kept` marks, with φᵀMφ = 1."""
        size = np.sqrt(self.modal_mass[kept, None])
        return _Solution(self.squares[kept], self.shapes[kept] / size, self.inertia[kept] / size)


def lowest_modes(domain: Domain, mass: Mass, count: int, damping: tuple[float, ...] = ()) -> tuple[Array, Array]:
    """ω² and the mass-normalised shapes, a row each, of up to `count` modes. They are given their `damping` ratios.

    Each solver is tried in turn, until one gives modes that all pass the checks. Otherwise the longest run of sound
    modes serves.
    """
    count = min(count, mass.rank(domain))
    if domain.penalised:
        count = min(count, domain.equations - 1)
    solvers = _solvers(domain, count)
    if not solvers:
        raise InputError(f"{count} modes of a model of {domain.equations} equations are too many. Ask for fewer.")

    best = (np.empty(0), np.empty(0))
    fault = "The model has no valid modes, so it may be a mechanism. Check its supports and connections."
    for solver in solvers:
        found = _solve(domain, mass, solver, count)
        if found is None:
            continue
        real = found.modal_mass > 1e3 * (found.shapes**2 @ mass.token)  # the others move only token masses
        loose = found.squares < MECHANISM
        if loose.any():
            fault = _mechanism(domain, found.shapes[loose.argmax()])
            # The dense solver is to be believed, but for the sign of a constrained node's massless modes.
            if solver == LAPACK and (loose & (real | (found.squares > -1e6))).any():
                raise _no_modes(domain, fault)
        if loose.any() or not real.any():
            continue
        stiffest = 1e5 if domain.penalised else 1e9  # times the lowest ω²; beyond lie penalties and token masses
        real &= found.squares < stiffest * found.squares[real].min()
        if damping:  # OpenSees takes these only straight after `eigen`, and assumes that φᵀMφ is 1
            domain.ops.modalDampingQ(*(real / np.where(real, found.modal_mass, 1) * damping[:count]).tolist())

        modes = found.normalised(real)
        overlap = np.abs(np.tril(modes.shapes @ modes.inertia.T, -1)).max(axis=1)  # with any lower mode
        if overlap.max() > 1e-4 and solver != solvers[-1]:
            continue
        # A bearing's tangent is slightly unsymmetric, and a nonlinear shell's high modes may fail: keep those before.
        sound = np.logical_and.accumulate((overlap < 1e-2) & _are_modes(domain, modes))
        if sound.sum() > len(best[0]):
            best = (modes.squares[sound], modes.shapes[sound])
        if sound.all():
            break
    if not len(best[0]):
        raise _no_modes(domain, fault)
    return best


def _solvers(domain: Domain, count: int) -> list[str]:
    """The solvers that can find `count` modes of the domain, in the order in which to try them."""
    if domain.penalised:  # the dense solver takes penalties for masses
        return [ARPACK]
    size = domain.equations
    able = {ARPACK: size > count + 1, LAPACK: size <= DENSE_AT_MOST}
    order = (LAPACK, ARPACK) if size <= DENSE_FIRST else (ARPACK, LAPACK)
    return [solver for solver in order if able[solver]]


def _solve(domain: Domain, mass: Mass, solver: str, count: int) -> _Solution | None:
    """One solver's `count` modes, or None if it fails."""
    domain.choose_solver(definite=True)
    try:
        squares = np.atleast_1d(domain.ops.eigen(solver, count)).astype(float)
    except domain.ops.OpenSeesError:
        return None
    shapes = np.array([domain.gather("nodeEigenvector", mode) for mode in range(1, count + 1)])
    if not (np.isfinite(shapes).all() and np.isfinite(squares).all()):
        return None
    return _Solution(squares, shapes, np.array([mass @ shape for shape in shapes]))


def _no_modes(domain: Domain, fault: str) -> InputError:
    """The error for a model with this `fault`. Bearings with no weight on them are a likelier cause than its members."""
    commands = domain.model.commands
    if unloaded := unloaded_bearings(commands):
        return InputError(f"The model has no valid modes. {unloaded}")
    if friction_bearings(commands):
        fault += " Check too that each friction bearing carries weight, without which it has no stiffness."
    return InputError(fault)


def _mechanism(domain: Domain, shape: Array) -> str:
    """The message for a mode of this `shape` that has no stiffness."""
    node, dof = domain.dofs[np.abs(shape).argmax()]
    return (
        f"The model is a mechanism, or buckles under its gravity loads: nothing holds degree of freedom {dof + 1} of "
        f"node {node}. Check the supports, releases and connections there."
    )


def _are_modes(domain: Domain, modes: _Solution) -> Array:
    """Which of the `modes` have K⁻¹Mφ = φ/ω², to 2%. Solvers have returned wrong pairs with only a warning.

    One linear solve tests them all: it applies the loads that should give each its `amplitudes`, which are far too
    small to yield anything, and then reads those back.
    """
    squares, shapes, inertia = modes
    amplitudes = 1e-7 / domain.model.metres / np.abs(shapes).max() / np.sqrt(squares / squares.min())
    start = domain.gather("nodeDisp")
    pattern = domain.load((amplitudes * squares) @ inertia, "Constant")
    domain.prepare("Static", ("LoadControl", 1.0), LINEAR)
    solved = domain.analyze(1)
    found = inertia @ (domain.gather("nodeDisp") - start)
    domain.ops.remove("loadPattern", pattern)
    domain.analyze(1)
    domain.ops.setTime(0.0)
    return solved & np.isclose(found, amplitudes, rtol=0.02, atol=0)
