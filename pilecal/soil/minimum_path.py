"""Begemann's average of q_c about a toe, which the weakest soil nearby governs."""

import numpy as np

from pilecal.core.numerics import Array
from pilecal.soil.cells import HAIR_M, Cells


class MinimumPath:
    """q_m = (q₁ + q₂)/2, as in FHWA's GEC 12.

    For a bottom y, 0.7D to 4D below the toe, average the mean of q_c and the mean of its running
    minimum from y up to the toe. q₁ is the least result. q₂ is the mean of that running minimum,
    carried on to 8D above the toe.
    """

    def __init__(self, cells: Cells, qc: Array) -> None:
        self._cells, self._qc = cells, qc
        self._paths = _paths_to_the_top(cells.edges.tolist(), qc.tolist())
        self._known: dict[tuple[float, float], float] = {}

    def at(self, toe: float, width: float) -> float:
        if (toe, width) not in self._known:
            below, least = self._below(toe, width)
            above = self._cells.zone(toe - 8 * width, toe)
            path = np.minimum.accumulate(np.minimum(self._qc[above.cells][::-1], least))
            mean = path @ above.lengths[::-1] / above.lengths.sum()
            self._known[toe, width] = float(below + mean) / 2
        return self._known[toe, width]

    def _below(self, toe: float, width: float) -> tuple[float, float]:
        """q₁, and the least q_c on its path."""
        zone = self._cells.zone(toe, toe + 4 * width)
        qc, paths = self._qc[zone.cells], self._paths[zone.cells]
        ends = self._cells.edges[1:][zone.cells]
        least = np.minimum.accumulate(qc)
        weakest = np.maximum.accumulate(np.where(qc == least, np.arange(len(qc)), 0))
        # From the weakest cell upward, a path is level to the toe and then is that cell's own.
        rising = paths - paths[weakest] + least * (ends[weakest] - toe)
        both = rising + np.cumsum(qc * (ends - zone.edges[:-1]))

        shallowest = toe + 0.7 * width
        first = int(zone.edges[1:].searchsorted(shallowest - HAIR_M))
        cell = np.concatenate([[first], np.arange(first, len(qc))])
        bottoms = np.concatenate([[shallowest], zone.edges[first + 1 :]])
        means = (both[cell] / 2 - qc[cell] * (ends[cell] - bottoms)) / (bottoms - toe)
        best = means.argmin()
        return means[best], least[cell[best]]


def _paths_to_the_top(edges: list[float], qc: list[float]) -> Array:
    """The integral of the running minimum, from the bottom of each cell to the top of them all.

    With these, trying every bottom costs a toe one pass over its zone instead of one for each.
    """
    paths: list[float] = []
    weaker: list[int] = []
    for at, value in enumerate(qc):
        while weaker and qc[weaker[-1]] >= value:
            weaker.pop()
        rest, top = (paths[weaker[-1]], edges[weaker[-1] + 1]) if weaker else (0.0, edges[0])
        paths.append(rest + value * (edges[at + 1] - top))
        weaker.append(at)
    return np.array(paths)
