"""Made-up ground for the tests."""

import numpy as np

from tests.helpers import published

SQUARE = {"shape": "square", "material": "concrete", "width_m": 0.35}
PIPE = {"shape": "round", "material": "steel", "width_m": 0.61, "wall_m": 0.016}
_ROWS = published("soil-synthetic-cpt")
CPT = {key: [row[key] for row in _ROWS] for key in _ROWS[0]} | {"area_ratio": 0.8}
LAYERS = [
    {"bottom_m": 6, "soil": "clay", "unit_weight_kn_m3": 17, "su_kpa": 20}
    | {"friction_angle_deg": 24, "n60": 3},
    {"bottom_m": 14, "soil": "clay", "unit_weight_kn_m3": 19, "su_kpa": 120}
    | {"friction_angle_deg": 26, "ocr": 4, "n60": 15},
    {"bottom_m": 30, "soil": "sand", "unit_weight_kn_m3": 20, "api_class": 4}
    | {"friction_angle_deg": 36, "n60": 36},
]
ON_CPT = {"pile": SQUARE, "water_table_m": 1, "cpt": CPT}
ON_LAYERS = {"pile": SQUARE, "water_table_m": 1, "layers": LAYERS}


def smooth(readings, seed=0, bottom=30):
    """Clay and sand in turn, with no jumps."""
    phase, wave = np.random.default_rng(seed).uniform([0, 0.2], [6, 0.5])
    depth = np.linspace(0, bottom, readings)
    sandy = (1 + np.sin(wave * depth + phase)) / 2
    qc = (0.5 + 0.05 * depth) * 12**sandy
    return {
        "depth_m": depth.tolist(),
        "qc_mpa": qc.tolist(),
        "fs_kpa": (40 * qc / 6**sandy).tolist(),
        "u2_kpa": (depth * (25 - 15 * sandy)).tolist(),
        "area_ratio": 0.8,
    }
