"""A suite's fragilities to a stated error, from a cheap method's capacities and THA's for some of the records.

The cheap capacities are a control variate (after Peherstorfer, Willcox and Gunzburger 2016). Arrays have a row a record
and a column a limit. They hold the logarithms of intensities, and a record that never reached a limit is infinite there.
"""

import math

import numpy as np

from ground_motions.units import Array

from . import fragility
from .fragility import Fragility
from .hunt import RUNG
from .sampling import FIRST_DRAWS, Interval, Sampling, scatter, student

# The deviation of the difference of two capacities, each of which may lie anywhere in its bracket.
BRACKET_SCATTER = math.log(RUNG) / math.sqrt(6)


class CheckedFragility(Sampling):
    """`cheap` is NaN for a capacity that failed runs have left unknown.

    A limit that the cheap method reaches under fewer than half of the records is `unreached`, as collapse is by a model
    that cannot collapse. It has no fragility, unless a THA reaches it. THA then runs on every record.

    Attributes:
        stood: the highest intensity at which THA did not reach each limit, which is all that is known if it never did.
    """

    def __init__(self, cheap: Array, within: float, seed: int, first: int = FIRST_DRAWS) -> None:
        self.unreached = 2 * np.isinf(cheap).sum(axis=0) > len(cheap)
        known = np.isfinite(cheap) | (self.unreached & np.isinf(cheap))
        trusted = known.all(axis=1)
        # Capacities err alike whatever their size, so the strata are to be equal. This only puts them in order.
        weakness = -np.where(np.isfinite(cheap), cheap, 0)[:, ~self.unreached].sum(axis=1)
        super().__init__(cheap, trusted, 1 + 1e-6 * weakness, within, seed, first)
        self.stood = np.full(cheap.shape, -np.inf)

    def width(self) -> float:
        widths = []
        for limit in range(self.cheap.shape[1]):
            if self.unreached[limit] and not np.isfinite(self.tha[:, limit]).any():
                continue
            if np.isinf(self.tha[self.draw.drawn, limit]).any():
                return math.inf  # the bias is not known, if THA never reached what the cheap method did
            fit = self.fragility(limit)
            widths.append(Interval(*np.array([[fit.median], [fit.low], [fit.high]])).width[0])
        return float(np.nan_to_num(widths, nan=np.inf).max(initial=0))

    def fragility(self, limit: int) -> Fragility:
        """One limit's fragility. Its bounds are about the median that THA would give under all of these records.

        With x the cheap capacities and y THA's, ln(median) = mean(x) + mean(y − x), and the variance is corrected alike.
        Where THA never reached the limit under some record, it is the fit of greatest likelihood instead.
        """
        completed = self.completed(limit)
        kept = ~np.isnan(completed)
        if not kept.any():
            return Fragility()
        drawn, sizes = self._usable_draws(limit)
        x = self.cheap[drawn, limit]
        y = self.tha[drawn, limit]
        unknown = int((kept & ~self.ran).sum())
        deviation = max(float(scatter(y - x)), BRACKET_SCATTER) if unknown else 0.0
        half = student(len(drawn)) * deviation * math.sqrt(sizes @ (sizes - 1)) / kept.sum() if unknown else 0.0

        if np.isfinite(completed[kept]).all():
            log_median = float(completed[kept].mean())
            variance = float(completed[kept].var(ddof=1)) if kept.sum() > 1 else math.nan
            if unknown:
                shifted = x + np.average(y - x, weights=sizes)
                lacking = np.average((y - log_median) ** 2 - (shifted - log_median) ** 2, weights=sizes)
                # From so few records that may come out anywhere, so it is held to what their scatter allows.
                most = deviation * math.sqrt(variance)
                variance += unknown / kept.sum() * float(np.clip(lacking, -most, most + deviation**2))
            median = math.exp(log_median)
            dispersion = math.sqrt(max(variance, deviation**2))
        else:
            low = np.where(np.isinf(completed), self.stood[:, limit], completed - math.log(RUNG) / 2)
            high = completed + math.log(RUNG) / 2
            median, dispersion, *_ = fragility.fit(np.exp(low[kept]), np.exp(high[kept]))
        return Fragility(median, dispersion, median * math.exp(-half), median * math.exp(half))

    def completed(self, limit: int) -> Array:
        """Each record's capacity: THA's where it has run, and elsewhere the cheap one less its bias.

        All are NaN if that bias is not known.
        """
        if self.is_complete:
            return self.tha[:, limit]
        if self.unreached[limit] or len(self._usable_draws(limit)[0]) < 2:
            return np.full(len(self.tha), np.nan)
        return np.where(self.ran, self.tha[:, limit], self.cheap[:, limit] - math.log1p(self.error(limit)))

    def error(self, limit: int) -> float:
        """The cheap method's error in the median, or NaN if no drawn record has both capacities."""
        drawn, sizes = self._usable_draws(limit)
        if not len(drawn):
            return math.nan
        return math.expm1(np.average(self.cheap[drawn, limit] - self.tha[drawn, limit], weights=sizes))

    def _usable_draws(self, limit: int) -> tuple[Array, Array]:
        """The drawn records that have a capacity by both methods, and how many records each stands for."""
        draw = self.draw
        usable = np.isfinite(self.tha[draw.drawn, limit]) & np.isfinite(self.cheap[draw.drawn, limit])
        sizes = draw.sizes[usable]
        return draw.drawn[usable], sizes * draw.sizes.sum() / max(sizes.sum(), 1)
