"""The ground as a stack of cells, each with one value of everything."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pilecal.core.numerics import Array

HAIR_M = 1e-9
"""Depths closer than this are one depth."""


class Zone(NamedTuple):
    """The cells between two depths, with the edges and lengths of their parts inside it."""

    cells: slice
    edges: Array
    lengths: Array

    @property
    def middles(self) -> Array:
        return self.edges[:-1] + self.lengths / 2

    def mean(self, values: Array) -> float:
        """`values` has one for each cell of the whole ground."""
        return float(values[self.cells] @ self.lengths / self.lengths.sum())


class Cells(NamedTuple):
    edges: Array

    @classmethod
    def around(cls, depths: Array) -> "Cells":
        """A reading holds from midway to the one above, to midway to the one below."""
        return cls(np.concatenate([depths[:1], (depths[:-1] + depths[1:]) / 2, depths[-1:]]))

    @property
    def top(self) -> float:
        return float(self.edges[0])

    @property
    def bottom(self) -> float:
        return float(self.edges[-1])

    def zone(self, top: float, bottom: float) -> Zone:
        """Cut off where the cells end."""
        first = max(int(self.edges.searchsorted(top + HAIR_M)) - 1, 0)
        last = min(int(self.edges.searchsorted(bottom - HAIR_M)), len(self.edges) - 1)
        edges = self.edges[first : max(last, first + 1) + 1].copy()
        edges[0], edges[-1] = max(top, edges[0]), min(bottom, edges[-1])
        return Zone(slice(first, first + len(edges) - 1), edges, edges[1:] - edges[:-1])

    def integral(self, values: Array) -> Callable[[float], float]:
        """From the top down to any depth."""
        sums = np.concatenate([[0], np.cumsum(values * np.diff(self.edges))])
        return lambda depth: float(np.interp(depth, self.edges, sums))
