"""The Unified CPT method (Lehane et al. 2020 and 2022), which ISO 19901-4 adopts."""

import math

import numpy as np

from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array
from pilecal.core.view import Paragraph
from pilecal.soil.cone import Cone
from pilecal.soil.inputs import DrivenPile
from pilecal.soil.methods.method import TOE, ConeMethod, Options

CONE_M = 0.0357
CLAY_INDEX, SILT_INDEX = 2.5, 2.05
IN_TENSION, SENSITIVE = 0.75, 0.5
LEAST_SENSITIVE_SHARE = 0.02


def area_ratio(pile: DrivenPile) -> float:
    """A_re = 1 − tanh(0.3 √(D_i/d_cone)) (D_i/D)²."""
    return 1 - math.tanh(0.3 * math.sqrt(pile.bore / CONE_M)) * (pile.bore / pile.width_m) ** 2


def sand_terms(pile: DrivenPile, q: Array, stress: Array) -> tuple[Array, Array]:
    """The friction from the radial stress at the toe, which decays upward, and from dilation."""
    grip = math.tan(math.radians(29))
    radial = q / 44 * area_ratio(pile) ** 0.3
    return grip * radial, grip * q / 10 * (q / stress) ** -0.33 * CONE_M / pile.width_m


class Unified(ConeMethod):
    title = "Unified"
    account = Paragraph(
        "Unified: at a height h above the toe, in sand f = tan 29° [(q/44) A_re^0.3 (h/D)^−0.4 + "
        "(q/10)(q/σ′)^−0.33 (d_cone/D)], times 0.75 in tension, and in clay f = 0.07 F_st q_t "
        "(h/D*)^−0.25. q_b is (0.12 + 0.38 A_re) q in sand, and (0.2 + 0.6 A_re) q_t in clay, at a "
        "settlement of 0.1D. q is q_t, raised in silts, and A_re allows for an open end.",
        ("lehane-2020", "lehane-2022"),
    )
    has_tension = has_open_pipes = True

    def __init__(self, cone: Cone, pile: DrivenPile, options: Options) -> None:
        super().__init__(cone, pile, options)
        index = cone.index
        self._is_sensitive = cone.normalised < 12 * np.exp(-1.4 * cone.friction_ratio)
        self._is_clay = self._is_sensitive | (index > CLAY_INDEX)
        is_silt = ~self._is_clay & (index > SILT_INDEX)
        self._q = cone.qt * np.where(is_silt, 3.93 * index**2 - 14.78 * index + 14.78, 1)
        self._radial, self._dilation = sand_terms(pile, self._q, cone.stress)
        self._clay = 0.07 * cone.qt * np.where(self._is_sensitive, SENSITIVE, 1)

    @property
    def reach(self) -> float:
        return 1.5 * self.width

    def friction(self, toe: float) -> float:
        if self.pile.bore and toe <= 5 * self.width:
            raise InputError("It takes an open pipe only if that is over 5 widths long.", TOE)
        shaft = self.cells.zone(0, toe)
        own, height = shaft.cells, toe - shaft.middles
        solid_width = math.sqrt(self.width**2 - self.pile.bore**2)
        clay = self._clay[own] * np.maximum(height / solid_width, 1) ** -0.25
        sand = self._radial[own] * np.maximum(height / self.width, 1) ** -0.4 + self._dilation[own]
        if self.options.tension:
            sand *= IN_TENSION
        return float(np.where(self._is_clay[own], clay, sand) @ shaft.lengths)

    def bearing(self, toe: float) -> float:
        ratio = area_ratio(self.pile)
        if self.cone.index_at_toe(toe, self.width) > CLAY_INDEX:
            return (0.2 + 0.6 * ratio) * self.cells.zone(toe, toe + self.width).mean(self.cone.qt)
        zone = self.cells.zone(toe - self.reach, toe + self.reach)
        return (0.12 + 0.38 * ratio) * zone.mean(self._q)

    def base(self, toe: float, friction: float) -> float:
        return self.bearing(toe) * self.pile.area

    def doubts(self, toes: Array) -> list[Notice]:
        shaft = self.cells.zone(0, toes.max())
        length = shaft.lengths @ self._is_sensitive[shaft.cells]
        if length <= LEAST_SENSITIVE_SHARE * toes.max():
            return []
        message = (
            f"The shaft meets {length:.2g} m of sensitive clay. Its friction is multiplied by "
            f"{SENSITIVE}, and the true factor may be from 0.3 to 0.7."
        )
        return [Code.SENSITIVE_CLAY.notice(message)]
