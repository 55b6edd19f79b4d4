"""The distribution of a sum of two variables, tabulated far into both tails.

Write the two scores as z₁ = a t + c d and z₂ = a t − c d, with a² = (1 + ρ)/2 and
c² = (1 − ρ)/2. Then t and d are independent standard normals, the sum grows with t, and

    P(sum ≤ s) = ∫ Φ(h(d)) ϕ(d) dd,   where the sum equals s at t = h(d).

The slope of h never exceeds c/a, however unequal the two variables are. So one fixed rule
serves where conditioning on either variable would meet a near step.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtr, ndtri

from pilecal.core.errors import CalculationError
from pilecal.core.numerics import Array, gauss_panels, normal_density
from pilecal.reliability.variables import Lognormal, Variable

TOLERANCE = 1e-5
"""Of a table before its last halving, which gains a further digit."""


@dataclass(frozen=True)
class Sum:
    first: Variable
    second: Variable
    correlation: float
    reach: float
    """The table spans the normal scores within this distance of zero."""

    @property
    def floor(self) -> float:
        return self.first.bound + self.second.bound

    def tabulate(self) -> CubicSpline:
        """The sum's normal score against y = ln(sum − floor), refined until it interpolates."""
        ends = np.array([-self.reach, self.reach])
        low, high = self.first.bounded(ends) + self.second.bounded(ends) - self.floor
        if low <= 1e-7 * self.floor:  # a bound's atom, or a load that can be negative
            low = 1e-7 * (self.floor or self.first.mean + self.second.mean)
        y = np.linspace(math.log(low), math.log(max(high, 2 * low)), 33)
        score = self._scores(y)
        rough = np.ones(len(y), dtype=bool)  # of the interval to the right of each knot
        for _ in range(60):
            start = max(int(np.searchsorted(score, -self.reach)) - 1, 0)
            kept = slice(start, int(np.searchsorted(score, self.reach)) + 1)
            y, score, rough = y[kept], score[kept], rough[kept]
            spline = CubicSpline(y, score)
            left = np.flatnonzero(rough[:-1])
            if not len(left):
                return spline
            middle = (y[left] + y[left + 1]) / 2
            found = self._scores(middle)
            rise = score[left + 1] - score[left]
            allowed = TOLERANCE * np.maximum(1, rise / (y[left + 1] - y[left]))
            allowed[np.abs(found) > self.reach - 1] *= 1000
            rough[left] = (np.abs(spline(middle) - found) > allowed) | (rise > 1.5)
            order = np.argsort(np.concatenate([y, middle]))
            y, score, rough = (
                np.concatenate(pair)[order]
                for pair in ((y, middle), (score, found), (rough, rough[left]))
            )
        raise CalculationError("The failure integral did not converge. Use the method 'form'.")

    def _scores(self, y: Array) -> Array:
        total = self.floor + np.exp(y)[:, None]
        a, c = math.sqrt((1 + self.correlation) / 2), math.sqrt((1 - self.correlation) / 2)
        if self.floor:
            level, weights = self._bounded_level(total, a, c)
        else:  # the integrand is analytic, and the trapezoidal rule converges geometrically
            step = 0.7 * min(a, 0.8)
            d = np.arange(-self.reach, self.reach + step, step)
            level, weights = self._level(total, c * d), step * normal_density(d)
        below = (weights * ndtr(level / a)).sum(axis=1)
        above = (weights * ndtr(-level / a)).sum(axis=1)
        tail = ndtri(np.maximum(np.minimum(below, above), 1e-300))
        return np.asarray(np.where(below < above, tail, -tail))

    def _bounded_level(self, total: Array, a: float, c: float) -> tuple[Array, Array]:
        """With bounds h has a corner where each one takes hold: break the rule there."""
        first, second = self.first, self.second
        assert isinstance(first, Lognormal)
        assert isinstance(second, Lognormal)
        most_first = first.score(total - second.bound)
        most_second = second.score(total - first.bound)
        corners = np.hstack(
            [
                most_first - second.score(np.asarray(second.bound)),
                first.score(np.asarray(first.bound)) - most_second,
            ]
        ) / (2 * c)
        grid = np.linspace(-self.reach, self.reach, math.ceil(self.reach / min(a, 0.7) * 1.2))
        breaks = np.hstack([np.tile(grid, (len(total), 1)), corners.clip(grid[0], grid[-1])])
        d, weights = gauss_panels(np.sort(breaks))
        level = np.minimum(most_first - c * d, most_second + c * d)
        return np.minimum(level, self._level(total, c * d)), weights * normal_density(d)

    def _level(self, total: Array, offset: Array) -> Array:
        """The z at which first(z + offset) + second(z − offset) equals the total."""
        first, second = self.first, self.second
        width = most = 2 * self.reach
        z = np.full(np.broadcast_shapes(total.shape, offset.shape), most)
        while width > 0.5:
            trial = z - width
            z = np.where(
                first.value(trial + offset) + second.value(trial - offset) > total, trial, z
            )
            width /= 2
        for _ in range(30):  # the sum is convex, so Newton's steps from above never overshoot
            z1, z2 = z + offset, z - offset
            x1, x2 = first.value(z1), second.value(z2)
            step = (x1 + x2 - total) / (first.slope(z1, x1) + second.slope(z2, x2))
            z, last = (z - step).clip(-most, most), z
            if np.abs(z - last).max() < 1e-4:
                break
        return z
