"""The Dutch method (de Ruiter and Beringen 1979)."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from pilecal.core.view import Paragraph
from pilecal.soil.methods.method import ConeMethod

MOST_FRICTION, MOST_BEARING = 120, 15_000


class Dutch(ConeMethod):
    title = "Dutch"
    account = Paragraph(
        "Dutch: in clay, f = adhesion × q_c/N_k and q_b = 9 q_m/N_k. In sand, f is the lesser of "
        "f_s and q_c/300 (q_c/400 in tension), and q_b = sand factor × q_m. q_m is the "
        "minimum-path average of q_c. f is at most 120 kPa, and q_b 15 MPa.",
        ("de-ruiter",),
    )
    has_tension = True
    unconfirmed = "Its equations were not checked against the original paper."

    @cached_property
    def _friction(self) -> Callable[[float], float]:
        cone, options = self.cone, self.options
        clay = options.adhesion * cone.qc / options.nk
        sand = np.minimum(cone.fs, cone.qc / (400 if options.tension else 300))
        return self.cells.integral(np.minimum(np.where(cone.is_clay, clay, sand), MOST_FRICTION))

    def friction(self, toe: float) -> float:
        return self._friction(toe)

    def bearing(self, toe: float) -> float:
        factor = 9 / self.options.nk if self.toe_is_clay(toe) else self.options.sand_factor
        return min(factor * self.cone.minimum_path.at(toe, self.width), MOST_BEARING)
