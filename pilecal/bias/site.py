"""What load tests at a site teach about its other piles.

With y = ln λ, each pile has y = site mean + N(0, s²). What is known of the site mean and of s is a
list of `Nodes`, which tests update by Bayes's rule. Weights are logarithms until the end.
"""

import math
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from pilecal.bias.nodes import Nodes
from pilecal.bias.posterior import spreads_at
from pilecal.core.errors import CalculationError
from pilecal.core.numerics import Array, normal_density

SCORES = np.arange(-6, 8.1, 0.5)
REACH = 8
MOST_POINTS = 2_000_000
"""Shared evenly among the nodes. Only one of next to no weight is so wide that it wants more."""
_ROOT_2PI = math.sqrt(2 * math.pi)


class Dynamic(NamedTuple):
    """ln(static over dynamic capacity), and the share of its variance that the site shares."""

    mu: float
    sigma: float
    shared: float


class Evidence(NamedTuple):
    """Each test's ln(load over its own prediction)."""

    failed: tuple[float, ...] = ()
    held: tuple[float, ...] = ()
    failed_below: tuple[float, ...] = ()
    dynamic: tuple[float, ...] = ()
    error: Dynamic | None = None

    @property
    def rests_on_proofs(self) -> bool:
        """Whether some piles held, and no static test measured a failure load."""
        return bool(self.held) and not self.failed

    @property
    def proofs(self) -> Counter[tuple[float, int]]:
        """How many tests held (+1) or did not (−1) at each level."""
        return Counter([(y, 1) for y in self.held] + [(y, -1) for y in self.failed_below])


def _uncertain(deviation: float, freedom: float | None) -> tuple[Array, Array]:
    """Nodes and weights of σ √(ν/χ²)."""
    if freedom is None:
        return np.array([deviation]), np.ones(1)
    weights = normal_density(SCORES)
    return deviation * spreads_at(SCORES, freedom), weights / weights.sum()


@lru_cache(maxsize=64)
def prior(
    mu: float, sigma: float, count: float | None, within: float, within_dof: float | None
) -> Nodes:
    """m = μ,  t² = max(σ′² − s₀², 0) + σ′²/n,  σ′² = σ² (n − 1)/χ²,  s² = s₀² ν/χ²."""
    totals, of_totals = _uncertain(sigma, count - 1 if count else None)
    scatters, of_scatters = _uncertain(within, within_dof)
    between = np.maximum(totals**2 - within**2, 0) + (totals**2 / count if count else 0)
    weights = np.outer(of_totals, of_scatters).ravel()
    return Nodes(
        weights,
        np.full(len(weights), mu),
        np.repeat(np.sqrt(between), len(scatters)),
        np.tile(scatters, len(totals)),
    )


def updated(nodes: Nodes, evidence: Evidence, piles: int = 1) -> tuple[Nodes, float]:
    """The nodes after the tests, and the logarithm of the tests' likelihood.

    A group of `piles` scatters less than one, and so needs finer points.
    """
    nodes = nodes._replace(w=np.log(np.maximum(nodes.w, 1e-300)))
    if evidence.failed:
        nodes = _measured(nodes, np.array(evidence.failed), Dynamic(0, 0, 0))
    if evidence.dynamic and evidence.error:
        nodes = _measured(nodes, np.array(evidence.dynamic), evidence.error)
    if proofs := evidence.proofs:
        nodes = _proved(nodes, proofs, piles)
    greatest = nodes.w.max()
    weights = np.exp(nodes.w - greatest)
    total = weights.sum()
    return nodes._replace(w=weights / total), float(greatest + np.log(total))


def _measured(nodes: Nodes, logs: Array, error: Dynamic) -> Nodes:
    """j capacities with mean ȳ and squared deviations SS, each measured with an error.

    v = s² + (1 − h) σₑ² and u = v/j + h σₑ². Then w ← w N(ȳ; m, t² + u) v^(−(j−1)/2) exp(−SS/2v),
    m ← m + t² (ȳ − m)/(t² + u) and t² ← t² u/(t² + u).
    """
    w, m, t, s = nodes
    count, gap, squares = len(logs), logs.mean() + error.mu - m, len(logs) * logs.var()
    own = s**2 + (1 - error.shared) * error.sigma**2
    of_mean = own / count + error.shared * error.sigma**2
    total = t**2 + of_mean
    w = w - (gap**2 / total + np.log(total) + (count - 1) * np.log(own) + squares / own) / 2
    return Nodes(w, m + t**2 * gap / total, t * np.sqrt(of_mean / total), s)


def _proved(nodes: Nodes, proofs: Counter[tuple[float, int]], piles: int) -> Nodes:
    """Each node as points x about its mode, of weight w N(x; m, t²) Δ Π Φ(±(x − ln c)/s)."""
    w, m, t, s = nodes
    step = 0.5 / np.sqrt(1 / t**2 + (proofs.total() + piles) / s**2)
    half = np.minimum(np.ceil(REACH * t / step), MOST_POINTS // max(2 * len(w), 500)).astype(int)
    step = REACH * t / half
    node = np.repeat(np.arange(len(w)), 2 * half + 1)
    centres = np.cumsum(2 * half + 1) - half - 1
    x = _modes(nodes, proofs)[node] + (np.arange(len(node)) - centres[node]) * step[node]
    scatter = s[node]
    weights = (w + np.log(step / t / _ROOT_2PI))[node] - ((x - m[node]) / t[node]) ** 2 / 2
    for (level, sign), times in proofs.items():
        weights += times * log_ndtr(sign * (x - level) / scatter)
    return Nodes(weights, x, np.zeros_like(x), scatter)


def _modes(nodes: Nodes, proofs: Counter[tuple[float, int]]) -> Array:
    """Roughly, by Newton's method: the density is log-concave."""
    _, m, t, s = nodes
    x = m
    for _ in range(50):
        slope, curvature = (m - x) / t**2, 1 / t**2
        for (level, sign), times in proofs.items():
            z = sign * (x - level) / s
            hazard = np.exp(-z * z / 2 - log_ndtr(z)) / _ROOT_2PI
            slope += times * sign * hazard / s
            curvature += times * (hazard * (hazard + z)).clip(0, 1) / s**2
        x = x + slope / curvature
        if (np.abs(slope / curvature) < 0.2 * t).all():
            break
    return x


def ductile_group(nodes: Nodes, piles: int, correlation: float, efficiency: float) -> Nodes:
    """The mean capacity of n piles, as a lognormal of the same mean and variance.

    a = (1 − κ) s²,  b = ln(1 + (eᵃ − 1)/n),  m ← m + (a − b)/2 + ln η,  s² ← b + κ s².
    """
    w, m, t, s = nodes
    own = (1 - correlation) * s**2
    averaged = own + np.log1p((piles - 1) * np.exp(-own)) - math.log(piles)
    shift = (own - averaged) / 2 + math.log(efficiency)
    return Nodes(w, m + shift, t, np.sqrt(np.maximum(averaged, 0) + correlation * s**2))


def brittle_group(nodes: Nodes, piles: int, correlation: float, efficiency: float) -> Nodes:
    """The weakest of n piles, whose own score z has the density n ϕ(z) Φ(−z)ⁿ⁻¹."""
    z = np.arange(-8, 6, 0.25)
    chances = normal_density(z) * np.exp((piles - 1) * log_ndtr(-z))
    z, chances = z[chances > 1e-16], chances[chances > 1e-16] / chances.sum()
    w, m, t, s = nodes.above(1e-13)
    if len(w) * len(z) > 2 * MOST_POINTS:
        raise CalculationError(
            "A brittle group is too much work with proof tests and so uncertain a scatter. Set "
            "within_dof to 'known', and take a high within_cov."
        )
    means = m[:, None] + math.sqrt(1 - correlation) * np.outer(s, z) + math.log(efficiency)
    shared = np.repeat(math.sqrt(correlation) * s, len(z))
    return Nodes(np.outer(w, chances).ravel(), means.ravel(), np.repeat(t, len(z)), shared)
