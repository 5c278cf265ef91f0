"""Telling gravity from a test, by what an analysis did to the script's own domain."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from ground_motions.units import Array
from models.commands import Command

from .loads import NOTIONAL, Loads, downward
from .trace import Effect


class Gauge:
    """Watches one model. `ops` has OpenSees's own functions; `up` is the vertical axis, once that is known."""

    def __init__(self, ops: SimpleNamespace, up: int | None, floors: tuple[int, ...]) -> None:
        self.ops, self.up, self.floors, self.loads = ops, up, floors, Loads()
        self.analysis, self.integrator = "Static", "LoadControl"
        self.control: list[Any] = []  # the node, degree of freedom and step of a displacement control
        self._start()

    def _start(self) -> None:
        self.load = self.load_at_rest = np.zeros(3)  # the resultant of all that acts
        self.moves: dict[int, list[float]] = {}
        self.factors: dict[int, float] = {}
        self.sway_at_rest = self.furthest = 0.0

    @property
    def ndm(self) -> int:
        return self.loads.ndm

    def follow(self, command: Command) -> None:
        name, *arguments = command
        self.loads.follow(command)
        if name in ("analysis", "integrator"):
            setattr(self, name, arguments[0])
            self.control = arguments[1:4] if name == "integrator" else self.control
        elif name == "wipeAnalysis":
            self.analysis, self.integrator = "Static", "LoadControl"
        elif name == "reset":
            self._start()

    @property
    def foreseen(self) -> Effect:
        """What the next analysis will be, where that is plain before it runs."""
        if self.analysis != "Static":
            return Effect.SHAKE if any(pattern.shakes for pattern in self.loads.live) else Effect.NONE
        static = ("Control", "Length", "MinUnbal", "EQPath")
        led = self.integrator != "LoadControl" and any(word in self.integrator for word in static)
        return Effect.PUSH if led and "Staged" not in self.integrator else Effect.NONE

    def effect(self) -> Effect:
        """That of the analysis that has just run."""
        if self.foreseen is Effect.SHAKE:
            return Effect.SHAKE
        ops, nodes = self.ops, self.ops.getNodeTags()
        ops.reactions()
        reactions = np.array([(*ops.nodeReaction(node)[: self.ndm], 0, 0)[:3] for node in nodes])
        load, size = -reactions.sum(axis=0), np.abs(reactions).sum()
        moves = {node: ops.nodeDisp(node)[: self.ndm] for node in nodes}
        factors = {pattern.tag: ops.getLoadFactor(pattern.tag) for pattern in self.loads.live}
        effect = self._judged(load, size, moves, factors)
        self.load, self.moves, self.factors = load, moves, factors
        self.furthest = max(self.furthest, self._sway(moves))
        if effect in (Effect.WEIGHT, Effect.RETURN):
            self.load_at_rest, self.sway_at_rest, self.furthest = load, self._sway(moves), 0.0
        return effect

    def _judged(
        self, load: Array, size: float, moves: dict[int, list[float]], factors: dict[int, float]
    ) -> Effect:
        changed = [p for p in self.loads.live if factors[p.tag] != self.factors.get(p.tag, 0.0)]
        largest = max((abs(factors[p.tag]) * np.abs(p.forces(6)).sum() for p in changed), default=0)
        added, rounding = load - self.load, 1e-7 * (size + np.abs(self.load).sum() + largest)
        self.up = self.up or self._rise() or downward(added, None) or (1 if self.ndm == 2 else None)
        across = np.arange(3) != self.up
        sideways, vertical = np.abs(added[across]).sum(), np.abs(added[~across]).sum()
        unloaded = min(np.abs(part[across]).sum() for part in (load, load - self.load_at_rest)) <= rounding
        pushed = self.foreseen is Effect.PUSH
        if self.analysis != "Static" and factors == {tag: self.factors.get(tag, 0.0) for tag in factors}:
            sideways = vertical = 0.0  # whatever seems added is damping, which reactions include
        # Loads that grow in time, or under the control of a displacement, may be a test as well as gravity.
        growing = pushed or (self.analysis != "Static" and any(p.kind != "Constant" for p in changed))

        if any(dof <= self.ndm and across[dof - 1] for pattern in changed for _, dof in pattern.imposed):
            return Effect.PUSH
        if (
            vertical > rounding
            and load[~across].sum() <= rounding
            and (unloaded or sideways < NOTIONAL * vertical)
        ):
            return Effect.TRIAL if growing else Effect.WEIGHT
        if sideways + vertical > rounding:
            back = unloaded and self._sway(moves) <= self.sway_at_rest + 0.01 * self.furthest
            return Effect.RETURN if back and not pushed else Effect.PUSH if pushed else Effect.SWAY
        if changed:  # loads with no resultant, such as prestress
            return Effect.WEIGHT if all(p.kind == "Constant" for p in changed) and not pushed else Effect.TRIAL
        moved = any(now != self.moves.get(node, [0.0] * len(now)) for node, now in moves.items())
        return Effect.STEADY if moved else Effect.STILL

    def _sway(self, moves: dict[int, list[float]]) -> float:
        return max(abs(value) for move in moves.values() for axis, value in enumerate(move) if axis != self.up)

    def _rise(self) -> int | None:
        """The axis along which the floors rise."""
        if self.ndm < 3 or not self.floors or not set(self.floors) <= set(self.ops.getNodeTags()):
            return None
        rise = np.subtract(self.ops.nodeCoord(self.floors[-1]), self.ops.nodeCoord(self.floors[0]))
        return 1 + int(rise[1:].argmax()) if rise[1:].any() else None
