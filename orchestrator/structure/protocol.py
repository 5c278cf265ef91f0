"""The cyclic pushovers that a reduced model is fitted to, along one axis: their patterns, and how far they reach."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ground_motions import Record
from ground_motions.components import GroundMotion
from ground_motions.units import Array

from ..post.capacity import NoEstimate, Pattern, Push
from ..post.modes import Mode

if TYPE_CHECKING:
    from .structure import Structure

# Each pushover's amplitudes, as shares of its largest. An earthquake has few large cycles, and more would wear out a
# model that deteriorates.
ALONE, TOGETHER = 2.0 ** np.arange(-6, 1), 3.0 ** np.arange(-3, 1)
STEPS = 40  # in a cycle
LEADING, PARTNER = 3, 0.7  # the modes that are pushed; the share of a higher one that joins the first
STILL = 1e-3  # of the strongest axis's motion: an axis that is shaken less stays elastic


def protocols(structure: Structure, records: Sequence[GroundMotion], alone: Mode | None) -> list[Protocol]:
    """One for each shaken axis; but a building stays elastic vertically. A mode that leads one is in no other."""
    parts = structure.level if structure.model.floors else structure.parts
    felt = [
        {mode: [structure.felt_by(mode, r) for r in records] for mode in ([alone] if alone else part.modes)}
        for part in parts
    ]
    leads: list[int | None] = []
    for part, own in zip(parts, felt, strict=True):
        ranked = Protocol(part, own).leading
        leads.append(next((mode.number for mode in ranked if mode.number not in leads), None))
    found = [
        Protocol(part, {mode: own[mode] for mode in own if mode.number == lead or mode.number not in leads})
        for part, own, lead in zip(parts, felt, leads, strict=True)
        if lead
    ]
    return [one for one in found if one.energy > STILL * max(other.energy for other in found)]


class Protocol:
    """Each of the `leading` modes alone, and then the first with the others. `felt` has the records that shake each mode."""

    def __init__(self, structure: Structure, felt: dict[Mode, list[Record]]) -> None:
        self.structure = structure
        sd = {mode: np.array([float(r.sd(mode.period, mode.damping)) for r in felt[mode]]) for mode in felt}
        energy = {mode: mode.participation * mode.omega * sd[mode].mean() for mode in felt}
        self.leading = sorted(felt, key=energy.__getitem__, reverse=True)[:LEADING]
        self.first, self.energy = self.leading[0], max(energy.values())
        peaks = np.array([sd[mode] for mode in self.leading])  # Dₙ, a column a record
        # Yielding usually lowers the largest peaks, and the cycles are extended where it does not.
        self.reach = on_ladder(np.quantile(peaks, 0.9, axis=1))
        self.usual = np.median(peaks, axis=1)
        self.mixing = 1.0  # the reach of the mixed patterns, over the first mode's
        self.singles: list[Push] = []
        self.mixed: list[Push] = []
        self._done: dict[tuple[int | str, float], Push] = {}

    def push_singles(self) -> None:
        reaches = self.reach * [mode.omega**2 for mode in self.leading]  # as load factors
        self.singles = self._cycles(
            [(m.pattern, reaches[k] * ALONE[2 * (k > 0) :]) for k, m in enumerate(self.leading)]
        )
        if len(self.singles[0].factor) < STEPS:
            raise NoEstimate(f"The cyclic pushover of mode {self.first.number} failed. {self.singles[0].end}")

    def push_mixed(self, across: Sequence[Protocol]) -> None:
        """Each mode joins at the force that its usual D calls for; and so does the first of each axis `across`, in full."""
        own = self.leading[1:]
        modes = [self.first, *own, *(other.first for other in across)]
        strengths = np.array([*self.strengths, *(other.strengths[0] for other in across)])
        signs = [
            [*some, *[0.0] * len(across)]
            for some in product((PARTNER, 0.0, -PARTNER), repeat=len(own))
            if any(some)
        ]
        signs += [[*[0.0] * len(own), *(sign * row)] for row in np.eye(len(across)) for sign in (1, -1)]
        mixed = []
        for count, some in enumerate(signs):
            shares = np.array([1.0, *some]) * strengths / strengths[0]
            shape, forces = (
                shares @ [getattr(mode.pattern, part) for mode in modes] for part in ("shape", "forces")
            )
            name = "".join(
                f" {'+−'[int(sign < 0)]} {mode.number}" for sign, mode in zip(some, modes[1:], strict=True) if sign
            )
            name += " across" * any(some[len(own) :])
            reach = 0.8 ** (1 + count % 4) * self.mixing * self.reach[0] * self.first.omega**2
            mixed.append(
                (
                    Pattern(f"{self.first.number}{name}", shape, forces, self.first.period, self.first.damping),
                    reach * TOGETHER,
                )
            )
        self.mixed = self._cycles(mixed)

    @property
    def pushes(self) -> list[Push]:
        return [push for push in (*self.singles, *self.mixed) if len(push.factor) > 2]

    @property
    def strengths(self) -> list[float]:
        """The most A that each leading mode's cycles gave up to its usual D."""
        found = []
        for push, mode, usual in zip(self.singles, self.leading, self.usual, strict=True):
            reached = np.maximum.accumulate(mode.coordinate(push.displacements))
            found.append(float(on_ladder(np.interp(usual, reached, np.maximum.accumulate(push.factor)))))
        return found

    def usual_factor(self, push: Push) -> float:
        """The load factor whose elastic displacement most records stay within, in this pushover."""
        higher = any(push.pattern.name == mode.number for mode in self.leading[1:])
        return math.inf if higher else self.usual[0] * self.first.omega**2

    @property
    def reached(self) -> float:
        """The first mode's largest D."""
        return float(np.abs(self.first.coordinate(self.singles[0].displacements)).max())

    @property
    def spent(self) -> bool:
        """Whether the first mode's cycles ended with no strength left."""
        return "strength" in self.singles[0].end

    @property
    def weakened(self) -> bool:
        """Whether the first mode's cycles had lost a fifth of their strength."""
        first = self.singles[0]
        furthest = (first.displacements @ first.pattern.forces).argmax()
        return self.spent or bool(first.factor[furthest] < 0.8 * first.factor.max())

    def _cycles(self, wanted: Sequence[tuple[Pattern, Array]]) -> list[Push]:
        """When one is extended, the others are not run again."""
        keys = [(pattern.name, sizes[-1] * pattern.mass) for pattern, sizes in wanted]
        new = {
            key: (pattern, sizes.tolist())
            for key, (pattern, sizes) in zip(keys, wanted, strict=True)
            if key not in self._done
        }
        runs = self.structure.pushovers.cycles(list(new.values()), STEPS)
        self._done |= {key: push for key, (push, _) in zip(new, runs, strict=True)}
        return [self._done[key] for key in keys]


def on_ladder(sizes: ArrayLike) -> Array:
    """Up to a power of ⁴√2, so that studies that differ a little find the same cycles in a store."""
    return 2 ** (np.ceil(4 * np.log2(np.maximum(sizes, 1e-12))) / 4)
