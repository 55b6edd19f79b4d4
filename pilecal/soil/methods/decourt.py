"""Décourt's method (1995), on the blow counts of the standard penetration test."""

from functools import cached_property

import numpy as np

from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array
from pilecal.core.view import Paragraph
from pilecal.soil.methods.method import LayerMethod

BEARING = {"clay": 100, "clayey_silt": 165, "sandy_silt": 205, "sand": 325, "gravel": 325}
MOST_BLOWS = 60


class Decourt(LayerMethod):
    title = "Décourt"
    account = Paragraph(
        "Décourt: f = 2.8 N₆₀ + 10 kPa, and q_b = K × the mean N₆₀ within 1.5 m of the toe. K is "
        "100 kPa in clay, 165 in clayey silt, 205 in sandy silt and 325 in sand. N₆₀ is at "
        "most 60.",
        ("decourt",),
    )
    unconfirmed = "Its constants were not checked against the original paper."

    @property
    def reach(self) -> float:
        return 1.5

    @cached_property
    def _blows(self) -> Array:
        """Of each cell."""
        counts = [min(layer.n60 or 0, MOST_BLOWS) for layer in self.strata.layers]
        return np.repeat(counts, [len(stress) for stress in self.strata.stresses])

    def unit_friction(self, at: int, stress: Array) -> Array:
        if (blows := self.strata.layers[at].n60) is None:
            raise self.strata.lacking(at, "n60")
        return np.full_like(stress, 2.8 * min(blows, MOST_BLOWS) + 10)

    def bearing(self, toe: float) -> float:
        self.require_layers_to(toe + self.reach)
        soil = self.strata.layers[self.strata.under(toe)].soil
        return BEARING[soil] * self.cells.zone(toe - self.reach, toe + self.reach).mean(self._blows)

    def doubts(self, toes: Array) -> list[Notice]:
        reached = self.strata.layers[: self.strata.under(toes.max() + self.reach - 1e-6) + 1]
        if all((layer.n60 or 0) <= MOST_BLOWS for layer in reached):
            return []
        return [Code.CAPPED_BLOWS.notice(f"An N₆₀ above {MOST_BLOWS} is taken as {MOST_BLOWS}.")]
