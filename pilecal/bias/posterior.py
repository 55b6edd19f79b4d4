"""What a sample leaves unknown of the true mean μ' and standard deviation σ' of ln λ."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtr

from pilecal.bias.fits import LogMoments
from pilecal.core.numerics import Array, normal_density

LEAST_SIGMA = 0.005
SCORES = np.arange(-4.25, 8.5, 0.25)
WEIGHTS = normal_density(SCORES) / 4


def spreads_at(scores: Array, freedom: float) -> Array:
    """√(ν/χ²) at normal scores."""
    half = freedom / 2
    return np.asarray(np.sqrt(half / gammaincinv(half, ndtr(-scores))))


@lru_cache(maxsize=256)
def spreads(failures: int) -> Array:
    """σ'/σ at each of SCORES."""
    return spreads_at(SCORES, failures - 1)


class Posterior(NamedTuple):
    """With the chance in `weights`, σ' is in `sigmas` and μ' is N(mean, error²)."""

    weights: Array
    means: Array
    sigmas: Array
    """In rising order."""
    errors: Array
    estimate: LogMoments

    @classmethod
    def of_independent(cls, moments: LogMoments) -> "Posterior":
        """σ' = σ √((n − 1)/χ²) and μ' = μ + σ' z/√n."""
        mu, sigma, n = moments
        sigma = max(sigma, LEAST_SIGMA)
        sigmas = sigma * spreads(n)
        means = np.full(len(sigmas), mu)
        return cls(WEIGHTS, means, sigmas, sigmas / math.sqrt(n), LogMoments(mu, sigma, n))

    def above(self, weight: float) -> "Posterior":
        """Without the nodes of less weight."""
        kept = self.weights > weight
        return Posterior(
            self.weights[kept],
            self.means[kept],
            self.sigmas[kept],
            self.errors[kept],
            self.estimate,
        )
