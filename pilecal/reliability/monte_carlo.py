"""Monte Carlo on the limit state, in chunks whose tallies add up.

A tally is a fine histogram of the demand around each answer. Quadrature only places its bins and
aims the importance sampling: the estimates are the samples' own, and do not lean towards it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from pilecal.core.numerics import Array, quick_normals
from pilecal.reliability import exact
from pilecal.reliability.estimates import Estimate, TailCurve, require_failures
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.mixture import Mixture, mixture

BATCH = 16_384
"""Samples held at once: few enough to stay in the processor's cache."""
EDGES = 1025


@dataclass(frozen=True, eq=False)
class Sampler(ABC):
    state: LimitState
    samples: int
    counting: bool
    aims: Sequence[float]
    """The indices, or the resistances, that are asked about."""

    def __post_init__(self) -> None:
        if self.counting:
            require_failures(self.samples, float(ndtr(-self._beta(max(self.aims)))))

    @abstractmethod
    def _beta(self, aim: float) -> float: ...

    @abstractmethod
    def _edges(self, aim: float) -> Array:
        """Resistances, ascending, at which to estimate p_f."""

    @abstractmethod
    def _mixture(self, aim: float) -> Mixture: ...

    @abstractmethod
    def estimates(self, tally: Array) -> list[Estimate]: ...

    def condense(self, tally: Array) -> Array:
        """An estimate in each row."""
        return np.array(self.estimates(tally))

    @property
    def _chunk_size(self) -> int:
        return (16_000_000 if self.counting else 4_000_000) // len(self.aims)

    @property
    def chunks(self) -> int:
        return math.ceil(self.samples / self._chunk_size)

    def run(self, index: int, rng: np.random.Generator) -> Array:
        """Per aim and bin, the sum of the weights and of their squares."""
        edges = _all_edges(self)
        tally = np.zeros((len(edges), 2, len(edges[0]) + 1))
        size = min(self._chunk_size, self.samples - index * self._chunk_size)
        for done in range(0, size, BATCH):
            shape = self.state.dimension, min(BATCH, size - done)
            if self.counting:
                self._count(quick_normals(rng, shape), tally)
            else:
                self._weigh(rng.standard_normal(shape), rng.random(shape[1]), tally)
        return tally

    def _count(self, u: Array, tally: Array) -> None:
        demand = self.state.demand(u)  # single precision rounds far below the width of a bin
        for edges, sums in zip(_all_edges(self), tally, strict=True):
            bins = np.searchsorted(edges, demand[demand > float(edges[0])])
            sums += np.bincount(bins, minlength=sums.shape[1])

    def _weigh(self, u: Array, pick: Array, tally: Array) -> None:
        for edges, proposal, sums in zip(_all_edges(self), _mixtures(self), tally, strict=True):
            moved = proposal.shift(u, pick)
            bins = np.searchsorted(edges, self.state.demand(moved))
            weight = proposal.weight(moved)
            sums[0] += np.bincount(bins, weight, sums.shape[1])
            sums[1] += np.bincount(bins, weight * weight, sums.shape[1])

    def _curves(self, tally: Array) -> list[TailCurve]:
        beyond = np.cumsum(tally[..., :0:-1], axis=-1)[..., ::-1]
        return [
            TailCurve.of(edges, sums, self.samples)
            for edges, sums in zip(_all_edges(self), beyond, strict=True)
        ]


# Not kept on the sampler: a sweep has thousands of those, and edges can take 0.8 MB for each.
@lru_cache(maxsize=8)
def _all_edges(sampler: Sampler) -> list[Array]:
    return [sampler._edges(aim) for aim in sampler.aims]


@lru_cache(maxsize=8)
def _mixtures(sampler: Sampler) -> list[Mixture]:
    return [sampler._mixture(aim) for aim in sampler.aims]


class ResistanceSampler(Sampler):
    """Estimates the resistance that reaches each β."""

    @property
    def tally_size(self) -> int:
        return 2 * len(self.aims) * (EDGES + 1)

    def _beta(self, aim: float) -> float:
        return aim

    def _edges(self, aim: float) -> Array:
        stations = [exact.resistance(self.state, aim + step) for step in np.linspace(-1, 1, 17)]
        return np.exp(np.interp(np.linspace(0, 16, EDGES), np.arange(17), np.log(stations)))

    def _mixture(self, aim: float) -> Mixture:
        return mixture(self.state, exact.resistance(self.state, aim), aim)

    def estimates(self, tally: Array) -> list[Estimate]:
        curves = zip(self._curves(tally), self.aims, strict=True)
        return [curve.crossing(float(ndtr(-beta))) for curve, beta in curves]


class FailureSampler(Sampler):
    """Estimates the failure probability of each resistance."""

    @property
    def tally_size(self) -> int:
        return 4 * len(self.aims)

    def _beta(self, aim: float) -> float:
        return exact.beta(self.state, aim)

    def _edges(self, aim: float) -> Array:
        return np.array([aim])

    def _mixture(self, aim: float) -> Mixture:
        return mixture(self.state, aim, self._beta(aim))

    def estimates(self, tally: Array) -> list[Estimate]:
        return [curve.probability(0) for curve in self._curves(tally)]
