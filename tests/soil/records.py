"""Simulated soundings of a known θ and V. Run it to print the interval's coverage."""

import numpy as np

from tests.helpers import one


def sounding(rng, length, theta, cov=0.3, window=1):
    """Readings 2 cm apart, each the mean of `window` of them."""
    count = round(length / 0.02)
    a, x = np.exp(-0.04 / theta), rng.standard_normal(count + window - 1)
    for at in range(1, len(x)):
        x[at] = a * x[at - 1] + np.sqrt(1 - a * a) * x[at]
    values = np.exp(4 + np.sqrt(np.log1p(cov**2)) * x)
    return {
        "depth_m": 0.02 * np.arange(1, count + 1),
        "values": np.convolve(values, np.ones(window) / window, "valid"),
    }


def study(records, length, theta, soundings=1, window=1):
    """The share of intervals that hold θ, the median estimate over θ, and the median V."""
    rng, rows = np.random.default_rng(1), []
    for _ in range(records):
        drawn = [sounding(rng, length, theta, window=window) for _ in range(soundings)]
        found = one("soil/variability", soundings=drawn)
        low, high = found.correlation_length_interval_m
        held = (low or 0) <= theta <= (high or np.inf)
        rows.append((held, found.correlation_length_m / theta, found.cov))
    held, ratio, cov = np.transpose(rows)
    return held.mean(), np.median(ratio), np.median(cov)


if __name__ == "__main__":
    for case in ((20, 1), (20, 1, 1, 10), (10, 2), (10, 2, 5)):
        print(case, np.round(study(300, *case), 3), flush=True)
