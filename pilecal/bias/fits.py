"""The lognormal that stands for a sample of biases, some of which may be only lower limits."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtri

from pilecal.core.errors import CalculationError
from pilecal.core.numerics import Array
from pilecal.reliability.variables import Lognormal

Fit = Literal["moments", "likelihood", "tail"]
FEWEST_IN_TAIL = 5


class LogMoments(NamedTuple):
    """Of ln λ, with n − 1, and the number of failures behind them."""

    mu: float
    sigma: float
    failures: int


class Sample(NamedTuple):
    values: Array
    censored: NDArray[np.bool_]
    """Tests stopped before failure: the bias is at least the value."""

    @property
    def failures(self) -> int:
        return int((~self.censored).sum())

    @property
    def fits(self) -> list[Fit]:
        """Those that it can bear. The first is the default."""
        found: list[Fit] = ["likelihood"] if self.censored.any() else ["moments", "likelihood"]
        return [*found, "tail"] if self.failures >= FEWEST_IN_TAIL else found

    def without(self, position: int) -> "Sample":
        return Sample(np.delete(self.values, position), np.delete(self.censored, position))

    def fitted(self, fit: Fit, tail_fraction: float | None = None) -> Lognormal:
        if fit == "moments":
            mean = float(self.values.mean())
            return Lognormal(mean, float(self.values.std(ddof=1)) / mean)
        mu, sigma = self._likelihood() if fit == "likelihood" else self._tail(tail_fraction or 0.5)
        return Lognormal.of_logarithm(min(mu, 100), min(sigma, 10))

    def log_moments(self) -> LogMoments:
        (mu, sigma), n = self._likelihood(), self.failures
        return LogMoments(mu, sigma * math.sqrt(n / (n - 1)), n)

    def scores(self) -> tuple[Array, Array]:
        """The failures in order, and Φ⁻¹(i/(n + 1)) for each.

        A stopped test shares its rank among the tests above it, as in Kaplan and Meier's estimate.
        """
        order = np.lexsort((self.censored, self.values))
        failed, left = ~self.censored[order], np.arange(len(order), 0, -1)
        survival = np.cumprod(np.where(failed, left / (left + 1), 1))
        return self.values[order][failed], ndtri(1 - survival[failed])

    def _tail(self, fraction: float) -> tuple[float, float]:
        """Least squares of ln λ on the scores, over the lowest values."""
        used = max(math.ceil(fraction * len(self.values) - 1e-9), FEWEST_IN_TAIL)
        values, scores = self.scores()
        sigma, mu = np.polyfit(scores[:used], np.log(values[:used]), 1)
        return float(mu), max(float(sigma), 0.0)

    def _likelihood(self) -> tuple[float, float]:
        """Newton's method in μ/σ and 1/σ, in which the log-likelihood is concave (Olsen 1978)."""
        logs = np.log(self.values)
        mean, spread = float(logs.mean()), float(logs.std())
        if not self.censored.any():
            return mean, spread
        failed = logs[~self.censored]
        if np.ptp(failed) < 1e-9 and logs.max() < failed[0] + 1e-9:
            return float(failed[0]), 0.0
        design = np.stack([-np.ones(len(logs)), (logs - mean) / spread])
        point, n = np.array([0.0, 1.0]), len(failed)
        for _ in range(200):
            z = point @ design
            hazard = np.exp(-z * z / 2 - log_ndtr(-z)) / math.sqrt(2 * math.pi)
            gradient = np.array([0, n / point[1]]) - design @ np.where(self.censored, hazard, z)
            curvature = np.where(self.censored, (hazard * (hazard - z)).clip(0, 1), 1)
            hessian = (design * curvature) @ design.T + np.diag([0, n / point[1] ** 2])
            step = np.linalg.lstsq(hessian, gradient, rcond=1e-30)[0]
            point += step * min(1, point[1] / max(-2 * step[1], 1e-12))  # keeps 1/σ positive
            if step @ gradient < 1e-14:
                return float(mean + spread * point[0] / point[1]), float(spread / point[1])
        raise CalculationError("The likelihood fit did not converge. Check the stopped tests.")
