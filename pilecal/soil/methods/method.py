"""What every method shares: how unit resistances become forces, and which toes it refuses."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np

from pilecal.core.errors import InputError
from pilecal.core.notices import Notice
from pilecal.core.numerics import Array
from pilecal.core.view import Paragraph
from pilecal.soil.cells import HAIR_M, Cells
from pilecal.soil.cone import CLAY_INDEX, Cone
from pilecal.soil.inputs import DrivenPile
from pilecal.soil.strata import Strata

TOE = "/toe_depth_m"


class Options(NamedTuple):
    tension: bool = False
    nk: float = 20.0
    adhesion: float = 1.0
    sand_factor: float = 1.0


class Method(ABC):
    """One pile in one ground. Depths are in m, stresses in kPa and forces in kN."""

    title: ClassVar[str]
    account: ClassVar[Paragraph]
    has_tension: ClassVar[bool] = False
    has_open_pipes: ClassVar[bool] = False
    """Whether its source covers them."""
    unconfirmed: ClassVar[str | None] = None
    """What was not checked against the original."""

    def __init__(self, cells: Cells, pile: DrivenPile, options: Options) -> None:
        if options.tension and not self.has_tension:
            raise InputError("It has no rule for tension.", "/tension")
        self.cells, self.pile, self.options = cells, pile, options
        self.width = pile.width_m

    @property
    @abstractmethod
    def reach(self) -> float:
        """How far below the toe it must know the ground."""

    @abstractmethod
    def friction(self, toe: float) -> float:
        """∫f dz, from the ground to the toe."""

    @abstractmethod
    def bearing(self, toe: float) -> float:
        """q_b."""

    def doubts(self, toes: Array) -> list[Notice]:
        return []

    def base(self, toe: float, friction: float) -> float:
        """q_b on the annulus, and the lesser of q_b on the plug and the friction inside (API)."""
        bearing, bore = self.bearing(toe), self.pile.bore
        plug = math.pi * bore**2 / 4
        return bearing * (self.pile.area - plug) + min(bearing * plug, math.pi * bore * friction)

    def resistance(self, toe: float) -> tuple[float, float]:
        """The shaft's and the base's. Raises `InputError` for a toe that it cannot handle."""
        top, bottom = self.cells.top, self.cells.bottom
        if toe <= top + HAIR_M:
            raise InputError(f"The toe must be below the first reading, at {top:g} m.", TOE)
        reach = 0.0 if self.options.tension else self.reach
        if toe + reach > bottom + HAIR_M:
            needed = f"to {reach:.3g} m below the toe" if reach >= 0.01 else "at the toe"
            raise InputError(f"It needs the ground {needed}, which is known to {bottom:g} m.", TOE)
        friction = self.friction(toe)
        base = 0.0 if self.options.tension else self.base(toe, friction)
        return self.pile.perimeter * friction, base


class ConeMethod(Method):
    def __init__(self, cone: Cone, pile: DrivenPile, options: Options) -> None:
        super().__init__(cone.cells, pile, options)
        self.cone = cone

    @property
    def reach(self) -> float:
        return 4 * self.width

    def toe_is_clay(self, toe: float) -> bool:
        return self.cone.index_at_toe(toe, self.width) > CLAY_INDEX


class LayerMethod(Method):
    """A layer that lacks an input stops only the piles that reach it."""

    def __init__(self, strata: Strata, pile: DrivenPile, options: Options) -> None:
        super().__init__(strata.cells, pile, options)
        self.strata = strata
        self._stop: tuple[float, InputError] | None = None
        frictions = [np.zeros_like(stress) for stress in strata.stresses]
        for at, stress in enumerate(strata.stresses):
            try:
                frictions[at] = self.unit_friction(at, stress)
            except InputError as error:
                self._stop = (strata.bounds[at], error)
                break
        self._friction: Callable[[float], float] = self.cells.integral(np.concatenate(frictions))

    @property
    def reach(self) -> float:
        return 0.001

    @abstractmethod
    def unit_friction(self, at: int, stress: Array) -> Array:
        """f in one layer, at these effective stresses."""

    def friction(self, toe: float) -> float:
        self.require_layers_to(toe)
        return self._friction(toe)

    def require_layers_to(self, depth: float) -> None:
        if self._stop and depth > self._stop[0] + HAIR_M:
            raise InputError.of(self._stop[1].faults)

    def stress_at(self, toe: float) -> float:
        return float(self.strata.stress(np.asarray(toe)))
