"""Hunt and fill (after Vamvatsikos and Cornell 2004): the intensity at which to run a record next.

Intensities lie on the rungs of one ladder, so that a study that is resumed, or asks for more, finds its runs in a
store. Rung 0 is 1 g.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from ground_motions import G

RUNG = 2 ** (1 / 15)  # neighbours bracket a capacity to 4.7%
LOWEST, HIGHEST = -150, 65  # the rungs of 0.001 and 20 g
FIRST = -15  # the rung of 0.5 g, at which a hunt with no guide starts
STRIDE = 4  # rungs, which double until there is a bracket
MOST_FAILURES = 4  # within one bracket, after which it is left as it is
COLLAPSE = math.inf  # the drift ratio of a run that collapsed, and so the limit that only a collapse reaches
# No building stands at this storey drift ratio. A model that loses strength counts as collapsed beyond it, and the
# hunt gives up on any other, which could be scaled up for ever.
UNSURVIVABLE_DRIFT = 0.3

Trace = Mapping[int, float]  # one record's largest drift ratio at each rung: `COLLAPSE`, or NaN for a failed run


def intensity(rung: float) -> float:
    """Sa(T₁, 5%) at a rung, in m/s²."""
    return G * RUNG**rung


def bracket(trace: Mapping[float, float] | Trace, limit: float) -> tuple[float, float]:
    """The levels, low and high, between which a record first reaches the drift ratio `limit`.

    `high` is the lowest run that reaches it, and `low` the highest below that which does not. Either is infinite
    where there is no such run. A structure may stand again under stronger shaking, and that does not count. Nor does
    a failed run.
    """
    high = min((level for level, drift in trace.items() if drift >= limit), default=math.inf)
    low = max((level for level, drift in trace.items() if drift < limit and level < high), default=-math.inf)
    return low, high


def next_rung(
    trace: Trace, guide: Trace, limits: Sequence[float], runs: int, states: Sequence[tuple[Trace, Trace]] = ()
) -> int | None:
    """The rung at which to run a record next, or None when it is done.

    It brackets collapse, then each of the `limits`, and then fills the curve in up to `runs` runs. `guide` is a
    cheaper method's trace of the same record, which may be empty. `states` has a trace and a guide for each further limit state,
    which hold its demand over its capacity.
    """
    for own, own_guide, limit in (
        *((trace, guide, limit) for limit in (COLLAPSE, *limits)),
        *((*state, 1.0) for state in states),
    ):
        rung = _hunting_rung(own, own_guide, limit, trace)
        if rung is not None:
            return rung
    return _filling_rung(trace, runs)


def _hunting_rung(trace: Trace, guide: Trace, limit: float, drifts: Trace) -> int | None:
    """The rung that narrows the bracket of `limit`, or None if it can be no narrower, or the `drifts` are past belief."""
    low, high = bracket(trace, limit)
    failed = sorted(rung for rung in trace if low < rung < high)
    if len(failed) >= MOST_FAILURES or low >= HIGHEST or high <= LOWEST:
        return None
    if high == math.inf and low > -math.inf and drifts[int(low)] > UNSURVIVABLE_DRIFT:
        return None
    if failed:  # they say nothing, so the widest gap beside them is tried
        ends = max(low, failed[0] - 8 * STRIDE), *failed, min(high, failed[-1] + 2 * STRIDE)
        below, above = max(pairwise(ends), key=lambda gap: gap[1] - gap[0])
        wanted = (below + above) / 2
    elif limit == COLLAPSE:
        wanted = _stride_or_bisect(trace, guide, low, high)
    else:
        wanted = _likely_crossing(trace, guide, limit, low, high)
    inside = min(max(wanted, low + 1), high - 1)
    rung = round(min(max(inside, LOWEST), HIGHEST))
    return None if rung in trace else rung


def _stride_or_bisect(trace: Trace, guide: Trace, low: float, high: float) -> float:
    """The middle of the bracket; or a stride beyond its one end; or, at first, where the guide last stood."""
    if not trace:
        stood, _ = bracket(guide, COLLAPSE)
        return stood if stood > -math.inf else FIRST
    stride = STRIDE * 2 ** min(len(trace) - 1, 2)
    if high == math.inf:
        return low + stride
    if low == -math.inf:
        return high - stride
    return (low + high) / 2


def _likely_crossing(trace: Trace, guide: Trace, limit: float, low: float, high: float) -> float:
    """Where the drift is likely to reach `limit`, if it grows as the guide's does between the bracket's ends."""
    ends = [int(end) for end in (low, high) if math.isfinite(end) and 0 < trace[int(end)] < math.inf]
    # Three runs beside one end show that interpolation is only creeping along, as false position can.
    creeping = any(sum(abs(rung - end) <= 3 for rung in trace) > 2 for end in ends)
    if not ends or (creeping and high - low < math.inf):
        return _stride_or_bisect(trace, guide, low, high)
    shifts = [end - _guide_rung(guide, trace[end]) for end in ends]  # of this trace from the guide
    wanted = _guide_rung(guide, limit)
    return wanted + float(np.interp(wanted, np.subtract(ends, shifts), shifts))


def _guide_rung(guide: Trace, drift: float) -> float:
    """The rung at which the guide first reaches `drift`. Beyond its runs, drift grows in step with the intensity."""
    stood, _ = bracket(guide, COLLAPSE)
    rungs = sorted(rung for rung in guide if rung <= stood and guide[rung] > 0)
    log_drift = math.log(drift, RUNG)
    if not rungs:
        return log_drift
    log_drifts = np.maximum.accumulate([math.log(guide[rung], RUNG) for rung in rungs])
    return log_drift + float(np.interp(log_drift, log_drifts, rungs - log_drifts))


def _filling_rung(trace: Trace, runs: int) -> int | None:
    """The rung that halves the widest gap below collapse, while there are runs to spend or it is over half the curve."""
    stood, _ = bracket(trace, COLLAPSE)
    levels = [0.0, *sorted(intensity(rung) for rung in trace if rung <= stood)]
    for below, above in sorted(pairwise(levels), key=lambda gap: gap[0] - gap[1]):
        rung = round(math.log((below + above) / 2 / G, RUNG))
        wanted = len(trace) < runs or above - below > 0.51 * levels[-1]
        if wanted and rung not in trace and rung >= LOWEST:
            return rung
    return None
