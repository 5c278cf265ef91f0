"""What a record and a design spectrum have in common: an ordinate at any period and damping."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError, require_damping_ratio
from .units import Array

if TYPE_CHECKING:
    import pandas as pd


class Demand(ABC):
    """Shaking, as a response spectrum sees it. Periods are in s; damping is a fraction of critical."""

    name: str

    @abstractmethod
    def psa(self, period: ArrayLike, damping: ArrayLike = 0.05) -> Array:
        """Pseudo-acceleration, m/s²."""

    @abstractmethod
    def scaled(self, factor: float) -> Self:
        """The same shaking, `factor` times as strong."""

    def sd(self, period: ArrayLike, damping: ArrayLike = 0.05) -> Array:
        """Spectral displacement, m."""
        return self.psa(period, damping) * (np.asarray(period) / (2 * np.pi)) ** 2

    def spectrum(self, periods: ArrayLike | None = None, damping: float = 0.05) -> pd.DataFrame:
        """The table `period` (s), `sd` (m), `psa` (m/s²); by default at 200 periods from 0.02 to 10 s."""
        import pandas as pd

        period = periods_of(self.usual_periods if periods is None else periods)
        psa = self.psa(period, require_damping_ratio(damping))
        return pd.DataFrame({"period": period, "sd": psa * (period / (2 * np.pi)) ** 2, "psa": psa})

    @property
    def usual_periods(self) -> Array:
        """The periods in s at which its spectrum is tabulated, unless others are asked for."""
        return periods_of(None)


def oscillator_arrays(period: ArrayLike, damping: ArrayLike) -> tuple[Array, Array]:
    """Oscillators' periods and damping as checked arrays. High modes can be overdamped, so damping has no limit."""
    period = np.asarray(period, float)
    damping = np.asarray(damping, float)
    if not ((period >= 0).all() and (damping >= 0).all()):
        raise InputError(
            "Periods and damping cannot be negative or NaN. Give seconds, and a fraction such as 0.05."
        )
    return period, damping


def periods_of(periods: ArrayLike | None, zero: bool = True) -> Array:
    """`periods` as a checked array, or the usual ones for None. `zero` says whether a period of 0 is allowed."""
    period = np.geomspace(0.02, 10, 200) if periods is None else np.atleast_1d(np.asarray(periods, float))
    if not period.size or not (np.isfinite(period) & (period >= 0 if zero else period > 0)).all():
        raise InputError("Periods must be positive numbers of seconds, such as 0.1,0.5,1.")
    return period
