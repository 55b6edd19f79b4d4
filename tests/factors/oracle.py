"""The failure probability by brute force. It shares no code and no table with `exact`.

Raising both loads while weakening the resistance moves steadily towards failure. So bisect along
that direction from each node of a grid across it, and sum the normal tails.
"""

import numpy as np
from scipy import linalg, special


def quantile(load, z):
    mean, cov = load["bias"], load["cov"]
    match load.get("distribution", "lognormal"):
        case "normal":
            return mean * (1 + cov * z)
        case "gumbel":
            scale = mean * cov * np.sqrt(6) / np.pi
            return mean - scale * (np.euler_gamma + np.log(-special.log_ndtr(np.minimum(z, 35))))
    variance = np.log(1 + cov**2)
    return np.maximum(
        mean * np.exp(np.sqrt(variance) * z - variance / 2), load.get("lower_bound", 0)
    )


def exact_beta(loads, resistances, nominal, correlation=0.0, step=0.1):
    """`nominal` holds each component's nominal resistance, per unit of live load."""
    together, apart = np.sqrt((1 + correlation) / 2), np.sqrt((1 - correlation) / 2)
    direction = np.array([1, 1, -1]) / np.sqrt(3)
    across = linalg.null_space(direction[None])
    steps = [step, step] + [step * min(1, together / apart)] * (len(resistances) - 1)
    grid = np.array([g.ravel() for g in np.meshgrid(*(np.arange(-8.5, 8.5, s) for s in steps))])
    grid = grid[:, (grid**2).sum(axis=0) < 8.5**2]
    weights = np.prod(steps) * np.exp(-(grid**2).sum(axis=0) / 2) / (2 * np.pi) ** (len(steps) / 2)
    start = across @ grid[:2]

    def fails(distance):
        dead, live, t = start + direction[:, None] * distance
        z = [t] if len(steps) == 2 else [together * t + s * apart * grid[2] for s in (1, -1)]
        load = loads["dead_to_live"] * quantile(loads["dead"], dead) + quantile(loads["live"], live)
        parts = zip(nominal, resistances, z, strict=True)
        return sum(r * quantile(stats, score) for r, stats, score in parts) < load

    distance = np.zeros(len(weights))
    for halving in range(24):
        distance += np.where(fails(distance), -1, 1) * 8 / 2**halving
    return -special.ndtri(weights @ special.ndtr(-distance))
