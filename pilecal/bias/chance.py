"""What chance alone does to a lognormal sample. docs/statistics.md gives the levels."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtri, stdtr

from pilecal.bias.fits import FEWEST_IN_TAIL, Fit, Sample
from pilecal.bias.statistics import FEWEST_TESTS
from pilecal.core.numerics import Array
from pilecal.reliability.variables import Lognormal

STRAY_LEVELS = (0.03, 0.003, 0.001)
"""For the farthest test, and for the next two, which could otherwise hide it."""
UNSAFE_LEVEL, SAFE_LEVEL = 0.0125, 0.0025
"""For a fit that gives a higher φ than another fit, and a lower one."""
DESIGN_SCORE = 2.75
"""About how many σ below its median a bias lies when a pile designed for β = 3 fails."""
LEAST_SIGMA = 0.01
_DRAWS, _LARGEST = 4000, 120


def strays(sample: Sample) -> list[int]:
    """Positions of the tests that lie farther from the others than chance allows.

    Grubbs's test of ln λ, repeated on the rest as Rosner does. Against the m other failures,
    t = (ln λ − μ)/(σ √(1 + 1/m)) is Student's with m − 1 degrees of freedom, and any of the n tests
    could have been the one. A stopped test is not known to be low.
    """
    positions, removed, count = list(range(len(sample.values))), [], 0
    mu = sample.log_moments().mu
    for level in STRAY_LEVELS:
        if sample.failures <= FEWEST_TESTS:
            break
        logs = np.log(sample.values)
        at = int(np.where(sample.censored, logs - mu, np.abs(logs - mu)).argmax())
        sample = sample.without(at)
        removed.append(positions.pop(at))
        mu, sigma, others = sample.log_moments()
        t = abs(logs[at] - mu) / (max(sigma, LEAST_SIGMA) * math.sqrt(1 + 1 / others))
        if 2 * len(logs) * stdtr(others - 1, -t) < level:
            count = len(removed)
    return sorted(removed[:count])


def fits_part(
    sample: Sample, fits: tuple[Fit, Fit], found: tuple[Lognormal, Lognormal], fraction: float
) -> bool:
    """Whether the fit in use and another are farther apart at the design point than by chance."""
    _, sigma, failures = sample.log_moments()
    own, other = (fit.mu - DESIGN_SCORE * fit.sigma for fit in found)
    size = min(failures, _LARGEST)
    gap = (own - other) / max(sigma, LEAST_SIGMA) * math.sqrt(failures / size)
    tabled_sigma = min(max(round(sigma, 1), 0.1), 2) if "moments" in fits else 1.0
    low, high = _usual_gap(fits, size, tabled_sigma, round(fraction, 2))
    return not low <= gap <= high


@lru_cache(maxsize=4096)
def _usual_gap(
    fits: tuple[Fit, Fit], size: int, sigma: float, fraction: float
) -> tuple[float, float]:
    """An entry of a table, filled at first use from seeded lognormal samples. In units of σ."""
    logs = sigma * np.sort(np.random.default_rng(size).standard_normal((_DRAWS, size)))
    own, other = (_design_points(logs, fit, fraction) for fit in fits)
    gaps = (own - other) / logs.std(axis=1, ddof=1)
    low, high = np.quantile(gaps, [SAFE_LEVEL, 1 - UNSAFE_LEVEL])
    return float(low), float(high)


def _design_points(logs: Array, fit: Fit, fraction: float) -> Array:
    """μ − 2.75 σ by `Sample.fitted`, for many sorted samples at once, one to a row."""
    size = logs.shape[1]
    if fit == "moments":
        values = np.exp(logs)
        mean = values.mean(axis=1)
        sigma = np.sqrt(np.log1p(values.var(axis=1, ddof=1) / mean**2))
        mu = np.log(mean) - sigma**2 / 2
    elif fit == "likelihood":
        mu, sigma = logs.mean(axis=1), logs.std(axis=1)
    else:
        used = max(math.ceil(fraction * size - 1e-9), FEWEST_IN_TAIL)
        scores = ndtri(np.arange(1, used + 1) / (size + 1))
        mu, sigma = np.linalg.pinv(np.vander(scores, 2, increasing=True)) @ logs[:, :used].T
    return np.asarray(mu - DESIGN_SCORE * sigma)
