"""The 90% interval of φ that belongs to a fit by moments or to the tail.

Take many samples z of n standard normals. For each, find the μ' and σ' at which exp(μ' + σ' z)
has the same fit as the tests. The interval holds the 5% and 95% points of φ(μ', σ'). It measures
sampling alone, and takes the tests to be lognormal, independent and run to failure.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from pilecal.bias.fits import FEWEST_IN_TAIL
from pilecal.bias.levels import cell_edges, solve_levels
from pilecal.core.numerics import Array
from pilecal.reliability import exact
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.variables import Lognormal

SAMPLES = 4000
MOST_RANKS = 200
"""A larger sample is cut into runs of neighbouring ranks, and its middle value stands for each."""
MOST_SIGMA = 30.0
_SEED = 0
_TOLERANCE = 1e-4
"""Of ln φ."""


class _Truths(NamedTuple):
    """μ' and σ', one of each for a sample."""

    mus: Array
    sigmas: Array


def fit_interval(
    state: LimitState,
    fitted: Lognormal,
    count: int,
    fit: Literal["moments", "tail"],
    tail_fraction: float | None,
    betas: Sequence[float],
) -> list[tuple[float, float]]:
    """The low and high φ for each β. The state gives the loads and the lower bound.

    No n tests have a V of √n or more by moments. Given one, both ends are as low as they can be.
    """
    if fit == "moments":
        truths = _matching_moments(fitted, count)
    else:
        used = max(math.ceil((tail_fraction or 0.5) * count - 1e-9), FEWEST_IN_TAIL)
        slopes, intercepts = _tail_lines(count, min(used, count))
        sigmas = np.minimum(fitted.sigma / slopes, MOST_SIGMA)
        truths = _Truths(fitted.mu - sigmas * intercepts, sigmas)
    factors = _Factors(state, truths)
    return [factors.interval(beta) for beta in betas]


def _runs(count: int) -> Array:
    """The edges of the runs: even in normal score, so that the extreme tests stay single."""
    if count <= MOST_RANKS:
        return np.arange(count + 1.0)
    reach = -ndtri(0.25 / count)
    return np.unique(np.round(count * ndtr(np.linspace(-reach, reach, MOST_RANKS + 1))))


def _ordered_normals(count: int, edges: Array) -> tuple[Array, Array]:
    """The middle rank of each run, and the normals at those ranks, with a column for each sample.

    The gaps between ordered uniforms are gamma variables over their sum, so the ranks in between
    need not be drawn.
    """
    ranks = (edges[:-1] + edges[1:] + 1) / 2
    gaps = np.diff(ranks, prepend=0, append=count + 1)
    rng = np.random.default_rng(_SEED)
    sums = rng.standard_gamma(gaps[:, None], (len(gaps), SAMPLES)).cumsum(axis=0)
    return ranks, ndtri(sums[:-1] / sums[-1])


@lru_cache(maxsize=64)
def _tail_lines(count: int, used: int) -> tuple[Array, Array]:
    """The slope and intercept of each sample's lowest values, against Φ⁻¹(i/(n + 1))."""
    edges = np.unique(np.minimum(_runs(count), used))
    ranks, z = _ordered_normals(count, edges)
    scores, weights = ndtri(ranks / (count + 1)), np.diff(edges) / used
    centred = scores - weights @ scores
    slopes = (weights * centred) @ z / (weights @ centred**2)
    return slopes, weights @ z - slopes * (weights @ scores)


@lru_cache(maxsize=4)  # of up to 6.4 MB
def _whole_samples(count: int) -> tuple[Array, Array, Array]:
    """Each run's share of the tests, each sample's greatest z, and every z less that."""
    edges = _runs(count)
    _, z = _ordered_normals(count, edges)
    return np.diff(edges) / count, z[-1].copy(), z - z[-1]


def _matching_moments(fitted: Lognormal, count: int) -> _Truths:
    """Newton's method on √ln(m₂/m₁²), which is nearly straight in σ'. m are the raw moments."""
    weights, greatest, below = _whole_samples(count)
    target = math.sqrt(math.log1p(fitted.cov**2 * (count - 1) / count))
    sigmas = np.minimum(target / np.sqrt(weights @ below**2 - (weights @ below) ** 2), MOST_SIGMA)
    unsettled = np.arange(SAMPLES)
    for _ in range(50):
        z, old = below.take(unsettled, axis=1), sigmas[unsettled]
        values = np.exp(old * z)
        squares = values * values
        first, second = weights @ values, weights @ squares
        spread = np.sqrt(np.log(second / first**2))
        slope = (weights @ (z * squares) / second - weights @ (z * values) / first) / spread
        new = old + (target - spread) / np.maximum(slope, 1e-12)
        sigmas[unsettled] = new = np.minimum(new.clip(old / 2, old * 2), MOST_SIGMA)
        unsettled = unsettled[np.abs(new - old) > 1e-3 * old]
        if not len(unsettled):
            break
    means = weights @ np.exp(sigmas * below)
    return _Truths(np.log(fitted.mean / means) - sigmas * greatest, sigmas)


class _Factors:
    """The spread of φ over the truths.

    Without a bound, ln R + μ' depends on σ' alone, so it is found at a few σ' and interpolated.
    A bound b carries every load under R b for certain: the same holds for the loads that are left.
    """

    def __init__(self, state: LimitState, truths: _Truths) -> None:
        self._state, self._truths = state, truths
        least, most = 0.99 * truths.sigmas.min(), truths.sigmas.max()
        self._sigmas = np.geomspace(least, most, 4 + math.ceil(3 * math.log(most / least)))
        load = exact.total_load(state.dead, state.live)
        self._edges = cell_edges(load, 24)
        self._scores = load.score(self._edges)

    def interval(self, beta: float) -> tuple[float, float]:
        free = np.quantile(self._needed(beta, -math.inf), [0.95, 0.05]).tolist()
        if self._state.has_bound:
            free = [self._bounded(beta, 0.95, free[0]), self._bounded(beta, 0.05, free[1])]
        low, high = (self._state.factored_load * math.exp(-x) for x in free)
        return low, high

    def _bounded(self, beta: float, share: float, free: float) -> float:
        """The ln R that is enough for a share of the truths. Without the bound it is `free`."""
        log_bound = math.log(self._state.components[0].bound)

        def excess(x: float) -> float:
            return x - float(np.quantile(self._needed(beta, x + log_bound), share))

        by_bound_alone = float(np.interp(beta, self._scores, self._edges)) - log_bound
        most = min(free, by_bound_alone - _TOLERANCE)
        spare = excess(most)
        if spare < _TOLERANCE:
            return most
        # The excess rises at least as fast as ln R, which brackets its root.
        return float(brentq(excess, most - 2 * spare, most, xtol=_TOLERANCE))

    def _needed(self, beta: float, least_load: float) -> Array:
        """The ln R that each truth needs, if only a ln Q above the least can fail it."""
        levels = CubicSpline(self._sigmas, self._levels(float(ndtr(-beta)), least_load))
        return np.asarray(levels(self._truths.sigmas) - self._truths.mus)

    def _levels(self, pf: float, least_load: float) -> Array:
        """ln R + μ' at each tabulated σ'."""
        edges = np.maximum(self._edges, least_load)
        mass = -np.diff(ndtr(-np.interp(edges, self._edges, self._scores)))
        kept = mass > 1e-6 * pf
        loads, total = ((edges[1:] + edges[:-1]) / 2)[kept], mass[kept].sum()
        weights, target = mass[kept] / total, ndtri(pf / total)
        # A cell is blurred by half its width, or a small σ' would meet a staircase.
        sigmas = np.hypot(self._sigmas[:, None], np.diff(edges)[kept] / 2)
        mean = weights @ loads
        spreads = np.hypot(self._sigmas, math.sqrt(weights @ (loads - mean) ** 2))
        return solve_levels(
            loads,
            weights,
            sigmas,
            target,
            guesses=mean - target * spreads,
            most_step=2 * spreads,
            tolerance=_TOLERANCE,
        )
