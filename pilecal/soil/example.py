"""A made-up site for the examples: soft clay over sand, with a band of clay in the sand."""

import numpy as np

from pilecal.core.calculation import Json


def _sounding() -> Json:
    depth = np.arange(1, 51) / 2
    is_clay = (depth <= 8) | ((depth > 15) & (depth <= 17))
    ripple = 1 + 0.06 * np.sin(2.3 * depth)
    qc = ripple * np.where(is_clay, 0.4 + 0.07 * depth, 4 + 0.6 * depth)
    return {
        "depth_m": depth.tolist(),
        "qc_mpa": qc.round(2).tolist(),
        "fs_kpa": (qc * np.where(is_clay, 40, 7)).round().tolist(),
        "u2_kpa": (np.maximum(depth - 1, 0) * np.where(is_clay, 30, 9.8)).round().tolist(),
        "area_ratio": 0.8,
    }


SITE = {
    "pile": {"shape": "square", "material": "concrete", "width_m": 0.35},
    "water_table_m": 1,
    "cpt": _sounding(),
}
RESISTANCE = SITE | {"toe_depth_m": [12, 21]}
