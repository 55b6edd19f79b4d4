"""The cells that matter to a pile: its own column, and the sounding's.

Values are local averages of a unit Gaussian field, with a column of the array per realization.
"""

from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np
from scipy import linalg

from pilecal.core.numerics import Array
from pilecal.random_field.covariance import Correlation, cholesky, conditional
from pilecal.random_field.las import Subdivision

MEMORY = 32
"""The cells above that a pile's continuation is conditioned on."""
BLOCK = 128


class Layout(NamedTuple):
    correlation: Correlation
    cell: float
    distance: float
    """Zero puts the sounding in the pile's own column."""
    pile_rows: int
    sounding_rows: int

    @property
    def size(self) -> int:
        return self.pile_rows + (self.sounding_rows if self.distance else 0)

    @property
    def sounding(self) -> slice:
        start = self.pile_rows if self.distance else 0
        return slice(start, start + self.sounding_rows)

    @property
    def field_columns(self) -> int:
        return round(self.distance / self.cell) + 1


class Source(Protocol):
    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """The pile's cells from the top, then the sounding's."""

    def covary(self, weights: Array) -> Array:
        """The covariance of each cell with a weighted sum of them."""


class Exact:
    def __init__(self, layout: Layout) -> None:
        cell, rows, read = layout.cell, layout.pile_rows, layout.size - layout.pile_rows
        own, other = layout.correlation.of_cells(cell, [0, layout.distance], cell * np.arange(rows))
        within, between = linalg.toeplitz(own), linalg.toeplitz(other, other[: max(read, 1)])
        between = between[:, :read]
        self._factor = cholesky(np.block([[within, between], [between.T, within[:read, :read]]]))

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        return self._factor @ rng.standard_normal((len(self._factor), count))

    def covary(self, weights: Array) -> Array:
        return self._factor @ (self._factor.T @ weights)


@lru_cache(maxsize=2)
def cell_source(method: str, layout: Layout) -> Source:
    if method == "cholesky":
        return Exact(layout)
    beside, row = np.divmod(np.arange(layout.size), layout.pile_rows)
    column = beside * (layout.field_columns - 1)
    grid = (layout.pile_rows, layout.field_columns)
    return Subdivision(layout.correlation, layout.cell, *grid, wanted=(row, column))


@lru_cache(maxsize=16)
def _continuation(correlation: Correlation, cell: float) -> tuple[Array, Array]:
    (by_lag,) = correlation.of_cells(cell, [0], cell * np.arange(MEMORY + BLOCK))
    return conditional(linalg.toeplitz(by_lag), MEMORY)


def deeper(layout: Layout, above: Array, rng: np.random.Generator) -> Array:
    """The next block of a pile's column, given the last cells above it."""
    estimate, noise = _continuation(layout.correlation, layout.cell)
    return estimate @ above[-MEMORY:] + noise @ rng.standard_normal((BLOCK, above.shape[1]))
