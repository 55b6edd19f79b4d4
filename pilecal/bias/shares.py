"""Tests in clusters, and the grid of the share r of their variance that lies between clusters.

The grid is even in v, where sinh² v = n r/(1 − r) and n is the size of the largest cluster. That
resolves both an r near 1/n and an r near 1, and the midpoint rule converges geometrically in it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pilecal.core.numerics import Array

_DEPTH = 20
"""The grid ends where ln weight has fallen by this much."""
_MIDPOINTS = 48


class Groups(NamedTuple):
    """The sufficient statistics of values in clusters, some of which may be empty."""

    sizes: Array
    means: Array
    within: float
    """SSW, the sum of squares about each cluster's own mean."""

    @classmethod
    def of(cls, values: Array, cluster: NDArray[np.intp], count: int) -> "Groups":
        sizes = np.bincount(cluster, minlength=count).astype(float)
        means = np.bincount(cluster, values, count) / np.maximum(sizes, 1)
        return cls(sizes, means, float(((values - means[cluster]) ** 2).sum()))

    def given(self, odds: Array) -> "Conditional":
        """The restricted likelihood L at each r/(1 − r), for N values in K clusters:

        dᵢ = 1 + (nᵢ − 1) r,   W = Σ nᵢ/dᵢ,   m = Σ (nᵢ/dᵢ) ȳᵢ/W,
        S = SSW/(1 − r) + Σ (nᵢ/dᵢ)(ȳᵢ − m)²,   σ² = S/(N − 1),
        −2 ln L = (N − K) ln(1 − r) + Σ ln dᵢ + ln W + (N − 1) ln S
        """
        total = self.sizes.sum()
        d = 1 + np.outer(odds / (1 + odds), self.sizes - 1)
        weights = self.sizes / d
        effective = weights.sum(axis=1)
        mean = weights @ self.means / effective
        between = (weights * (self.means - mean[:, None]) ** 2).sum(axis=1)
        squares = self.within * (1 + odds) + between
        deviance = np.log(d).sum(axis=1) - (total - len(self.sizes)) * np.log1p(odds)
        deviance += np.log(effective) + (total - 1) * np.log(squares)
        return Conditional(-deviance / 2, mean, np.sqrt(squares / (total - 1)), effective)


class Conditional(NamedTuple):
    log_likelihood: Array
    mean: Array
    sigma: Array
    effective_count: Array


class Estimate(NamedTuple):
    odds: float
    """r/(1 − r), which keeps its digits as r nears 1."""
    mean: float
    sigma: float
    effective_count: float


class Grid(NamedTuple):
    """The posterior, with a row for each r and a column for each σ'. The arrays broadcast."""

    log_weights: Array
    odds: Array
    means: Array
    sigmas: Array
    errors: Array


class ShareAxis(NamedTuple):
    largest: float

    def odds(self, v: Array) -> Array:
        return np.asarray(np.sinh(v) ** 2 / self.largest)

    def position(self, odds: float) -> float:
        return math.asinh(math.sqrt(odds * self.largest))

    def log_prior(self, v: Array) -> Array:
        """Beta(½, ½) in r, as a density in v."""
        return np.asarray(np.log(np.cosh(v)) - np.log1p(self.odds(v)))

    def window(
        self, log_likelihood: Callable[[Array], Array], most_odds: float, points: int
    ) -> Array:
        """Even steps of v, closed in on the posterior until it fills most of them."""
        v = np.linspace(0, self.position(most_odds), points)
        for _ in range(12):
            log_weights = log_likelihood(v) + self.log_prior(v)
            held = np.flatnonzero(log_weights > log_weights.max() - _DEPTH)
            first, last = max(held[0] - 1, 0), min(held[-1] + 1, points - 1)
            if last - first > 0.6 * points:
                break
            v = np.linspace(v[first], v[last], points)
        return v


def midpoints(window: Array) -> Array:
    return np.asarray(window[0] + np.ptp(window) * (np.arange(_MIDPOINTS) + 0.5) / _MIDPOINTS)
