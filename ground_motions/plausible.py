"""What no earthquake could be is refused, with the likely slip; what is only unlikely is doubted."""

from collections.abc import Iterator

import numpy as np

from .errors import Cause, Doubt, InputError
from .record import Record
from .spectrum import Demand
from .spelling import option
from .units import G

POSSIBLE_STEPS = 1e-5, 0.5  # s
USUAL_STEPS = 2e-4, 0.1  # s; accelerographs take from 10 to 5,000 samples a second
IMPLAUSIBLE_PEAK = 5 * G  # the largest ever recorded is about 4 g
IMPOSSIBLE_PEAK = 50 * G
PLATEAU = 2.5  # a design spectrum's ordinate near 0.5 s, over its peak acceleration


def check_step(dt: float, what: str, cure: str = "") -> None:
    """Refuse a time step `dt` that is not in seconds. `what` begins the error's sentence."""
    shortest, longest = POSSIBLE_STEPS
    if dt > longest:
        cure = cure or f"For {dt:g} samples a second, give {1 / dt:.6g}; for {dt:g} ms, give {dt / 1000:g}."
        raise InputError(f"{what}, {dt:g} s, is too long for an earthquake record. {cure}")
    if dt < shortest:
        raise InputError(
            f"{what}, {dt:g} s, is too short for an earthquake record. It is in seconds, such as 0.005."
        )


def peak_acceleration(demand: Demand) -> float:
    """A record's peak acceleration in m/s²; or the one that a design spectrum's plateau implies."""
    if hasattr(demand, "pga"):
        return float(demand.pga)
    return float(np.median(demand.psa(demand.usual_periods)) / PLATEAU)


def check_size(demand: Demand, scale: float) -> None:
    """Refuse a `demand` that, times `scale`, is stronger than any earthquake could be."""
    peak = peak_acceleration(demand)
    if scale * peak <= IMPOSSIBLE_PEAK:
        return
    if peak > IMPLAUSIBLE_PEAK:
        cure = "Check its units: values in gal that are read as g come out 981 times too large."
    else:
        cure = f"A scale is a factor, such as 1.5 for 150%. To reach a given peak, use {option('scale_to', 'pga=0.4')}."
    raise InputError(
        f"At scale {scale:g}, {demand.name} has a peak of {scale * peak / G:.3g} g, which no earthquake has. {cure}"
    )


def doubts(record: Record) -> Iterator[Doubt]:
    """What is unlikely about a record's peak, time step and baseline."""
    name = record.name
    if record.pga > IMPLAUSIBLE_PEAK:
        yield Doubt(
            Cause.IMPLAUSIBLE_PEAK, f"{name} has an implausible peak of {record.pga / G:.3g} g. Check its units."
        )
    shortest, longest = USUAL_STEPS
    if not shortest <= record.dt <= longest:
        yield Doubt(
            Cause.RECORD,
            f"{name} has an implausible time step of {record.dt:g} s. Check that its time is in seconds.",
        )
    if drift := _velocity_drift(record):
        yield Doubt(
            Cause.RECORD,
            f"The velocity of {name} drifts, to {drift:.2g} m/s, so a structure that yields or has a long period may "
            "move too far. Correct its baseline, or get the processed record.",
        )


def _velocity_drift(record: Record) -> float:
    """Where the straight line through the ground's velocity ends, in m/s, if that is over half its swing; else 0."""
    if record.time[-1] < 5 or not 0 < record.pga < 1e100:  # a pulse need not return, and a huge one would overflow
        return 0.0
    velocity = np.cumsum(record.acceleration) * record.dt
    along = np.linspace(-1, 1, record.npts)
    trend = velocity.mean() + along * (along @ velocity) / (along @ along)
    return float(trend[-1]) if abs(trend[-1]) > 0.5 * np.abs(velocity - trend).max() else 0.0
