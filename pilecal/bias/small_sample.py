"""What the number of tests does to φ.

With μ and σ the mean and standard deviation of ln λ over n tests, the true ones are taken as
σ' = σ √((n − 1)/χ²) and μ' = μ + σ' z/√n. The interval holds the 5% and 95% points of φ under
that. The predictive φ averages over it: ln λ = μ + σ √(1 + 1/n) t, with Student's t. Both are by
quadrature, whatever the request's method.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import gammaincinv, ndtr, ndtri, stdtrit

from pilecal.bias.fits import LogMoments
from pilecal.core.numerics import Array, normal_density, solve_increasing
from pilecal.reliability import exact
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.log_sums import LogSum, Normals, has_mixture
from pilecal.reliability.variables import Lognormal

_SCORES = np.arange(-4.25, 8.5, 0.25)
_WEIGHTS = normal_density(_SCORES) / 4
_CENTRAL = slice(0, 35)


@lru_cache(maxsize=256)
def _spreads(failures: int) -> Array:
    """σ'/σ at each normal score."""
    half = (failures - 1) / 2
    return np.asarray(np.sqrt(half / gammaincinv(half, ndtr(-_SCORES))))


class SmallSample:
    def __init__(self, state: LimitState, moments: LogMoments, beta: float) -> None:
        self._state, self._beta, self._pf = state, beta, float(ndtr(-beta))
        self._mu, sigma, self._n = moments
        self._sigma = max(sigma, 0.005)
        self._sigmas = self._sigma * _spreads(self._n)
        self._bound = state.components[0].bound
        dead, live = state.dead, state.live
        self._cells = None
        if has_mixture(state) and isinstance(dead, Lognormal) and isinstance(live, Lognormal):
            means, weights, own = LogSum.of(dead, live).normals(self._sigma)
            kept = weights > 1e-6 * self._pf
            self._whole = Normals(means[kept], weights[kept], own)
        else:
            table = exact.total_load(dead, live)
            steps = np.arange(len(table.breaks))
            self._cells = (
                table.score,
                np.interp(np.arange(0, steps[-1], 1 / 16), steps, table.breaks),
            )
            self._whole = self._load(-math.inf)

    def _load(self, log_resistance: float) -> Normals:
        """ln Q, less the loads that the lower bound carries for certain."""
        if self._cells is None or (not self._bound and log_resistance > -math.inf):
            return self._whole
        score, edges = self._cells
        edges = np.maximum(edges, log_resistance + math.log(self._bound or 1))
        mass = -np.diff(ndtr(-score(np.minimum(edges, score.x[-1]))))
        kept = mass > 1e-8 * self._pf
        return Normals(((edges[1:] + edges[:-1]) / 2)[kept], mass[kept], 0.0)

    @property
    def _most(self) -> float:
        """The ln R at which the bound alone reaches the target."""
        if not self._bound or self._cells is None:
            return math.inf
        score, edges = self._cells
        return float(np.interp(self._beta, score(edges), edges)) - math.log(self._bound)

    def _phi(self, log_resistance: float) -> float:
        return self._state.factored_load * math.exp(-log_resistance)

    def predictive(self) -> float:
        def excess(x: float) -> float:
            means, weights, own = self._load(x)
            spreads = np.hypot(self._sigmas * math.sqrt(1 + 1 / self._n), own)
            pf = _WEIGHTS @ ndtr((means - self._mu - x) / spreads[:, None]) @ weights
            return -float(ndtri(min(max(pf, 1e-30), 1 - 1e-15))) - self._beta

        reach = -self._sigma * math.sqrt(1 + 1 / self._n) * stdtrit(self._n - 1, self._pf)
        if reach > 600 and not self._bound:
            return 0.0
        mean, spread = _moments(self._whole)
        guess = min(
            mean - self._mu + math.hypot(reach, self._beta * spread), self._most - spread / 10
        )
        slope = 1 / (spread if self._bound else math.hypot(reach / self._beta, spread))
        return self._phi(solve_increasing(excess, guess, slope, 1e-5))

    def _levels(self, load: Normals) -> Array:
        """For each σ', the ln R + μ' that reaches the target, by Newton's method on β."""
        total = load.weights.sum()
        sigmas = np.hypot(self._sigmas[_CENTRAL], load.sigma)
        if total <= self._pf * (1 + 1e-9):
            return np.full(len(sigmas), -np.inf)
        target, weights = ndtri(self._pf / total), load.weights / total
        mean, spread = _moments(load._replace(sigma=0.0))
        levels = mean - target * np.hypot(sigmas, spread)
        for _ in range(50):
            z = (load.means - levels[:, None]) / sigmas[:, None]
            score = ndtri((ndtr(z) @ weights).clip(1e-300, 1 - 1e-15))
            slope = (normal_density(z) @ weights + 1e-300) / (sigmas * normal_density(score))
            step = ((score - target) / slope).clip(-sigmas - spread, sigmas + spread)
            levels += step
            if np.abs(step).max() < 1e-3 * sigmas[0]:
                break
        return np.asarray(levels)

    def interval(self) -> tuple[float, float]:
        free = self._levels(self._whole)
        errors, weights = self._sigmas[_CENTRAL] / math.sqrt(self._n), _WEIGHTS[_CENTRAL]

        def quantile(score: float) -> float:
            def excess(x: float) -> float:
                levels = self._levels(self._load(x)) if self._bound else free
                enough = float(weights @ ndtr((self._mu + x - levels) / errors))
                return float(ndtri(min(max(enough, 1e-15), 1 - 1e-15))) - score

            middle = len(free) // 2
            spread = math.hypot(errors[middle], (free[middle + 4] - free[middle - 4]) / 2)
            guess = min(free[middle] - self._mu + score * spread, self._most)
            return self._phi(solve_increasing(excess, guess, 1 / spread, 1e-3))

        return quantile(1.6449), quantile(-1.6449)


def _moments(load: Normals) -> tuple[float, float]:
    weights = load.weights / load.weights.sum()
    mean = float(weights @ load.means)
    return mean, math.sqrt(weights @ (load.means - mean) ** 2 + load.sigma**2)
