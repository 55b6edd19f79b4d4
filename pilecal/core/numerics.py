"""Quadrature and root finding shared by the methods."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from pilecal.core.errors import CalculationError

Array = NDArray[np.float64]


def normal_density(z: Array) -> Array:
    return np.exp(-0.5 * z * z) * 0.3989422804014327


@cache
def _legendre(order: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def gauss_panels(breaks: Array, order: int = 6) -> tuple[Array, Array]:
    """Nodes and weights of a Gauss–Legendre rule on each panel between breaks (the last axis)."""
    nodes, weights = _legendre(order)
    left = breaks[..., :-1, None]
    width = breaks[..., 1:, None] - left
    shape = (*breaks.shape[:-1], -1)
    return (left + width * nodes).reshape(shape), (width * weights).reshape(shape)


def solve_increasing(
    function: Callable[[float], float], guess: float, slope: float, tolerance: float = 1e-9
) -> float:
    """The root of an increasing function, given a guess of it and of the slope there.

    Secant steps settle a nearly straight function in four or five calls. Where they stall
    or leave the bracket, Brent's method takes over.
    """
    below = above = None
    x, y = guess, function(guess)
    for attempt in range(100):
        if abs(y) <= tolerance:
            return x
        below, above = (x, above) if y < 0 else (below, x)
        step = -y / slope
        if (
            below is not None
            and above is not None
            and (attempt > 6 or not below < x + step < above)
        ):
            return float(brentq(function, below, above, xtol=1e-12))
        y_next = function(x + step)
        # On a plateau the secant is flat: lengthen the stride gradually instead of leaping.
        slope = max((y_next - y) / step, slope / 4)
        x, y = x + step, y_next
    raise CalculationError("The search did not converge. Check that the inputs are realistic.")


def quick_normals(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Standard normals in single precision: √(−2 ln U) (cos 2πV, sin 2πV) (Box and Muller 1958).

    NumPy vectorises these functions, which it cannot do for its own ziggurat. U is drawn in
    double precision and keeps its small values when rounded, so the tail reaches 8.5.
    """
    count = math.prod(shape)
    pairs = (count + 1) // 2
    radius = np.sqrt(-2 * np.log((1 - rng.random(pairs)).astype(np.float32)))
    angle = 2 * math.pi * rng.random(pairs, np.float32)
    return np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])[:count].reshape(shape)
