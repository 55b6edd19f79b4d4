"""What φ would be if the bias were not lognormal, and how well each distribution fits the tests.

These tails run to zero, below any test, so they are a check and not a design.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, gammainc, gammaincinv, ndtr, softmax

from pilecal.bias.fits import Sample
from pilecal.core.numerics import Array, normal_density, solve_increasing
from pilecal.reliability import exact
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.log_sums import LogSum
from pilecal.reliability.variables import Lognormal, Variable


class OtherFactors(NamedTuple):
    gamma: float | None
    weibull: float | None
    normal: float | None
    """None when V ≥ 1/β: the chance of a negative resistance alone then reaches the target."""


class _Load(NamedTuple):
    """A quadrature over Q, with the mean and standard deviation of ln Q."""

    values: Array
    weights: Array
    mu: float
    sigma: float


def other_factors(state: LimitState, beta: float) -> OtherFactors:
    """The φ at which E_Q CDF(Q φ/F) = Φ(−β), for the mean and V of the one resistance.

    Any lower bound is ignored, and a negative load counts as none. Below, each distribution is
    scaled to a mean of 1.
    """
    (bias,) = state.components
    cov, pf = bias.cov, float(ndtr(-beta))
    load = _load(state.dead, state.live, math.floor(math.log2(bias.sigma)))

    def factor(cdf: Callable[[Array], Array], target: float, fractile: float, rate: float) -> float:
        """The fractile at p_f, and d ln CDF/d ln λ there, only start the search."""

        def excess(x: float) -> float:
            failing = load.weights.dot(cdf(load.values * math.exp(-x)))
            return -math.log(max(failing, 1e-300) / target)

        guess = load.mu + math.hypot(math.log(fractile), beta * load.sigma)
        slope = 1 / math.hypot(1 / rate, load.sigma / (beta + 0.5))
        x = solve_increasing(excess, guess, slope, 3e-4 * min(slope, 1))
        return state.factored_load * bias.mean * math.exp(-x)

    a = cov**-2
    at = float(gammaincinv(a, pf))
    rate = math.exp(a * math.log(at) - at - math.lgamma(a)) / pf
    gamma = factor(lambda s: gammainc(a, a * s), pf, at / a, rate)

    k = _weibull_shape(cov)
    scale, most = 1 / math.gamma(1 + 1 / k), 40 ** (1 / k)  # past the most, the CDF is 1
    weibull = factor(
        lambda s: -np.expm1(-(np.minimum(s / scale, most) ** k)), pf, scale * pf ** (1 / k), k
    )

    at = 1 - beta * cov
    if at < 1e-9:
        return OtherFactors(gamma, weibull, None)
    negative = float(ndtr(-1 / cov))  # fails whatever φ is, so it comes off both sides
    rate = at / cov * math.exp(-beta * beta / 2) / math.sqrt(2 * math.pi) / (pf - negative)
    normal = factor(lambda s: ndtr((s - 1) / cov) - negative, pf - negative, at, rate)
    return OtherFactors(gamma, weibull, normal)


def _weibull_shape(cov: float) -> float:
    """The k at which Γ(1 + 2/k) = (1 + V²) Γ(1 + 1/k)²."""
    target = math.log1p(cov**2)

    def excess(log_k: float) -> float:
        inverse = math.exp(-log_k)
        return math.log(target / (math.lgamma(1 + 2 * inverse) - 2 * math.lgamma(1 + inverse)))

    return math.exp(solve_increasing(excess, -1.086 * math.log(cov), 1.7, 1e-6))


@lru_cache(maxsize=256)
def _load(dead: Variable, live: Variable, octave: int) -> _Load:
    """Fine enough for a resistance whose σ is at least 2 to the power of the octave."""
    sigma = 2.0**octave
    if isinstance(dead, Lognormal) and isinstance(live, Lognormal):
        # The trapezoidal rule on the density of ln Q, which needs no table of the load.
        means, shares, own = LogSum.of(dead, live).normals(0.0)
        step = 1 / math.hypot(1 / own, 1.5 / sigma)
        start = math.log(dead.point(-5)[0] + live.point(-5)[0])
        y = np.arange(start, math.log(dead.point(8)[0] + live.point(8)[0]), step)
        weights = normal_density((y[:, None] - means) / own) @ shares * (step / own)
    else:
        table = exact.total_load(dead, live)
        even = np.arange(table.breaks[0], table.breaks[-1], 3 * sigma)
        y, weights = table.rule(np.union1d(table.breaks, even))
    kept = weights > 1e-15
    y, weights = y[kept], weights[kept]
    mu = float(weights @ y / weights.sum())
    return _Load(np.exp(y), weights, mu, math.sqrt(weights @ (y - mu) ** 2))


def likelihood_shares(sample: Sample) -> dict[str, float]:
    """Each distribution's greatest likelihood, as a share of the four's sum.

    All have two parameters, so these are Akaike's weights. There are none for a sample with
    stopped tests, or with no scatter.
    """
    logs = np.log(sample.values)
    logs -= logs.mean()  # the shares do not depend on scale, and Σ ln λ drops out of each
    if sample.censored.any() or logs.std() < 1e-4:
        return {}
    values = np.exp(logs)
    per_test = {
        "lognormal": _normal_likelihood(logs),
        "gamma": _gamma_likelihood(math.log(values.mean())),
        "weibull": _weibull_likelihood(logs),
        "normal": _normal_likelihood(values),
    }
    shares = softmax([len(logs) * each for each in per_test.values()])
    return dict(zip(per_test, shares.tolist(), strict=True))


# Each of these is the greatest log-likelihood per test, of values whose geometric mean is 1.


def _normal_likelihood(values: Array) -> float:
    return -0.5 * (math.log(2 * math.pi * values.var()) + 1)


def _gamma_likelihood(log_mean: float) -> float:
    """The shape a solves ln a − ψ(a) = ln mean."""

    def excess(log_a: float) -> float:
        return math.log(log_mean / (log_a - digamma(math.exp(log_a))))

    a = math.exp(solve_increasing(excess, -math.log(2 * log_mean), 1, 1e-5))
    return a * (math.log(a) - 1 - log_mean) - math.lgamma(a)


def _weibull_likelihood(logs: Array) -> float:
    """The shape k solves Σ λᵏ ln λ / Σ λᵏ = 1/k."""
    greatest = float(logs.max())
    below = logs - greatest

    def excess(log_k: float) -> float:
        powers = np.exp(math.exp(log_k) * below)
        return log_k + math.log(powers @ logs / powers.sum())

    k = math.exp(solve_increasing(excess, -math.log(logs.std()), 1.7, 1e-7))
    return math.log(k) - k * greatest - math.log(np.exp(k * below).mean()) - 1
