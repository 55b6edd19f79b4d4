"""Whether the bias trends with the predicted resistance: ln λ = a + b ln(predicted)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr, stdtr

from pilecal.bias.fits import Sample
from pilecal.core.numerics import Array

FEWEST_FAILURES, FEWEST_CLUSTERS = 5, 3
MOST_CHANGE = math.log(1000)
"""In ln λ, from the smallest prediction to the largest."""


def chance_of(sample: Sample, predicted: Array, clusters: Sequence[str] | None = None) -> float:
    """The two-sided p-value of b = 0, by the score test of the censored regression.

    With no stopped tests that is the t test of least squares. With clusters, the sums of their
    scores must also differ from zero by a t test, in which each cluster counts once.
    """
    sizes = np.log(predicted)
    if sample.failures < FEWEST_FAILURES or np.ptp(sizes) < 1e-6:
        return 1.0
    residuals, weights = _residuals(sample)
    sizes -= np.average(sizes, weights=weights)
    scores, information, count = residuals * sizes, weights @ sizes**2, len(sizes)
    if information < 1e-12:
        return 1.0
    explained = min(scores.sum() ** 2 / information / count, 1 - 1e-12)
    t = math.sqrt((count - 2) * explained / (1 - explained))
    chance = float(2 * stdtr(sample.failures - 2, -t))
    if clusters is None or len(set(clusters)) == count:
        return chance
    sums = np.bincount(np.unique(clusters, return_inverse=True)[1], scores)
    if len(sums) < FEWEST_CLUSTERS:
        return 1.0
    t = abs(sums.mean()) * math.sqrt(len(sums)) / max(sums.std(ddof=1), 1e-12)
    return max(chance, float(2 * stdtr(len(sums) - 1, -t)))


def ends(sample: Sample, predicted: Array) -> tuple[float, float]:
    """The mean bias at the smallest prediction and at the largest, by maximum likelihood."""
    sizes = np.log(predicted)
    along = (sizes - sizes.min()) / np.ptp(sizes)

    def levelled(change: float) -> Sample:
        return Sample(sample.values * np.exp(-change * along), sample.censored)

    def score(change: float) -> float:
        return float(_residuals(levelled(change))[0] @ along)

    limit = math.copysign(MOST_CHANGE, score(0))
    change = brentq(score, 0, limit, xtol=1e-5) if score(limit) * limit < 0 else limit
    first = levelled(change).fitted("likelihood").mean
    return first, first * math.exp(change)


def _residuals(sample: Sample) -> tuple[Array, Array]:
    """Each test's standard score, expected if it was stopped, and the information that it holds."""
    mu, sigma, failures = sample.log_moments()
    sigma *= math.sqrt(1 - 1 / failures)
    z = ((np.log(sample.values) - mu) / max(sigma, 1e-6)).clip(-1000, 1000)
    hazard = np.exp(-z * z / 2 - log_ndtr(-z)) / math.sqrt(2 * math.pi)
    weights = np.where(sample.censored, (hazard * (hazard - z)).clip(0, 1), 1)
    return np.where(sample.censored, hazard, z), weights
