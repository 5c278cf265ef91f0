"""Quick THA: the full model under the part of a record that matters, at a long step. It is this project's own."""

import math
from dataclasses import replace

import numpy as np

from ground_motions import Oscillator, Record
from ground_motions.components import Components, GroundMotion, components_of
from ground_motions.errors import InputError, require_positive
from ground_motions.units import Array

from ..post.capacity import NoEstimate
from .case import Case
from .linearisation import secant_period
from .targets import oscillator_peak

ONSET, PAST = 0.1, 0.7  # shares of an oscillator's peak, at which it has started and no longer matters
FEWEST = 20
LONGEST = 2.0  # s; a step that suits a longer period would cut off shaking that still matters
LENGTHENED = (1.5, 2.0)  # times the first period, as yielding makes it


def quick_tha(case: Case, steps: float = 50.0) -> GroundMotion:
    """The motion that THA is to run under, at one step a sample.

    That is `steps` a period of the fundamental mode, or of `LONGEST`; and a sixth as many of the highest chosen one.
    """
    motion, structure = case.demand, case.structure
    assert isinstance(motion, GroundMotion)
    if require_positive("steps", steps) < FEWEST:
        raise InputError(f"Under {FEWEST} steps a period, THA's peaks mean little. Give more than {steps:g}.")
    case._note_fatigue("quick-tha")
    fundamental, records = structure.periods.fundamental, components_of(motion)
    dt = min(*fundamental, 6 * structure.shortest, LONGEST) / steps
    dt = max(dt, motion.dt / structure.substeps(motion))
    starts, ends = np.transpose(
        [_strong(part, record) for part, record in zip(case._parts, records, strict=True) if record.pga]
    )
    lead = min(max(fundamental) / 2, starts.min())  # over which it fades in
    time = np.arange(starts.min() - lead, min(ends.max() + max(fundamental), records[0].time[-1]), dt)
    fade = np.sin(np.pi / 2 * np.clip((time - time[0]) / lead, 0, 1)) ** 2 if lead else 1.0
    cut = [
        replace(one, acceleration=fade * np.interp(time, one.time, low_passed(one, dt)), dt=dt) for one in records
    ]
    return replace(motion, records=tuple(cut), angle=0.0) if isinstance(motion, Components) else cut[0]


def _strong(case: Case, record: Record) -> tuple[float, float]:
    """When the shaking along one axis starts and ends to matter, s."""
    first = case.structure.fundamental.period
    periods = [*(mode.period for mode in case.modes[:2]), *(first * k for k in LENGTHENED)]
    secant = first if case.structure.along == case.model.up else _period_at_target(case, record)
    start, end = window(record, periods + [secant] * (max(periods) < secant < math.inf))
    return start, end + max(secant / 2 - first, 0)


def _period_at_target(case: Case, record: Record) -> float:
    """The secant one, of the fundamental mode: an isolator's is many times its elastic one. With no target, it is infinite."""
    try:
        curves = case.push([case.structure.fundamental.pattern])
        (target,) = case.find(curves, lambda curve: oscillator_peak(curve, [record]))
    except NoEstimate:
        return math.inf
    d, a = target.curve.point(target.position)
    return secant_period(d, a) if a > 0 else math.inf


def window(record: Record, periods: list[float]) -> tuple[float, float]:
    """From when any 5%-damped oscillator of these `periods` starts, to when the last is past its strong cycles, s."""
    sizes = np.abs([Oscillator(period).history(record).displacement for period in periods])
    share = (sizes / sizes.max(axis=1, keepdims=True)).max(axis=0)
    return float(record.time[share >= ONSET][0]), float(record.time[share >= PAST][-1])


def low_passed(record: Record, dt: float) -> Array:
    """Its accelerations, without what a step of `dt` would mistake for slower motion."""
    size = 2 ** math.ceil(math.log2(2 * record.npts))
    kept = np.clip(5 - 10 * dt * np.fft.rfftfreq(size, record.dt), 0, 1)  # all up to 0.4/dt, and none from 0.5/dt
    return (
        np.fft.irfft(kept * np.fft.rfft(record.acceleration, size))[: record.npts]
        if dt > record.dt
        else record.acceleration
    )
