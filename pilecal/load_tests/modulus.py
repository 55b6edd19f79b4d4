"""The pile's modulus from its own gauges, by Fellenius's tangent method.

Once the shaft above a gauge is mobilised, Δσ/Δε = A ε + B there, and the secant modulus is
A ε/2 + B. The line is fitted in its integrated form, σ = A ε²/2 + B ε + C, since differences of
noisy strains would swamp it. C is the stress that the shaft takes before the gauge.
"""

from typing import NamedTuple

import numpy as np

from pilecal.core.errors import InputError
from pilecal.core.numerics import Array

FEWEST_STEPS = 4
PLAUSIBLE_MPA = (1e3, 3e5)


class Modulus(NamedTuple):
    """In MPa and microstrain."""

    slope: float
    intercept: float

    def tangent(self, strain: Array) -> Array:
        return self.slope * strain + self.intercept

    def stress(self, strain: Array) -> Array:
        return (self.slope * strain / 2 + self.intercept) * strain * 1e-6

    def strain(self, stress: Array) -> Array:
        root = np.sqrt(np.maximum(self.intercept**2 + 2e6 * self.slope * stress, 0))
        return np.asarray(2e6 * stress / (self.intercept + root))


def _polynomial(x: Array, y: Array, powers: list[int]) -> tuple[Array, Array]:
    """Least-squares coefficients, and their standard errors."""
    design = x[:, None] ** np.array(powers)
    inverse = np.linalg.pinv(design)
    found = inverse @ y
    scatter = np.linalg.norm(design @ found - y) / max(len(x) - len(powers), 1) ** 0.5
    return found, scatter * np.linalg.norm(inverse, axis=1)


def fit(strain: Array, stress: Array, near_load: bool) -> tuple[Modulus, bool]:
    """From the late steps of one gauge: the modulus, and whether its tangent has settled."""
    cure = "Give modulus_mpa, or choose other steps with modulus_from_kn."
    if len(strain) < FEWEST_STEPS or strain.max() <= 0:
        raise InputError(f"The modulus needs {FEWEST_STEPS} late steps. {cure}", "/steps")
    x, y = strain / strain.max(), stress / stress.max()
    (lost, linear, square), (doubt, *_) = _polynomial(x, y, [0, 1, 2])
    if near_load and lost < 2 * doubt:  # no sign of friction, and one unknown fewer tames noise
        (linear, square), doubt = _polynomial(x, y, [1, 2])[0], 0.0
    unit = 1e6 * stress.max() / strain.max()
    found = Modulus(float(2 * square * unit / strain.max()), float(linear * unit))
    ends = found.tangent(np.array([0, strain.max()]))
    if not PLAUSIBLE_MPA[0] < ends[0] < PLAUSIBLE_MPA[1] or ends[1] <= 0:
        raise InputError(
            f"The tangent modulus never settles on a plausible line: it runs from {ends[0]:,.0f} "
            f"to {ends[1]:,.0f} MPa. Check the area and the units. {cure}",
            "/steps",
        )
    bends = False
    if len(strain) > FEWEST_STEPS:
        (*_, cubic), (*_, error) = _polynomial(x, y, [0, 1, 2, 3])
        bends = abs(cubic) > max(3 * error, 0.1)
    return found, not bends and doubt < 0.05 and ends[1] < 1.1 * ends[0]


def tangents(strain: Array, stress: Array) -> tuple[Array, Array]:
    """Δσ/Δε of each step that strained the gauge, at its middle strain."""
    live = ~np.isnan(strain)
    strain, stress = np.append(0, strain[live]), np.append(0, stress[live])
    rose = np.diff(strain) > 1e-6
    middle = (strain[1:] + strain[:-1]) / 2
    return middle[rose], 1e6 * np.diff(stress)[rose] / np.diff(strain)[rose]
