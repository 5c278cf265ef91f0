"""Telling gravity from a test, by what an analysis did to the script's own domain."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from ground_motions.units import Array
from models.commands import Command

from .loads import NOTIONAL, Loads, downward
from .trace import Effect

ROUNDING = 1e-7  # of all the forces that act; a smaller change of load is none
RETURNED = 0.01  # of its furthest sway; a model that is this near to where it stood has come back
PATH_FOLLOWERS = ("Control", "Length", "MinUnbal", "EQPath")  # parts of the names of static integrators

Displacements = dict[int, list[float]]  # each node's translations


class AnalysisClassifier:
    """Follows one model's commands, and gives the `Effect` of each of its analyses.

    `ops` has OpenSees's own functions. `up` is the vertical axis, from 0, once that is known. `floors` are the nodes
    that the user named, whose rise tells that axis.
    """

    def __init__(self, ops: SimpleNamespace, up: int | None, floors: tuple[int, ...]) -> None:
        self.ops = ops
        self.up = up
        self.floors = floors
        self.loads = Loads()
        self.analysis = "Static"
        self.integrator = "LoadControl"
        self.control: list[Any] = []  # the node, degree of freedom and step of a displacement control
        self._reset()

    def _reset(self) -> None:
        self.load = self.load_at_rest = np.zeros(3)  # the resultant of all that acts
        self.displacements: Displacements = {}
        self.factors: dict[int, float] = {}  # each pattern's load factor
        self.sway_at_rest = self.furthest_sway = 0.0

    @property
    def ndm(self) -> int:
        return self.loads.ndm

    def follow(self, command: Command) -> None:
        """Take note of one of the script's commands."""
        name, *arguments = command
        self.loads.follow(command)
        if name == "analysis":
            self.analysis = arguments[0]
        elif name == "integrator":
            self.integrator = arguments[0]
            self.control = arguments[1:4]
        elif name == "wipeAnalysis":
            self.analysis, self.integrator = "Static", "LoadControl"
        elif name == "reset":
            self._reset()

    @property
    def foreseen(self) -> Effect:
        """What the next analysis will be, where that is plain before it runs."""
        if self.analysis != "Static":
            return Effect.SHAKE if any(pattern.shakes for pattern in self.loads.live) else Effect.NONE
        by_load = self.integrator == "LoadControl" or "Staged" in self.integrator
        follows_path = any(word in self.integrator for word in PATH_FOLLOWERS)
        return Effect.PUSH if follows_path and not by_load else Effect.NONE

    def effect(self) -> Effect:
        """The effect of the analysis that has just run. Call it once after each."""
        if self.foreseen is Effect.SHAKE:
            return Effect.SHAKE
        nodes = self.ops.getNodeTags()
        self.ops.reactions()
        reactions = np.array([(*self.ops.nodeReaction(node)[: self.ndm], 0, 0)[:3] for node in nodes])
        load = -reactions.sum(axis=0)
        displacements = {node: self.ops.nodeDisp(node)[: self.ndm] for node in nodes}
        factors = {pattern.tag: self.ops.getLoadFactor(pattern.tag) for pattern in self.loads.live}
        effect = self._classify(load, np.abs(reactions).sum(), displacements, factors)

        self.load, self.displacements, self.factors = load, displacements, factors
        sway = self._sway(displacements)
        self.furthest_sway = max(self.furthest_sway, sway)
        if effect in (Effect.WEIGHT, Effect.RETURN):
            self.load_at_rest, self.sway_at_rest, self.furthest_sway = load, sway, 0.0
        return effect

    def _classify(
        self, load: Array, reaction_size: float, displacements: Displacements, factors: dict[int, float]
    ) -> Effect:
        """The effect that leads from the last state to this one, in which `load`, of shape (3,), is the resultant."""
        changed = [
            pattern for pattern in self.loads.live if factors[pattern.tag] != self.factors.get(pattern.tag, 0.0)
        ]
        largest = max(
            (abs(factors[pattern.tag]) * np.abs(pattern.forces(6)).sum() for pattern in changed), default=0
        )
        rounding = ROUNDING * (reaction_size + np.abs(self.load).sum() + largest)
        added = load - self.load
        self.up = self.up or self._rise() or downward(added, None) or (1 if self.ndm == 2 else None)
        horizontal = np.arange(3) != self.up
        sideways = np.abs(added[horizontal]).sum()
        vertical = np.abs(added[~horizontal]).sum()
        if self.analysis != "Static" and not changed:
            sideways = vertical = 0.0  # whatever seems added is damping, which reactions include
        no_sideways_load = (
            min(np.abs(part[horizontal]).sum() for part in (load, load - self.load_at_rest)) <= rounding
        )
        pushed = self.foreseen is Effect.PUSH
        all_constant = all(pattern.kind == "Constant" for pattern in changed)

        if any(dof <= self.ndm and horizontal[dof - 1] for pattern in changed for _, dof in pattern.imposed):
            return Effect.PUSH
        presses_down = vertical > rounding and load[~horizontal].sum() <= rounding
        if presses_down and (no_sideways_load or sideways < NOTIONAL * vertical):
            # Loads that grow in time, or under the control of a displacement, may be a test as well as gravity.
            growing = pushed or (self.analysis != "Static" and not all_constant)
            return Effect.TRIAL if growing else Effect.WEIGHT
        if sideways + vertical > rounding:
            if pushed:
                return Effect.PUSH
            came_back = (
                no_sideways_load and self._sway(displacements) <= self.sway_at_rest + RETURNED * self.furthest_sway
            )
            return Effect.RETURN if came_back else Effect.SWAY
        if changed:  # loads with no resultant, such as prestress
            return Effect.WEIGHT if all_constant and not pushed else Effect.TRIAL
        moved = any(now != self.displacements.get(node, [0.0] * len(now)) for node, now in displacements.items())
        return Effect.STEADY if moved else Effect.STILL

    def _sway(self, displacements: Displacements) -> float:
        """The largest horizontal displacement of any node."""
        return max(
            abs(value) for node in displacements.values() for axis, value in enumerate(node) if axis != self.up
        )

    def _rise(self) -> int | None:
        """The axis along which the floors rise, if they tell it."""
        if self.ndm < 3 or not self.floors or not set(self.floors) <= set(self.ops.getNodeTags()):
            return None
        rise = np.subtract(self.ops.nodeCoord(self.floors[-1]), self.ops.nodeCoord(self.floors[0]))
        return 1 + int(rise[1:].argmax()) if rise[1:].any() else None
