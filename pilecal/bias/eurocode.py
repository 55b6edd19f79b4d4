"""Characteristic and design values of a lognormal bias, after annex D of EN 1990."""

import math

from scipy.special import ndtri, stdtrit

CHARACTERISTIC = 0.05
DESIGN = 0.001
"""Table D2 follows this for up to 30 tests, and not Φ(−0.8 × 3.8), which is 0.0012."""


def k(count: float | None, p: float) -> float:
    """k = t(1 − p; n − 1) √(1 + 1/n): k_n of table D1, and k_d,n of table D2, for an unknown V.

    The count is at least 2, and need not be whole. With none, μ and σ are known: k = Φ⁻¹(1 − p).
    """
    if count is None:
        return -float(ndtri(p))
    return -float(stdtrit(count - 1, p)) * math.sqrt(1 + 1 / count)


def fractile(mu: float, sigma: float, count: float | None, p: float) -> float:
    """exp(μ − k σ), the bias that the next pile falls below with chance p. μ and σ are of ln λ."""
    return math.exp(mu - k(count, p) * sigma)
