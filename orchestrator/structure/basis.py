"""What a reduced model takes from the elastic structure: its modes, their damping, and the forces in its members."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ground_motions.units import Array
from models.floors import find_floors
from models.forces import FORCES
from models.mesh import Mesh
from models.responses import AXES, Term

from ..driver.recorders import Probe
from ..driver.static import Static
from ..post.modes import Mode
from .dynamics import Dynamics
from .structure import Structure

# The first four were calibrated on the benchmark buildings.
MOST_MODES = 30
LEAST_SHARE = 0.02  # of the energy norm in some test, with which a mode is kept
MASS_WORTH = 5  # a mode's mass ratio counts this many times as much as that share
STIFFEST = 100  # times the fundamental frequency; a stiffer mode would only shorten the time step
MOST_ELEMENTS = 2000  # whose forces are looked at; of more, an even sample is taken
SMALL = 1e-7  # m, the largest displacement in the static analyses

Elements = list[tuple[int, list[int]]]  # each with its tag and its nodes


@dataclass(frozen=True, eq=False, kw_only=True)
class Basis:
    """The mass-normalised `modes` that a reduced model moves in, with q as their coordinates.

    Attributes:
        damping: ΦᵀCΦ, of shape (modes, modes).
        beta: the factor, in s, of the Rayleigh damping that follows the current stiffness.
        responses: those per unit q, of shape (modes, responses). Plastic ones are zero.
        participation: Γ, of shape (components, modes).
        static_correction: what the modes that are left out add to the responses under a unit acceleration of the
            ground, of shape (components, responses).
        member_forces: the forces at the elements' ends per unit q, of shape (forces, modes).
        geometric: the most stiffness that the weight could take away, of shape (modes, modes).
    """

    modes: Sequence[Mode]
    damping: Array
    beta: float
    responses: Array
    participation: Array
    static_correction: Array
    member_forces: Array
    geometric: Array

    @classmethod
    def of(cls, structure: Structure, modes: Sequence[Mode], damping: Array) -> Self:
        """Measure the basis, by a static analysis for each mode and one for each component's static correction."""
        mesh = structure.mesh
        dynamics = structure.dynamics
        shapes = np.array([mode.shape for mode in modes])
        omega = np.array([mode.omega for mode in modes])
        inertia = np.array([mode.inertia for mode in modes])
        influences = dynamics.influences[dynamics.axes]
        participation = influences @ shapes.T

        # The forces that hold each mode at q = 1, and then the part of Mι that the modes leave out.
        loads = np.vstack([omega[:, None] ** 2 * inertia, influences - participation @ inertia])
        stiffnesses = np.append(1 / np.abs(shapes).max(axis=1), [structure.fundamental.omega**2] * len(influences))
        factors = SMALL / structure.model.metres * stiffnesses
        elements = list(mesh.elements.items())[:: 1 + len(mesh.elements) // MOST_ELEMENTS]
        probe = Probe.of([*(response.terms for response in structure.responses), *_end_forces(mesh, elements)])
        job = Static(structure.pushovers.model, probe, factors[:, None] * loads)
        arrays = structure.runner.require(job, "static").arrays
        static = arrays["responses"] / factors[:, None]

        count = len(structure.responses)
        responses = np.where(structure.responses.of_kind("plastic"), 0.0, static[:, :count])
        exact = structure.responses.from_displacements(shapes)
        return cls(
            modes=modes,
            damping=damping,
            beta=_tangent_damping(dynamics, modes, damping),
            responses=np.where(np.isnan(exact), responses[: len(modes)], exact),
            participation=participation,
            static_correction=-responses[len(modes) :],
            member_forces=static[: len(modes), count:].T,
            geometric=_geometric_stiffness(mesh, shapes, elements, arrays["gravity"][count:]),
        )

    @property
    def omega(self) -> Array:
        return np.array([mode.omega for mode in self.modes])

    @property
    def inertia(self) -> Array:
        """MΦ, of shape (modes, degrees of freedom), which turns displacements into q."""
        return np.array([mode.inertia for mode in self.modes])


def candidate_modes(structure: Structure) -> tuple[list[Mode], Array]:
    """The modes that a reduced model may move in, with their damping matrix ΦᵀCΦ."""
    floors, _ = _floors(structure)
    return structure.dynamics.more_modes(3 * len(floors) + 12)  # each floor's three, and some to spare


def needed_modes(structure: Structure, modes: Sequence[Mode], swings: Array) -> Array:
    """The indices, among the candidate `modes`, of the chosen ones and of those that yielding brings in.

    `swings` has a row for each test, with the range of each mode's q. In a building, the modes that only stretch its
    floors or bend its beams are left to the static correction and the springs' gains. Adding those in which a braced
    frame's beams sag doubled its error.
    """
    floors, up = _floors(structure)
    energy_roots = swings * [mode.omega for mode in modes]
    shares = (energy_roots / np.maximum(np.linalg.norm(energy_roots, axis=1, keepdims=True), 1e-300)).max(axis=0)
    if floors and up:
        shares[_rigid_floor_shares(structure, np.array([mode.shape for mode in modes]), up) <= 0.5] = 0

    chosen = {mode.number for mode in structure.modes}
    worth = np.maximum(shares, [MASS_WORTH * mode.mass_ratio for mode in modes])
    worth[[mode.omega > STIFFEST * structure.fundamental.omega for mode in modes]] = 0
    worth[[mode.number in chosen for mode in modes]] = np.inf
    best = np.argsort(-worth, kind="stable")[: max(MOST_MODES, len(chosen))]
    return np.sort(best[worth[best] > LEAST_SHARE])


def _floors(structure: Structure) -> tuple[Sequence[int], int | None]:
    """A node on each floor, as the user named them or else as they are found; and the vertical axis."""
    dynamics = structure.dynamics
    model = structure.model
    up = AXES.get(model.up or "")
    if model.floors or up is None:
        return model.floors, up
    return find_floors(structure.mesh, dynamics.influences * dynamics.free, up), up


def _end_forces(mesh: Mesh, elements: Elements) -> list[list[Term]]:
    """A sum of one term for each force at each end of the `elements`."""
    sums = []
    for tag, nodes in elements:
        count = sum(mesh.ndf[node] for node in nodes)
        sums += [[Term(tag, position, 1.0, FORCES)] for position in range(count)]
    return sums


def _rigid_floor_shares(structure: Structure, shapes: Array, up: int) -> Array:
    """The share of each mode's kinetic energy that lies in its levels' moving as rigid plates."""
    mesh = structure.mesh
    mass = structure.dynamics.mass.diagonal()
    points = np.array([mesh.points[node] for node in mesh.dofs[:, 0].tolist()])
    dof = mesh.dofs[:, 1]
    across = [axis for axis in range(mesh.ndm) if axis != up]
    motions = [mesh.along(axis) for axis in across]  # that a rigid plate can make
    if mesh.ndm == 3:
        first, second = across
        motions.append(points[:, first] * (dof == second) - points[:, second] * (dof == first))
        motions.append(mesh.along(3 + up))

    shares = np.zeros(len(shapes))
    heights = points[:, up].round(6)
    for height in np.unique(heights[mass > 0]):
        root_mass = np.sqrt(np.where(heights == height, mass, 0))
        rigid = (np.array(motions) * root_mass).T
        amplitudes, *_ = np.linalg.lstsq(rigid, (shapes * root_mass).T, rcond=None)
        shares += ((rigid @ amplitudes) ** 2).sum(axis=0)
    return shares


def _geometric_stiffness(mesh: Mesh, shapes: Array, elements: Elements, gravity: Array) -> Array:
    """Σ(N/L)δδᵀ over the members that gravity compresses, with δ their ends' sideways movement per unit q.

    `gravity` has the forces at the ends of the `elements`, one element after another.
    """
    total = np.zeros((len(shapes), len(shapes)))
    start = 0
    for _, nodes in elements:
        force = gravity[start : start + mesh.ndm]  # at its first end
        start += sum(mesh.ndf[node] for node in nodes)
        chord = mesh.points[nodes[-1]] - mesh.points[nodes[0]]
        length = np.linalg.norm(chord)
        if len(nodes) == 2 and mesh.ndm > 1 and length and force @ chord > 0:
            first, last = (shapes[:, mesh.row[node, 0] : mesh.row[node, 0] + mesh.ndm] for node in nodes)
            sideways = (last - first) @ (np.eye(mesh.ndm) - np.outer(chord, chord) / length**2)
            total += force @ chord / length**2 * sideways @ sideways.T
    return total * len(mesh.elements) / len(elements)  # since they may be a sample


def _tangent_damping(dynamics: Dynamics, modes: Sequence[Mode], damping: Array) -> float:
    """Rayleigh's factor on the current or last committed stiffness, in s, times the share of it that really acts."""
    commands = dynamics.damping_commands
    if dynamics.damping.kind == "script":
        commands = (*dynamics.model.commands, *commands)
    factors = []
    for command in commands:
        for word in {"rayleigh", "-rayleigh"} & set(command):
            factors.append(command[command.index(word) + 1 :][:4])
    if not factors:
        return 0.0
    on_mass, on_current, on_initial, on_committed = np.max(factors, axis=0)
    if not on_current + on_committed:
        return 0.0
    main = int(np.argmax([mode.mass_ratio for mode in modes]))
    acting = (damping[main, main] - on_mass) / modes[main].omega ** 2 / (on_current + on_initial + on_committed)
    return float((on_current + on_committed) * np.clip(acting, 0, 1))
