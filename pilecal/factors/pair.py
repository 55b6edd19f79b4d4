"""Separate factors on shaft and base.

With r = R_base/R_shaft, β depends on the factors only through c = φ_s + r φ_b. So a pair is one
factor, c/(1 + r), on the whole resistance, and a split that picks a point on that line.
"""

import math
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from pilecal.core.calculation import Outcome, Simulation
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.schema import Model, field, number, within
from pilecal.factors.pairing import (
    Pairing,
    range_of_ratios,
)
from pilecal.factors.parts import Correlated
from pilecal.factors.requests import Targeted, refuse_bounds
from pilecal.factors.solve import (
    Factor,
    TargetResult,
    above_one,
    assess,
    calibrate,
)
from pilecal.reliability import exact, form
from pilecal.reliability.limit_state import LimitState

MOST_RATIO = 1000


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
    base_to_shaft_range: list[Annotated[float, within(0, MOST_RATIO)]] | None = field(
        "The least and the greatest r of the piles that the pair will serve, each from 0 to 1000. "
        "The pair's β is given at both. By default those of their dataset.",
        None,
        min_length=2,
        max_length=2,
    )

    @model_validator(mode="after")
    def _settle_range(self) -> Self:
        if ends := self.base_to_shaft_range or range_of_ratios(**self.biases):
            self._settle(base_to_shaft_range=sorted(min(r, float(MOST_RATIO)) for r in ends))
        return self

    @cached_property
    def end_states(self) -> list[LimitState]:
        return [self.state_at(ratio, self.correlation) for ratio in self.base_to_shaft_range or []]

    def seconds(self) -> float:
        return (1 + len(self.end_states)) * super().seconds()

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
    least_ratio: float | None = field("The least r of base_to_shaft_range.", None)
    beta_at_least_ratio: float | None = field("The exact β of this pair there.", None)
    greatest_ratio: float | None = field("The greatest r of base_to_shaft_range.", None)
    beta_at_greatest_ratio: float | None = field("The exact β of this pair there.", None)

    def ends(self) -> list[tuple[float, float]]:
        """r and β at each end of the range, if there is one."""
        both = [
            (self.least_ratio, self.beta_at_least_ratio),
            (self.greatest_ratio, self.beta_at_greatest_ratio),
        ]
        return [(ratio, beta) for ratio, beta in both if ratio is not None and beta is not None]


def _line(constant: float, ratio: float, phi_base: float) -> list[FactorPair]:
    end = min(constant / ratio if ratio else math.inf, max(2.0, 2 * phi_base))
    return [
        FactorPair(phi_shaft=max(constant - ratio * end * n / 10, 0.0), phi_base=end * n / 10)
        for n in range(11)
    ]


def _at_ends(request: ShaftBaseFactorsRequest, shaft: float, base: float) -> dict[str, Any]:
    """Between the ends the two parts share the risk, so β is least at one of them."""
    if not request.base_to_shaft_range:
        return {}
    found, load = {}, request.loads.factored
    ends = zip(("least", "greatest"), request.base_to_shaft_range, request.end_states, strict=True)
    for end, ratio, state in ends:
        found[f"{end}_ratio"] = ratio
        nominal = load * (1 + ratio) / (shaft + ratio * base)
        found[f"beta_at_{end}_ratio"] = exact.beta(state, nominal)
    return found


def _uneven(result: ShaftBaseFactors) -> list[Notice]:
    # What the method itself misses at the pair's own r has a warning already.
    floor = min(result.target_beta, result.achieved_beta) - 0.1
    short = [f"{beta:.2f} at r = {ratio:.3g}" for ratio, beta in result.ends() if beta < floor]
    if not short:
        return []
    message = (
        f"The pair for β = {result.target_beta:.3g} holds at base/shaft r = "
        f"{result.base_to_shaft:.3g}, but β is {' and '.join(short)}. Give your pile's "
        "base_to_shaft, or fit one pair to all with /v1/factors/shaft-base/uniform."
    )
    return [Code.UNEVEN_RELIABILITY.notice(message)]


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
                    **_at_ends(request, shaft, base),
                )
            )
            warnings += _uneven(results[-1])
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
