"""The five CPT methods, against groundhog's Koppejan method alone."""

import warnings

import numpy as np
import pandas as pd
from groundhog.deepfoundations.axialcapacity.koppejan import KoppejanCalculation

from benchmarks.timing import race, versus
from pilecal import calculate
from tests.soil.ground import SQUARE, smooth

TOES = np.linspace(5, 27, 100).tolist()
THEIR_TOES = TOES[16::33]


def main() -> None:
    cpt = smooth(1500)
    request = {"pile": SQUARE, "water_table_m": 1, "cpt": cpt, "toe_depth_m": TOES}
    layer = {"Depth from [m]": [0], "Depth to [m]": [30], "Total unit weight [kN/m3]": [18]}

    def koppejan() -> None:
        for toe in THEIR_TOES:
            pile = KoppejanCalculation(cpt["depth_m"], cpt["qc_mpa"], SQUARE["width_m"], toe)
            pile.set_layer_properties(pd.DataFrame(layer), waterlevel=1)
            pile.calculate_side_friction(alpha_s=0.01)
            pile.calculate_base_resistance(alpha_p=1)

    with warnings.catch_warnings(action="ignore"):
        ours, theirs = race(lambda: calculate("soil/resistance", request), koppejan, rounds=3)
    scaled = theirs * len(TOES) / len(THEIR_TOES)
    versus("Five CPT methods at 100 toes on 1,500 readings, against one", ours, scaled, "500")
