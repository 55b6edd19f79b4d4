"""Where to spend the realizations: shifted towards each likely way for the pile to fail.

A realization x holds the field's cells, then each reading's error, then the model error.
Far from its sounding a pile fails one way: the sounding is stronger than the pile's clay. Beside
it there are two: a short pile in the weak top, or a long one in weak clay below the sounding.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pilecal.core.numerics import Array
from pilecal.random_field.layout import Layout, Source
from pilecal.random_field.site import Site
from pilecal.random_field.theory import Theory
from pilecal.reliability.variables import Lognormal


def readings(site: Site, layout: Layout, x: Array) -> Array:
    """Each cell's part of the sounding's average ĉ, over the mean cohesion."""
    error = Lognormal(1.0, site.sounding.measurement_cov).value(x[layout.size : -1])
    cohesion = site.relative_cohesion.value(x[layout.sounding])
    return np.asarray(site.reading_weights()[:, None] * cohesion * error)


class Shifts(NamedTuple):
    """A mixture of shifted normals. Shifting by Σg has the density ratio exp(g·x − g·Σg/2)."""

    gradients: Array
    """g, a column each."""
    moves: Array
    """Σg"""
    shares: Array

    def apply(self, x: Array, rng: np.random.Generator) -> Array:
        """Shift each realization in place, and return its weight."""
        x += self.moves[:, rng.choice(len(self.shares), x.shape[1], p=self.shares)]
        half = (self.gradients * self.moves).sum(axis=0)[:, None] / 2
        return np.asarray(1 / (self.shares @ np.exp((self.gradients.T @ x - half).clip(max=600))))


class _Point(NamedTuple):
    beta: float
    g: Array
    x: Array


class Search(NamedTuple):
    site: Site
    layout: Layout
    source: Source

    def shifts(self, aims: Sequence[float], least: float) -> Shifts:
        """Four fifths of the samples go to the aims. The rest carry the curve down to `least`."""
        groups = [(aim, 0.8 / len(aims)) for aim in aims]
        groups += [(spare, 0.05) for spare in np.geomspace(least, min(aims), 6)[1:-1]]
        found = []
        for resistance, share in groups:
            points = self._design_points(resistance)
            odds = np.exp([(points[0].beta ** 2 - p.beta**2) / 2 for p in points]).clip(0.15)
            found += [(p.g, p.x, share * w) for p, w in zip(points, odds / odds.sum(), strict=True)]
        return Shifts(*(np.array(part).T for part in zip(*found, strict=True)))

    def reaching(self, beta: float, low: float, high: float) -> float:
        """The nominal resistance whose likeliest failure lies β away, by bisection."""
        for _ in range(6):
            middle = math.sqrt(low * high)
            safe = self._design_points(middle)[0].beta > beta
            low, high = (low, middle) if safe else (middle, high)
        return math.sqrt(low * high)

    def _design_points(self, resistance: float) -> list[_Point]:
        """The distinct local optima, nearest first, by damped Hasofer–Lind steps."""
        site, layout, source = self
        load, inside = Theory(site).load, layout.size

        def covary(g: Array) -> Array:
            return np.vstack([source.covary(g[:inside]), g[inside:]])

        # One search starts at the median, and others from a strong and from a weak sounding.
        g = np.zeros((inside + layout.sounding_rows + 1, 5))
        g[layout.sounding] = site.reading_weights()[:, None]
        g *= np.array([0, 1.5, -1.5, 3.5, -3.5]) / np.sqrt((g * covary(g)).sum(axis=0))
        x = covary(g)
        for _ in range(24):
            log_resistance, slope = self._linearised(resistance, x)
            move = covary(slope)
            spread = np.sqrt((slope * move).sum(axis=0) + load.sigma**2)
            beta = ((log_resistance - load.mu + (slope * x).sum(axis=0)) / spread).clip(0, 30)
            g, x = g + 0.35 * (beta / spread * slope - g), x + 0.35 * (beta / spread * move - x)
        points: list[_Point] = []
        for at in np.argsort(beta):
            point = _Point(beta[at], g[:, at], x[:, at])
            new = all((point.g - other.g) @ (point.x - other.x) > 0.25 for other in points)
            if new and point.beta < beta.min() + 2.5:
                points.append(point)
        return points

    def _linearised(self, resistance: float, x: Array) -> tuple[Array, Array]:
        """ln of the pile's real resistance, and the gradient along which it falls."""
        site, layout, _ = self
        per_unit, sigma = site.metres_per_unit / site.cell_m, site.cohesion.sigma
        read = readings(site, layout, x)
        length = np.minimum(resistance * per_unit / read.sum(axis=0), layout.pile_rows - 1)
        cohesion = site.relative_cohesion.value(x[: layout.pile_rows])
        carried = (length - np.arange(layout.pile_rows)[:, None]).clip(0, 1) * cohesion
        total = carried.sum(axis=0)
        at_toe = cohesion[length.astype(int), np.arange(len(length))]
        shortening = at_toe * length / total * read / read.sum(axis=0)
        slope = np.zeros_like(x)
        slope[: layout.pile_rows] = -sigma * carried / total
        slope[layout.sounding] += sigma * shortening
        slope[layout.size : -1] = Lognormal(1.0, site.sounding.measurement_cov).sigma * shortening
        slope[-1] = -site.model_error.sigma
        return np.log(total / per_unit * site.model_error.value(x[-1])), slope
