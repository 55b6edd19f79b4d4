"""The method of Eslami and Fellenius (1997), on the effective cone resistance q_E = q_t − u₂."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from pilecal.core.numerics import Array
from pilecal.core.view import Paragraph
from pilecal.soil.methods.method import ConeMethod

CHART = ((3, 30, 0.004), (5, 20, 0.01), (8, 10, 0.015), (12, 3, 0.025))
"""From sand to stiff clay: A, B and C_s. On logarithmic axes, a soil lies above the straight line
from f_s = A kPa at q_E = 1 MPa, to f_s = 1,000 kPa at q_E = B MPa."""
SOFT_CLAY, SENSITIVE_CLAY = 0.05, 0.08


def shaft_coefficient(effective: Array, fs: Array) -> Array:
    mpa = effective / 1000
    above = [(mpa >= 1) & (mpa >= (fs / a) ** math.log(b, 1000 / a)) for a, b, _ in CHART]
    soft = np.where((mpa < 1) & (fs < 12), SENSITIVE_CLAY, SOFT_CLAY)
    return np.select(above, [coefficient for _, _, coefficient in CHART], soft)


class EslamiFellenius(ConeMethod):
    title = "Eslami–Fellenius"
    account = Paragraph(
        "Eslami–Fellenius: f = C_s q_E and q_b = C_t q_Eg, where q_E = q_t − u₂. C_s comes from "
        "their chart of soils. C_t is 1, or 1/(3D) above D = 0.4 m. q_Eg is the geometric mean of "
        "q_E from 8D above the toe to 4D below it, or from 2D above when the soil below is weaker.",
        ("eslami",),
    )
    unconfirmed = "The lines of its chart, and C_t above D = 0.4 m, rest on one secondary source."

    @cached_property
    def _friction(self) -> Callable[[float], float]:
        cone = self.cone
        return self.cells.integral(shaft_coefficient(cone.effective, cone.fs) * cone.effective)

    @cached_property
    def _logarithms(self) -> Callable[[float], float]:
        return self.cells.integral(np.log(self.cone.effective))

    def friction(self, toe: float) -> float:
        return self._friction(toe)

    def bearing(self, toe: float) -> float:
        def mean(widths_above: float, widths_below: float) -> float:
            top = max(toe - widths_above * self.width, self.cells.top)
            bottom = toe + widths_below * self.width
            return math.exp((self._logarithms(bottom) - self._logarithms(top)) / (bottom - top))

        coefficient = 1 if self.width <= 0.4 else 1 / (3 * self.width)
        return coefficient * mean(2 if mean(0, 4) < mean(8, 0) else 8, 4)
