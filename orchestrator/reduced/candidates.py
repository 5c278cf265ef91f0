"""The springs that a fit may choose: a coarse dictionary of them, and the neighbours of those that it has chosen.

All the figures here were calibrated on our benchmark buildings, and on the public ones that were not held out.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ground_motions.units import Array

from .cycles import Cycles
from .kernels import (
    BACK,
    CAP,
    EXPONENT,
    FALL,
    FORWARD,
    HARDENING,
    LAG,
    PARAMETERS,
    PINCH,
    SOFTENING,
    SPEED,
    WEAR,
    Law,
)
from .springs import Springs

THRESHOLDS = np.geomspace(0.003, 0.7, 9)  # as shares of a direction's largest |x|
NEVER = 1e3  # times a threshold, for a way in which a spring does not yield
HYSTERETIC = Law.ELASTOPLASTIC, Law.PEAK_ORIENTED, Law.ORIGIN_ORIENTED
# Each law of the dictionary, with the parameters in which it departs from `USUAL`. There FORWARD and BACK are factors
# on the threshold, and CAP is a share of the direction's largest |x|.
USUAL = {FORWARD: 1.0, BACK: 1.0, CAP: 0.1}
LAWS: list[tuple[Law, dict[int, float]]] = [
    *((law, {FALL: fall}) for law in HYSTERETIC for fall in (0.0, 0.1)),
    (Law.PEAK_ORIENTED, {PINCH: 0.5}),
    (Law.PEAK_ORIENTED, {PINCH: 1.0}),
    (Law.PEAK_ORIENTED, {PINCH: 0.5, HARDENING: 0.2, CAP: 0.3, SOFTENING: -0.5}),
    (Law.NONLINEAR_ELASTIC, {}),
    (Law.NONLINEAR_ELASTIC, {BACK: NEVER}),
    (Law.NONLINEAR_ELASTIC, {FORWARD: NEVER}),
    (Law.STIFFENING, {}),
]
DASHPOTS = [(Law.DASHPOT, {EXPONENT: exponent}) for exponent in (1.0, 3.0)]
LEAST_RATE = 0.01  # of hardening, fall or wear, from which those grow by factors
MOST_HARDENING = 0.5
# The parameters that move by adding: the range of each, and the laws that heed it.
RANGES = {
    SOFTENING: (-1.0, 0.9, (Law.ELASTOPLASTIC, Law.PEAK_ORIENTED)),
    PINCH: (0.0, 1.0, (Law.PEAK_ORIENTED,)),
    LAG: (0.0, 1.0, (Law.PEAK_ORIENTED,)),
    EXPONENT: (1.0, 6.0, (Law.DASHPOT,)),
}


def dictionary(directions: Array, cycles: Cycles, viscous: bool) -> Springs:
    """A spring of no weight for each direction, each law and each threshold, nested in that order.

    Dashpots are among the laws only if the structure is `viscous`.
    """
    laws = LAWS + DASHPOTS if viscous else LAWS
    parameters = np.zeros((len(directions), len(laws), len(THRESHOLDS), PARAMETERS))
    for index, (_, own) in enumerate(laws):
        for column, value in (USUAL | own).items():
            parameters[:, index, :, column] = value
    largest = _largest(directions, cycles.q)[:, None, None]
    parameters[..., FORWARD] *= largest * THRESHOLDS
    parameters[..., BACK] *= largest * THRESHOLDS
    parameters[..., CAP] *= largest
    parameters[..., SPEED] = _largest(directions, cycles.rate(cycles.q.T).T)[:, None, None]

    each = len(laws) * len(THRESHOLDS)
    return Springs(
        directions=directions,
        direction=np.repeat(np.arange(len(directions)), each),
        law=np.tile(np.repeat([law for law, _ in laws], len(THRESHOLDS)), len(directions)),
        parameters=parameters.reshape(-1, PARAMETERS),
        weight=np.zeros(each * len(directions)),
    )


def neighbours(springs: Springs, cycles: Cycles, step: float, plain: bool) -> Iterator[tuple[Array, Springs]]:
    """Copies of the `springs` with one thing changed, up or down, by a `step` of at most 1. If `plain`, it is the threshold.

    Each set comes after the indices of the springs that it copies, which are those that the change alters.
    """
    for signed in (step, -step):
        for columns, values, heeded in islice(_changes(springs, cycles, signed), 1 if plain else None):
            parameters = springs.parameters.copy()
            parameters[:, columns] = values
            altered = np.flatnonzero(heeded & (parameters != springs.parameters).any(axis=1))
            yield altered, springs._replace(parameters=parameters).subset(altered)


def _changes(springs: Springs, cycles: Cycles, step: float) -> Iterator[tuple[int | list[int], Array, Array]]:
    """Each change of this signed `step`: the columns that it changes, their new values, and the springs that heed it."""
    old = springs.parameters
    hysteretic = np.isin(springs.law, HYSTERETIC)

    def grown(column: int, least: float | Array) -> Array:
        return np.maximum((old[:, column] + least) * 4**step - least, 0)

    yield [FORWARD, BACK], old[:, [FORWARD, BACK]] * 1.5**step, np.ones(len(old), bool)
    for one_way in (FORWARD, BACK):
        yield one_way, old[:, one_way] * 3**step, springs.law != Law.DASHPOT
    yield HARDENING, np.minimum(grown(HARDENING, LEAST_RATE), MOST_HARDENING), hysteretic
    yield CAP, old[:, CAP] * 2**step, old[:, HARDENING] + old[:, FALL] > 0
    yield FALL, grown(FALL, LEAST_RATE), hysteretic
    yield WEAR, grown(WEAR, LEAST_RATE / _largest(springs.vectors, cycles.q)), hysteretic
    for column, (low, high, laws) in RANGES.items():
        yield column, np.clip(old[:, column] + 0.3 * (high - low) * step, low, high), np.isin(springs.law, laws)


def _largest(directions: Array, q: Array) -> Array:
    """The largest |x| along each direction."""
    return np.abs(q @ directions.T).max(axis=0)
