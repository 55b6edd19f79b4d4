"""Separate factors on shaft and base.

With r = R_base/R_shaft, β depends on the factors only through c = φ_s + r φ_b. So a pair is one
factor, c/(1 + r), on the whole resistance, and a split that picks a point on that line.
"""

import math
from functools import cached_property
from typing import Any, Literal, Self

from pydantic import model_validator

from pilecal.bias.fitted import Bias
from pilecal.core.calculation import Outcome, Simulation
from pilecal.core.errors import InputError
from pilecal.core.notices import Notice
from pilecal.core.schema import Model, field, number
from pilecal.factors.pairing import Pairing, negative_correlation, with_equation, wrong_component
from pilecal.factors.requests import Loaded, Solved, Targeted, refuse_bounds
from pilecal.factors.resistance import Resistance
from pilecal.factors.solve import (
    Factor,
    TargetResult,
    above_one,
    assess,
    calibrate,
)
from pilecal.reliability import form
from pilecal.reliability.limit_state import LimitState

MOST_RATIO = 1000


class Parts(Loaded):
    shaft: Resistance = field("The bias of the shaft resistance.")
    base: Resistance = field("The bias of the base resistance.")

    @model_validator(mode="before")
    @classmethod
    def _name_equations(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return data | {
            key: with_equation(key, data[key]) for key in ("shaft", "base") if key in data
        }

    @property
    def biases(self) -> dict[str, Bias]:
        return {"shaft": self.shaft.resolved, "base": self.base.resolved}

    def state_at(self, ratio: float, correlation: float) -> LimitState:
        ratio = max(ratio, 1e-12)  # a lognormal needs a mean
        shaft, base = (
            self.shaft.resolved.variable(1 / (1 + ratio)),
            self.base.resolved.variable(ratio / (1 + ratio)),
        )
        return self.loads.against(shaft, base, correlation=correlation)

    def data_warnings(self) -> list[Notice]:
        of_files = [notice for bias in self.biases.values() for notice in bias.file_warnings]
        return of_files + [
            notice.about(name.capitalize())
            for name, part in self.biases.items()
            for notice in wrong_component(name, part) + part.warnings
        ]


class Correlated(Parts, Solved):
    correlation: float = number(
        "Between the logarithms of the two biases. By default that of their dataset, or else 0.",
        -0.99,
        0.99,
        None,
    )

    @model_validator(mode="after")
    def _settle_correlation(self) -> Self:
        if self.method == "bilinear":
            raise InputError("'bilinear' is for a single resistance. Use 'exact'.", "/method")
        if self.correlation is None:
            pairing = Pairing.of(**self.biases)
            self._settle(correlation=pairing.correlation() if pairing else 0.0)
        if self.method == "fosm" and self.correlation:
            raise InputError(
                f"'fosm' takes no correlation, and here it is {self.correlation:.2g}. "
                "Use the method 'modified_fosm' or 'exact', or set it to 0.",
                "/correlation",
            )
        return self

    def data_warnings(self) -> list[Notice]:
        return super().data_warnings() + negative_correlation(self.correlation)


class _Pair(Correlated):
    base_to_shaft: float = number(
        "r, nominal base over nominal shaft resistance. By default the mean of their dataset.",
        0,
        MOST_RATIO,
        None,
    )

    @model_validator(mode="after")
    def _settle_ratio(self) -> Self:
        if self.base_to_shaft is None:
            pairing = Pairing.of(**self.biases)
            if pairing is None:
                raise InputError("Give this, or one dataset for both parts.", "/base_to_shaft")
            self._settle(base_to_shaft=pairing.base_to_shaft())
            if self.base_to_shaft > MOST_RATIO:
                raise InputError("The dataset's ratio is too high. Check its units.", "/base")
        return self

    @cached_property
    def states(self) -> list[LimitState]:
        return [self.state_at(self.base_to_shaft, self.correlation)]


class ShaftBaseFactorsRequest(Targeted, _Pair):
    split: Literal["correlation_ratio", "bias", "equal", "design_point"] = field(
        "Which of the equally reliable pairs to take. φ_s/φ_b is V_b λ_s/(V_s λ_b), λ_s/λ_b, 1, "
        "or the ratio of the biases at FORM's design point.",
        "correlation_ratio",
    )

    @model_validator(mode="after")
    def _suit_the_split(self) -> Self:
        if self.split == "design_point":
            refuse_bounds(self.biases, "The split 'design_point'", "Use the split 'bias'")
        return self

    def shaft_over_base(self, beta: float) -> float:
        shaft, base = self.shaft.resolved.variable(), self.base.resolved.variable()
        match self.split:
            case "correlation_ratio":  # Bach et al. 2014, as used by Asghari Pari
                return base.cov * shaft.mean / (shaft.cov * base.mean)
            case "bias":
                return shaft.mean / base.mean
            case "equal":
                return 1.0
        (state,) = self.states
        *_, of_shaft, of_base = form.scores(state, form.design_point(state, beta).direction)
        return shaft.point(beta * of_shaft)[0] / base.point(beta * of_base)[0]


class FactorPair(Model):
    phi_shaft: float = field("The factor on the shaft resistance.")
    phi_base: float = field("The factor on the base resistance.")


class PairResult(FactorPair, TargetResult):
    standard_error_shaft: float | None = field("Of a simulated phi_shaft.", None)
    standard_error_base: float | None = field("Of a simulated phi_base.", None)
    phi_shaft_unbounded: float | None = field("With a lower bound: phi_shaft without it.", None)
    phi_base_unbounded: float | None = field("With a lower bound: phi_base without it.", None)


class ShaftBaseFactors(PairResult):
    line_constant: float = field("c: every pair with φ_s + r φ_b = c is as reliable as this one.")
    standard_error: float | None = field("Of a simulated line_constant.", None)
    achieved_beta: float = field("The exact β of a design with these factors.")
    base_to_shaft: float = field("The r that was used.")
    correlation: float = field("The correlation that was used.")
    line: list[FactorPair] = field("Pairs along that line.")


def _line(constant: float, ratio: float, phi_base: float) -> list[FactorPair]:
    end = min(constant / ratio if ratio else math.inf, max(2.0, 2 * phi_base))
    return [
        FactorPair(phi_shaft=max(constant - ratio * end * n / 10, 0.0), phi_base=end * n / 10)
        for n in range(11)
    ]


def shaft_base_factors(request: ShaftBaseFactorsRequest) -> Outcome | Simulation:
    ratio = request.base_to_shaft

    def present(factors: list[Factor]) -> Outcome:
        results, warnings = [], request.data_warnings()
        for found in factors:
            target, phi = found.target, found.phi
            constant, split = phi * (1 + ratio), request.shaft_over_base(target.beta)
            base = constant / (split + ratio)
            shaft = split * base
            results.append(
                ShaftBaseFactors(
                    target_beta=target.beta,
                    target_pf=target.pf,
                    phi_shaft=shaft,
                    phi_base=base,
                    line_constant=constant,
                    standard_error=found.error_of(constant),
                    standard_error_shaft=found.error_of(shaft),
                    standard_error_base=found.error_of(base),
                    phi_shaft_unbounded=found.unbounded_of(shaft),
                    phi_base_unbounded=found.unbounded_of(base),
                    achieved_beta=found.achieved_beta,
                    base_to_shaft=ratio,
                    correlation=request.correlation,
                    line=_line(constant, ratio, base),
                )
            )
            warnings += above_one("φ_shaft", shaft, target) + above_one("φ_base", base, target)
        return Outcome(results, warnings)

    return calibrate(request, request.targets, present)


class ShaftBaseReliabilityRequest(_Pair):
    phi_shaft: float | None = number("The design's factor on the shaft.", 0, 50, None)
    phi_base: float | None = number("The design's factor on the base.", 0, 50, None)
    phi: float | None = number("One factor on both, in place of those.", 0.001, 50, None)
    factor_of_safety: float | None = number(
        "Nominal resistance over nominal load, in place of factors.", 0.1, 100, None
    )

    @model_validator(mode="after")
    def _one_design(self) -> Self:
        pair = (self.phi_shaft is not None) + (self.phi_base is not None)
        others = (self.phi is not None) + (self.factor_of_safety is not None)
        if (pair, others) not in ((2, 0), (0, 1)):
            raise InputError(
                "Give one of: phi_shaft and phi_base; phi; factor_of_safety.",
                "/phi_base" if self.phi_shaft is not None else "/phi_shaft",
            )
        if pair and self.overall_phi < 0.001:
            raise InputError("These factors leave no resistance. Raise one.", "/phi_shaft")
        return self

    @property
    def overall_phi(self) -> float:
        ratio = self.base_to_shaft
        return self.phi or ((self.phi_shaft or 0) + ratio * (self.phi_base or 0)) / (1 + ratio)


def shaft_base_reliability(request: ShaftBaseReliabilityRequest) -> Outcome | Simulation:
    nominal = request.loads.resistance(request.overall_phi, request.factor_of_safety)
    return assess(request, nominal, request.data_warnings())


EXAMPLE_PARTS = {
    "shaft": {"bias": 0.74, "cov": 0.4},
    "base": {"bias": 0.9, "cov": 0.42},
    "loads": {"preset": "iran-nbr"},
}
FACTORS_EXAMPLE = EXAMPLE_PARTS | {"base_to_shaft": 0.49, "target_beta": 3}
RELIABILITY_EXAMPLE = EXAMPLE_PARTS | {"base_to_shaft": 0.49, "phi_shaft": 0.36, "phi_base": 0.42}
