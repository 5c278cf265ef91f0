"""Spot checks: a few THAs measure a static method's bias. It is survey sampling's ratio estimator, stratified.

This method is the project's own, and has not been peer reviewed. Arrays have a row a record and a column a response.
"""

import numpy as np

from ground_motions.units import Array


def severity(static: Array, quantities: Array, significant: Array) -> Array:
    """Each record's mean, over the significant responses, of its estimate over the suite's mean.

    Every quantity weighs the same, however many locations it has.
    """
    relative = static[:, significant] / static[:, significant].mean(axis=0)
    kinds = quantities[significant]
    return np.mean([relative[:, kinds == kind].mean(axis=1) for kind in np.unique(kinds)], axis=0)


def draw(severities: Array, count: int, random: np.random.Generator) -> tuple[Array, Array]:
    """The indices of `count` records, one from each stratum of like severity; and each stratum's share of all."""
    strata = np.array_split(np.argsort(severities, kind="stable"), count)
    drawn = np.array([random.choice(stratum) for stratum in strata])
    return drawn, np.array([len(stratum) for stratum in strata]) / len(severities)


def predictors(static: Array, tha: Array, drawn: Array, weights: Array) -> Array:
    """The estimates `static`, with 1 for every record in each response whose ratio to `tha` would be erratic.

    That is one whose estimate is missing, is under a fifth of THA's, or is zero for a tenth of the records.
    """
    large_enough = weights @ static[drawn] > 0.2 * (weights @ tha)
    seldom_zero = (static > 1e-6 * static.max(axis=0)).mean(axis=0) > 0.9
    return np.where(large_enough & seldom_zero, static, 1.0)


def correct(static: Array, tha: Array, drawn: Array, weights: Array) -> tuple[Array, Array]:
    """Each response's corrected mean, and the half-width of its 90% interval.

    `static` has the estimates X for all N records, and `tha` the peaks Y for the K that were `drawn`, with their
    `weights` w. The mean is R·mean(X), with R = ΣwY/ΣwX. The half-width is t(0.95, K − 1)·s·√((1 − K/N)/K), with
    s² = Σ(Y − RX)²/(K − 1). Where the static estimate is missing or nearly zero, the THAs stand alone.
    """
    from scipy.special import stdtrit

    k = len(drawn)
    n = len(static)
    predictor = predictors(static, tha, drawn, weights)
    ratio = (weights @ tha) / (weights @ predictor[drawn])
    mean = ratio * predictor.mean(axis=0)
    if k == n:
        return mean, np.zeros_like(mean)
    s = np.sqrt(((tha - ratio * predictor[drawn]) ** 2).sum(axis=0) / (k - 1))
    return mean, stdtrit(k - 1, 0.95) * s * np.sqrt((1 - k / n) / k)
