"""A forward t–z pile whose true curves are known. It shares no code with pilecal."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq


def hyperbola(ultimate, half_mm):
    return lambda w: ultimate * w / (half_mm + w)


@dataclass
class Pile:
    diameter: float
    layers: list
    """(bottom in m, f in kPa against w in mm), from the top."""
    base: object
    modulus: float = 32_000
    softening: float = -8
    """The tangent modulus is softening × microstrain + modulus, in MPa."""

    @property
    def area(self):
        return np.pi * self.diameter**2 / 4

    @property
    def length(self):
        return self.layers[-1][0]

    def strain(self, force):
        stress = force / self.area / 1000
        return (
            2e6 * stress / (self.modulus + np.sqrt(self.modulus**2 + 2e6 * self.softening * stress))
        )

    def march(self, start, end, movement, force):
        """From the far end towards the load, by the midpoint rule. Returns depth: (w, N)."""
        depths = np.linspace(start, end, round(abs(end - start) * 10) + 1)
        step, profile = abs(depths[1] - depths[0]), {round(start, 3): (movement, force)}
        for a, b in pairwise(depths):
            law = next(f for bottom, f in self.layers if (a + b) / 2 < bottom)
            friction = (
                np.pi * self.diameter * step * law(movement + self.strain(force) * step / 2000)
            )
            movement += self.strain(force + friction / 2) * step / 1000
            force += friction
            profile[round(b, 3)] = (movement, force)
        return profile

    def pushed_down(self, load, at=0.0):
        def profile(w):
            return self.march(self.length, at, w, self.base(w) * self.area)

        return profile(brentq(lambda w: profile(w)[at][1] - load, 0, 2000))

    def pushed_up(self, load, at):
        return self.march(
            0.0, at, brentq(lambda w: self.march(0.0, at, w, 0)[at][1] - load, 0, 2000), 0
        )

    def head_down_steps(self, loads, depths):
        profiles = [self.pushed_down(load) for load in loads]
        return [
            {
                "load_kn": float(load),
                "movement_mm": float(p[0][0]),
                "strains_microstrain": [float(self.strain(p[z][1])) for z in depths],
            }
            for load, p in zip(loads, profiles, strict=True)
        ]
