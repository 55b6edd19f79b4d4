"""Covariances of averages of a unit Gaussian field with ρ = exp(−2 √((x/k)² + z²)/θ)."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import linalg

from pilecal.core.errors import CalculationError
from pilecal.core.numerics import Array, gauss_panels


class Correlation(NamedTuple):
    length: float
    """θ, the vertical correlation length."""
    anisotropy: float = 1.0
    """k, the horizontal correlation length over the vertical."""

    def of_cells(self, size: float, across: Iterable[float], down: Iterable[float]) -> Array:
        """Between the averages of two square cells, for each pair of offsets: [across, down].

        Along each axis the separation of two points has a triangular density, so this is a
        double integral. Gauss–Legendre panels shrink towards the cusp of ρ at zero separation.
        """
        width = size / self.anisotropy
        finest = min(width, size, self.length) / 10
        x, x_weights, x_starts = _rule(tuple(d / self.anisotropy for d in across), width, finest)
        z, z_weights, z_starts = _rule(tuple(down), size, finest)
        rho = np.exp(-2 / self.length * np.hypot(x[:, None], z))
        by_depth = np.add.reduceat(rho * z_weights, z_starts, axis=1)
        return np.add.reduceat(by_depth * x_weights[:, None], x_starts, axis=0)


@lru_cache(maxsize=64)
def _rule(offsets: tuple[float, ...], size: float, finest: float) -> tuple[Array, Array, list[int]]:
    """Separations and their weights for all offsets, end to end, and where each one starts."""
    graded = size / 3.0 ** np.arange(1, math.ceil(math.log(size / finest, 3)) + 1)
    cusp = np.concatenate([-graded, [0], graded])
    nodes, weights, starts = [], [], [0]
    for offset in offsets:
        inside = cusp[np.abs(cusp - offset) < size]
        t, w = gauss_panels(np.sort(np.append(inside, (offset - size, offset, offset + size))))
        nodes.append(t)
        weights.append(w * (size - np.abs(t - offset)) / size**2)
        starts.append(starts[-1] + len(t))
    return np.concatenate(nodes), np.concatenate(weights), starts[:-1]


def variance_function(length: Array, theta: Array) -> Array:
    """γ(T) = θ²/(2T²) · (2T/θ + exp(−2T/θ) − 1): the variance of an average along a line."""
    a = 2 * length / theta
    return np.asarray(np.where(a > 1e-4, 2 * (a + np.expm1(-a)) / a**2, 1 - a / 3))


_T, _WEIGHTS = gauss_panels(np.append(0, np.geomspace(1e-5, 1, 13)))


def between_lines(first: Array, second: float, distance: float, theta: Array) -> Array:
    """γ_HD, the mean correlation between two vertical lines that start at the surface.

    It is [G(H) + G(D) − G(|H − D|)]/(H D), with G(T) = ∫₀ᵀ (T − t) ρ(r, t) dt.
    """

    def integral(length: Array) -> Array:
        apart = np.sqrt(distance**2 + (length[..., None] * _T) ** 2)
        return np.asarray(
            length**2 * (np.exp(-2 / theta[..., None] * apart) @ (_WEIGHTS * (1 - _T)))
        )

    overlap = integral(first) + integral(np.asarray(second)) - integral(np.abs(first - second))
    return np.asarray(overlap / (first * second))


def cholesky(covariance: Array) -> Array:
    """Cells that are almost perfectly correlated need a trace of noise to be factorised."""
    diagonal = np.diag_indices(len(covariance))
    for noise in (1e-13, 1e-11, 1e-9, 1e-7):
        trial = covariance.copy()
        trial[diagonal] += noise
        try:
            return np.linalg.cholesky(trial).astype(np.float64, copy=False)
        except np.linalg.LinAlgError:
            continue
    raise CalculationError("The cells are too alike to simulate. Use a larger cell_m.")


def conditional(covariance: Array, known: int) -> tuple[Array, Array]:
    """A and L such that, given the first `known` values x, the rest are A x + L u."""
    factor = cholesky(covariance)
    estimate = linalg.solve_triangular(factor[:known, :known].T, factor[known:, :known].T).T
    return estimate, factor[known:, known:]
