"""A cone test, interpreted: stresses and the soil's behaviour at each reading. All in kPa and m."""

from functools import cached_property

import numpy as np

from pilecal.core.errors import InputError
from pilecal.core.numerics import Array
from pilecal.soil.cells import Cells
from pilecal.soil.inputs import Cpt
from pilecal.soil.minimum_path import MinimumPath

ATMOSPHERE, WATER = 100.0, 9.81
AREA_RATIO = 0.8
CLAY_INDEX = 2.6


def corrected_resistance(qc: Array, u2: Array | None, area_ratio: float | None) -> Array:
    """q_t = q_c + (1 − a) u₂."""
    return np.maximum(qc if u2 is None else qc + (1 - (area_ratio or AREA_RATIO)) * u2, 1)


def unit_weight(qt: Array, fs: Array) -> Array:
    """γ = γ_w (0.27 log R_f + 0.36 log(q_t/p_a) + 1.236), held in 12 to 22 (Robertson 2010)."""
    ratio = np.maximum(100 * fs / qt, 0.1)
    relative = 0.27 * np.log10(ratio) + 0.36 * np.log10(qt / ATMOSPHERE) + 1.236
    return np.asarray(np.clip(WATER * relative, 12, 22))


def total_stress(depth: Array, weight: Array | float) -> Array:
    return np.cumsum(weight * np.diff(depth, prepend=0))


def water_pressure(depth: Array, water_table: float) -> Array:
    return WATER * np.maximum(depth - water_table, 0)


def behaviour(net: Array, friction_ratio: Array, stress: Array) -> tuple[Array, Array]:
    """Q_tn and the index I_c, by iteration on the stress exponent n (Robertson 2009).

    Q_tn = (q_n/p_a)(p_a/σ′)ⁿ,  I_c = √((3.47 − log Q_tn)² + (1.22 + log F_r)²),
    n = min(0.381 I_c + 0.05 σ′/p_a − 0.15, 1).
    """
    exponent, across = np.ones_like(net), 1.22 + np.log10(friction_ratio)
    for _ in range(200):
        normalised = np.maximum(net / ATMOSPHERE * (ATMOSPHERE / stress) ** exponent, 1)
        index = np.hypot(3.47 - np.log10(normalised), across)
        exponent, last = np.minimum(0.381 * index + 0.05 * stress / ATMOSPHERE - 0.15, 1), exponent
        if np.abs(exponent - last).max() < 1e-6:
            break
    return normalised, index


class Cone:
    """The readings that have both q_c and f_s."""

    def __init__(self, cpt: Cpt, water_table: float) -> None:
        if cpt.fs_kpa is None:
            raise InputError("Every method needs the sleeve friction. Give it.", "/cpt/fs_kpa")
        self.given = cpt
        depth, qc, fs = (np.array(x, dtype=float) for x in (cpt.depth_m, cpt.qc_mpa, cpt.fs_kpa))
        whole = ~np.isnan(qc + fs)
        if whole.sum() < 2:
            raise InputError("Under two readings have both q_c and f_s. Give more.", "/cpt/fs_kpa")
        self.dropped = depth[~whole]
        self.depth = depth[whole]
        self.cells = Cells.around(self.depth)
        self.qc, self.fs = np.maximum(1000 * qc[whole], 1), np.maximum(fs[whole], 0)
        self.u2 = self._pore_pressure(depth)
        self.qt = corrected_resistance(self.qc, self.u2, cpt.area_ratio)

        still = water_pressure(self.depth, water_table)
        total = total_stress(self.depth, cpt.unit_weight_kn_m3 or unit_weight(self.qt, self.fs))
        net = np.maximum(self.qt - total, 1)
        self.effective = np.maximum(self.qt - (still if self.u2 is None else self.u2), 1)
        self.stress = np.maximum(total - still, 1)
        self.friction_ratio = np.maximum(100 * self.fs / net, 0.1)
        self.normalised, self.index = behaviour(net, self.friction_ratio, self.stress)
        self.is_clay = self.index > CLAY_INDEX

    def _pore_pressure(self, depth: Array) -> Array | None:
        u2 = np.array(self.given.u2_kpa or [], dtype=float)
        known = ~np.isnan(u2)
        return np.interp(self.depth, depth[known], u2[known]) if known.any() else None

    def index_at_toe(self, toe: float, width: float) -> float:
        return self.cells.zone(toe, toe + width).mean(self.index)

    @cached_property
    def minimum_path(self) -> MinimumPath:
        return MinimumPath(self.cells, self.qc)
