"""Capacities, fractile curves and lognormal fragilities, from the drifts of records that are scaled up.

`curves` has the columns method, motion, intensity and drift, which is infinite for a collapse and NaN for a failed run.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ground_motions.units import Array

from .hunt import RUNG, bracket

COLLAPSE = "collapse"  # what the `limit` column calls it
FRACTILES = 16, 50, 84
FEW_RECORDS = 7  # codes accept a mean response from no fewer than this
DROP = 2.705543 / 2  # of the log-likelihood at a 90% bound: half of χ² with one degree of freedom
MOST_DISPERSION = 3  # beyond it, the share of the records that reach a limit does not grow with the intensity
NEVER = 1e300  # stands for the capacity of a record that has none, since percentiles cannot interpolate infinity


class Fragility(NamedTuple):
    """F(x) = Φ(ln(x/median)/dispersion). `low` and `high` bound the median at 90%."""

    median: float = math.nan
    dispersion: float = math.nan
    low: float = math.nan
    high: float = math.nan


class Capacity(NamedTuple):
    """The bracket (`low`, `high`] of the intensity at which a record reaches a limit, and its best estimate."""

    low: float
    high: float = math.nan
    intensity: float = math.nan


def capacities(curves: pd.DataFrame, limits: Sequence[float]) -> pd.DataFrame:
    """Each record's `Capacity` for each of the drift ratios `limits`, and for collapse."""
    rows: list[tuple[object, ...]] = []
    for method, motion, curve in _each_curve(curves):
        rows += [(method, motion, limit, *capacity(curve, limit)) for limit in limits]
        rows.append((method, motion, COLLAPSE, *capacity(curve, math.inf)))
    table = pd.DataFrame(rows, columns=["method", "motion", "limit", *Capacity._fields], dtype=object)
    return table.astype(dict(method=str, motion=str) | dict.fromkeys(Capacity._fields, float))


def has_result(low: Array, high: Array) -> Array:
    """Which records have any result, from the ends of their brackets: a run that stood, or one that reached the limit."""
    return (low > 0) | np.isfinite(high)


def fragilities(capacities: pd.DataFrame) -> pd.DataFrame:
    """A fit for each method and limit. A record with no `high` is censored; one with no result at all is left out."""
    rows = []
    for (method, limit), group in capacities.groupby(["method", "limit"], sort=False):
        known = group[has_result(group.low, group.high)]
        fitted = fit(known.low.to_numpy(), known.high.fillna(math.inf).to_numpy())
        rows.append((method, limit, *fitted, len(known)))
    table = pd.DataFrame(rows, columns=["method", "limit", *Fragility._fields, "motions"], dtype=object)
    return table.astype(dict(method=str, motions=int) | dict.fromkeys(Fragility._fields, float))


def fractiles(curves: pd.DataFrame) -> pd.DataFrame:
    """The `intensity` by which that `fractile` of the records, in %, has reached each `drift`; absent where that is not known."""
    rows = []
    for method, own in curves.groupby("method", sort=False):
        each = [curve for _, _, curve in _each_curve(own)]
        survived = own.drift[np.isfinite(own.drift)]
        if not (survived > 0).any():
            continue
        for drift in np.linspace(0, survived.max(), 61)[1:]:
            reached = np.array([capacity(curve, drift) for curve in each])
            rows += [(method, share, drift, fractile(reached, share)) for share in FRACTILES]
    table = pd.DataFrame(rows, columns=["method", "fractile", "drift", "intensity"])
    return table.dropna().sort_values("fractile", kind="stable", ignore_index=True)


def fractile(capacities: Array, share: float, method: Literal["linear", "lower"] = "linear") -> float:
    """The intensity by which this `share` of the records, in %, has reached a limit; NaN if their brackets do not fix it.

    `capacities` has a row for each record's `Capacity`. A record with no result at all is left out, as in a fragility.
    One that has only a bracket may lie anywhere in that, so the fractile must be the same from either of its ends.
    `method` is that of `np.percentile`.
    """
    low, high, intensity = capacities[has_result(capacities[:, 0], capacities[:, 1])].T
    if not len(low):
        return math.nan
    is_known = np.isfinite(intensity)
    least = np.percentile(np.where(is_known, intensity, low), share, method=method)
    most = np.percentile(np.where(is_known, intensity, np.nan_to_num(high, nan=NEVER)), share, method=method)
    return float(most) if most <= RUNG * least else math.nan


def fit(low: Array, high: Array) -> Fragility:
    """The fragility of greatest likelihood, for capacities that lie in (low, high] (after Baker 2015).

    The log-likelihood is Σ ln(F(high) − F(low)). There is no fit where one intensity lies in every interval, since
    any dispersion small enough then fits as well. That covers a limit that no record reaches, or that all do at once.
    The bounds are those of the profile likelihood.
    """
    from scipy.optimize import brentq, minimize_scalar

    if not len(low) or low.max() <= (1 + 1e-9) * high.min():  # one stripe's intensities differ by rounding
        return Fragility()
    with np.errstate(divide="ignore"):
        ends = np.log([low, high])
    precise = dict(xatol=1e-7)

    def profile(log_median: float) -> tuple[float, float]:
        """The least negative log-likelihood that this median can have, and the dispersion that gives it."""
        found = minimize_scalar(
            lambda log: _misfit(ends, log_median, math.exp(log)), bounds=(-7, 2), options=precise
        )
        return found.fun, math.exp(found.x)

    finite = ends[np.isfinite(ends)]
    span = (finite.min() - 5, finite.max() + 5)
    log_median = minimize_scalar(lambda trial: profile(trial)[0], bounds=span, options=precise).x
    least, dispersion = profile(log_median)
    if dispersion > MOST_DISPERSION:
        return Fragility()

    def excess(trial: float) -> float:
        return profile(trial)[0] - least - DROP

    bounds = (math.exp(brentq(excess, log_median, end)) if excess(end) > 0 else math.nan for end in span)
    return Fragility(math.exp(log_median), dispersion, *bounds)


def _misfit(ends: Array, log_median: float, dispersion: float) -> float:
    """−Σ ln(F(high) − F(low)), where the two rows of `ends` are ln(low) and ln(high)."""
    from scipy.special import log_ndtr

    a, b = (ends - log_median) / dispersion
    a, b = np.where(a > 0, (-b, -a), (a, b))  # by symmetry, since the lower tail keeps its digits
    return -float(np.sum(log_ndtr(b) + np.log(-np.expm1(log_ndtr(a) - log_ndtr(b)))))


def _each_curve(curves: pd.DataFrame) -> Iterator[tuple[str, str, dict[float, float]]]:
    """Each method and motion, with its drift at each intensity."""
    for (method, motion), rows in curves.groupby(["method", "motion"], sort=False):
        yield method, motion, dict(zip(rows.intensity, rows.drift, strict=True))


def capacity(curve: Mapping[float, float], limit: float) -> Capacity:
    """One record's capacity. It is read between two runs' drifts; or is their geometric middle, if the higher collapsed."""
    low, high = bracket(curve, limit)
    low = max(low, 0.0)
    if high == math.inf:
        return Capacity(low)
    if curve[high] == math.inf:
        return Capacity(low, high, math.sqrt(low * high) or math.nan)
    return Capacity(low, high, float(np.interp(limit, [curve.get(low, 0.0), curve[high]], [low, high])))
