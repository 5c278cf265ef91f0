"""A suite's mean peaks to a stated error, from a cheap method on every record and THA on some; or its counted medians.

This is the project's own, and has not been peer reviewed. Arrays have a row a record and a column a response.
"""

import numpy as np

from ground_motions.units import Array

from .medians import SHARES
from .sampling import Interval, Sampling, scatter, student
from .spot_checks import predictors

COMPLETIONS = 400  # of the suite, from which a median's interval is read to about half a point
OFFSET = 0.02  # of a response's mean, which is added before its logarithm is taken, since it may be zero


class CheckedPeaks(Sampling):
    """`cheap` has a row of NaN for each record that it has no estimate for, or says collapses.

    `governing` marks the responses whose intervals must be narrow.
    """

    def __init__(self, cheap: Array, severities: Array, governing: Array, within: float, seed: int) -> None:
        super().__init__(cheap, np.isfinite(cheap).sum(axis=1) > 0, severities, within, seed)
        self.governing = governing

    @property
    def collapsed(self) -> Array:
        """The records under which THA has been seen to collapse."""
        return np.isinf(self.tha).any(axis=1)

    def width(self) -> float:
        if 2 * self.collapsed.sum() >= (~self.failed).sum():
            return 0.0  # there is no median, whatever the other records do
        return float(np.nan_to_num(self.answer(self.governing).width, nan=np.inf).max(initial=0))

    def answer(self, responses: Array | slice = slice(None)) -> Interval:
        """The suite's mean; or its counted median if THA collapsed, which is NaN where that lies among the collapses."""
        if not self.collapsed.any():
            return self._mean(responses)
        medians = _fractile(self._completions(responses), 0.5)
        low, middle, high = (_fractile(medians[None], share)[0] for share in (0.05, 0.5, 0.95))
        return Interval(*(np.where(np.isinf(values), np.nan, values) for values in (middle, low, high)))

    def fractiles(self) -> dict[str, Array]:
        """The columns low, median and high of the table `medians`."""
        suites = self._completions(slice(None))
        found = {name: _fractile(_fractile(suites, share)[None], 0.5)[0] for name, share in SHARES.items()}
        return {name: np.where(np.isinf(values), np.nan, values) for name, values in found.items()}

    def errors(self) -> Array:
        """The cheap method's error in each governing response, over the records that both it and THA finished."""
        drawn, _ = draw = self.draw
        stood = ~self.collapsed[drawn]
        cheap, tha = (
            draw.sizes[stood] @ peaks[drawn[stood]][:, self.governing] for peaks in (self.cheap, self.tha)
        )
        return cheap[tha > 0] / tha[tha > 0] - 1

    def _mean(self, responses: Array | slice) -> Interval:
        """The ratio estimator R·ΣX of the trusted records' total, with R = ΣnY/ΣnX over strata of n records each.

        Y − RX is taken to scatter in proportion to a record's severity g, with the deviation s·g. A stratum then
        adds n(n − 1)(s·g)² to the variance of the total.
        """
        tha = self.tha[:, responses]
        drawn, strata = draw = self.draw
        count = (~self.failed).sum()
        if self.is_complete:
            mean = tha[~self.failed].sum(axis=0) / count if count else tha[0]
            return Interval(mean, mean, mean)
        x = self._predictors(responses)
        ratio = (draw.sizes @ tha[drawn]) / (draw.sizes @ x[drawn])
        pool = np.concatenate(strata)
        total = tha[~self.trusted & ~self.failed].sum(axis=0) + ratio * x[pool].sum(axis=0)

        per_severity = ratio * x[pool].sum(axis=0) / self.severities[pool].sum()
        residuals = (tha[drawn] - ratio * x[drawn]) / np.outer(
            self.severities[drawn], np.maximum(per_severity, 1e-300)
        )
        spread = sum((len(one) - 1) * (self.severities[one] ** 2).sum() for one in strata)
        half = student(len(drawn)) * scatter(residuals) * per_severity * np.sqrt(spread)
        return Interval(total / count, np.maximum(total - half, 0) / count, (total + half) / count)

    def _completions(self, responses: Array | slice) -> Array:
        """Suites in which each record that has had no THA is given likely peaks, of shape (suites, records, responses).

        ln(Y/X) is normal, with a mean and a deviation that are as uncertain as the drawn records leave them. So is the
        rate of the collapses that the cheap method misses, which fall mostly on the severe records.
        """
        tha = self.tha[:, responses]
        if self.is_complete:
            return tha[None, ~self.failed]
        drawn, _ = self.draw
        stood = drawn[~self.collapsed[drawn]]
        unknown = np.flatnonzero(~self.ran)
        suites = np.repeat(tha[None].astype(np.float32), COMPLETIONS, axis=0)
        if len(stood) < 2:
            suites[:, unknown] = np.inf
            return suites[:, ~self.failed]

        x = self._predictors(responses)
        x = x * np.maximum(tha[stood].mean(axis=0), 1e-300) / x[stood].mean(axis=0)
        offset = OFFSET * x[self.trusted].mean(axis=0)
        logs = np.log((tha[stood] + offset) / (x[stood] + offset))
        random = np.random.default_rng(self.seed)
        inflation = np.sqrt((len(stood) - 1) / random.chisquare(len(stood) - 1, (COMPLETIONS, 1, 1)))
        shared = random.standard_normal((COMPLETIONS, 1, 1)) / np.sqrt(len(stood))
        own = random.standard_normal((COMPLETIONS, len(unknown), 1))
        likely = (x[unknown] + offset) * np.exp(logs.mean(axis=0) + scatter(logs) * inflation * (shared + own))
        suites[:, unknown] = np.maximum(likely - offset, 0)

        missed = len(drawn) - len(stood)
        rate = random.beta(missed + 0.5, len(stood) + 0.5, (COMPLETIONS, 1))  # from Jeffreys's prior
        proneness = self.severities[unknown] ** 2 / np.mean(self.severities[drawn] ** 2)
        falls = random.random((COMPLETIONS, len(unknown))) < rate * proneness
        suites[:, unknown] = np.where(falls[..., None], np.inf, suites[:, unknown])
        return suites[:, ~self.failed]

    def _predictors(self, responses: Array | slice) -> Array:
        """The X of each record, which is the cheap method's estimate wherever that can serve."""
        drawn, _ = draw = self.draw
        stood = ~self.collapsed[drawn]
        x = np.ones(self.tha[:, responses].shape)
        places = np.searchsorted(np.flatnonzero(self.trusted), drawn[stood])
        cheap = self.cheap[self.trusted][:, responses]
        x[self.trusted] = predictors(cheap, self.tha[drawn[stood]][:, responses], places, draw.sizes[stood])
        return x


def _fractile(suites: Array, share: float) -> Array:
    """The counted fractile of each of the `suites`, in which collapses are infinite, of shape (suites, responses)."""
    ordered = np.sort(suites, axis=1)
    position = share * (ordered.shape[1] - 1)
    below = ordered[:, int(np.floor(position))]
    above = ordered[:, int(np.ceil(position))]
    return (1 - position % 1) * below + (position % 1) * above if position % 1 else below
