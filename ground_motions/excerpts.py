"""The part of a motion that matters to a structure, sampled at a longer step."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .components import Components, GroundMotion, components_of
from .record import Record
from .units import Array

# These two, of a coarse THA, were calibrated on the benchmark buildings.
LONGEST_PERIOD = 1.3  # s; a step that suits a longer period puts a tall frame's higher modes out of tune
HIGHER_MODES = 6  # the highest chosen mode may have this many times fewer steps a period


def resolved_period(fundamental: Sequence[float], shortest: float) -> float:
    """The period, in s, of which a coarse THA's step is a share, from the `fundamental` ones and the `shortest` chosen."""
    return min(*fundamental, HIGHER_MODES * shortest, LONGEST_PERIOD)


def excerpt(motion: GroundMotion, start: float, end: float, dt: float, lead: float) -> GroundMotion:
    """The motion from `start` to `end`, with a sample every `dt`. It fades in over the `lead` before that. All are in s."""
    records = components_of(motion)
    lead = min(lead, start)
    time = np.arange(start - lead, min(end, records[0].time[-1]), dt)
    fade = np.sin(np.pi / 2 * np.clip((time - time[0]) / lead, 0, 1)) ** 2 if lead else 1.0
    cut = [
        replace(record, acceleration=fade * np.interp(time, record.time, low_passed(record, dt)), dt=dt)
        for record in records
    ]
    return replace(motion, records=tuple(cut), angle=0.0) if isinstance(motion, Components) else cut[0]


def low_passed(record: Record, dt: float) -> Array:
    """The record's accelerations, without what a step of `dt` would mistake for slower motion."""
    if dt <= record.dt:
        return record.acceleration
    size = 2 ** math.ceil(math.log2(2 * record.npts))
    kept = np.clip(5 - 10 * dt * np.fft.rfftfreq(size, record.dt), 0, 1)  # all up to 0.4/dt, and none from 0.5/dt
    return np.fft.irfft(kept * np.fft.rfft(record.acceleration, size))[: record.npts]
