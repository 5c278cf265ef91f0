"""The components of one ground motion, which act together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .record import MOST_POINTS, Record
from .spectrum import Demand, oscillators
from .units import Array

MEASURES = {"rotd50": "RotD50", "rotd100": "RotD100", "geomean": "geometric mean"}
ANGLES = np.radians(np.arange(180))


@dataclass(frozen=True, eq=False)
class Components(Demand):
    """`records` are as recorded, one for each axis; `level` are the positions of the horizontal ones.

    The first of those acts at `angle` degrees from its axis, towards the second's. The spectrum is that of the
    horizontal ones: by `measure`, where there are two.
    """

    records: tuple[Record, ...]
    name: str
    level: tuple[int, ...]
    angle: float = 0.0
    measure: str = "rotd50"

    @cached_property
    def along(self) -> list[Record]:
        """The shaking along each axis."""
        along = [replace(record, name=self.name) for record in self.records]
        if self.angle:
            (first, second), turn = self.level, math.radians(self.angle)
            cos, sin = round(math.cos(turn), 15), round(math.sin(turn), 15)
            a, b = along[first].acceleration, along[second].acceleration
            along[first] = replace(along[first], acceleration=cos * a - sin * b)
            along[second] = replace(along[second], acceleration=sin * a + cos * b)
        return along

    @property
    def npts(self) -> int:
        return self.records[0].npts

    @property
    def dt(self) -> float:
        return self.records[0].dt

    @property
    def pga(self) -> float:
        return float(self.psa(0.0))

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(note for record in self.records for note in record.notes)

    def psa(self, period: ArrayLike, damping: ArrayLike = 0.05) -> Array:
        first, *others = (self.records[position] for position in self.level)
        if not others:
            return first.psa(period, damping)
        if self.measure == "geomean":
            return np.sqrt(first.psa(period, damping) * others[0].psa(period, damping))
        statistic = np.median if self.measure == "rotd50" else np.max
        each = np.vectorize(lambda t, zeta: statistic(_rotated(first, others[0], t, zeta)), [float])
        return each(*oscillators(period, damping))[()]

    def scaled(self, factor: float) -> Self:
        return replace(self, records=tuple(record.scaled(factor) for record in self.records))


GroundMotion = Record | Components


def components_of(motion: GroundMotion) -> list[Record]:
    return motion.along if isinstance(motion, Components) else [motion]


def ground_of(motion: GroundMotion) -> Array:
    """The accelerations, a row an axis."""
    return np.array([record.acceleration for record in components_of(motion)])


def aligned(records: Sequence[Record]) -> tuple[Record, ...]:
    """At the shortest of their steps, from a common start; the ground is at rest once a shorter one has ended."""
    dt = min(record.dt for record in records)
    count = round(max(record.time[-1] for record in records) / dt) + 1
    if count > MOST_POINTS:
        raise InputError(
            f"{records[0].name} and its other components have very unlike steps or lengths. Check them."
        )
    time = np.arange(count) * dt
    return tuple(
        record
        if (record.dt, record.npts) == (dt, count)
        else replace(
            record, acceleration=np.interp(time * (1 - 1e-14), record.time, record.acceleration, right=0), dt=dt
        )
        for record in records
    )


def _rotated(first: Record, second: Record, period: float, damping: float) -> Array:
    """The pseudo-acceleration along each whole degree (Boore 2010). Those under the median may come out too low."""
    from .kernels import linear_history

    if period <= first.dt / 2:  # anything stiffer moves with the ground
        points = np.array([first.acceleration, second.acceleration])
    else:
        omega, parts = 2 * np.pi / period, min(math.ceil(50 * first.dt / period), 8)
        time, split = (
            np.arange((first.npts - 1) * parts + 1) / parts,
            math.ceil(omega * first.dt / parts * max(1, 2 * damping)),
        )
        grounds = (np.interp(time, np.arange(first.npts), one.acceleration) for one in (first, second))
        points = np.array(
            [linear_history(ground, first.dt / parts, omega, float(damping), split)[2] for ground in grounds]
        )
    # Half of the directions lie within 45° of the furthest point, so nearer points cannot reach the median.
    radius = np.hypot(*points)
    far = points[:, radius >= 0.7 * radius.max()]
    return np.abs(np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]) @ far).max(axis=1)
