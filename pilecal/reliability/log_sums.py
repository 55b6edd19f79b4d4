"""The logarithm of a sum of two lognormals, as a mixture of normals.

Let x be the standardised logarithm of their ratio, and s² = σ₁² − 2ρσ₁σ₂ + σ₂². Given x, the
logarithm of the sum is exactly normal, with standard deviation σ₁σ₂√(1 − ρ²)/s and mean

    ln(m₁ exp(σ₁(σ₁ − ρσ₂) x/s) + m₂ exp(σ₂(ρσ₁ − σ₂) x/s)),   m being the medians.

That is analytic in x, so the trapezoidal rule converges geometrically.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple, cast

import numpy as np
from scipy.special import ndtr, ndtri

from pilecal.core.numerics import Array, normal_density
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.variables import Lognormal

REACH = 9
FINEST = 40
"""Of the product of two rules' nodes per unit. Past it, tables are cheaper."""


class Normals(NamedTuple):
    """A mixture of normals that share a standard deviation."""

    means: Array
    weights: Array
    sigma: float

    def beta(self, level: float) -> float:
        """−Φ⁻¹ of the probability of exceeding a level."""
        failing = float(self.weights.dot(ndtr((self.means - level) / self.sigma)))
        return -float(ndtri(min(max(failing, 1e-300), 1 - 1e-16)))


class LogSum(NamedTuple):
    medians: tuple[float, float]
    slopes: tuple[float, float]
    sigma: float

    @classmethod
    def of(cls, first: Lognormal, second: Lognormal, correlation: float = 0.0) -> "LogSum":
        a, b = first.sigma, second.sigma
        s = math.sqrt(a * a - 2 * correlation * a * b + b * b)
        slopes = (a * (a - correlation * b) / s, b * (correlation * a - b) / s)
        return cls((first.median, second.median), slopes, a * b * math.sqrt(1 - correlation**2) / s)

    def density(self, other: float) -> int:
        """Nodes per unit of x that suffice once a normal of deviation `other` is added."""
        up, down = self.slopes
        steepness = max(abs(up), abs(down)) / math.hypot(self.sigma, other)
        return math.ceil(1.5 * math.hypot(1, steepness, (up - down) / 2))

    def normals(self, other: float) -> Normals:
        return _normals(self, self.density(other))


@lru_cache(maxsize=256)
def _normals(total: LogSum, per_unit: int) -> Normals:
    x, weights = _trapezoid(per_unit)
    (first, second), (up, down) = total.medians, total.slopes
    return Normals(np.log(first * np.exp(up * x) + second * np.exp(down * x)), weights, total.sigma)


@cache
def _trapezoid(per_unit: int) -> tuple[Array, Array]:
    x = np.arange(-REACH * per_unit, REACH * per_unit + 1) / per_unit
    return x, normal_density(x) / per_unit


def has_mixture(state: LimitState) -> bool:
    dead, live = state.dead, state.live
    if state.has_bound or not (isinstance(dead, Lognormal) and isinstance(live, Lognormal)):
        return False
    if len(state.components) == 1:
        return True
    load, strength = LogSum.of(dead, live), _strength(state)
    return load.density(strength.sigma) * strength.density(load.sigma) <= FINEST


def _strength(state: LimitState) -> LogSum:
    first, second = state.components
    return LogSum.of(first, second, state.correlation)


def log_demand(state: LimitState) -> Normals | None:
    """ln(Q/S), where it is such a mixture."""
    if not has_mixture(state):
        return None
    load = LogSum.of(cast(Lognormal, state.dead), cast(Lognormal, state.live))
    if len(state.components) == 1:
        (only,) = state.components
        q = load.normals(only.sigma)
        return Normals(q.means - only.mu, q.weights, math.hypot(q.sigma, only.sigma))
    strength = _strength(state)
    q, s = load.normals(strength.sigma), strength.normals(load.sigma)
    weights = np.multiply.outer(q.weights, s.weights)
    kept = weights > 1e-20
    means = np.subtract.outer(q.means, s.means)
    return Normals(means[kept], weights[kept], math.hypot(q.sigma, s.sigma))
