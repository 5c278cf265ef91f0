"""Proving that the steps of an analysis are sound, and not merely converged.

A wild iteration can carry a deteriorating spring past its ultimate rotation. It then has no moment, which may well be
in equilibrium, so the step converges and the run goes on with a ruined member. Such a step gives itself away by a jump.
A member that truly breaks or buckles jumps too, but does so again at a shorter step.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ground_motions.units import Array

from .domain import Domain

ABSURD_ROTATION = 1.0  # rad from the gravity state; the hinges of a real structure break at a fifth of it
WHOLE_TILTS = 10  # a node that turns under this many times as far as the whole model tilts is only carried along
# How far a step of THA may depart from the one before it. A wreck turns a spring at least past its capping rotation,
# which is seldom under 0.02 rad. Smooth motion departs by (ωΔt)² of its size, which is 0.1 at 20 steps a period.
ROTATION_JUMP = 0.02  # rad, at least
JUMP = 0.25  # of the largest translation, or rotation, so far
# The work that the residual forces may do in one step, over the most energy that the earthquake has yet put in.
ENERGY_ERROR = 0.02
# How far a pushover's step may go beyond what was expected of it. It may change its mechanism at any step, and a brace
# turns by a few hundredths as it buckles, so these are wider than THA's.
EXPECTED_TIMES = 4
BREAKING_ROTATION = 0.1  # rad


class Kind(Enum):
    JUMP = auto()
    BREAK = auto()  # a jump as large as a spring makes when it fails
    IMBALANCE = auto()
    ABSURD = auto()


class Flaw(NamedTuple):
    """What is wrong with a `step`, counted from 1, and a clause that says so."""

    step: int
    kind: Kind
    words: str


class Geometry:
    """Which of a domain's `dofs` are `translations` and `rotations`. A pore pressure and a warping are neither."""

    def __init__(self, domain: Domain) -> None:
        self.nodes, dofs = domain.dofs.T
        points = [domain.ops.nodeCoord(node) for node in domain.ndf]
        ndm = max(map(len, points))
        self.size = float(np.ptp([[*point, 0.0, 0.0][:ndm] for point in points], axis=0).max()) or np.inf
        self.translations = dofs < ndm
        if ndm == 3:
            ndf = np.array([domain.ndf[node] for node in self.nodes.tolist()])
            self.rotations = (ndf >= 6) & (dofs >= 3) & (dofs < 6)
        else:
            elements = [command for command in domain.model.commands if command[0] == "element"]
            porous = [command[2] for command in elements if str(command[1]).lower().endswith("up")]
            wet = [node for element in porous for node in domain.ops.eleNodes(element)]
            self.rotations = (ndm == 2) & (dofs == 2) & ~np.isin(self.nodes, wet)

    def translation(self, shapes: Array) -> Array:
        """The largest translation in each of the `shapes`, which have an entry for each degree of freedom."""
        return np.abs(shapes[..., self.translations]).max(axis=-1, initial=0)

    def rotation(self, shapes: Array) -> Array:
        """The largest rotation in each of the `shapes`."""
        return np.abs(shapes[..., self.rotations]).max(axis=-1, initial=0)

    def is_absurd(self, shapes: Array) -> Array:
        """Whether a node has turned absurdly far in each of the `shapes`, which are measured from the gravity state."""
        tilt = self.translation(shapes) / self.size
        return self.rotation(shapes) > np.maximum(ABSURD_ROTATION, WHOLE_TILTS * tilt)

    def is_static_jump(self, step: Array, expected: Array, furthest: float, weights: Array) -> bool:
        """Whether a pushover's `step` in the displacements is far larger than the `expected` one, anywhere in the model.

        A shape's size is the sum of its displacements' sizes times the `weights`, so that parts which move against each
        other do not cancel. `furthest` is the largest size so far.
        """
        slid = weights @ np.abs(step) > EXPECTED_TIMES * weights @ np.abs(expected) + JUMP * furthest
        turned = self.rotation(step) > EXPECTED_TIMES * self.rotation(expected) + BREAKING_ROTATION
        return bool(slid or turned)


class SoundnessWatch:
    """Follows every displacement of a THA, from the gravity state, and the energy that the earthquake puts in.

    A translation under `least_jump` is never a jump, since motion that starts from rest is all departure at first.
    """

    def __init__(self, geometry: Geometry, least_jump: float) -> None:
        self.geometry = geometry
        self.least_jumps = np.array([least_jump, ROTATION_JUMP])
        self.steps = 0
        self.recent = np.zeros((2, len(geometry.nodes)))  # the displacements at the last two steps
        self.largest = np.zeros(2)  # translation and rotation so far
        self.input_energy = 0.0
        self.most_energy = 0.0

    def update(self, displacements: Array, input_work: Array, residual: Array | None = None) -> list[Flaw]:
        """Take in some more steps, a row each, and give the flaws among them in order.

        `input_work` is the earthquake forces' work in each. `residual` are the unbalanced forces after the last, unless
        its test of convergence has bounded them already.
        """
        path = np.vstack([self.recent, displacements])
        flaws = [*self._jumps(path), *self._absurdities(displacements)]
        energy = self.input_energy + np.cumsum(input_work)
        self.input_energy = energy[-1]
        self.most_energy = max(self.most_energy, energy.max())
        self.steps += len(displacements)
        self.recent = path[-2:]
        if residual is not None:
            flaws += self._imbalance(residual)
        return sorted(flaws, key=lambda flaw: flaw.step)

    def _jumps(self, path: Array) -> list[Flaw]:
        """The steps of `path`, after its first two, that depart too far from the step before."""
        sizes = np.vstack([self.largest, self._sizes(path[2:])])
        largest = np.maximum.accumulate(sizes)  # before each step, and after the last
        self.largest = largest[-1]
        departures = self._sizes(np.diff(path, 2, axis=0))
        jumped = (departures > np.maximum(JUMP * largest[:-1], self.least_jumps)).any(axis=1)
        kinds = [Kind.BREAK if turn > BREAKING_ROTATION else Kind.JUMP for turn in departures[jumped, 1]]
        steps = self.steps + 1 + np.flatnonzero(jumped)
        return [Flaw(step, kind, "a step jumped") for step, kind in zip(steps.tolist(), kinds, strict=True)]

    def _sizes(self, shapes: Array) -> Array:
        return np.column_stack([self.geometry.translation(shapes), self.geometry.rotation(shapes)])

    def _absurdities(self, displacements: Array) -> list[Flaw]:
        absurd = self.geometry.is_absurd(displacements)
        if not absurd.any():
            return []
        row = int(absurd.argmax())
        turns = np.abs(displacements[row]) * self.geometry.rotations
        words = f"node {self.geometry.nodes[turns.argmax()]} turned by {turns.max():.2g} rad"
        return [Flaw(self.steps + 1 + row, Kind.ABSURD, words)]

    def _imbalance(self, residual: Array) -> list[Flaw]:
        """The flaw of the last step, if its energy does not balance.

        Under Newmark's average acceleration, the input energy differs from the kinetic, damped and absorbed energies
        by exactly the work of the residual forces.
        """
        error = abs(residual @ (self.recent[1] - self.recent[0]))
        if error <= ENERGY_ERROR * self.most_energy:
            return []
        return [Flaw(self.steps, Kind.IMBALANCE, "the energy did not balance")]
