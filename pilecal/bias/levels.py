"""The ln R + μ' that reaches a target, for many σ' at once. The intervals of φ rest on it."""

import numpy as np
from scipy.special import ndtr, ndtri

from pilecal.core.numerics import Array, normal_density
from pilecal.reliability.exact import TotalLoad


def cell_edges(load: TotalLoad, parts: int) -> Array:
    """Values of ln Q that cut each panel of the load's table into equal parts."""
    steps = np.arange(len(load.breaks))
    return np.asarray(np.interp(np.arange(0, steps[-1], 1 / parts), steps, load.breaks))


def solve_levels(
    loads: Array,
    weights: Array,
    sigmas: Array,
    target: float,
    *,
    guesses: Array,
    most_step: Array,
    tolerance: float,
) -> Array:
    """Each x for which Φ⁻¹(Σ w Φ((ln Q − x)/σ)) is the target, by Newton's method.

    `sigmas` has a row for each x, and either one column or a column for each ln Q in `loads`.
    """
    levels = guesses
    for _ in range(50):
        z = (loads - levels[:, None]) / sigmas
        score = ndtri((ndtr(z) @ weights).clip(1e-300, 1 - 1e-15))
        slope = ((normal_density(z) / sigmas) @ weights + 1e-300) / normal_density(score)
        step = ((score - target) / slope).clip(-most_step, most_step)
        levels = levels + step
        if np.abs(step).max() < tolerance:
            break
    return levels
