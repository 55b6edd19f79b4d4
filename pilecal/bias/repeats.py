"""Whether equal tests are more than rounding explains."""

import math
from collections import Counter

import numpy as np
from scipy.special import pdtrc

from pilecal.core.numerics import Array


def chance_of(repeats: int, values: Array, predicted: Array | None) -> float:
    """Of so many repeats among these failures, by Poisson's law."""
    if predicted is None:
        each = _step(values) * _crowding(values)
    else:
        same_bias = _step(values * predicted) * float(np.mean(1 / predicted)) * _crowding(values)
        each = _share_predictions(values, predicted) * min(same_bias, 1)
    return float(pdtrc(repeats - 1, math.comb(len(values), 2) * min(each, 1)))


def _share_predictions(values: Array, predicted: Array) -> float:
    """The chance that two tests have one prediction: as like piles do, or by rounding."""
    distinct = set(zip(values.tolist(), predicted.tolist(), strict=True))
    sharing = sum(math.comb(n, 2) for n in Counter(size for _, size in distinct).values())
    seen = sharing / max(math.comb(len(distinct), 2), 1)
    return min(max(seen, _step(predicted) * _crowding(predicted)), 1)


def _crowding(values: Array) -> float:
    """∫f² of their lognormal. Times a step, it is the chance that two values round alike."""
    logs = np.log(values)
    sigma = min(max(float(logs.std()), 0.01), 10)
    return math.exp(sigma**2 / 4 - float(logs.mean())) / (2 * math.sqrt(math.pi) * sigma)


def _step(values: Array) -> float:
    """The coarsest step to which all are rounded, or zero."""
    unit = 10.0 ** (math.floor(math.log10(values.max())) - 6)
    counts = values / unit
    if np.abs(counts - counts.round()).max() > 1e-4:
        return 0.0
    return unit * int(np.gcd.reduce(counts.round().astype(int)))
