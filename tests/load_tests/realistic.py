"""Seeded tests of sound piles, from micropiles to large shafts, with noise in their readings."""

from dataclasses import dataclass

import numpy as np

from tests.load_tests.forward_pile import Pile, hyperbola

KINDS = {
    # Diameter and length in m, modulus in MPa, solid share of the section, f and q in kPa.
    "micropile": ((0.12, 0.3), (8, 30), (35e3, 85e3), (1, 1), (80, 400), (500, 5000)),
    "timber": ((0.25, 0.4), (8, 18), (8e3, 13e3), (1, 1), (15, 60), (300, 3000)),
    "precast": ((0.25, 0.6), (8, 40), (30e3, 42e3), (1, 1), (15, 100), (500, 10_000)),
    "h-pile": ((0.25, 0.4), (10, 40), (200e3, 210e3), (0.1, 0.2), (20, 100), (500, 8000)),
    "pipe": ((0.3, 2), (15, 60), (200e3, 210e3), (0.045, 0.12), (20, 120), (500, 6000)),
    "shaft": ((0.6, 3), (12, 60), (24e3, 38e3), (1, 1), (25, 200), (1000, 8000)),
    "socket": ((0.6, 2.5), (5, 20), (28e3, 42e3), (1, 1), (500, 2500), (10_000, 60_000)),
}


@dataclass
class Case:
    capacity: dict
    transfer: dict
    bidirectional: dict
    modulus: float


def case(seed):
    rng = np.random.default_rng(seed)
    kind = list(KINDS)[seed % len(KINDS)]
    diameter, length, modulus, solid, side, base = (rng.uniform(*ends) for ends in KINDS[kind])
    length = round(length)
    half_mm = rng.uniform(1, 4)
    free = (1, hyperbola(rng.uniform(0, 10), 1))
    layers = [
        free,
        (length // 2, hyperbola(0.6 * side, half_mm)),
        (length, hyperbola(side, half_mm)),
    ]
    softening = -5 * (solid == 1 and kind != "timber")
    toe = hyperbola(base, diameter * rng.uniform(10, 40))
    pile = Pile(diameter, layers, toe, modulus * solid, softening)
    stiffness = 1000 * modulus * solid * pile.area
    strongest = stiffness * rng.uniform(0.8e-3, 1.5e-3)

    def loaded(start, end, toe_law, farthest):
        """The profiles of ten steps, which stop at this movement or at the pile's strength."""

        def profile(w):
            return pile.march(start, end, w, toe_law(w) * pile.area)

        trials = np.geomspace(1e-5, farthest, 30)
        with np.errstate(invalid="ignore"):
            loads = np.array([profile(w)[end][1] for w in trials])
        trials, loads = trials[np.isfinite(loads)], loads[np.isfinite(loads)]
        steps = np.linspace(0, min(loads[-1], strongest), 11)[1:]
        return [profile(w) for w in np.exp(np.interp(steps, loads, np.log(trials)))]

    def dial(movement):
        return float(movement + rng.normal(0, 0.01))

    farthest = diameter * rng.uniform(20, 120)
    depths = sorted({int(rng.integers(2)), length // 3 + 1, 2 * length // 3, length})
    steps = [
        {
            "load_kn": float(p[0][1]),
            "movement_mm": dial(p[0][0]),
            "strains_microstrain": [float(rng.normal(pile.strain(p[z][1]), 1)) for z in depths],
        }
        for p in loaded(length, 0, toe, farthest)
    ]
    cell = length - 1
    ups, downs = loaded(0, cell, lambda w: 0, farthest / 2), loaded(length, cell, toe, farthest)
    size = {"diameter_m": diameter, "length_m": length}
    return Case(
        size
        | {
            "axial_stiffness_kn": stiffness,
            "load_kn": [step["load_kn"] for step in steps],
            "settlement_mm": [step["movement_mm"] for step in steps],
        },
        size | {"area_m2": solid * pile.area, "gauge_depths_m": depths, "steps": steps},
        size
        | {
            "axial_stiffness_kn": stiffness,
            "cell_depth_m": cell,
            "buoyant_weight_kn": (14 if solid == 1 else 68 * solid) * pile.area * cell,
            "upward": {
                "load_kn": [float(p[cell][1]) for p in ups],
                "movement_mm": [dial(p[0][0]) for p in ups],
                "compression_mm": [dial(p[cell][0] - p[0][0]) for p in ups],
            },
            "downward": {
                "load_kn": [float(p[cell][1]) for p in downs],
                "movement_mm": [dial(p[cell][0]) for p in downs],
            },
        },
        modulus,
    )
