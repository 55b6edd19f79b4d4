"""Outliers and goodness of fit of a sample of biases."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr

from pilecal.core.numerics import Array
from pilecal.core.schema import Model, field

FEWEST_TESTS = 3
A2_AT_5_PERCENT, A2_AT_1_PERCENT = 0.752, 1.035


class AndersonDarling(Model):
    """A² against each distribution, with its parameters estimated from the same tests."""

    normal: float = field("A² of the biases.")
    lognormal: float = field("A² of their logarithms.")
    critical: float = field("The A² above which a distribution is rejected at the 5% level.")
    normal_rejected: bool = field("Whether the normal is rejected.")
    lognormal_rejected: bool = field("Whether the lognormal is rejected.")


def outliers(values: Sequence[float], censored: Sequence[bool], sigmas: float | None) -> list[int]:
    """Positions of the values more than `sigmas` standard deviations from the mean. One pass.

    A test that stopped early is not known to be low, so it stays.
    """
    if sigmas is None or len(values) < FEWEST_TESTS:
        return []
    x = np.asarray(values)
    distance = np.where(censored, x - x.mean(), np.abs(x - x.mean()))
    return [int(at) for at in np.flatnonzero(distance > sigmas * x.std(ddof=1))]


def critical_a2(count: int, asymptote: float) -> float:
    """For estimated parameters. The asymptote is the critical A² of a large sample."""
    return asymptote / (1 + 0.75 / count + 2.25 / count**2)


def anderson_darling(values: Array) -> AndersonDarling | None:
    """A² = −n − (1/n) Σ (2i − 1) [ln Φ(zᵢ) + ln Φ(−zₙ₊₁₋ᵢ)], on the sorted standard scores.

    The critical value for estimated parameters is 0.752 / (1 + 0.75/n + 2.25/n²)
    (D'Agostino and Stephens 1986).
    """
    n = len(values)
    if n < 5 or math.isclose(values.min(), values.max()):
        return None

    def statistic(x: Array) -> float:
        z = (np.sort(x) - x.mean()) / x.std(ddof=1)
        return float(-n - np.arange(1, 2 * n, 2) @ (log_ndtr(z) + log_ndtr(-z[::-1])) / n)

    normal, lognormal = statistic(values), statistic(np.log(values))
    critical = critical_a2(n, A2_AT_5_PERCENT)
    return AndersonDarling(
        normal=normal,
        lognormal=lognormal,
        critical=critical,
        normal_rejected=normal > critical,
        lognormal_rejected=lognormal > critical,
    )
