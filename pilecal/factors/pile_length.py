"""The shortest driven pile that carries a factored load."""

import math
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from pilecal.core.calculation import Outcome, SweptResult
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, notices_of
from pilecal.core.numerics import Array
from pilecal.core.schema import Model, field, listing, number
from pilecal.factors.design import MOST_KN
from pilecal.factors.loads import Loads
from pilecal.factors.solve import given_above_one
from pilecal.soil import example
from pilecal.soil.inputs import DEEPEST_M
from pilecal.soil.predicting import Prediction, refuse_if_empty
from pilecal.soil.resistance import Equation, PileInGround

STEPS_PER_M = 100


class PileLengthRequest(PileInGround):
    """Resistance can fall with depth, over a weak layer. So every centimetre is tried, and the
    deeper ranges that do not carry the load are reported too."""

    equation: Equation = field("The method that the factors were calibrated for.")
    dead_kn: float = number("Nominal dead load in kN.", 0, MOST_KN)
    live_kn: float = number("Nominal live load in kN.", 0, MOST_KN)
    loads: Loads = field("Gives the load and importance factors. aashto-2010 by default.", Loads())
    phi: float | None = number("One resistance factor, on shaft and base alike.", 0.001, 5, None)
    phi_shaft: float | None = number("The factor on the shaft, in place of phi.", 0, 5, None)
    phi_base: float | None = number("The factor on the base, in place of phi.", 0, 5, None)
    least_depth_m: float = number(
        "The shallowest toe to try in m, as scour or lateral load may demand.", 0, DEEPEST_M, 0.0
    )

    @model_validator(mode="after")
    def _factors_and_a_load(self) -> Self:
        pair = (self.phi_shaft, self.phi_base)
        if self.phi is not None and pair != (None, None):
            raise InputError("Give phi, or phi_shaft and phi_base, not both.", "/phi")
        if self.phi is None and None in pair:
            raise InputError("Give phi, or both phi_shaft and phi_base.", "/phi")
        if self.load_kn < 1e-6:
            raise InputError("The load is zero. Give a dead or a live load.", "/dead_kn")
        if self.least_depth_m >= self._bottom:
            message = f"The ground is known only to {self._bottom:g} m. Give a lesser depth."
            raise InputError(message, "/least_depth_m")
        return self

    @property
    def _bottom(self) -> float:
        return max(
            self.cpt.depth_m[-1] if self.cpt else 0, self.layers[-1].bottom_m if self.layers else 0
        )

    @property
    def load_kn(self) -> float:
        return self.loads.factored_kn(self.dead_kn, self.live_kn)

    @property
    def factors(self) -> tuple[float, float]:
        return self.phi or self.phi_shaft or 0, self.phi or self.phi_base or 0

    def factored(self, found: Prediction) -> Array:
        on_shaft, on_base = self.factors
        return on_shaft * found.shaft + on_base * found.base

    def scan(self, steps_per_m: int = STEPS_PER_M) -> Prediction:
        first = max(math.ceil(self.least_depth_m * steps_per_m - 1e-6), 1)
        last = max(math.floor(self._bottom * steps_per_m + 1e-6), first)
        toes = [step / steps_per_m for step in range(first, last + 1)]
        return self.predictions(toes, [self.equation])[0]

    def seconds(self) -> float:
        return self.seconds_for(int(STEPS_PER_M * (self._bottom - self.least_depth_m)))


class DepthRange(Model):
    top_m: float = field("The shallowest toe in it, in m.")
    bottom_m: float = field("The deepest toe in it, in m.")
    least_factored_kn: float = field("The least factored resistance in it, in kN.")


class PileLength(SweptResult):
    toe_depth_m: float | None = field(
        "The least depth in m that carries the factored load. Null if none does."
    )
    factored_kn: float = field(
        "The factored resistance there in kN. If no depth carries the load, the greatest."
    )
    factored_load_kn: float = field("I (γ_D D + γ_L L), in kN.")
    shaft_kn: float = field("The nominal shaft resistance there, in kN.")
    base_kn: float = field("The nominal base resistance there, in kN.")
    failing_ranges: list[DepthRange] = field("The deeper toes that do not carry the load.")
    safe_below_m: float | None = field(
        "From this depth in m, every deeper toe that was tried carries the load.", None
    )
    deepest_tried_m: float = field("The deepest toe in m that the ground and the method allow.")


def _runs(flags: NDArray[np.bool_]) -> list[slice]:
    ends = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return [slice(*pair) for pair in ends]


def pile_length(request: PileLengthRequest) -> Outcome:
    found = request.scan()
    refuse_if_empty([found])
    toes, factored = found.toes, request.factored(found)
    carries = factored >= request.load_kn * (1 - 1e-12)
    at = int(carries.argmax() if carries.any() else factored.argmax())
    failing = [
        DepthRange(
            top_m=toes[run][0], bottom_m=toes[run][-1], least_factored_kn=factored[run].min()
        )
        for run in _runs(~carries)
        if run.start > at
    ]
    result = PileLength(
        toe_depth_m=toes[at] if carries.any() else None,
        factored_kn=factored[at],
        factored_load_kn=request.load_kn,
        shaft_kn=found.shaft[at],
        base_kn=found.base[at],
        failing_ranges=failing,
        safe_below_m=toes[_runs(carries)[-1].start] if carries[-1] else None,
        deepest_tried_m=toes[-1],
    )
    chosen = toes[at : at + 1]
    warnings = notices_of(_doubts(request, result, found, toes[at]))
    return Outcome([result], warnings + request.doubts([found], chosen) + found.warnings_at(chosen))


def _doubts(
    request: PileLengthRequest, result: PileLength, found: Prediction, toe: float
) -> dict[Code, str]:
    doubts = {}
    if result.toe_depth_m is None:
        doubts[Code.OVERLOADED] = (
            f"No toe down to {result.deepest_tried_m:g} m carries {request.load_kn:,.0f} kN. The "
            f"most is {result.factored_kn:,.0f} kN, at {toe:g} m. Take a wider pile, more piles, "
            "or a deeper sounding."
        )
    if ranges := [f"{x.top_m:g} to {x.bottom_m:g} m" for x in result.failing_ranges]:
        least = min(x.least_factored_kn for x in result.failing_ranges) / request.load_kn
        doubts[Code.DEEPER_TOES_FAIL] = (
            f"A longer pile is not always safer. Toes at {listing(ranges, 5)} do not carry the "
            f"load, and at worst carry {math.floor(100 * least)}% of it."
        )
    for (pointer, reason), refused in found.refused.items():
        if pointer.startswith("/layers") and refused[-1] > toe:
            doubts[Code.LEFT_OUT] = f"Toes from {refused[0]:g} m down were not tried. {reason}"
    return doubts | given_above_one(*request.factors)


EXAMPLE = example.SITE | {"equation": "cpt_unified", "dead_kn": 380, "live_kn": 120, "phi": 0.55}
