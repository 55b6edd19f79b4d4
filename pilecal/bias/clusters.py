"""Tests that come in clusters, such as the piles of one site: ln λ = μ + cluster effect + scatter.

The share r of the variance σ² lies between clusters. The estimates are by restricted maximum
likelihood (REML). The posterior averages over r, since an estimate of 0 is common: its prior is
flat in μ and ln σ, and Beta(½, ½) in r.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar

from pilecal.bias.censored_clusters import fit_censored
from pilecal.bias.fits import LogMoments, Sample
from pilecal.bias.nodes import Nodes
from pilecal.bias.posterior import LEAST_SIGMA, WEIGHTS, Posterior, spreads
from pilecal.bias.shares import Estimate, Grid, Groups, ShareAxis, midpoints
from pilecal.bias.statistics import FEWEST_TESTS
from pilecal.core.errors import InputError
from pilecal.core.numerics import Array
from pilecal.reliability.variables import Lognormal

FEWEST_CLUSTERS = 3
_TIE = 1e-6
"""Logarithms closer than this are one value, rounded two ways."""


@dataclass(frozen=True, eq=False)
class ClusterFit:
    """The split of the variance is None where every test is its own cluster."""

    count: int
    """Of clusters."""
    share: float | None
    """Of the variance of ln λ, between clusters."""
    effective_count: float
    """The independent failures that would fix the mean as well."""
    between_cov: float | None
    within_cov: float | None
    posterior: Posterior = field(repr=False)
    odds: Array = field(repr=False)
    """r/(1 − r) at each node of the posterior. It is 0 where the split is None."""

    def nodes(self) -> Nodes:
        """For a new cluster: t² = σ'² (r + 1/W) and s² = σ'² (1 − r)."""
        weights, means, sigmas, errors, _ = self.posterior
        within = sigmas / np.sqrt(1 + self.odds)
        between = within * np.sqrt(self.odds)
        return Nodes(weights / weights.sum(), means, np.hypot(between, errors), within)


def numbered(sample: Sample, labels: Sequence[str]) -> NDArray[np.intp]:
    """Each test's cluster. Raises `InputError` where the clusters cannot be fitted."""
    numbers = {label: at for at, label in enumerate(dict.fromkeys(labels))}
    cluster = np.array([numbers[label] for label in labels], dtype=np.intp)
    _check_counts(sample, len(labels), len(numbers))
    if len(numbers) < len(labels):
        _check_scatter(np.log(sample.values), sample.censored, cluster)
    return cluster


def fit_clusters(sample: Sample, labels: Sequence[str]) -> ClusterFit:
    """Tests with the same label are one cluster."""
    cluster, count = numbered(sample, labels), len(set(labels))
    if count == len(labels):
        posterior = Posterior.of_independent(sample.log_moments())
        odds = np.zeros_like(posterior.weights)
        return ClusterFit(count, None, float(count), None, None, posterior, odds)

    logs = np.log(sample.values)
    if sample.censored.any():
        estimate, grid = fit_censored(logs, sample.censored, cluster)
    else:
        estimate, grid = _fit_failures(Groups.of(logs, cluster, count))
    within = estimate.sigma / math.sqrt(1 + estimate.odds)
    return ClusterFit(
        count,
        estimate.odds / (1 + estimate.odds),
        estimate.effective_count,
        _cov(within * math.sqrt(estimate.odds)),
        _cov(within),
        *_flatten(grid, estimate, sample.failures),
    )


def seconds(tests: int, clusters: int, stopped: int) -> float:
    """Roughly how long `fit_clusters` takes on one core."""
    if clusters == tests:
        return 1e-6 * tests
    if not stopped:
        return 0.003 + 6e-6 * clusters
    return 0.05 + 5e-5 * clusters + 0.003 * stopped


def _check_counts(sample: Sample, labels: int, clusters: int) -> None:
    if labels != len(sample.values):
        raise InputError(
            f"There are {labels} labels for {len(sample.values)} tests. Give one for each test.",
            "/clusters",
        )
    if clusters < FEWEST_CLUSTERS:
        raise InputError(
            f"The scatter between clusters needs at least {FEWEST_CLUSTERS} of them, and these "
            f"tests have {clusters}. Add tests from other clusters, or leave clusters out and "
            "use the answer only where these tests were made.",
            "/clusters",
        )
    if sample.failures < FEWEST_TESTS:
        raise InputError(
            f"At least {FEWEST_TESTS} tests must reach failure. Add some that did.", "/clusters"
        )


def _check_scatter(logs: Array, stopped: NDArray[np.bool_], cluster: NDArray[np.intp]) -> None:
    """Scatter shows only as a test above a failure. Without it, tied failures make L infinite."""
    failed = ~stopped
    lowest = np.full(cluster.max() + 1, np.inf)
    np.minimum.at(lowest, cluster[failed], logs[failed])
    if (logs > lowest[cluster] + _TIE).any():
        return
    if np.bincount(cluster[failed]).max() > 1 or logs.max() <= lowest.min() + _TIE:
        raise InputError(
            "The failures within each cluster have the same bias, so there is no scatter within "
            "clusters to estimate. If they are copies, keep one test of each cluster.",
            "/clusters",
        )


def _fit_failures(groups: Groups) -> tuple[Estimate, Grid]:
    """Given r, σ'² = S/χ²(N − 1) and μ' is N(m, σ'²/W)."""
    axis = ShareAxis(groups.sizes.max())

    def log_likelihood(v: Array) -> Array:
        return groups.given(axis.odds(v)).log_likelihood

    window = axis.window(log_likelihood, 1e24, 64)
    odds = axis.odds(_peak(groups, axis, window))
    _, mean, sigma, effective = (float(column[0]) for column in groups.given(odds))

    v = midpoints(window)
    given = groups.given(axis.odds(v))
    sigmas = np.outer(given.sigma, spreads(int(groups.sizes.sum())))
    return Estimate(float(odds[0]), mean, sigma, effective), Grid(
        (given.log_likelihood + axis.log_prior(v))[:, None] + np.log(WEIGHTS),
        axis.odds(v)[:, None],
        given.mean[:, None],
        sigmas,
        sigmas / np.sqrt(given.effective_count)[:, None],
    )


def _peak(groups: Groups, axis: ShareAxis, window: Array) -> Array:
    """The v of greatest likelihood, as an array of one. It is exactly 0 at the boundary."""

    def loss(v: float) -> float:
        return -float(groups.given(axis.odds(np.array([v]))).log_likelihood[0])

    best = window[groups.given(axis.odds(window)).log_likelihood.argmax()]
    step = window[1] - window[0]
    found = minimize_scalar(loss, bounds=(max(best - step, 0), best + step), method="bounded")
    return np.array([found.x if found.fun < loss(0) - 1e-9 else 0.0])


def _flatten(grid: Grid, estimate: Estimate, failures: int) -> tuple[Posterior, Array]:
    log_weights, odds, means, sigmas, errors = (a.ravel() for a in np.broadcast_arrays(*grid))
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    order = np.argsort(sigmas)
    kept = order[weights[order] > 1e-16]
    stretch = max(LEAST_SIGMA / estimate.sigma, 1)
    moments = LogMoments(estimate.mean, stretch * estimate.sigma, failures)
    sigmas, errors = stretch * sigmas[kept], stretch * errors[kept]
    return Posterior(weights[kept], means[kept], sigmas, errors, moments), odds[kept]


def _cov(sigma: float) -> float:
    return Lognormal.of_logarithm(0, min(sigma, 10)).cov
