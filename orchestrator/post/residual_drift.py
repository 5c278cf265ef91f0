"""Where a structure comes to rest, from its free vibration after the shaking."""

import numpy as np

from ground_motions.units import Array

# The free vibration lasts for this many fundamental periods, and for at least this many seconds.
FREE_PERIODS = 10
FREE_SECONDS = 10.0
UNSETTLED = 0.05  # of the largest drift: the most that two averages of a settled one differ by


def with_free_vibration(ground: Array, dt: float, period: float) -> Array:
    """The accelerations `ground`, of shape (axes, samples) at steps of `dt`, followed by stillness."""
    samples = round(max(FREE_PERIODS * period, FREE_SECONDS) / dt)
    return np.pad(ground, ((0, 0), (0, samples)))


def residual_drifts(free_vibration: Array) -> tuple[Array, bool]:
    """The size of the value about which each drift swings, and whether all have settled.

    `free_vibration` has shape (times, drifts). At 2% damping a swing takes 18 cycles to fall to a tenth, so the last
    value is no guide. A mean under a Hann window is, whatever the period has become.
    """
    early = _hann_mean(free_vibration[len(free_vibration) // 5 :])
    late = _hann_mean(free_vibration[len(free_vibration) // 2 :])
    unsettled = np.abs(late - early).max() > UNSETTLED * np.abs(free_vibration).max()
    return np.abs(early), not unsettled


def _hann_mean(values: Array) -> Array:
    return np.average(values, axis=0, weights=np.hanning(len(values)))
