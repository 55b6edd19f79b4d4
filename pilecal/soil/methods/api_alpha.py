"""The method of API RP 2A-WSD (2000), section 6.4."""

import math
from typing import NamedTuple

import numpy as np

from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array
from pilecal.core.view import Paragraph
from pilecal.soil.methods.method import LayerMethod

HIGH_RATIO, HIGH_SHARE = 3, 0.1


class Sand(NamedTuple):
    angle: float
    most_friction: float
    bearing_factor: float
    most_bearing: float


CLASSES = {
    1: Sand(15, 47.8, 8, 1900),
    2: Sand(20, 67.0, 12, 2900),
    3: Sand(25, 81.3, 20, 4800),
    4: Sand(30, 95.7, 40, 9600),
    5: Sand(35, 114.8, 50, 12_000),
}


class ApiAlpha(LayerMethod):
    title = "α-API"
    account = Paragraph(
        "α-API: in clay, f = α s_u and q_b = 9 s_u. With ψ = s_u/σ′, α is 0.5 ψ^−0.5 up to ψ = 1 "
        "and 0.5 ψ^−0.25 above, and at most 1. In sand, f = K σ′ tan δ and q_b = N_q σ′, with δ, "
        "N_q and their limits by class. K is 1, or 0.8 for an open pipe.",
        ("api-rp2a",),
    )
    has_tension = has_open_pipes = True

    def _strength(self, at: int) -> float:
        if (strength := self.strata.layers[at].su_kpa) is None:
            raise self.strata.lacking(at, "su_kpa or api_class")
        return strength

    def unit_friction(self, at: int, stress: Array) -> Array:
        if kind := self.strata.layers[at].api_class:
            sand, k = CLASSES[kind], 0.8 if self.pile.bore else 1.0
            return np.minimum(k * stress * math.tan(math.radians(sand.angle)), sand.most_friction)
        strength = self._strength(at)
        ratio = strength / stress
        return strength * np.minimum(0.5 * ratio ** np.where(ratio <= 1, -0.5, -0.25), 1)

    def bearing(self, toe: float) -> float:
        at = self.strata.under(toe)
        if kind := self.strata.layers[at].api_class:
            sand = CLASSES[kind]
            return min(sand.bearing_factor * self.stress_at(toe), sand.most_bearing)
        return 9 * self._strength(at)

    def doubts(self, toes: Array) -> list[Notice]:
        is_high = [
            (0 if layer.api_class else layer.su_kpa or 0) > HIGH_RATIO * stress
            for layer, stress in zip(self.strata.layers, self.strata.stresses, strict=True)
        ]
        length = self.cells.integral(np.concatenate(is_high).astype(float))
        share = max(length(toe) / toe for toe in toes)
        if share <= HIGH_SHARE:
            return []
        message = (
            f"s_u/σ′ is above {HIGH_RATIO} on up to {share:.0%} of the shaft. Few load tests "
            "support α in such clay."
        )
        return [Code.OUTSIDE_DATA.notice(message)]
