"""The LCPC method (Bustamante and Gianeselli 1982), for driven piles."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array
from pilecal.core.view import Paragraph
from pilecal.soil.methods.method import ConeMethod

# Clay under 1 MPa, to 5 and above; then sand to 5 MPa, to 12 and above.
BEARING = np.array([0.50, 0.45, 0.55, 0.50, 0.50, 0.40])
ALPHA = {
    "concrete": np.array([90, 40, 60, 60, 100, 150]),
    "steel": np.array([30, 80, 120, 120, 200, 200]),
}
MOST_FRICTION = np.array([15, 35, 35, 35, 80, 120])


def _row(is_clay: ArrayLike, qc: ArrayLike) -> NDArray[np.intp]:
    qc = np.asarray(qc)
    return np.where(is_clay, 0 + (qc >= 1000), 3 + (qc > 12_000)) + (qc > 5000)


class Lcpc(ConeMethod):
    title = "LCPC"
    account = Paragraph(
        "LCPC: f = min(q_c/α, f_max) and q_b = k_c q_ca, with α, f_max and k_c by soil and q_c. "
        "q_ca is the mean q_c within 1.5D of the toe, without the readings over 30% from it.",
        ("lcpc",),
    )

    @property
    def reach(self) -> float:
        return 1.5 * self.width

    @cached_property
    def _friction(self) -> Callable[[float], float]:
        row = _row(self.cone.is_clay, self.cone.qc)
        unit = np.minimum(self.cone.qc / ALPHA[self.pile.material][row], MOST_FRICTION[row])
        return self.cells.integral(unit)

    def friction(self, toe: float) -> float:
        return self._friction(toe)

    def bearing(self, toe: float) -> float:
        zone = self.cells.zone(toe - self.reach, toe + self.reach)
        qc, mean = self.cone.qc[zone.cells], zone.mean(self.cone.qc)
        kept = zone.lengths * ((qc >= 0.7 * mean) & (qc <= 1.3 * mean))
        if kept.any():
            mean = float(qc @ kept / kept.sum())
        return float(BEARING[_row(self.toe_is_clay(toe), mean)] * mean)

    def doubts(self, toes: Array) -> list[Notice]:
        shaft = self.cells.zone(0, toes.max()).cells
        is_soft = _row(self.cone.is_clay[shaft], self.cone.qc[shaft]) == 0
        if self.pile.material == "steel" or not is_soft.any():
            return []
        message = "For concrete in soft clay, sources give α as 90 or 30. The safer 90 is used."
        return [Code.UNCONFIRMED_METHOD.notice(message)]
