"""One factor on the whole resistance: φ for a target, and β for a design."""

from functools import cached_property
from typing import Self

from pydantic import model_validator

from pilecal.bias.small_sample import SmallSample
from pilecal.core.calculation import Calculation, Outcome, Simulation
from pilecal.core.errors import InputError
from pilecal.core.schema import Notice, field
from pilecal.factors.requests import Designed, Solved, Targeted
from pilecal.factors.resistance import Resistance
from pilecal.factors.solve import (
    Factor,
    Reliability,
    TargetResult,
    above_one,
    assess,
    calibrate,
)
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.log_sums import has_mixture


class _Single(Solved):
    resistance: Resistance = field("The bias of the resistance: measured over predicted.")

    @property
    def resistances(self) -> dict[str, Resistance]:
        return {"resistance": self.resistance}

    @cached_property
    def states(self) -> list[LimitState]:
        return [self.loads.against(self.resistance.variable())]

    @model_validator(mode="after")
    def _bound_below_median(self) -> Self:
        if self.method == "bilinear" and self.resistance.bound > self.resistance.variable().median:
            raise InputError(
                f"'bilinear' ends at the median bias, {self.resistance.variable().median:.4g}. "
                "Use the method 'exact'.",
                "/resistance/lower_bound",
            )
        return self


class SingleFactorRequest(Targeted, _Single):
    def seconds(self) -> float:
        each = 0.01 if self.resistance.bound else 0.0005 if has_mixture(self.states[0]) else 0.002
        return super().seconds() + each * self.size() * bool(self.resistance.log_moments)


class SingleFactor(TargetResult):
    phi: float = field("The resistance factor φ.")
    efficiency: float = field("φ over the bias: the share of the mean resistance that is usable.")
    achieved_beta: float = field("The exact β of a design with this φ.")
    standard_error: float | None = field("Of a simulated φ.", None)
    phi_interval: tuple[float, float] | None = field(
        "The 5% and 95% points of φ, for the number of tests. From the moments of ln λ.", None
    )
    phi_predictive: float | None = field("The φ that allows for the number of tests.", None)
    phi_unbounded: float | None = field("With a lower bound: the φ without it.", None)
    lower_bound: float | None = field("The bound that was used, over the prediction.", None)
    bias: float = field("The mean bias that was used.")
    cov: float = field("The coefficient of variation that was used, as a fraction.")
    count: int | None = field("The number of load tests behind those.", None)


def _about_interval(request: SingleFactorRequest, found: SingleFactor) -> list[Notice]:
    if found.phi_interval is None:
        return []
    (low, high), resistance, messages = found.phi_interval, request.resistance, {}
    if not resistance.values or any(resistance.censored or []):
        source = "the failures alone" if resistance.values else "bias, cov and count alone"
        messages["approximate_interval"] = (
            f"phi_interval and phi_predictive are approximate: they go by {source}."
        )
    if not low <= found.phi <= high:
        why = (
            "The interval comes from the logarithms of the biases, which weigh low tests "
            f"differently from the fit '{resistance.fit}'"
            if resistance.values and resistance.fit != "likelihood"
            else f"The interval is by quadrature, and φ by '{request.method}'"
        )
        messages["phi_outside_interval"] = (
            f"At β = {found.target_beta:.3g}, φ = {found.phi:.2f} lies outside its interval of "
            f"{low:.2f} to {high:.2f}. {why}. phi_predictive is {found.phi_predictive:.2f}."
        )
    return Notice.from_messages(messages)


def single_factor(request: SingleFactorRequest) -> Outcome | Simulation:
    fitted, moments = request.resistance.fitted, request.resistance.log_moments

    def present(factors: list[Factor]) -> Outcome:
        results, warnings = [], [*request.resistance.warnings]
        for target, phi, achieved, error, unbounded in factors:
            few = moments and SmallSample(request.states[0], moments, target.beta)
            results.append(
                SingleFactor(
                    target_beta=target.beta,
                    target_pf=target.pf,
                    phi=phi,
                    efficiency=phi / fitted.mean,
                    achieved_beta=achieved,
                    standard_error=error and error * phi,
                    phi_unbounded=unbounded,
                    lower_bound=request.resistance.bound if request.names_a_bound else None,
                    phi_interval=few and few.interval(),
                    phi_predictive=few and few.predictive(),
                    bias=fitted.mean,
                    cov=fitted.cov,
                    count=request.resistance.tests_used,
                )
            )
            warnings += above_one("φ", phi, target) + _about_interval(request, results[-1])
        return Outcome(results, warnings)

    return calibrate(request, request.targets, present)


class SingleReliabilityRequest(Designed, _Single):
    pass


def single_reliability(request: SingleReliabilityRequest) -> Outcome | Simulation:
    nominal = request.loads.resistance(request.phi, request.factor_of_safety)
    return assess(request, nominal, request.resistance.warnings)


_EXAMPLE = {
    "resistance": {"bias": 1.8, "cov": 0.65},
    "loads": {"preset": "aashto-2010", "dead_to_live": 1.72},
}
FACTOR = Calculation(
    "factors/single",
    "Resistance factor for a target reliability",
    SingleFactorRequest,
    SingleFactor,
    single_factor,
    _EXAMPLE | {"target_beta": [2.33, 3.0]},
)
RELIABILITY = Calculation(
    "reliability/single",
    "Reliability of a resistance factor or a factor of safety",
    SingleReliabilityRequest,
    Reliability,
    single_reliability,
    _EXAMPLE | {"factor_of_safety": 3, "method": "form"},
)
