"""One factor on the whole resistance: φ for a target, and β for a design."""

from functools import cached_property
from typing import Self

from pydantic import model_validator

from pilecal.bias.fitted import Bias
from pilecal.bias.small_sample import SmallSample
from pilecal.core.calculation import Outcome, Simulation
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice, notices_of
from pilecal.core.schema import field
from pilecal.factors.requests import Designed, Solved, Targeted
from pilecal.factors.resistance import Resistance
from pilecal.factors.solve import (
    Factor,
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
    def bias(self) -> Bias:
        return self.resistance.resolved

    @property
    def biases(self) -> dict[str, Bias]:
        return {"resistance": self.bias}

    def data_warnings(self) -> list[Notice]:
        return self.bias.file_warnings + self.bias.warnings

    @cached_property
    def states(self) -> list[LimitState]:
        return [self.loads.against(self.bias.variable())]

    @model_validator(mode="after")
    def _bound_below_median(self) -> Self:
        if self.method == "bilinear" and self.bias.bound > self.bias.variable().median:
            raise InputError(
                f"'bilinear' ends at the median bias, {self.bias.variable().median:.4g}. "
                "Use the method 'exact'.",
                "/resistance/lower_bound",
            )
        return self


class SingleFactorRequest(Targeted, _Single):
    def seconds(self) -> float:
        if self.bias.log_moments is None:
            return super().seconds()
        each = 0.0005 if has_mixture(self.states[0]) else 0.002
        return super().seconds() + (0.01 if self.bias.bound else each) * self.size()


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
    (low, high), fitted, messages = found.phi_interval, request.bias.fitted, {}
    if not fitted or any(fitted.tests.censored):
        source = "the failures alone" if fitted else "bias, cov and count alone"
        messages[Code.APPROXIMATE_INTERVAL] = (
            f"phi_interval and phi_predictive are approximate: they go by {source}."
        )
    if not low <= found.phi <= high:
        why = (
            "The interval comes from the logarithms of the biases, which weigh low tests "
            f"differently from the fit '{fitted.fit}'"
            if fitted and fitted.fit != "likelihood"
            else f"The interval is by quadrature, and φ by '{request.method}'"
        )
        messages[Code.PHI_OUTSIDE_INTERVAL] = (
            f"At β = {found.target_beta:.3g}, φ = {found.phi:.2f} lies outside its interval of "
            f"{low:.2f} to {high:.2f}. {why}. phi_predictive is {found.phi_predictive:.2f}."
        )
    return notices_of(messages)


def _result(request: SingleFactorRequest, found: Factor) -> SingleFactor:
    bias, interval, predictive = request.bias, None, None
    if bias.log_moments:
        few = SmallSample(request.states[0], bias.log_moments, found.target.beta)
        interval, predictive = few.interval(), few.predictive()
    return SingleFactor(
        target_beta=found.target.beta,
        target_pf=found.target.pf,
        phi=found.phi,
        efficiency=found.phi / bias.lognormal.mean,
        achieved_beta=found.achieved_beta,
        standard_error=found.error_of(found.phi),
        phi_unbounded=found.unbounded,
        lower_bound=bias.bound if bias.is_bounded else None,
        phi_interval=interval,
        phi_predictive=predictive,
        bias=bias.lognormal.mean,
        cov=bias.lognormal.cov,
        count=bias.count,
    )


def single_factor(request: SingleFactorRequest) -> Outcome | Simulation:
    def present(factors: list[Factor]) -> Outcome:
        results, warnings = [], request.data_warnings()
        for found in factors:
            results.append(_result(request, found))
            warnings += above_one("φ", found.phi, found.target)
            warnings += _about_interval(request, results[-1])
        return Outcome(results, warnings)

    return calibrate(request, request.targets, present)


class SingleReliabilityRequest(Designed, _Single):
    pass


def single_reliability(request: SingleReliabilityRequest) -> Outcome | Simulation:
    nominal = request.loads.resistance(request.phi, request.factor_of_safety)
    return assess(request, nominal, request.data_warnings())


_EXAMPLE = {
    "resistance": {"bias": 1.8, "cov": 0.65},
    "loads": {"preset": "aashto-2010", "dead_to_live": 1.72},
}
FACTOR_EXAMPLE = _EXAMPLE | {"target_beta": [2.33, 3.0]}
RELIABILITY_EXAMPLE = _EXAMPLE | {"factor_of_safety": 3, "method": "form"}
