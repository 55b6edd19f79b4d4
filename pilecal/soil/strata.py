"""Layers, cut into thin cells so that the effective stress can vary down each one."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pilecal.core.errors import InputError
from pilecal.core.numerics import Array
from pilecal.soil.cells import HAIR_M, Cells
from pilecal.soil.cone import WATER, water_pressure
from pilecal.soil.inputs import SoilLayer

CELL_M = 0.01


class Strata:
    def __init__(self, layers: Sequence[SoilLayer], water_table: float) -> None:
        self.layers, self._water_table = layers, water_table
        self.bounds = [0.0, *(layer.bottom_m for layer in layers)]
        for at in range(len(layers)):
            self._check(at)
        weights = [layer.unit_weight_kn_m3 for layer in layers] * np.diff(self.bounds)
        self._totals = np.concatenate([[0], np.cumsum(weights)])
        edges = [
            np.linspace(top, bottom, math.ceil((bottom - top) / CELL_M) + 1)
            for top, bottom in pairwise(self.bounds)
        ]
        self.cells = Cells(np.concatenate([[0], *(own[1:] for own in edges)]))
        self.stresses = [self.stress((own[:-1] + own[1:]) / 2) for own in edges]
        """Of each layer, at the middles of its cells."""

    def _check(self, at: int) -> None:
        top, layer = self.bounds[at], self.layers[at]
        if layer.bottom_m <= top + HAIR_M:
            raise InputError(
                f"Each bottom must be deeper than the one above, at {top:g} m.",
                f"/layers/{at}/bottom_m",
            )
        if layer.bottom_m > self._water_table and layer.unit_weight_kn_m3 <= WATER:
            raise InputError(
                "Under water a soil weighs over 9.81 kN/m³. Give the total unit weight, not the "
                "submerged one.",
                f"/layers/{at}/unit_weight_kn_m3",
            )

    def stress(self, depth: Array) -> Array:
        """σ′, in kPa."""
        total = np.interp(depth, self.bounds, self._totals)
        return np.asarray(total - water_pressure(depth, self._water_table))

    def under(self, depth: float) -> int:
        """A toe on a boundary bears on the layer below."""
        return bisect_right(self.bounds, depth + HAIR_M) - 1

    def lacking(self, at: int, fields: str) -> InputError:
        place = f"{self.bounds[at]:g} to {self.bounds[at + 1]:g} m"
        return InputError(f"The layer from {place} needs {fields}.", f"/layers/{at}")
