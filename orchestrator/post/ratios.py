"""Estimates, estimation ratios and their summaries, from a table of peaks."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from ground_motions.units import Array
from models.responses import EDGE_DRIFTS, STOREY_DRIFTS, Quantity

from .outcomes import THA

RESPONSE = ["quantity", "location", "unit"]
GROUP = ["method", "scale", *RESPONSE]
# Shares of the largest response: one that shapes a method's choices, one that is worth a ratio, and mere rounding.
PROMINENT = 0.1
SMALL = 0.01
ROUNDING = 1e-6


def mean_estimates(peaks: pd.DataFrame) -> pd.DataFrame:
    """Each static method's mean over its motions."""
    static = peaks[peaks.method != THA].groupby(GROUP, sort=False).value
    return static.agg(estimate="mean", motions="count").reset_index().assign(low=np.nan, high=np.nan)


def paired(peaks: pd.DataFrame) -> pd.DataFrame:
    """Each `estimate` beside the `tha` of the same motion. A motion that lacks either leaves both."""
    tha = peaks[peaks.method == THA].drop(columns="method").rename(columns={"value": "tha"})
    static = peaks[peaks.method != THA].rename(columns={"value": "estimate"})
    return static.merge(tha, on=["motion", "scale", *RESPONSE])


def estimation_ratios(peaks: pd.DataFrame, pooled: Collection[str] = ()) -> pd.DataFrame:
    """Mean estimate over mean THA peak (Ohsaki and Zhang, Eq. 17), for each method, scale and response.

    `peaks` has the columns method (THA's is "tha"), motion, scale, quantity, location, unit and value. `pooled`
    names the motions that stand for the whole suite, such as a design spectrum.

    >>> roof = dict(motion="a", scale=1.0, quantity="roof", location=1, unit="m")
    >>> estimation_ratios(pd.DataFrame(dict(method=["tha", "mpa"], value=[0.5, 0.4], **roof))).ratio.tolist()
    [0.8]
    """
    is_pooled = peaks.motion.isin(pooled)
    tha = peaks[peaks.method == THA][["scale", *RESPONSE, "value"]].rename(columns={"value": "tha"})
    pairs = [paired(peaks[~is_pooled]), peaks[is_pooled].rename(columns={"value": "estimate"}).merge(tha)]
    means = pd.concat(pairs).groupby(GROUP, sort=False)
    table = means.agg(estimate=("estimate", "mean"), tha=("tha", "mean"), motions=("tha", "count")).reset_index()
    order = {method: rank for rank, method in enumerate(peaks.method.unique())}
    return with_ratio(table.sort_values("method", key=lambda names: names.map(order), kind="stable"))


def with_ratio(table: pd.DataFrame) -> pd.DataFrame:
    """The table with the column `ratio`, which is absent where THA's value is only rounding beside others of its unit."""
    table = table.reset_index(drop=True)
    dimension = table.unit.str.replace(r"^(\w+)/\1$", "rad", regex=True)  # a drift ratio is an angle
    largest = table.tha.groupby([table.method, table.scale, dimension]).transform("max")
    return table.assign(ratio=table.estimate / table.tha.where(table.tha > ROUNDING * largest))


def prominent(labels: pd.DataFrame, values: Array) -> Array:
    """Which responses reach a tenth of their quantity's largest, and are more than rounding beside their unit's."""
    largest_of_quantity = pd.Series(values).groupby(labels.quantity.to_numpy()).transform("max").to_numpy()
    largest_of_unit = pd.Series(values).groupby(labels.unit.to_numpy()).transform("max").to_numpy()
    return (values >= PROMINENT * largest_of_quantity) & (values > ROUNDING * largest_of_unit)


def is_quantity(names: pd.Series, *quantities: Quantity) -> pd.Series:
    """Which of `names`, a table's `quantity` column, are among these standard quantities, along any axis."""
    return names.isin([name for name in names.unique() if Quantity.of(name) in quantities])


def significant(ratios: pd.DataFrame, least: Mapping[str, float] | None = None) -> pd.DataFrame:
    """The rows whose THA value is at least 1% of the largest of its quantity, or `least[quantity]` if given."""
    tha = ratios.groupby(["method", "scale", "quantity"]).tha
    # An isolator drifts hundreds of times as much as the storeys above it, which matter all the same.
    drifts = is_quantity(ratios.quantity, *STOREY_DRIFTS, *EDGE_DRIFTS)
    largest = np.fmin(tha.transform("max"), (10 * tha.transform("median")).where(drifts))
    threshold = ratios.quantity.map(dict(least or {})).astype(float).fillna(SMALL * largest)
    return ratios[(ratios.tha >= threshold) & ratios.ratio.notna()]


def summarise(ratios: pd.DataFrame, least: Mapping[str, float] | None = None) -> pd.DataFrame:
    """Statistics of the ratios of each quantity.

    A response is left out if its THA value is under 1% of the quantity's largest, or under `least[quantity]`. A storey's
    drift stays if it reaches a tenth of the storeys' median.

    >>> ratios = pd.DataFrame(dict(method="mpa", scale=1.0, quantity="drift", tha=1.0, ratio=[0.5, 1.5]))
    >>> summarise(ratios).mean_abs_error.tolist()
    [0.5]
    """
    kept = significant(ratios, least)
    groups = kept.assign(error=(kept.ratio - 1).abs()).groupby(["method", "scale", "quantity"], sort=False)
    statistics = {name: ("ratio", name) for name in ("count", "mean", "std", "min", "max")}
    return groups.agg(**statistics, mean_abs_error=("error", "mean")).reset_index()
