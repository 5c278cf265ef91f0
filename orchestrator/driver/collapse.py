"""Watching THA for the signs of collapse. The thresholds were calibrated on oscillators that soften or break."""

import numpy as np

from ground_motions.units import Array

RESISTING = 1e-4  # of the largest force so far: anything less is no resistance
CERTAIN = 1.5  # times as far as it ever went with any resistance, beyond which a structure will not come back
WEAK = 0.3  # of the largest force so far: a structure that resists less at its furthest may have collapsed
BROKEN = 1.05  # times as far as a storey ever went with any force, which one that is only slack does not reach
SAFE_PERIODS = 3  # elastic ones, which hold a whole cycle of a structure that has softened
QUIET = 0.3  # of the range of its sway
DYING = 0.7  # of the range of the cycles before
LOADED = 1e-3  # of the largest shear: a massless storey's is only rounding


class Sway:
    """Follows a leading modal coordinate D, and its restoring acceleration. Beyond `runaway`, it has fallen.

    Its arrays have two entries, one for forward and one for back.
    """

    def __init__(self, runaway: float) -> None:
        self.runaway = runaway
        self.strength = 0.0  # the largest restoring acceleration so far
        self.furthest = np.zeros(2)
        self.furthest_resisted = np.zeros(2)  # the furthest at which it still pushed back
        self.resistance_at_furthest = np.zeros(2)
        self.path: list[Array] = []  # D at each step, in batches

    def update(self, coordinate: Array, restoring: Array) -> None:
        """Take in some more steps."""
        self.strength = max(self.strength, np.abs(restoring).max())
        self.path.append(coordinate)
        for way, sign in enumerate((1, -1)):
            distance = sign * coordinate
            resistance = sign * restoring
            resisted = distance[resistance > RESISTING * self.strength]
            self.furthest_resisted[way] = resisted.max(initial=self.furthest_resisted[way])
            if distance.max() > self.furthest[way]:
                self.furthest[way] = distance.max()
                self.resistance_at_furthest[way] = resistance[distance.argmax()]

    def is_safe(self, period: int) -> bool:
        """Whether it cannot fall in free vibration, by its last cycles. The elastic `period` is counted in steps.

        That is so if it went nowhere new in the last three periods, and swung over a small part of its range in them,
        or less than in the three before.
        """
        path = np.concatenate(self.path)
        cycles = SAFE_PERIODS * max(period, 1)
        earlier = path[:-cycles]
        recent = path[-cycles:]
        if not len(earlier) or recent.max() > max(earlier.max(), 0) or recent.min() < min(earlier.min(), 0):
            return not recent.any()
        return bool(np.ptp(recent) < QUIET * np.ptp(path) or np.ptp(recent) < DYING * np.ptp(earlier[-cycles:]))

    @property
    def fallen(self) -> bool:
        """Whether collapse is already certain: it has run away, or is far out and still being pushed further."""
        way = self.furthest.argmax()
        far_out = self.furthest[way] > CERTAIN * self.furthest_resisted.max() > 0
        return bool((far_out and self.resistance_at_furthest[way] < 0) or self.furthest[way] > self.runaway)

    @property
    def weakened(self) -> bool:
        """Whether it resisted so little at its furthest that its pushover must judge it."""
        main_ways = self.furthest > 0.5 * self.furthest.max()
        return bool((main_ways & (self.resistance_at_furthest < WEAK * self.strength)).any())


class CollapseWatch:
    """Follows a `Sway` for each of the shaken `axes`, and the `springs`.

    Each row of `springs` has two columns of the responses: a force such as a storey's shear, and the deformation that
    it resists. The sways' coordinates count as further columns, after the responses.
    """

    def __init__(self, axes: int, springs: Array, runaway: float) -> None:
        self.sways = [Sway(runaway) for _ in range(axes)]
        self.springs = springs
        self.strength = np.zeros(len(springs))
        self.furthest = np.zeros(len(springs))
        self.furthest_resisted = np.zeros(len(springs))

    def update(self, responses: Array, coordinates: Array, restoring: Array) -> None:
        """Take in some more steps, a row each. `coordinates` and `restoring` have a column an axis."""
        columns = np.hstack([responses, coordinates])
        force = np.abs(columns[:, self.springs[:, 0]])
        deformation = np.abs(columns[:, self.springs[:, 1]])
        self.strength = np.maximum(self.strength, force.max(axis=0))
        resisted = np.where(force > RESISTING * self.strength, deformation, 0)
        self.furthest_resisted = np.maximum(self.furthest_resisted, resisted.max(axis=0))
        self.furthest = np.maximum(self.furthest, deformation.max(axis=0))
        for axis, sway in enumerate(self.sways):
            sway.update(coordinates[:, axis], restoring[:, axis])

    @property
    def axis(self) -> int:
        """The sway that has gone furthest. Another may only be dragged along, so its resistance says nothing."""
        return int(np.argmax([sway.furthest.max() for sway in self.sways]))

    @property
    def sway(self) -> Sway:
        return self.sways[self.axis]

    @property
    def broken(self) -> bool:
        """Whether a spring has broken, as by fatigue, and is not merely slack between its earlier extremes."""
        loaded = self.strength > LOADED * self.strength.max(initial=0)
        return bool((loaded & (self.furthest > BROKEN * self.furthest_resisted)).any())

    @property
    def arrays(self) -> dict[str, Array]:
        """What a run keeps of it: the leading `axis`, how far that `reached` each way, and whether it `weakened`."""
        return dict(axis=np.array(self.axis), reached=self.sway.furthest, weakened=np.array(self.sway.weakened))
