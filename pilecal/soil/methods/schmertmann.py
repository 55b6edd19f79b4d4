"""Schmertmann's method (1978), for an electric cone. The tables are read off FHWA's GEC 12."""

from functools import cached_property

import numpy as np

from pilecal.core.numerics import Array
from pilecal.core.view import Paragraph
from pilecal.soil.methods.method import ConeMethod

MOST_FRICTION, MOST_BEARING = 120, 15_000
SLENDERNESS = [4, 6, 8, 10, 12, 15, 20, 25]
K = {
    "steel": [2.40, 2.00, 1.66, 1.37, 1.19, 0.98, 0.81, 0.79],
    "concrete": [1.61, 1.42, 1.26, 1.14, 1.05, 0.93, 0.84, 0.82],
}
SLEEVE_KPA = [0, 25, 50, 75, 100, 125, 150, 190]
ALPHA = {
    "steel": [1.25, 0.97, 0.70, 0.48, 0.38, 0.33, 0.28, 0.22],
    "concrete": [1.25, 0.99, 0.76, 0.57, 0.48, 0.44, 0.43, 0.40],
}


class Schmertmann(ConeMethod):
    title = "Schmertmann"
    account = Paragraph(
        "Schmertmann: in clay, f = α′ f_s and q_b = q_m. In sand, f = K f_s min(z/8D, 1) and "
        "q_b = sand factor × q_m. α′ falls with f_s, and K with L/D. q_m is the minimum-path "
        "average of q_c. f is at most 120 kPa, and q_b 15 MPa.",
        ("schmertmann", "gec-12"),
    )
    unconfirmed = (
        "K and α′ are read off charts, to about 0.02. The straight ramp above 8D and the limit of "
        "120 kPa were not checked against the original."
    )

    @cached_property
    def _in_clay(self) -> Array:
        alpha = np.interp(self.cone.fs, SLEEVE_KPA, ALPHA[self.pile.material])
        return np.asarray(alpha * self.cone.fs)

    def friction(self, toe: float) -> float:
        shaft = self.cells.zone(0, toe)
        k = np.interp(toe / self.width, SLENDERNESS, K[self.pile.material])
        sand = k * self.cone.fs[shaft.cells] * np.minimum(shaft.middles / (8 * self.width), 1)
        unit = np.where(self.cone.is_clay[shaft.cells], self._in_clay[shaft.cells], sand)
        return float(np.minimum(unit, MOST_FRICTION) @ shaft.lengths)

    def bearing(self, toe: float) -> float:
        factor = 1 if self.toe_is_clay(toe) else self.options.sand_factor
        return min(factor * self.cone.minimum_path.at(toe, self.width), MOST_BEARING)
