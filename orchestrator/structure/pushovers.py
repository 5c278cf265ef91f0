"""A pushover is run once and read many times, and run further only when a target lies beyond its end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ground_motions import G, InputError
from ground_motions.units import Array
from models import Model

from ..driver.pushover import Pushover
from ..driver.recorders import Probe
from ..execution.runner import Driver
from ..post.capacity import Pattern, Push
from .log import Log
from .settings import Settings

FURTHEST = 2000 * G  # no pushover goes beyond the elastic displacement under this acceleration, m/s²


@dataclass
class Pushovers:
    model: Model
    probe: Probe
    free: Array  # 1 for each free translation in the loaded direction
    control: int | None  # the control displacement's row
    settings: Settings
    driver: Driver
    log: Log
    done: dict[int | str, tuple[float, Push]] = field(default_factory=dict)  # by pattern, with its reach

    def __contains__(self, pattern: Pattern) -> bool:
        return pattern.name in self.done

    def __getitem__(self, pattern: Pattern) -> Push:
        push = self.done[pattern.name][1]
        known = push.pattern.forces
        if known is not pattern.forces and np.abs(known - pattern.forces).max() > 1e-6 * np.abs(known).max():
            raise InputError(f"Two different load patterns are named {pattern.name!r}. Give each its own name.")
        return push

    def run(self, wanted: Sequence[tuple[Pattern, float]], analysis: str = "pushover") -> None:
        """Push each pattern at least as far as the elastic displacement under the acceleration beside it.

        `analysis` is what `runs` calls them.
        """
        furthest = FURTHEST / self.model.metres
        longest = {p.name: (p, reach) for p, reach in sorted(wanted, key=lambda pair: pair[1])}
        needed = [
            (pattern, min(reach, furthest))
            for pattern, reach in longest.values()
            if pattern not in self or (reach > self.done[pattern.name][0] and not self[pattern].end)
        ]
        jobs = [Pushover(self.model, self.probe, p.forces, reach, self.settings.push_step) for p, reach in needed]
        for (pattern, reach), run in zip(needed, self.driver.run(jobs, "pushovers"), strict=True):
            self.log.run(analysis, run.status, run.retries, run.message, pattern=pattern.name)
            end = run.message or ("It reached the furthest that any pushover goes." if reach >= furthest else "")
            factor = run.arrays.get("factor", np.zeros(1))
            displacements = run.arrays.get("displacements", np.zeros((1, len(self.free))))
            responses = run.arrays.get("responses", np.zeros((1, len(self.probe.starts) - 1)))
            control = None if self.control is None else displacements[:, self.control]
            shear = factor * (pattern.forces @ self.free)
            push = Push(pattern, factor, displacements, responses - responses[0], shear, control, end)
            self.done[pattern.name] = reach, push

    def extend(self, patterns: Sequence[Pattern]) -> None:
        self.run([(pattern, 2.5 * self.done[pattern.name][0]) for pattern in patterns])


def rounded_up(reach: float) -> float:
    """To a power of √2, so that studies that differ a little find the same pushover in a store."""
    return 2 ** (math.ceil(2 * math.log2(max(reach, 1e-6))) / 2)
