"""The resistance of a driven pile in soil, by every method that its inputs allow."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from pilecal.core import limits
from pilecal.core.calculation import Outcome, Sweepable, SweptResult
from pilecal.core.errors import InputError
from pilecal.core.notices import Notice
from pilecal.core.numerics import Array
from pilecal.core.schema import field, number, one_or_more, within
from pilecal.soil import doubts
from pilecal.soil.inputs import DEEPEST_M, CptOrId, DrivenPile, SoilLayer
from pilecal.soil.methods import METHODS
from pilecal.soil.methods.method import ConeMethod, Options
from pilecal.soil.predicting import Ground, Prediction, predict, refuse_if_empty

Equation = Literal[
    "cpt_unified",
    "cpt_lcpc",
    "cpt_dutch",
    "cpt_schmertmann",
    "cpt_eslami_fellenius",
    "api_alpha",
    "burland_beta",
    "spt_decourt",
]
Toe = Annotated[float, within(0.01, DEEPEST_M)]


class PileInGround(Sweepable):
    pile: DrivenPile = field("The pile.")
    water_table_m: float = number("Depth of the water table in m. 0 under water.", 0, DEEPEST_M)
    cpt: CptOrId | None = field("A cone test, or the id of a stored sounding.", None)
    layers: list[SoilLayer] | None = field(
        "Layers, from the ground down.", None, min_length=1, max_length=limits.LAYERS
    )
    tension: bool = field("Whether the pile is pulled. It then has no base.", False)
    nk: float = number("The Dutch method's cone factor N_k, usually 15 to 20.", 8, 30, 20.0)
    adhesion: float = number(
        "The Dutch method's adhesion: 1, or 0.5 in overconsolidated clay.", 0.2, 1, 1.0
    )
    sand_factor: float = number(
        "On the Dutch and Schmertmann bases in sand: 1, or 0.67 at an OCR of 2 to 4, or 0.5 at "
        "6 to 10.",
        0.2,
        1,
        1.0,
    )

    @model_validator(mode="after")
    def _has_ground(self) -> Self:
        if self.cpt is None and self.layers is None:
            raise InputError("Give a cone test, layers, or both.", "/cpt")
        return self

    @property
    def ground(self) -> Ground:
        """Not kept, or the points of a sweep would each hold a copy."""
        return Ground.of(self.cpt, self.layers, self.water_table_m)

    def predictions(
        self, toes: Sequence[float], equations: Sequence[str] | None
    ) -> list[Prediction]:
        options = Options(self.tension, self.nk, self.adhesion, self.sand_factor)
        return predict(self.ground, self.pile, toes, options, equations)

    def seconds_for(self, predictions: int) -> float:
        readings = len(self.cpt.depth_m) if self.cpt else 0
        return (
            0.002
            + 3e-6 * readings
            + 1e-4 * len(self.layers or [])
            + predictions * (1e-4 + 2e-8 * readings)
        )

    def doubts(self, predictions: Sequence[Prediction], toes: Array) -> list[Notice]:
        methods = [found.method for found in predictions if found.method and len(found.toes)]
        notices = doubts.of_toes(methods, toes)
        if cones := [method.cone for method in methods if isinstance(method, ConeMethod)]:
            notices += doubts.of_sounding(cones[0], toes.max() + 4 * self.pile.width_m)
        return notices


class SoilResistanceRequest(PileInGround):
    """Nominal shaft and base resistance, from a cone test or from layers. A method or a depth
    that cannot be handled is left out, and a warning says why."""

    toe_depth_m: Annotated[list[Toe], one_or_more(Toe)] = field(
        "Depths of the toe in m. One number is fine too.", min_length=1, max_length=limits.TOES
    )
    equations: Annotated[list[Equation] | None, one_or_more(Equation)] = field(
        "The methods. By default all that the inputs allow.", None, min_length=1, max_length=8
    )

    def result_count(self) -> int:
        return len(self.toe_depth_m) * len(self.equations or METHODS)

    def seconds(self) -> float:
        return self.seconds_for(self.result_count())


class SoilResistance(SweptResult):
    equation: Equation = field("The method.")
    toe_depth_m: float = field("Depth of the toe in m.")
    shaft_kn: float = field("Nominal shaft resistance in kN.")
    base_kn: float = field("Nominal base resistance in kN. 0 in tension.")
    total_kn: float = field("Their sum in kN. The pile's weight is not taken off.")


def soil_resistance(request: SoilResistanceRequest) -> Outcome:
    equations = list(dict.fromkeys(request.equations or []))
    predictions = request.predictions(request.toe_depth_m, equations)
    refuse_if_empty(predictions)
    results = [
        SoilResistance(
            equation=found.equation,
            toe_depth_m=toe,
            shaft_kn=shaft,
            base_kn=base,
            total_kn=shaft + base,
        )
        for found in predictions
        for toe, shaft, base in np.column_stack([found.toes, found.shaft, found.base]).tolist()
    ]
    warnings = request.doubts(predictions, np.unique([r.toe_depth_m for r in results]))
    for found in predictions:
        warnings += found.warnings + found.left_out()
    return Outcome(results, list(dict.fromkeys(warnings)))
