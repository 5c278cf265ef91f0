"""The cyclic pushovers that a reduced model is fitted to, along one axis: their patterns, and how far they reach."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from ground_motions import Record
from ground_motions.components import GroundMotion
from ground_motions.units import Array

from ..post.capacity import NoEstimate, Pattern, PushoverResult
from ..post.modes import Mode
from ..post.outcomes import End
from ..post.strength import is_weakened
from .structure import Structure

# All of these were calibrated on the benchmark buildings.
# Each pushover's amplitudes, as shares of its largest. An earthquake has few large cycles, and more would wear out a
# model that deteriorates.
FIRST_MODE_AMPLITUDES = 2.0 ** np.arange(-6, 1)
HIGHER_MODE_AMPLITUDES = 2.0 ** np.arange(-4, 1)
MIXED_AMPLITUDES = 3.0 ** np.arange(-3, 1)
# The mixed pushovers' reaches, in turn, over the first mode's. They differ so that the fit sees many sizes of loop.
MIXED_REACHES = [0.8**power for power in (1, 2, 3, 4)]
STEPS_A_CYCLE = 40
LEADING_MODES = 3  # that are pushed
HIGHER_SHARE = 0.7  # of a higher mode's usual force, with which it joins the first mode
UNSHAKEN = 1e-3  # of the largest motion: an axis or a storey that moves less stays elastic


class CyclicLoading:
    """Cyclic pushovers of each of the leading modes alone, and then of the first together with the others.

    `records` has, for each mode that may lead, the records that shake its oscillator.

    Attributes:
        leading: the modes that those records give most strain energy, in that order.
        energy: the root of twice that energy, for the `first` of them.
        reach: for each leading mode, the D that its cycles go to.
        usual: for each leading mode, its median D under the records.
        mixed_reach: a factor on how far the mixed pushovers go.
    """

    def __init__(self, structure: Structure, records: dict[Mode, list[Record]]) -> None:
        self.structure = structure
        sd = {
            mode: np.array([float(record.sd(mode.period, mode.damping)) for record in own])
            for mode, own in records.items()
        }
        energy = {mode: mode.participation * mode.omega * sd[mode].mean() for mode in records}
        self.leading = sorted(records, key=energy.__getitem__, reverse=True)[:LEADING_MODES]
        self.first = self.leading[0]
        self.energy = energy[self.first]

        peaks = np.array([sd[mode] for mode in self.leading])
        # Yielding usually lowers the largest peaks, and the cycles are extended where it does not.
        self.reach = rounded_up(np.quantile(peaks, 0.9, axis=1))
        self.usual = np.median(peaks, axis=1)
        self.mixed_reach = 1.0
        self.singles: list[PushoverResult] = []
        self.mixed: list[PushoverResult] = []
        self._done: dict[tuple[int | str, float], PushoverResult] = {}

    def push_singles(self) -> None:
        """Push each leading mode alone."""
        wanted = []
        for mode, reach in zip(self.leading, self.reach, strict=True):
            shares = FIRST_MODE_AMPLITUDES if mode is self.first else HIGHER_MODE_AMPLITUDES
            wanted.append((mode.pattern, reach * mode.omega**2 * shares))
        self.singles = self._cycle(wanted)
        if len(self.singles[0].factor) < STEPS_A_CYCLE:
            raise NoEstimate(f"The cyclic pushover of mode {self.first.number} failed. {self.singles[0].message}")

    def push_mixed(self, across: Sequence["CyclicLoading"]) -> None:
        """Push the first mode together with the higher ones, and together with the first mode of each axis `across`.

        The higher modes join with either sign, in every combination. Each mode's forces are in proportion to those
        that it reaches under the median record.
        """
        higher = self.leading[1:]
        modes = [self.first, *higher, *(other.first for other in across)]
        forces = np.array([*self.usual_accelerations, *(other.usual_accelerations[0] for other in across)])
        none_higher = [0.0] * len(higher)
        none_across = [0.0] * len(across)
        combinations = product((HIGHER_SHARE, 0.0, -HIGHER_SHARE), repeat=len(higher))
        partners = [[*some, *none_across] for some in combinations if any(some)]
        partners += [[*none_higher, *(sign * row)] for row in np.eye(len(across)) for sign in (1, -1)]

        wanted = []
        for index, shares in enumerate(partners):
            name = self._mixed_name(modes[1:], shares, crosses=any(shares[len(higher) :]))
            weights = np.array([1.0, *shares]) * forces / forces[0]
            pattern = Pattern(
                name,
                shape=weights @ [mode.pattern.shape for mode in modes],
                forces=weights @ [mode.pattern.forces for mode in modes],
                period=self.first.period,
                damping=self.first.damping,
            )
            reach = (
                MIXED_REACHES[index % len(MIXED_REACHES)] * self.mixed_reach * self.reach[0] * self.first.omega**2
            )
            wanted.append((pattern, reach * MIXED_AMPLITUDES))
        self.mixed = self._cycle(wanted)

    @property
    def pushes(self) -> list[PushoverResult]:
        """The pushovers that got beyond their first step."""
        return [push for push in (*self.singles, *self.mixed) if len(push.factor) > 2]

    @property
    def usual_accelerations(self) -> list[float]:
        """For each leading mode, the largest A that its cycles gave up to its usual D."""
        found = []
        for push, mode, usual in zip(self.singles, self.leading, self.usual, strict=True):
            reached = np.maximum.accumulate(mode.coordinate(push.displacements))
            found.append(float(rounded_up(np.interp(usual, reached, np.maximum.accumulate(push.factor)))))
        return found

    def usual_reach(self, push: PushoverResult) -> float:
        """The reach in this pushover that the median record asks for. A higher mode's own has no such limit."""
        if any(push.pattern.name == mode.number for mode in self.leading[1:]):
            return math.inf
        return self.usual[0] * self.first.omega**2

    @property
    def reached(self) -> float:
        """The largest D in the first mode's cycles."""
        return float(np.abs(self.first.coordinate(self.singles[0].displacements)).max())

    @property
    def exhausted(self) -> bool:
        """Whether the first mode's cycles ended with no strength left."""
        return self.singles[0].end is End.STRENGTH_LOST

    @property
    def weakened(self) -> bool:
        """Whether the first mode's cycles had lost a fifth of their strength, at their furthest."""
        first = self.singles[0]
        return self.exhausted or bool(is_weakened(first.factor[first.work.argmax()], first.factor.max()))

    def _mixed_name(self, partners: Sequence[Mode], shares: Sequence[float], crosses: bool) -> str:
        """Such as "1 + 2 − 3", or "1 + 2 across" where a partner leads another axis."""
        words = [str(self.first.number)]
        for mode, share in zip(partners, shares, strict=True):
            if share:
                words += ["+" if share > 0 else "−", str(mode.number)]
        return " ".join([*words, "across"] if crosses else words)

    def _cycle(self, wanted: Sequence[tuple[Pattern, Array]]) -> list[PushoverResult]:
        """Each pattern's cyclic pushover to the reaches beside it. When one is extended, the others do not run again."""
        keys = [(pattern.name, reaches[-1] * pattern.mass) for pattern, reaches in wanted]
        new = {
            key: (pattern, reaches.tolist())
            for key, (pattern, reaches) in zip(keys, wanted, strict=True)
            if key not in self._done
        }
        results = self.structure.pushovers.cycle(list(new.values()), STEPS_A_CYCLE)
        self._done |= {key: push for key, (push, _) in zip(new, results, strict=True)}
        return [self._done[key] for key in keys]


def cyclic_loadings(
    structure: Structure, motions: Sequence[GroundMotion], alone: Mode | None
) -> list[CyclicLoading]:
    """A loading for each axis that the `motions` shake, of its modes or of one mode `alone`.

    A building stays elastic vertically, so it has none for that axis. A mode that leads one axis is in no other's.
    """
    parts = structure.horizontal_parts if structure.model.floors else structure.parts
    records = []
    for part in parts:
        modes = [alone] if alone else part.modes
        records.append({mode: [structure.modal_record(mode, motion) for motion in motions] for mode in modes})
    firsts: list[int | None] = []
    for part, own in zip(parts, records, strict=True):
        ranked = CyclicLoading(part, own).leading
        firsts.append(next((mode.number for mode in ranked if mode.number not in firsts), None))
    loadings = []
    for part, own, first in zip(parts, records, firsts, strict=True):
        if first:
            free = {mode: own[mode] for mode in own if mode.number == first or mode.number not in firsts}
            loadings.append(CyclicLoading(part, free))
    strongest = max(loading.energy for loading in loadings)
    return [loading for loading in loadings if loading.energy > UNSHAKEN * strongest]


def rounded_up(sizes: ArrayLike) -> Array:
    """`sizes` rounded up to powers of ⁴√2, so that studies that differ a little find the same cycles in a store."""
    return 2 ** (np.ceil(4 * np.log2(np.maximum(sizes, 1e-12))) / 4)
