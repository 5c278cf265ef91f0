"""Single-degree-of-freedom (SDF) oscillators, linear and bilinear, of unit mass.

The compiled loops are imported where they are used, because numba is slow to load.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError, require_damping_ratio, require_positive
from .record import Record, linear_peaks
from .spectrum import periods_of
from .units import Array

if TYPE_CHECKING:
    import pandas as pd

STEPS_A_PERIOD = 200  # Newmark's period error is then under 0.01%
MOST_SUBSTEPS = 400  # in a sample; an oscillator that needs more only follows the ground


@dataclass(frozen=True)
class Oscillator:
    """D̈ + 2ζωḊ + A(D) = −üg (Chopra and Goel 2002, Eqs. 10 and 28).

    `period` is in s. `strength` is the yield force per unit mass in m/s², infinite for a linear system.
    `hardening` is the post-yield stiffness over the initial one: kinematic, and negative for softening.
    """

    period: float
    damping: float = 0.05
    strength: float = math.inf
    hardening: float = 0.0

    def __post_init__(self) -> None:
        require_positive("The period", self.period)
        if not (self.damping >= 0 and self.strength > 0 and self.hardening < 1):
            raise InputError(
                "An oscillator needs damping of 0 or more, a positive strength and hardening under 1."
            )

    def peak(self, record: Record) -> float:
        """The peak |D| in m; infinite if the oscillator collapses."""
        if self.strength == math.inf:
            return float(record.sd(self.period, self.damping))
        return self._bilinear(record.acceleration, record.dt)[1]

    def history(self, record: Record, substeps: int = 1) -> pd.DataFrame:
        """`time` (s), `displacement` D (m), `velocity` and restoring `acceleration` A; NaN after a collapse."""
        import pandas as pd

        from .kernels import linear_history

        dt = record.dt / substeps
        time = np.arange((record.npts - 1) * substeps + 1) * dt
        ground = np.interp(time, record.time, record.acceleration)
        omega = 2 * math.pi / self.period
        if self.strength == math.inf:
            split = math.ceil(omega * dt * max(1, 2 * self.damping))
            rows = linear_history(ground, dt, omega, float(self.damping), split)
        else:
            rows = self._bilinear(ground, dt)[0]
        return pd.DataFrame({"time": time, "displacement": rows[0], "velocity": rows[1], "acceleration": rows[2]})

    def _bilinear(self, ground: Array, dt: float) -> tuple[Array, float]:
        """Rows of D, Ḋ and A at each sample of `ground`, and the peak |D|."""
        from .kernels import bilinear_history

        split = min(math.ceil(STEPS_A_PERIOD * dt / self.period), MOST_SUBSTEPS)
        return bilinear_history(
            ground=np.array(ground),
            dt=dt,
            omega=2 * math.pi / self.period,
            zeta=float(self.damping),
            strength=float(self.strength),
            hardening=float(self.hardening),
            split=split,
        )


def ductility_spectrum(
    record: Record,
    ductility: float,
    periods: ArrayLike | None = None,
    damping: float = 0.05,
    hardening: float = 0.0,
) -> pd.DataFrame:
    """The constant-ductility spectrum: `period` (s), peak `sd` (m) and yield strength `psa` (m/s²).

    Where several strengths give the same ductility, the largest is taken.

    >>> list(ductility_spectrum(el_centro(), 4, [0.5, 1.0]))
    ['period', 'sd', 'psa']
    """
    import pandas as pd

    if require_positive("The ductility", ductility) < 1:
        raise InputError(f"The ductility must be at least 1, not {ductility}.")
    period = periods_of(periods, zero=False)
    stiffness = (2 * np.pi / period) ** 2
    elastic = stiffness * np.abs(linear_peaks(record, period, require_damping_ratio(damping))[0])

    def strength(period: float, stiffness: float, high: float) -> float:
        """The largest that gives the ductility: it steps down by 2% from the elastic `high`, and then bisects."""

        def reaches(trial: float) -> bool:
            return Oscillator(period, damping, trial, hardening).peak(record) * stiffness >= ductility * trial

        while not reaches(low := 0.98 * high):
            high = low
        for _ in range(14):
            middle = (low + high) / 2
            if reaches(middle):
                low = middle
            else:
                high = middle
        return high

    psa = np.array([strength(*row) for row in zip(period, stiffness, elastic, strict=True)])
    return pd.DataFrame({"period": period, "sd": ductility * psa / stiffness, "psa": psa})
