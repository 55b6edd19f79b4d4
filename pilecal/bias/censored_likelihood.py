"""The likelihood of clustered tests, some of which were stopped before failure.

It is written in a = μ/σ and h = 1/σ, in which its logarithm is concave for a given share r. The
failures of a cluster are jointly normal, and leave its effect normal. Its stopped tests then need
one integral over that effect.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfcx, log_ndtr

from pilecal.bias.shares import Groups
from pilecal.core.numerics import Array, gauss_panels

_BATCH = 20_000
"""Points times tests in one array."""
_DROP = 16
"""An integral ends where its logarithm has fallen by this much."""
_REACH = math.sqrt(2 * _DROP)
_NODES, _WEIGHTS = gauss_panels(np.array([0.0, 1.0]), 10)


class Likelihood:
    def __init__(self, logs: Array, stopped: NDArray[np.bool_], cluster: NDArray[np.intp]) -> None:
        self._failed = Groups.of(logs[~stopped], cluster[~stopped], int(cluster.max()) + 1)
        self.failures = int((~stopped).sum())
        order = np.argsort(cluster[stopped], kind="stable")
        self._limits = logs[stopped][order]
        self._open, self._counts = np.unique(cluster[stopped], return_counts=True)

    def __call__(self, odds: Array, a: Array, h: Array) -> Array:
        """ln L less its term (failures × ln h), at each r/(1 − r), a and h. They broadcast."""
        points = np.stack(np.broadcast_arrays(odds, a, h))
        flat = points.reshape(3, -1, 1)
        step = max(_BATCH // (len(self._limits) + len(self._failed.sizes)), 1)
        parts = [self._batch(*flat[:, at : at + step]) for at in range(0, flat.shape[1], step)]
        return np.concatenate(parts).reshape(points.shape[1:])

    def _batch(self, odds: Array, a: Array, h: Array) -> Array:
        sizes, means, within = self._failed
        # From here on, lengths are in standard deviations within a cluster.
        centre, scale = a * np.sqrt(1 + odds), h * np.sqrt(1 + odds)
        gaps, widening = scale * means - centre, 1 + sizes * odds
        deviance = (np.log(widening) + sizes * gaps**2 / widening).sum(axis=1)
        deviance += (within * scale**2 - self.failures * np.log1p(odds))[:, 0]

        gaps, widening = gaps[:, self._open], widening[:, self._open]
        effects = centre + gaps * (1 - 1 / widening)
        margins = np.repeat(effects, self._counts, axis=1) - scale * self._limits
        holding = _Holding(margins, np.sqrt(odds / widening), self._counts)
        return np.asarray(holding.log_chance().sum(axis=1) - deviance / 2)


class _Holding:
    """The chance that all of a cluster's stopped tests hold: ∫ ϕ(u) Π Φ(marginⱼ + spread u) du.

    The integrand is log-concave, but may be a wide bell cut off by a steep edge, which defeats
    Gauss–Hermite. So each side of its mode gets a Gauss–Legendre rule of its own length.
    """

    def __init__(self, margins: Array, spread: Array, counts: NDArray[np.intp]) -> None:
        self._margins, self._spread, self._counts = margins, spread, counts
        self._starts = np.cumsum(counts) - counts

    def log_chance(self) -> Array:
        mode, curvature = self._mode()
        peak, total = self._log(mode), np.zeros_like(mode)
        for side in (-1, 1):
            length = self._length(mode, peak, side, _REACH / np.sqrt(curvature))
            for node, weight in zip(_NODES, _WEIGHTS, strict=True):
                fall = self._log(mode + side * node * length) - peak
                total += weight * length * np.exp(np.minimum(fall, 1))
        return peak + np.log(total / math.sqrt(2 * math.pi))

    def _scores(self, u: Array) -> Array:
        return self._margins + np.repeat(self._spread * u, self._counts, axis=1)

    def _sum(self, terms: Array) -> Array:
        return np.add.reduceat(terms, self._starts, axis=1)

    def _log(self, u: Array) -> Array:
        return self._sum(log_ndtr(self._scores(u))) - u * u / 2

    def _derivatives(self, u: Array) -> tuple[Array, Array]:
        """The slope of `_log`, and its curvature with the sign changed."""
        z = self._scores(u)
        hazard = math.sqrt(2 / math.pi) / erfcx(-np.minimum(z, 30) / math.sqrt(2))
        bend = np.where(z < -1e4, 1, hazard * (hazard + z))
        return self._spread * self._sum(hazard) - u, 1 + self._spread**2 * self._sum(bend)

    def _mode(self) -> tuple[Array, Array]:
        """The slope is convex, so Newton's method climbs to the mode without overshooting."""
        u = np.zeros_like(self._spread)
        for _ in range(60):
            slope, curvature = self._derivatives(u)
            u += slope / curvature
            if (slope**2 / curvature).max() < 0.01:
                break
        return u, curvature

    def _length(self, mode: Array, peak: Array, side: int, length: Array) -> Array:
        """How far from the mode the logarithm has fallen by about _DROP, by Newton's method."""
        for _ in range(20):
            u = mode + side * length
            drop = np.maximum(peak - self._log(u), 1e-12)
            if np.abs(drop - _DROP - 1).max() < 3:
                break
            step = (_DROP - drop) / np.maximum(-side * self._derivatives(u)[0], 1e-12)
            if side < 0:
                # On the steep side the root of the drop is the straighter function.
                step *= 2 / (1 + np.sqrt(_DROP / drop))
            length = (length + step).clip(length / 100, _REACH + 1)
        return length
