"""The correlation length and variance of readings down a layer, by restricted likelihood.

The readings have a trend and the covariance σ² (K + η I), with K = exp(−2|Δz|/θ) within a sounding
and 0 between soundings. K's inverse is tridiagonal, so the cost is linear in the readings.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpttrf, dpttrs
from scipy.optimize import brentq, minimize_scalar

from pilecal.core.numerics import Array

SEARCH_M = (0.1, 50.0)
CHI_SQUARED_90 = 2.706
USUAL_NUGGET = (-0.5, 1.0)
_SCAN_M = np.geomspace(*SEARCH_M, 13)
_NUGGET_SCAN = (-3.0, -1.5, 0.0, 1.5, 3.0, 5.0, 8.0)


class Series(NamedTuple):
    """One sounding."""

    depth: Array
    value: Array


class Fit(NamedTuple):
    theta: float
    u: float
    """The nugget as it is searched: η = tanh(Δ/θ)(eᵘ − 1), where Δ is the least gap."""
    nugget: float
    variance: float
    deviance: float
    """−2 ln L, less a constant. In a profile, it is the least over all nuggets."""
    trend: tuple[float, ...]
    """Its value at depth 0, then its slope if it has one."""


class Estimate(NamedTuple):
    best: Fit
    low: Fit | None
    high: Fit | None
    """The ends of the 90% interval, where the search reaches them."""
    profile: list[Fit]


def thinned(series: Series, spacing: float) -> Series:
    """Readings at least `spacing` apart, from the first."""
    kept, last = [], -math.inf
    for at, depth in enumerate(series.depth.tolist()):
        if depth - last >= spacing - 1e-6:  # 0.6 − 0.4 is a little under 0.2
            kept.append(at)
            last = depth
    return Series(series.depth[kept], series.value[kept])


class Likelihood:
    def __init__(self, soundings: Sequence[Series], linear: bool) -> None:
        depth = np.concatenate([series.depth for series in soundings])
        value = np.concatenate([series.value for series in soundings])
        # An endless gap makes one sounding independent of the next.
        gaps = [np.diff(series.depth, append=np.inf) for series in soundings]
        self._gaps = np.concatenate(gaps)[:-1]
        self._least_gap = float(self._gaps.min())
        trend = np.vander(depth, 2 if linear else 1, increasing=True)
        # An orthonormal trend, and the residuals from it, keep the sums well conditioned.
        basis, self._scale = np.linalg.qr(trend)
        self._ordinary = basis.T @ value
        self._columns = np.column_stack([basis, value - basis @ self._ordinary])
        self._freedom = len(value) - trend.shape[1]

    @property
    def scatter(self) -> float:
        """The standard deviation about the trend of ordinary least squares."""
        return float(np.linalg.norm(self._columns[:, -1])) / math.sqrt(self._freedom)

    def at(self, theta: float, u: float | None = None) -> Fit:
        """The fit at θ, with the likeliest nugget unless u is given.

        With aᵢ = exp(−2 gapᵢ/θ), T = K⁻¹ has −aᵢ/(1 − aᵢ²) off its diagonal, and
        1 + aᵢ₋₁²/(1 − aᵢ₋₁²) + aᵢ²/(1 − aᵢ²) on it. Then C⁻¹ = (I + η T)⁻¹ T, and
        ln|C| = Σ ln(1 − aᵢ²) + ln|I + η T|. With S the generalised residual squares, the
        deviance is (N − p) ln S + ln|C| + ln|XᵀC⁻¹X| (Patterson and Thompson 1971).
        """
        a, rest = np.exp(-2 * self._gaps / theta), -np.expm1(-4 * self._gaps / theta)
        off = -a / rest
        diagonal = 1 + np.append(0, -a * off) + np.append(-a * off, 0)
        weighted = np.asfortranarray(diagonal[:, None] * self._columns)
        weighted[:-1] += off[:, None] * self._columns[1:]
        weighted[1:] += off[:, None] * self._columns[:-1]
        # No eigenvalue of K is below this, so C stays positive definite as η goes negative.
        floor = math.tanh(self._least_gap / theta)
        log_determinant = float(np.log(rest).sum())

        def solved(u: float) -> tuple[float, Array]:
            nugget = floor * math.expm1(u)
            pivots, multipliers, _ = dpttrf(1 + nugget * diagonal, nugget * off)
            root = np.linalg.cholesky(self._columns.T @ dpttrs(pivots, multipliers, weighted)[0])
            *of_trend, of_residuals = (2 * math.log(entry) for entry in root.diagonal())
            own = self._freedom * of_residuals + sum(of_trend) + float(np.log(pivots).sum())
            return own + log_determinant, root

        is_free = u is None
        u = _least(lambda u: solved(u)[0], _NUGGET_SCAN) if u is None else u
        deviance, root = solved(u)
        if is_free:
            # Nearly independent readings fix only σ² (1 + η), and chance then sends η to a limit.
            # A nugget that halves or doubles σ² must earn its place, or the scatter is all soil.
            is_large = not USUAL_NUGGET[0] <= floor * math.expm1(u) <= USUAL_NUGGET[1]
            plain, plain_root = solved(0.0)
            if plain - deviance <= (CHI_SQUARED_90 if is_large else 1e-6):
                u, root = 0.0, plain_root
        shift = np.linalg.solve(root[:-1, :-1].T, root[-1, :-1])
        trend = np.linalg.solve(self._scale, self._ordinary + shift)
        variance = float(root[-1, -1]) ** 2 / self._freedom
        return Fit(theta, u, floor * math.expm1(u), variance, deviance, tuple(trend.tolist()))


def _least(function: Callable[[float], float], scan: Sequence[float]) -> float:
    """Where a function is least: the best of a scan, refined between its neighbours."""
    values = [function(x) for x in scan]
    at = int(np.argmin(values))
    bounds = scan[max(at - 1, 0)], scan[min(at + 1, len(scan) - 1)]
    found = minimize_scalar(function, bounds=bounds, method="bounded", options={"xatol": 1e-3})
    return float(found.x) if found.fun < values[at] else scan[at]


def estimate(likelihood: Likelihood) -> Estimate:
    """The likeliest θ, and the span of those whose deviance is within χ²(0.9; 1) of it."""
    scan = np.log(_SCAN_M).tolist()
    exact = dict(zip(scan, _SCAN_M.tolist(), strict=True))
    fit = cache(lambda x: likelihood.at(exact.get(x, math.exp(x))))
    peak = _least(lambda x: fit(x).deviance, scan)
    points = sorted({*scan, peak})

    def excess(x: float) -> float:
        return fit(x).deviance - fit(peak).deviance - CHI_SQUARED_90

    def end(inner: int, outer: int) -> Fit | None:
        if not 0 <= outer < len(points):
            return None
        return fit(brentq(excess, points[inner], points[outer], xtol=1e-4))

    inside = [at for at, x in enumerate(points) if excess(x) <= 0]
    low, high = end(inside[0], inside[0] - 1), end(inside[-1], inside[-1] + 1)
    profile = {*map(fit, points), *(found for found in (low, high) if found)}
    return Estimate(fit(peak), low, high, sorted(profile))
