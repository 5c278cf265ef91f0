"""Sequential stratified sampling: THA runs on ever more of a suite's records, until an answer is narrow enough.

It is arithmetic alone. The caller runs the records that are `wanted`, and hands their results to `add`.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ground_motions.units import Array

# Stopping at the first narrow interval favours a draw whose scatter is small by chance. These three hold that in check.
# They were calibrated by replaying draws over the benchmark buildings (benchmarks/within.py).
FIRST_DRAWS = 5
PRIOR_SCATTER = 0.05  # of THA about a cheap method; it joins the records' own residuals
MARGIN = 0.9  # of the error that is accepted, to which intervals are narrowed


class Interval(NamedTuple):
    """Estimates, with the bounds of their 90% intervals."""

    estimate: Array
    low: Array
    high: Array

    @property
    def width(self) -> Array:
        """How far each estimate may be from the truth, as a share of the truth."""
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.maximum(self.estimate / self.low - 1, 1 - self.estimate / self.high)
        return np.where(self.low == self.high, 0.0, shares)


class Draw(NamedTuple):
    """One record that is `drawn` from each of the `strata`. Both hold the indices of records."""

    drawn: Array
    strata: list[Array]

    @property
    def sizes(self) -> Array:
        """How many records each drawn one stands for."""
        return np.array([len(stratum) for stratum in self.strata])


class Sampling(ABC):
    """The THAs of one suite, and what they say of the rest.

    Every record for which the cheap method is not `trusted` gets THA. The others are sorted by their `severities` and
    cut into strata, from each of which one is drawn. To draw one more, a stratum is halved. So the sample is stratified
    at every size, and no THA is wasted.

    Attributes:
        cheap: the cheap method's values, with a row a record.
        tha: THA's values, of the same shape. They are infinite for a collapse, and NaN where it failed or has not run.
        ran: which records THA has run on.
        within: the share of the truth that the answer must lie within. If it is infinite, any answer will do.
    """

    def __init__(
        self, cheap: Array, trusted: Array, severities: Array, within: float, seed: int, first: int = FIRST_DRAWS
    ) -> None:
        self.cheap = cheap
        self.trusted = trusted
        self.severities = severities
        self.within = within
        self.seed = seed
        self.tha = np.full(cheap.shape, np.nan)
        self.ran = np.zeros(len(cheap), bool)
        self._turns = np.random.default_rng(seed).permutation(len(cheap))  # a stratum's first in turn is drawn
        pool = np.flatnonzero(trusted)
        self._strata = _cut(pool[np.argsort(severities[pool], kind="stable")], severities, first)

    @abstractmethod
    def width(self) -> float:
        """The widest of the intervals that must be narrow, as a share of the truth."""

    def wanted(self) -> list[int]:
        """The records that THA is to run on next, or none once the answer is narrow enough."""
        while True:
            needed = [*np.flatnonzero(~self.trusted).tolist(), *self.draw.drawn.tolist()]
            new = [record for record in needed if not self.ran[record]]
            if new or self.is_complete:
                return new
            width = self.width() / MARGIN
            if width <= self.within and math.isfinite(width):
                return []
            for _ in range(self._more_draws(width)):
                self._halve_a_stratum()

    def add(self, record: int, values: Array | float) -> None:
        """Take THA's `values` for one record."""
        self.tha[record] = values
        self.ran[record] = True

    @property
    def failed(self) -> Array:
        """The records for which THA gave no result. They leave the suite, as they would if it had run on all."""
        return self.ran & np.isnan(self.tha).all(axis=1)

    @property
    def draw(self) -> Draw:
        """The present strata, and the record of each that stands for it."""
        failed = self.failed
        strata = [stratum[~failed[stratum]] for stratum in self._strata]
        strata = [stratum for stratum in strata if len(stratum)]
        return Draw(np.array([stratum[self._turns[stratum].argmin()] for stratum in strata], int), strata)

    @property
    def is_complete(self) -> bool:
        """Whether THA has run on every record."""
        return bool(self.ran.all())

    def _more_draws(self, width: float) -> int:
        """How many records to draw before looking again: half of what the present scatter says is lacking.

        That does not depend on the number of workers, so neither do the results.
        """
        count = len(self._strata)
        pool = int(self.trusted.sum())
        excess = (width / self.within) ** 2 if width < 2 * self.within else 4
        needed = 1 / (1 / pool + (1 / count - 1 / pool) / excess)  # since the variance goes as 1/count − 1/pool
        return max(min(round((needed - count) / 2), count // 2), 1)

    def _halve_a_stratum(self) -> None:
        """Halve the stratum that adds most to the variance."""
        loads = [self.severities[stratum].sum() * (1 - 1 / len(stratum)) for stratum in self._strata]
        index = int(np.argmax(loads))
        self._strata[index : index + 1] = _cut(self._strata[index], self.severities, 2)


def scatter(residuals: Array) -> Array:
    """The deviation of `residuals`, which have a row a drawn record, with `PRIOR_SCATTER` as one more."""
    squares = ((residuals - residuals.mean(axis=0)) ** 2).sum(axis=0)
    return np.sqrt((squares + PRIOR_SCATTER**2) / max(len(residuals) - 1, 1))


def student(draws: int) -> float:
    """Student's t for a 90% interval, from so many `draws`."""
    from scipy.special import stdtrit

    return float(stdtrit(draws - 1, 0.95)) if draws > 1 else math.inf


def _cut(records: Array, severities: Array, count: int) -> list[Array]:
    """The sorted `records` in `count` strata of about the same total severity, or one by one if they are too few."""
    strata = []
    for left in range(min(count, len(records)), 0, -1):
        totals = np.cumsum(severities[records[::-1]])  # from the most severe, which may need a stratum each
        size = min(int(np.abs(totals - totals[-1] / left).argmin()) + 1, len(records) - left + 1)
        strata.append(records[-size:])
        records = records[:-size]
    return strata[::-1]
