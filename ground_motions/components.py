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
from .spectrum import Demand, oscillator_arrays
from .units import Array

MEASURES = {"rotd50": "RotD50", "rotd100": "RotD100", "geomean": "geometric mean"}
ANGLES = np.radians(np.arange(180))
SAMPLES_A_PERIOD = 50  # of an oscillator's orbit, which then misses its peak by under 0.2%
MOST_SUBSTEPS = 8


@dataclass(frozen=True, eq=False)
class Components(Demand):
    """`records` are as recorded, one for each axis, and `horizontal` has the positions of the horizontal ones.

    The first of those acts at `angle` degrees from its axis, towards the second's. The spectrum is that of the
    horizontal ones: by `measure`, where there are two.
    """

    records: tuple[Record, ...]
    name: str
    horizontal: tuple[int, ...]
    angle: float = 0.0
    measure: str = "rotd50"

    @cached_property
    def along(self) -> list[Record]:
        """The shaking along each axis, once the horizontal pair has been turned."""
        along = [replace(record, name=self.name) for record in self.records]
        if self.angle:
            first, second = self.horizontal
            # Rounding makes a quarter turn exact.
            cos = round(math.cos(math.radians(self.angle)), 15)
            sin = round(math.sin(math.radians(self.angle)), 15)
            a = along[first].acceleration
            b = along[second].acceleration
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
        first, *others = (self.records[position] for position in self.horizontal)
        if not others:
            return first.psa(period, damping)
        if self.measure == "geomean":
            return np.sqrt(first.psa(period, damping) * others[0].psa(period, damping))
        statistic = np.median if self.measure == "rotd50" else np.max
        each = np.vectorize(lambda t, zeta: statistic(_rotated_psa(first, others[0], t, zeta)), [float])
        return each(*oscillator_arrays(period, damping))[()]

    def scaled(self, factor: float) -> Self:
        return replace(self, records=tuple(record.scaled(factor) for record in self.records))


GroundMotion = Record | Components


def components_of(motion: GroundMotion) -> list[Record]:
    """The record that acts along each axis."""
    return motion.along if isinstance(motion, Components) else [motion]


def accelerations_of(motion: GroundMotion) -> Array:
    """The ground's accelerations, of shape (axes, samples)."""
    return np.array([record.acceleration for record in components_of(motion)])


def aligned(records: Sequence[Record]) -> tuple[Record, ...]:
    """The records at the shortest of their steps, from a common start. A shorter one ends in zeros."""
    dt = min(record.dt for record in records)
    count = round(max(record.time[-1] for record in records) / dt) + 1
    if count > MOST_POINTS:
        raise InputError(
            f"{records[0].name} and its other components have very unlike steps or lengths. Check them."
        )
    time = np.arange(count) * dt * (1 - 1e-14)  # so that rounding cannot put the last sample beyond a record's end

    def resampled(record: Record) -> Record:
        if (record.dt, record.npts) == (dt, count):
            return record
        return replace(record, acceleration=np.interp(time, record.time, record.acceleration, right=0), dt=dt)

    return tuple(map(resampled, records))


def _rotated_psa(first: Record, second: Record, period: float, damping: float) -> Array:
    """The pseudo-acceleration along each whole degree (Boore 2010). Those under the median may come out too low."""
    orbit = _orbit(first, second, period, damping)
    # Half of the directions lie within 45° of the furthest point, so points within cos 45° of its radius cannot
    # reach the median.
    radius = np.hypot(*orbit)
    far = orbit[:, radius >= 0.7 * radius.max()]
    return np.abs(np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]) @ far).max(axis=1)


def _orbit(first: Record, second: Record, period: float, damping: float) -> Array:
    """An oscillator's pseudo-acceleration under each of two records, of shape (2, times)."""
    from .kernels import linear_history

    if period <= first.dt / 2:  # anything stiffer moves with the ground
        return np.array([first.acceleration, second.acceleration])
    omega = 2 * np.pi / period
    substeps = min(math.ceil(SAMPLES_A_PERIOD * first.dt / period), MOST_SUBSTEPS)
    samples = np.arange((first.npts - 1) * substeps + 1) / substeps
    split = math.ceil(omega * first.dt / substeps * max(1, 2 * damping))  # at most a radian a step
    orbit = []
    for record in (first, second):
        ground = np.interp(samples, np.arange(first.npts), record.acceleration)
        _, _, restoring = linear_history(ground, first.dt / substeps, omega, float(damping), split)
        orbit.append(restoring)
    return np.array(orbit)
