"""Local Average Subdivision in two dimensions (Fenton and Vanmarcke 1990).

A coarse grid is drawn exactly. Then each cell is split in four, stage by stage. Three children are
the best linear estimate from the 3 × 3 parents around, plus correlated noise, and the fourth keeps
the parent's average. At an edge there are six parents, at a corner four.

Each stage is a few matrix products, applied to a batch of realizations at once.
Only the cells that the wanted ones descend from are ever made.
"""

import math
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pilecal.core.notices import Code, Notice, notices_of
from pilecal.core.numerics import Array
from pilecal.random_field.covariance import Correlation, cholesky, conditional

Cells = NDArray[np.intp]

COARSE_CELLS = 256
_AROUND = np.array(list(product((-1, 0, 1), repeat=2)))
_PARENT = 4


class _Stage(NamedTuple):
    """Children are kept as they come out, [child, family], and put in order only at the end."""

    around: Cells
    """[neighbour, family]: where the parents lie in the stage before."""
    kinds: list[tuple[slice, Array]]
    """Families in the same kind of place, and their weights."""
    order: Cells
    """Where the wanted children lie."""

    def split(self, parents: Array, fill: Callable[[Array], object]) -> Array:
        """`fill` writes three normals for each family into its argument."""
        families, count = self.around.shape[1], parents.shape[1]
        known, children = np.empty((12, families, count)), np.empty((4, families, count))
        parents.take(self.around, axis=0, out=known[:9], mode="clip")
        fill(known[9:])
        for own, weights in self.kinds:
            np.matmul(weights, known[:, own].reshape(12, -1), out=children[:, own].reshape(4, -1))
        return children.reshape(-1, count)

    def transposed(self, children: Array, parents: int) -> tuple[Array, Array]:
        """Weights on the children, as weights on the parents and on the normals."""
        children = children.reshape(4, self.around.shape[1], -1)
        known = np.hstack([np.tensordot(w, children[:, own], (0, 0)) for own, w in self.kinds])
        return _gathered(self.around, known[:9], parents), known[9:]


def _gathered(places: Cells, values: Array, size: int) -> Array:
    columns = values.reshape(places.size, -1).T
    return np.column_stack([np.bincount(places.ravel(), column, size) for column in columns])


class Subdivision:
    def __init__(
        self,
        correlation: Correlation,
        cell: float,
        rows: int,
        columns: int,
        wanted: tuple[Cells, Cells] | None = None,
    ) -> None:
        """`wanted` holds the rows and columns of the cells to make. By default all, row by row."""
        stages = 0
        while math.ceil(rows / 2**stages) * math.ceil(columns / 2**stages) > COARSE_CELLS:
            stages += 1
        height, width = (math.ceil(count / 2**stages) << stages for count in (rows, columns))
        row, column = wanted or np.divmod(np.arange(rows * columns), columns)
        self._stages: list[_Stage] = []
        for _ in range(stages):
            height, width = height // 2, width // 2
            stage, parents = _stage(_weights(correlation, cell), row, column, height, width)
            if self._stages:
                finer = self._stages[0]
                self._stages[0] = finer._replace(around=stage.order[finer.around])
            self._stages.insert(0, stage)
            (row, column), cell = np.divmod(parents, width), 2 * cell
        across, down = np.abs(column[:, None] - column), np.abs(row[:, None] - row)
        table = correlation.of_cells(cell, cell * np.arange(width), cell * np.arange(height))
        self._coarse = cholesky(table[across, down])

    def draw(self, count: int, rng: np.random.Generator, stages: int | None = None) -> Array:
        """[cell, realization], after so many stages or after all."""
        cells, done = (
            self._coarse @ rng.standard_normal((len(self._coarse), count)),
            self._stages[:stages],
        )
        for stage in done:
            cells = stage.split(cells, lambda normals: rng.standard_normal(out=normals))
        return cells.take(done[-1].order, axis=0) if done else cells

    def covary(self, weights: Array) -> Array:
        """Σ w: the covariance that LAS really gives each cell with weighted sums of cells."""
        sizes = [len(self._coarse), *(4 * stage.around.shape[1] for stage in self._stages)]
        order = self._stages[-1].order if self._stages else np.arange(len(weights))
        cells, noises = _gathered(order, weights, sizes.pop()), []
        for stage in reversed(self._stages):
            cells, noise = stage.transposed(cells, sizes.pop())
            noises.append(noise)
        cells = self._coarse @ (self._coarse.T @ cells)
        for stage in self._stages:
            cells = stage.split(cells, lambda normals: np.copyto(normals, noises.pop()))
        return cells[order].reshape(weights.shape)


def _weights(correlation: Correlation, child: float) -> Array:
    """[kind of place, child, 9 parents and 3 normals]. A kind says which sides have neighbours."""
    # The 3 × 3 parents as 6 × 6 children: every covariance is a mean of the children's own.
    row, column = np.divmod(np.arange(36), 6)
    table = correlation.of_cells(child, child * np.arange(6), child * np.arange(6))
    fine = table[np.abs(column[:, None] - column), np.abs(row[:, None] - row)]
    averaging = (row // 2 * 3 + column // 2 == np.arange(9)[:, None]) / 4
    three = [14, 15, 20]  # the middle parent's children, less the last
    weights = np.zeros((16, 4, 12))
    for kind, (up, down, left, right) in enumerate(product((0, 1), repeat=4)):
        there = np.flatnonzero((((-up, -left) <= _AROUND) & ((down, right) >= _AROUND)).all(axis=1))
        rows = np.vstack([averaging[there], np.eye(36)[three]])
        estimate, noise = conditional(rows @ fine @ rows.T, len(there))
        weights[kind][:3, there] = estimate
        weights[kind, :3, 9:] = noise
    weights[:, 3] = -weights[:, :3].sum(axis=1)
    weights[:, 3, _PARENT] += 4
    return weights


def _stage(
    weights: Array, row: Cells, column: Cells, height: int, width: int
) -> tuple[_Stage, Cells]:
    """The stage that makes these children, and the parents that it needs."""
    i, j = row // 2, column // 2
    kind = 8 * (i > 0) + 4 * (i < height - 1) + 2 * (j > 0) + (j < width - 1)
    split, family = np.unique((kind * height + i) * width + j, return_inverse=True)
    kind, i, j = np.unravel_index(split, (16, height, width))
    # A neighbour beyond the edge has no weight, so any cell can stand in for it.
    around = (i + _AROUND[:, :1]).clip(0, height - 1) * width + (j + _AROUND[:, 1:]).clip(
        0, width - 1
    )
    needed = np.zeros(height * width, dtype=bool)
    needed[around] = True
    kinds = [(slice(*np.searchsorted(kind, [k, k + 1])), weights[k]) for k in np.unique(kind)]
    order = (row % 2 * 2 + column % 2) * len(split) + family
    return _Stage((np.cumsum(needed) - 1)[around], kinds, order), np.flatnonzero(needed)


def known_errors(correlation: Correlation, cell: float) -> list[Notice]:
    found = {}
    if min(correlation.length, correlation.length * correlation.anisotropy) < 10 * cell:
        found[Code.LAS_SHORT_CORRELATION] = (
            "The correlation length is under 10 cells. LAS then gets a cell's variance wrong by "
            "10% to 20%, depending on its place in the grid. Use a smaller cell_m."
        )
    if not 0.5 <= correlation.anisotropy <= 2:
        found[Code.LAS_ANISOTROPY] = (
            "LAS loses part of an anisotropy beyond 2 to 1, and its fields come out more "
            "isotropic than asked. For a pile, use the method 'cholesky'."
        )
    return notices_of(found)
