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
# How far a step of THA may depart from the one before it. A wreck turns a spring at least past its capping rotation,
# which is seldom under 0.02 rad. Smooth motion departs by (ωΔt)² of its size, which is 0.1 at 20 steps a period.
ROTATION_JUMP = 0.02  # rad
TRANSLATION_JUMP = 0.25  # of the largest translation so far
# The work that the residual forces may do in one step, over the most energy that the earthquake has yet put in.
ENERGY_ERROR = 0.02
# How far a pushover's step may go beyond what was expected of it. It may change its mechanism at any step, and a brace
# turns by a few hundredths as it buckles, so these are wider than THA's.
EXPECTED_TIMES = 4
STATIC_ROTATION_JUMP = 0.1  # rad


class Kind(Enum):
    JUMP = auto()
    IMBALANCE = auto()
    ABSURD = auto()


class Flaw(NamedTuple):
    """What is wrong with a `step`, counted from 1, and a clause that says so."""

    step: int
    kind: Kind
    words: str


def rotations_of(domain: Domain) -> Array:
    """Which of the domain's `dofs` are rotations. A soil's pore pressure and a section's warping are not."""
    nodes, dofs = domain.dofs.T
    ndm = len(domain.ops.nodeCoord(int(nodes[0])))
    ndf = np.array([domain.ndf[node] for node in nodes.tolist()])
    if ndm == 3:
        return (ndf >= 6) & (dofs >= 3) & (dofs < 6)
    porous = [c[2] for c in domain.model.commands if c[0] == "element" and str(c[1]).lower().endswith("up")]
    wet = [node for element in porous for node in domain.ops.eleNodes(element)]
    return (ndm == 2) & (dofs == 2) & ~np.isin(nodes, wet)


def absurdity(domain: Domain, displacements: Array, rotations: Array) -> str:
    """A clause on the node that has turned absurdly far in these `displacements` from gravity, or nothing."""
    turned = np.where(rotations, np.abs(displacements), 0)
    if not turned.max() > ABSURD_ROTATION:
        return ""
    return f"node {domain.dofs[turned.argmax(), 0]} turned by {turned.max():.2g} rad"


def is_static_jump(step: Array, expected: Array, furthest: float, weights: Array, rotations: Array) -> bool:
    """Whether a pushover's `step` in the displacements is far larger than the `expected` one, anywhere in the model.

    A shape's size is the sum of its displacements' sizes times the `weights`, so that parts which move against each
    other do not cancel. `furthest` is the largest size so far.
    """
    slid = weights @ np.abs(step) > EXPECTED_TIMES * weights @ np.abs(expected) + TRANSLATION_JUMP * furthest
    turn, expected_turn = (np.abs(shape[rotations]).max(initial=0) for shape in (step, expected))
    return bool(slid or turn > EXPECTED_TIMES * expected_turn + STATIC_ROTATION_JUMP)


class SoundnessWatch:
    """Follows every displacement of a THA, from the gravity state, and the energy that the earthquake puts in.

    A translation under `least_jump` is never a jump, since motion that starts from rest is all departure at first.
    """

    def __init__(self, domain: Domain, least_jump: float) -> None:
        self.domain = domain
        self.least_jump = least_jump
        self.rotations = rotations_of(domain)
        self.translations = domain.dofs[:, 1] < len(domain.ops.nodeCoord(int(domain.dofs[0, 0])))
        self.steps = 0
        self.recent = np.zeros((2, len(domain.dofs)))  # the displacements at the last two steps
        self.largest = 0.0  # translation so far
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
        departure = np.abs(np.diff(path, 2, axis=0))
        furthest = np.abs(path[1:, self.translations]).max(axis=1)
        largest = np.maximum.accumulate(np.maximum(furthest, self.largest))  # before each step, and after the last
        self.largest = largest[-1]
        slid = departure[:, self.translations].max(axis=1) > np.maximum(
            TRANSLATION_JUMP * largest[:-1], self.least_jump
        )
        turned = departure[:, self.rotations].max(axis=1, initial=0) > ROTATION_JUMP
        return [
            Flaw(self.steps + 1 + row, Kind.JUMP, "a step jumped")
            for row in np.flatnonzero(slid | turned).tolist()
        ]

    def _absurdities(self, displacements: Array) -> list[Flaw]:
        absurd = np.abs(displacements[:, self.rotations]).max(axis=1, initial=0) > ABSURD_ROTATION
        if not absurd.any():
            return []
        row = int(absurd.argmax())
        return [
            Flaw(self.steps + 1 + row, Kind.ABSURD, absurdity(self.domain, displacements[row], self.rotations))
        ]

    def _imbalance(self, residual: Array) -> list[Flaw]:
        """The flaw of the last step, if its energy does not balance.

        Under Newmark's average acceleration, the input energy differs from the kinetic, damped and absorbed energies
        by exactly the work of the residual forces.
        """
        error = abs(residual @ (self.recent[1] - self.recent[0]))
        if error <= ENERGY_ERROR * self.most_energy:
            return []
        return [Flaw(self.steps, Kind.IMBALANCE, "the energy did not balance")]
