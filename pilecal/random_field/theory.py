"""The first-order theory: pile length at the mean cohesion, and the total load as one lognormal.

    β = (ln R − μ_T − (σ_M² − σ_e²)/2) / √(σ_T² + σ_M² + σ_e² + σ²_ln c [γ(D) + γ(H) − 2 γ_HD])

R = F/φ is the nominal resistance. M is the model error, and e the mean of the n readings' errors,
with σ_e² = ln(1 + V²/n). Naghibi & Fenton leave their equations out: this follows their outline.
"""

import math
from collections.abc import Callable

import numpy as np

from pilecal.core.numerics import Array
from pilecal.random_field.covariance import between_lines, variance_function
from pilecal.random_field.site import WORST_CASE_M, Site
from pilecal.reliability.variables import Lognormal


class Theory:
    def __init__(self, site: Site) -> None:
        self.site = site
        dead, live = site.loads.variables()
        mean = dead.mean + live.mean
        load = Lognormal(mean, math.hypot(dead.mean * dead.cov, live.mean * live.cov) / mean)
        spread = float(np.linalg.norm(site.reading_weights()))
        reading, model = Lognormal(1.0, site.sounding.measurement_cov * spread), site.model_error
        self.load = load
        self.median = load.mu + reading.mu - model.mu
        """The ln R at which β is zero."""
        self._variance = load.sigma**2 + reading.sigma**2 + model.sigma**2

    def beta(self, theta: Array, log_resistance: Array) -> Array:
        site = self.site
        length, depth = np.exp(log_resistance) * site.metres_per_unit, site.sounding.depth_m
        distance = site.sounding.distance_m / site.soil.anisotropy
        unshared = (
            variance_function(np.asarray(depth), theta)
            + variance_function(length, theta)
            - 2 * between_lines(length, depth, distance, theta)
        )
        variance = self._variance + site.cohesion.sigma**2 * np.maximum(unshared, 0)
        return np.asarray((log_resistance - self.median) / np.sqrt(variance))

    def log_resistance(self, theta: Array, beta: float) -> Array:
        """ln R for each θ. β can dip as a pile outgrows its sounding: this is the last crossing."""
        extremes = np.sqrt(self._variance + np.array([0, 2 * self.site.cohesion.sigma**2]))
        ends = np.sort(self.median + beta * extremes) + np.array([-1e-6, 1e-6])
        low, high = (np.full(len(theta), end) for end in ends)
        each = np.arange(len(theta))
        for points in (17, 9, 9):
            x = np.linspace(low, high, points, axis=1)
            miss = self.beta(theta[:, None], x) - beta
            last = (points - 2 - (miss[:, -2::-1] < 0).argmax(axis=1)).clip(0)
            low, high = x[each, last], x[each, last + 1]
        below, above = miss[each, last], miss[each, last + 1]
        return np.asarray(low - below * (high - low) / (above - below))

    def ample(self, theta: float, beta: float) -> float:
        """An ln R that reaches β even if the sounding tells nothing about the pile."""
        gamma = variance_function(np.asarray(self.site.sounding.depth_m), np.asarray(theta))
        return self.median + beta * math.sqrt(
            self._variance + 2 * gamma * self.site.cohesion.sigma**2
        )

    def governing(self, severity: Callable[[Array], Array]) -> float:
        """The site's θ, or in the worst case the one at which `severity` is greatest."""
        given = self.site.soil.correlation_length_m
        if not isinstance(given, str):
            return given
        low, high = WORST_CASE_M
        for points in (19, 9, 9, 9):
            theta = np.geomspace(low, high, points)
            worst = int(severity(theta).argmax())
            low, high = theta[max(worst - 1, 0)], theta[min(worst + 1, points - 1)]
        return float(theta[worst])
