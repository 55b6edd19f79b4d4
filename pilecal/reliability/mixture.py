"""Where to spend the samples: a mixture of unit normals centred on the failure surface.

One centre at FORM's design point is not enough. A lower bound, or two loads of like spread,
gives the failure region several near parts, and missing one understates p_f and its error.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from pilecal.core.numerics import Array
from pilecal.reliability.limit_state import LimitState

MOST_CENTRES = 8


@dataclass(frozen=True)
class Mixture:
    centres: Array
    """One row each."""
    shares: Array

    def shift(self, u: Array, pick: Array) -> Array:
        """Move each column of normals to the centre that its uniform number picks."""
        chosen = np.searchsorted(np.cumsum(self.shares)[:-1], pick)
        return np.asarray(u + self.centres.T.take(chosen, axis=1))

    def weight(self, u: Array) -> Array:
        """ϕ(u) / Σ πₖ ϕ(u − cₖ) = 1 / Σ πₖ exp(cₖ·u − |cₖ|²/2)."""
        half = 0.5 * (self.centres**2).sum(axis=1, keepdims=True)
        exponent = np.einsum("kd,dn->kn", self.centres, u) - half
        return np.asarray(1 / np.einsum("k,kn->n", self.shares, np.exp(exponent)))


@cache
def _directions(dimension: int) -> Array:
    rays = np.random.default_rng(0).standard_normal((dimension, 4096))
    rays[:2] = np.abs(rays[:2])  # a lighter load is never nearer to failure
    return np.asarray(rays / np.linalg.norm(rays, axis=0))


def mixture(state: LimitState, resistance: float, beta: float) -> Mixture:
    """Trace the surface along rays, then add centres wherever the variance would be greatest."""
    if beta <= 0:
        return Mixture(np.zeros((1, state.dimension)), np.ones(1))
    rays = _directions(state.dimension)
    step = 1.5 * beta + 4
    rays = rays[:, state.demand(step * rays) > resistance]
    radius = np.full(rays.shape[1], step)
    for _ in range(10):
        step /= 2
        radius -= step * (state.demand((radius - step) * rays) > resistance)
    surface = radius * rays
    density = np.exp(0.5 * (radius.min() ** 2 - radius**2))
    chosen = [int(radius.argmin())]
    while True:
        shares = np.maximum(density[chosen], 0.05)
        found = Mixture(surface[:, chosen].T, shares / shares.sum())
        variance = density * found.weight(surface)
        worst = int(variance.argmax())
        if len(chosen) == MOST_CENTRES or variance[worst] < 1.2 * variance[chosen].max():
            return found
        chosen.append(worst)
