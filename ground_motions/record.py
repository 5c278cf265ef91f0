"""A ground-motion record and its elastic response spectrum."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError, require_positive, unknown
from .orientation import HORIZONTAL, UNKNOWN, VERTICAL
from .spectrum import Demand, oscillator_arrays
from .units import Array

MOST_POINTS = 10_000_000


@dataclass(frozen=True, eq=False)
class Record(Demand):
    """Ground `acceleration` in m/s², sampled every `dt` seconds from time 0 and linear in between.

    `notes` say what was assumed or passed over in reading it; studies carry them along. `orientation` is
    "horizontal", "vertical" or "unknown".
    """

    acceleration: Array = field(repr=False)
    dt: float
    name: str = "record"
    channel: str = ""
    notes: tuple[str, ...] = field(default=(), repr=False)
    orientation: str = UNKNOWN

    def __post_init__(self) -> None:
        values = np.array(self.acceleration, dtype=float)
        if values.ndim != 1 or not 2 <= values.size <= MOST_POINTS:
            raise InputError(
                f"{self.name}: a record is one series of 2 to {MOST_POINTS:,} values, not {values.shape}."
            )
        bad = np.flatnonzero(~np.isfinite(values))
        if bad.size:
            raise InputError(f"{self.name}: value {bad[0] + 1} is NaN or infinite. Repair or remove it.")
        if self.orientation not in (HORIZONTAL, VERTICAL, UNKNOWN):
            raise unknown("orientation", self.orientation, (HORIZONTAL, VERTICAL, UNKNOWN))
        values.flags.writeable = False
        object.__setattr__(self, "acceleration", values)
        object.__setattr__(self, "dt", require_positive(f"{self.name}: the time step", self.dt))

    @property
    def npts(self) -> int:
        return len(self.acceleration)

    @property
    def time(self) -> Array:
        return np.arange(self.npts) * self.dt

    @property
    def pga(self) -> float:
        """Peak ground acceleration, m/s²."""
        return float(np.abs(self.acceleration).max())

    def psa(self, period: ArrayLike, damping: ArrayLike = 0.05) -> Array:
        """Pseudo-acceleration in m/s², counting the peaks that fall between samples."""
        period, damping = np.broadcast_arrays(*oscillator_arrays(period, damping))
        flexible = period > self.dt / 100  # anything stiffer moves with the ground
        psa = np.full(period.shape, self.pga)
        peaks = linear_peaks(self, period[flexible], damping[flexible])[0]
        psa[flexible] = np.abs(peaks) * (2 * np.pi / period[flexible]) ** 2
        return psa[()]

    def scaled(self, factor: float) -> Self:
        return replace(self, acceleration=require_positive("The scale", factor) * self.acceleration)

    def scaled_to(self, psa: float, period: float = 0.0, damping: float = 0.05) -> Self:
        """The record, scaled so that its pseudo-acceleration at `period` is `psa` (m/s²). Period 0 is the peak acceleration."""
        if period < 0 or self.pga == 0:
            raise InputError(f"{self.name} cannot be scaled: it needs some motion, and a period of 0 or more.")
        return self.scaled(require_positive("The target acceleration", psa) / float(self.psa(period, damping)))


def linear_peaks(record: Record, period: Array, damping: ArrayLike) -> Array:
    """Each linear oscillator's signed peak displacement (m) and its time (s), of shape (2, periods)."""
    from . import kernels

    omega = 2 * np.pi / period
    zeta = np.broadcast_to(np.asarray(damping, float), period.shape)
    splits = np.ceil(omega * record.dt * np.maximum(1, 2 * zeta)).astype(int)  # at most a radian a step
    peaks = np.empty((2, len(period)))
    for split in np.unique(splits):
        group = splits == split
        peaks[:, group] = kernels.linear_peaks(record.acceleration, record.dt, omega[group], zeta[group], split)
    return peaks
