"""The exact second moments of the sounding's and the pile's mean cohesion, for any pile length.

Two cells whose standard scores have the covariance C have cohesions with the relative covariance
k = exp(σ²_ln c C) − 1. The means' are averages of k, which running sums give for every length.
"""

import math
from functools import lru_cache

import numpy as np

from pilecal.core.numerics import Array
from pilecal.random_field.covariance import Correlation
from pilecal.random_field.site import Site

REACH = 8
"""In correlation lengths. Cells further apart are taken as independent."""
FINEST = 2000
"""Cells to a correlation length. Finer ones are merged, which bounds the cost."""


@lru_cache(maxsize=128)
def cell_covariances(correlation: Correlation, cell: float, distance: float) -> Array:
    """C at each lag in depth: within one column, and between the two.

    ln C is almost linear in the distance between the cells, so few lags need integrating.
    """
    lags = np.arange(math.ceil(REACH * correlation.length / cell) + 2)
    known = np.append(np.arange(4), 2.0 ** np.arange(2, math.log2(len(lags)) + 1))
    integrated = correlation.of_cells(cell, [0, distance], cell * known).clip(1e-300)
    rows = []
    for across, own in zip((0, distance / correlation.anisotropy / cell), integrated, strict=True):
        apart = np.sqrt(across**2 + lags**2)
        rows.append(np.interp(apart, np.sqrt(across**2 + known**2), np.log(own)))
    return np.exp(rows)


class _Sums:
    """Of k over pairs of cells, one from each of two columns that start at the surface."""

    def __init__(self, k: Array) -> None:
        self.level = float(k[0])
        self._steps = 2 * np.cumsum(k) - k[0]
        self._squares = np.cumsum(self._steps) - self._steps

    def _square(self, cells: Array) -> Array:
        """For columns of one length. It is exact for whole cells, and linear between."""
        whole = np.minimum(cells, len(self._steps) - 1).astype(int)
        return np.asarray(self._squares[whole] + (cells - whole) * self._steps[whole])

    def mean_within(self, cells: Array) -> Array:
        part = cells % 1
        return np.asarray((self._square(cells) - part * (1 - part) * self.level) / cells**2)

    def mean_between(self, cells: Array, other: float) -> Array:
        near = np.minimum(cells, other + len(self._steps))  # deeper cells add nothing
        whole, part = divmod(other, 1)
        overhang = (1 - part) * self._square(np.abs(near - whole))
        overhang += part * self._square(np.abs(near - whole - 1))
        total = (self._square(near) + self._square(np.asarray(other)) - overhang) / 2
        return np.asarray(total / (cells * other))


class Moments:
    """Of X = ln ĉ and Y = ln c̄(H), as if the two means were jointly lognormal."""

    def __init__(self, site: Site, theta: float) -> None:
        sounding, variance = site.sounding, site.cohesion.sigma**2
        self._cell = max(site.cell_m, theta / FINEST)
        correlation = Correlation(theta, site.soil.anisotropy)
        own, other = cell_covariances(correlation, self._cell, sounding.distance_m)
        self._own = _Sums(np.expm1(variance * own))
        self._other = _Sums(np.expm1(variance * other))
        self._read = max(sounding.depth_m / self._cell, 1)
        errors = sounding.measurement_cov**2 * float(np.sum(site.reading_weights() ** 2))
        clay = float(self._own.mean_within(np.asarray(self._read)))
        self.sounding = math.log1p(clay + errors * (1 + self._own.level))
        """v_X"""
        self.log_mean = -variance * (1 - float(own[0])) / 2
        """ln of a cell's mean cohesion over a point's. A cell averages ln c, so it is less."""

    def pile(self, length: Array) -> tuple[Array, Array]:
        """v_Y and v_XY, for lengths in m."""
        cells = np.maximum(length / self._cell, 1)
        within, between = self._own.mean_within(cells), self._other.mean_between(cells, self._read)
        return np.log1p(within), np.log1p(between)
