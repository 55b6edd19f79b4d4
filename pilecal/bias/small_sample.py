"""What the number of tests does to φ.

With μ and σ the mean and standard deviation of ln λ over n tests, the true ones are taken as
σ' = σ √((n − 1)/χ²) and μ' = μ + σ' z/√n. The interval holds the 5% and 95% points of φ under
that. The predictive φ averages over it: ln λ = μ + σ √(1 + 1/n) t, with Student's t. Both are by
quadrature, whatever the request's method. Clustered tests bring their own σ' and μ'.
"""

import math
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtr, ndtri, stdtrit

from pilecal.bias.clusters import ClusterFit
from pilecal.bias.fits import LogMoments
from pilecal.bias.levels import cell_edges, solve_levels
from pilecal.bias.posterior import Posterior
from pilecal.core.numerics import Array, solve_increasing
from pilecal.reliability import exact
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.log_sums import LogSum, Normals, has_mixture
from pilecal.reliability.variables import Lognormal

_MOST_LEVELS = 48
"""Past this many values of σ', the level is solved for this many and interpolated."""
_MIDDLE = ndtr(np.array([-1.0, 0.0, 1.0]))


class SmallSample:
    def __init__(self, state: LimitState, moments: LogMoments | ClusterFit, beta: float) -> None:
        self._state, self._beta, self._pf = state, beta, float(ndtr(-beta))
        if isinstance(moments, ClusterFit):
            self._posterior = moments.posterior
        else:
            self._posterior = Posterior.of_independent(moments)
        self._mu, self._sigma, self._n = self._posterior.estimate
        # The far tail of σ' bears on p_f, but not on a 5% point.
        self._central = self._posterior.above(5e-4 / len(self._posterior.weights))
        self._bound = state.components[0].bound
        dead, live = state.dead, state.live
        self._cells = None
        if has_mixture(state) and isinstance(dead, Lognormal) and isinstance(live, Lognormal):
            means, weights, own = LogSum.of(dead, live).normals(self._sigma)
            kept = weights > 1e-6 * self._pf
            self._whole = Normals(means[kept], weights[kept], own)
        else:
            table = exact.total_load(dead, live)
            self._cells = (table.score, cell_edges(table, 16))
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

    def _averaged_beta(self, log_resistance: float) -> float:
        chances, mus, sigmas, errors, _ = self._posterior
        means, weights, own = self._load(log_resistance)
        spreads = np.hypot(np.hypot(sigmas, errors), own)
        pf = chances @ ndtr((means - mus[:, None] - log_resistance) / spreads[:, None]) @ weights
        return -float(ndtri(min(max(pf, 1e-30), 1 - 1e-15)))

    def predictive_beta(self, phi: float) -> float:
        """The target for which this is the predictive φ. It is accurate up to the given β."""
        return self._averaged_beta(math.log(self._state.factored_load / phi))

    def predictive(self) -> float:
        def excess(x: float) -> float:
            return self._averaged_beta(x) - self._beta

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
        """For each central σ', the ln R + μ' that reaches the target."""
        sigmas = self._central.sigmas
        if len(sigmas) <= _MOST_LEVELS:
            return self._levels_at(load, sigmas)
        knots = np.geomspace(sigmas[0], sigmas[-1], _MOST_LEVELS)
        levels = self._levels_at(load, knots)
        if np.isinf(levels[0]):
            return np.full(len(sigmas), -np.inf)
        return np.asarray(CubicSpline(knots, levels)(sigmas))

    def _levels_at(self, load: Normals, sigmas: Array) -> Array:
        total = load.weights.sum()
        sigmas = np.hypot(sigmas, load.sigma)
        if total <= self._pf * (1 + 1e-9):
            return np.full(len(sigmas), -np.inf)
        target, weights = ndtri(self._pf / total), load.weights / total
        mean, spread = _moments(load._replace(sigma=0.0))
        return solve_levels(
            load.means,
            weights,
            sigmas[:, None],
            target,
            guesses=mean - target * np.hypot(sigmas, spread),
            most_step=sigmas + spread,
            tolerance=1e-3 * sigmas[0],
        )

    @cached_property
    def _free_levels(self) -> Array:
        return self._levels(self._whole)

    def _enough(self, log_resistance: float) -> float:
        """The chance that a resistance reaches the target."""
        levels = self._levels(self._load(log_resistance)) if self._bound else self._free_levels
        weights, means, _, errors, _ = self._central
        return float(weights @ ndtr((means + log_resistance - levels) / errors))

    def chance_below(self, phi: float) -> float:
        """P(true φ < φ)."""
        return 1 - self._enough(math.log(self._state.factored_load / phi))

    @cached_property
    def _rough(self) -> tuple[float, float]:
        """Roughly, the median and deviation of the ln R that is needed without a bound."""
        low, middle, high = self._central.weights.cumsum().searchsorted(_MIDDLE)
        free = self._free_levels
        spread = math.hypot(self._central.errors[middle], (free[high] - free[low]) / 2)
        return free[middle] - self._mu, spread

    def _quantile(self, score: float) -> float:
        """The φ that the true one exceeds with the chance Φ(score)."""

        def excess(x: float) -> float:
            return float(ndtri(min(max(self._enough(x), 1e-15), 1 - 1e-15))) - score

        middle, spread = self._rough
        guess = min(middle + score * spread, self._most)
        return self._phi(solve_increasing(excess, guess, 1 / spread, 1e-3))

    def interval(self) -> tuple[float, float]:
        return self._quantile(1.6449), self._quantile(-1.6449)

    def median(self) -> float:
        return self._quantile(0.0)


def _moments(load: Normals) -> tuple[float, float]:
    weights = load.weights / load.weights.sum()
    mean = float(weights @ load.means)
    return mean, math.sqrt(weights @ (load.means - mean) ** 2 + load.sigma**2)
