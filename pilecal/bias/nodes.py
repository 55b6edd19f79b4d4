"""What is known of a site, as a mixture that load tests can update."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from pilecal.core.numerics import Array, normal_density, solve_increasing


class Nodes(NamedTuple):
    """With chance w the site's mean of ln λ is N(m, t²), and its piles scatter by s about that."""

    w: Array
    """Sums to 1."""
    m: Array
    t: Array
    s: Array

    def above(self, weight: float) -> "Nodes":
        """Without the nodes of less weight."""
        kept = self.w > weight
        return Nodes(self.w[kept], self.m[kept], self.t[kept], self.s[kept])

    def density(self, y: float) -> float:
        """Of an untested pile's ln λ."""
        spread = np.hypot(self.t, self.s)
        return float(self.w @ (normal_density((y - self.m) / spread) / spread))

    def quantile(self, chance: float) -> float:
        """Of an untested pile's ln λ."""
        w, m, t, s = self.above(1e-6 / len(self.w))
        spread, likeliest = np.hypot(t, s), w.argmax()
        return solve_increasing(
            lambda y: float(w @ ndtr((y - m) / spread)) - chance,
            float(m[likeliest]),
            0.3 / float(spread[likeliest]),
            1e-5,
        )
