"""The conditional theory: the pile's length follows the sounding, and the load is the true one.

X = ln ĉ and Y = ln c̄(H) are taken as jointly normal, with the moments in `moments`:

    X = m − v_X/2 + z √v_X        H = R/(p α e^X)
    Y given z ~ N(m − v_Y/2 + z v_XY/√v_X,  v_Y − v_XY²/v_X)
    p_f = E P(Q > R e^(Y − X))

R = F/φ is the nominal resistance. Readings' errors add to v_X, and the model error to Y.
The integrands are smooth, so the trapezoidal rule converges geometrically.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from pilecal.core.numerics import Array, normal_density, solve_increasing
from pilecal.random_field.moments import Moments
from pilecal.random_field.site import WORST_CASE_M, Site
from pilecal.reliability.exact import FAR, NEAR, total_load
from pilecal.reliability.limit_state import MOST_BETA
from pilecal.reliability.variables import Variable

STEP, FINEST_STEP = 0.6, 0.05
"""Of the trapezoidal rule, in normal scores."""
COARSE_THETAS = np.geomspace(*WORST_CASE_M, 10).tolist()


def _normal_rule(reach: float, step: float) -> tuple[Array, Array]:
    count = int(reach / step)
    nodes = step * np.arange(-count, count + 1.0)
    return nodes, step * normal_density(nodes)


class _Load:
    """ln Q, against a normal resistance."""

    def __init__(self, dead: Variable, live: Variable, reach: float) -> None:
        self._score = total_load(dead, live, reach).score
        knots = self._score.x
        y = np.linspace(knots[:-1], knots[1:], 16, endpoint=False).T.ravel()
        scores = self._score(y)
        self._nodes, self._weights = _normal_rule(reach, STEP)
        self._quantiles = np.interp(self._nodes, scores, y)
        self.median, low, high = np.interp([0, 1, 4], scores, y).tolist()
        self.sigma = (high - low) / 3
        """Of the normal that is like it in the upper tail."""

    def chance(self, mean: Array, sigma: Array, side: int) -> Array:
        """That ln Q is above (side 1) or below (−1) each normal.

        The rule runs over the narrower of the two variables, so that it meets no steep step.
        """
        narrow, knots = sigma < self.sigma, self._score.x
        scores = np.empty((*mean.shape, len(self._nodes)))
        y = mean[narrow, None] + sigma[narrow, None] * self._nodes
        scores[narrow] = -self._score(y.clip(knots[0], knots[-1]))
        scores[~narrow] = (self._quantiles - mean[~narrow, None]) / sigma[~narrow, None]
        return np.asarray(ndtr(side * scores) @ self._weights)


_load = lru_cache(maxsize=256)(_Load)


class _AtTheta:
    def __init__(self, site: Site, theta: float) -> None:
        self._loads, self._model = site.loads.variables(), site.model_error
        self._moments, self._metres = Moments(site, theta), site.metres_per_unit
        self._is_near = site.is_near(theta)
        self._load = _load(*self._loads, NEAR)
        self._blur = self._load.sigma**2 + self._model.sigma**2
        """The variance that neither mean has a part in."""

    def beta(self, log_resistance: Array, reach: float = NEAR) -> Array:
        """Good to within 2 of the reach."""
        moments, load = self._moments, _load(*self._loads, reach)
        # The less else there is to blur it, the more sharply the sounding decides failure.
        step = math.sqrt(self._blur / (self._blur + moments.sounding))
        z, weights = _normal_rule(reach, min(max(step, FINEST_STEP), STEP))
        spread = math.sqrt(moments.sounding)
        designed = log_resistance[..., None] + moments.sounding / 2 - z * spread
        length = self._metres * np.exp(np.minimum(designed - moments.log_mean, 100))
        within, between = moments.pile(length)
        mean = designed - within / 2 + z * between / spread + self._model.mu
        sigma = np.sqrt(np.maximum(within - (between / spread) ** 2, 0) + self._model.sigma**2)
        failing = load.chance(mean, sigma, 1) @ weights
        beta = -ndtri(np.minimum(np.maximum(failing, 1e-300), 0.95))
        if (failing > 0.9).any():
            surviving = load.chance(mean, sigma, -1) @ weights
            beta = np.where(failing > 0.9, ndtri(surviving.clip(1e-300, 0.95)), beta)
        return np.asarray(beta)

    def log_resistance(self, beta: float) -> float:
        def miss(x: float) -> float:
            return float(self.beta(np.asarray(x))) - beta

        median = self._load.median - self._model.mu
        spread = math.sqrt(self._blur + self._moments.sounding)
        root = solve_increasing(miss, median + beta * spread, 1 / spread, 1e-5)
        if not self._is_near:
            return root
        # β can dip as a pile outgrows its sounding. The last crossing is the safe one.
        beyond = root + beta * spread * np.linspace(0, 1, 9)[1:] ** 2
        short = np.flatnonzero(self.beta(beyond) < beta)
        if len(short) and short[-1] < len(beyond) - 1:
            return float(brentq(miss, beyond[short[-1]], beyond[short[-1] + 1], xtol=1e-6))
        return root


class Conditional:
    def __init__(self, site: Site) -> None:
        self.site = site
        self._built: dict[float, _AtTheta] = {}

    def _at(self, theta: float) -> _AtTheta:
        if theta in self._built:
            return self._built[theta]
        if len(self._built) > 4 * len(COARSE_THETAS):  # many targets must not fill the memory
            self._built.popitem()
        return self._built.setdefault(theta, _AtTheta(self.site, theta))

    def beta(self, theta: float, log_resistance: Array) -> Array:
        beta = self._at(theta).beta(log_resistance)
        far = np.abs(beta) > NEAR - 2
        if far.any():
            beta[far] = self._at(theta).beta(log_resistance[far], FAR)
        return np.asarray(beta.clip(-MOST_BETA, MOST_BETA))

    def factors(self, beta: float) -> dict[float, float]:
        """The φ that reaches β, at each θ tried."""
        load = self.site.loads.factored
        return self._search(lambda theta: load / math.exp(self._at(theta).log_resistance(beta)))

    def betas(self, resistance: float) -> dict[float, float]:
        """The β of a nominal resistance, at each θ tried."""
        x = np.log([resistance])
        return self._search(lambda theta: self.beta(theta, x).item())

    def _search(self, safety: Callable[[float], float]) -> dict[float, float]:
        """At the site's θ. In the worst case: the whole range, then closing in on the least."""
        given = self.site.soil.correlation_length_m
        if not isinstance(given, str):
            return {given: safety(given)}
        tried = {theta: safety(theta) for theta in COARSE_THETAS}
        for _ in range(3):
            theta = _next_theta(tried)
            if theta is None:
                break
            tried = dict(sorted((tried | {theta: safety(theta)}).items()))
        return tried


def _next_theta(tried: dict[float, float]) -> float | None:
    """The lowest point of a parabola in ln θ around the least so far, unless that is no news."""
    x, y = np.log(list(tried)), np.array(list(tried.values()))
    least = int(y.argmin())
    if least in (0, len(x) - 1):
        neighbour = x[1] if least == 0 else x[-2]
        return math.exp(x[least] + (neighbour - x[least]) / 4)
    x, y = x[least - 1 : least + 2], y[least - 1 : least + 2]
    left, right = np.diff(y) / np.diff(x)
    vertex = (x[0] + x[1]) / 2 + (x[2] - x[0]) / 2 * left / (left - right)
    return math.exp(vertex) if np.abs(vertex - x).min() > 0.01 else None
