"""One pile at many depths, by every method that its ground allows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array
from pilecal.soil import doubts
from pilecal.soil.cone import Cone
from pilecal.soil.inputs import Cpt, DrivenPile, SoilLayer
from pilecal.soil.methods import METHODS
from pilecal.soil.methods.method import ConeMethod, Method
from pilecal.soil.methods.method import Options as Options
from pilecal.soil.strata import Strata


class Ground(NamedTuple):
    cone: Cone | None
    strata: Strata | None

    @classmethod
    def of(
        cls, cpt: Cpt | None, layers: Sequence[SoilLayer] | None, water_table_m: float
    ) -> "Ground":
        return cls(
            Cone(cpt, water_table_m) if cpt else None,
            Strata(layers, water_table_m) if layers else None,
        )

    @property
    def equations(self) -> list[str]:
        return [
            name
            for name, kind in METHODS.items()
            if (self.cone if issubclass(kind, ConeMethod) else self.strata)
        ]

    @property
    def bottom(self) -> float:
        return max(part.cells.bottom for part in self if part)

    def method(self, equation: str, pile: DrivenPile, options: Options) -> Method:
        kind = METHODS[equation]
        if issubclass(kind, ConeMethod):
            if self.cone is None:
                raise InputError("It needs a cone test.", "/cpt")
            return kind(self.cone, pile, options)
        if self.strata is None:
            raise InputError("It needs layers.", "/layers")
        return kind(self.strata, pile, options)


class Prediction(NamedTuple):
    equation: str
    toes: Array
    """Those that the method could handle, in the order given."""
    shaft: Array
    base: Array
    refused: dict[tuple[str, str], list[float]]
    """The other toes, by the pointer and the reason of their fault."""
    method: Method | None

    @property
    def refusals(self) -> list[str]:
        return [reason for _, reason in self.refused]

    @property
    def warnings(self) -> list[Notice]:
        return self.warnings_at(self.toes)

    def warnings_at(self, toes: Array) -> list[Notice]:
        return doubts.of_method(self.method, toes) if self.method and len(toes) else []

    def left_out(self) -> list[Notice]:
        title, notices = METHODS[self.equation].title, []
        for (_, reason), toes in self.refused.items():
            is_all = not len(self.toes) and len(self.refused) == 1
            where = "" if is_all else f" at {doubts.depths(toes)}"
            notices.append(Code.LEFT_OUT.notice(f"{title} is left out{where}. {reason}"))
        return notices


def predict(
    ground: Ground,
    pile: DrivenPile,
    toes: Sequence[float],
    options: Options,
    equations: Sequence[str] | None = None,
) -> list[Prediction]:
    return [_by(name, ground, pile, toes, options) for name in equations or ground.equations]


def _by(
    equation: str, ground: Ground, pile: DrivenPile, toes: Sequence[float], options: Options
) -> Prediction:
    found, refused, method = [], dict[tuple[str, str], list[float]](), None
    try:
        method = ground.method(equation, pile, options)
    except InputError as error:
        refused[error.faults[0]] = list(toes)
    else:
        for toe in toes:
            try:
                found.append((toe, *method.resistance(toe)))
            except InputError as error:
                refused.setdefault(error.faults[0], []).append(toe)
    handled, shaft, base = np.array(found).reshape(-1, 3).T
    return Prediction(equation, handled, shaft, base, refused, method)


def refuse_if_empty(predictions: Sequence[Prediction]) -> None:
    if not any(len(prediction.toes) for prediction in predictions):
        faults = [
            (pointer, f"{METHODS[prediction.equation].title}: {reason}")
            for prediction in predictions
            for pointer, reason in prediction.refused
        ]
        raise InputError.of(faults)
