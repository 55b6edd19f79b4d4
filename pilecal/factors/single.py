"""One factor on the whole resistance: φ for a target, and β for a design."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, Self

from pydantic import model_validator

from pilecal.bias.distributions import likelihood_shares
from pilecal.bias.fitted import Bias
from pilecal.core.calculation import Outcome, Simulation
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice, notices_of
from pilecal.core.schema import field
from pilecal.factors import uncertainty
from pilecal.factors.requests import Designed, Solved, Targeted
from pilecal.factors.resistance import Resistance
from pilecal.factors.solve import (
    Factor,
    TargetResult,
    above_one,
    assess,
    calibrate,
)
from pilecal.factors.uncertainty import ByDistribution, Eurocode, EurocodeOptions, Interval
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
    fit_interval: bool | None = field(
        "Whether to give phi_fit_interval, which is slow. By default yes, but not in a sweep.", None
    )
    eurocode: EurocodeOptions | None = field("Settings of the Eurocode design values.", None)

    @classmethod
    def pinned(cls, request: dict[str, Any], paths: Sequence[str]) -> dict[str, Any]:
        return super().pinned(request, paths) | {
            "fit_interval": request.get("fit_interval") or False
        }

    def seconds(self) -> float:
        if self.bias.log_moments is None:
            return super().seconds()
        each = 0.0005 if has_mixture(self.states[0]) else 0.002
        if self.bias.bound:
            each = 0.01
        if self.bias.cluster_labels:
            each *= 30
        if self.fit_interval:
            each += 0.015
        return super().seconds() + each * self.size()

    def shared_seconds(self) -> dict[Hashable, float]:
        return super().shared_seconds() | self.bias.cluster_seconds()


class SingleFactor(TargetResult):
    phi: float = field("The resistance factor φ as codes calibrate it, with the fit taken as true.")
    efficiency: float = field("φ over the bias: the share of the mean resistance that is usable.")
    achieved_beta: float = field("The exact β of a design with this φ.")
    standard_error: float | None = field("Of a simulated φ.", None)
    phi_interval: tuple[float, float] | None = field(
        "The 5% and 95% points about phi_median, from the logarithms of the biases. For the "
        "interval of `phi`, see phi_fit_interval.",
        None,
    )
    phi_predictive: float | None = field(
        "The φ to design with. It allows for the number of tests, and for any clusters.", None
    )
    phi_unbounded: float | None = field("With a lower bound: the φ without it.", None)
    lower_bound: float | None = field("The bound that was used, over the prediction.", None)
    bias: float = field("The mean bias that was used.")
    cov: float = field("The coefficient of variation that was used, as a fraction.")
    count: int | None = field("The number of load tests behind those.", None)
    phi_median: float | None = field("The 50% point that goes with phi_interval.", None)
    phi_fit_interval: Interval | None = field(
        "The 5% and 95% points of `phi`, by its own fit. Not with stopped or clustered tests.", None
    )
    phi_by_distribution: ByDistribution | None = field("φ if the bias is not lognormal.", None)
    distribution_shares: dict[str, float] | None = field(
        "Each distribution's greatest likelihood on the tests, as a share of the four.", None
    )
    eurocode: Eurocode | None = field("The design values of EN 1990.", None)
    effective_count: float | None = field(
        "With clusters: the independent tests that they equal.", None
    )
    between_cov: float | None = field("With clusters: V from one to another.", None)
    within_cov: float | None = field("With clusters: V within one.", None)


def _about_intervals(request: SingleFactorRequest, found: SingleFactor) -> list[Notice]:
    bias, messages = request.bias, {}
    if found.phi_interval and not bias.clusters and (not bias.fitted or bias.has_stopped_tests):
        source = "the failures alone" if bias.fitted else "bias, cov and count alone"
        messages[Code.APPROXIMATE_INTERVAL] = (
            f"The intervals and the predictive φ are approximate: they go by {source}."
        )
    low, high = found.phi_fit_interval or (found.phi, found.phi)
    if request.method != "exact" and not low <= found.phi <= high:
        messages[Code.PHI_OUTSIDE_INTERVAL] = (
            f"At β = {found.target_beta:.3g}, φ = {found.phi:.2f} lies outside its interval of "
            f"{low:.2f} to {high:.2f}. The interval is by quadrature, and φ by '{request.method}'."
        )
    return notices_of(messages)


def _results(request: SingleFactorRequest, factors: list[Factor]) -> list[SingleFactor]:
    bias, (state,) = request.bias, request.states
    intervals: Sequence[Interval | None] = [None] * len(factors)
    if request.fit_interval is not False:
        intervals = uncertainty.fit_intervals(bias, state, [found.target.beta for found in factors])
    shares = likelihood_shares(bias.fitted.sample) if bias.fitted else {}
    options = request.eurocode or EurocodeOptions()
    return [
        SingleFactor(
            target_beta=found.target.beta,
            target_pf=found.target.pf,
            phi=found.phi,
            efficiency=found.phi / bias.lognormal.mean,
            achieved_beta=found.achieved_beta,
            standard_error=found.error_of(found.phi),
            phi_unbounded=found.unbounded,
            lower_bound=bias.bound if bias.is_bounded else None,
            bias=bias.lognormal.mean,
            cov=bias.lognormal.cov,
            count=bias.count,
            phi_fit_interval=interval,
            phi_by_distribution=uncertainty.by_distribution(state, found.target.beta),
            distribution_shares=shares or None,
            eurocode=uncertainty.eurocode_values(bias, options, request.loads, found.phi),
            **uncertainty.of_sampling(bias, state, found.target.beta),
        )
        for found, interval in zip(factors, intervals, strict=True)
    ]


def single_factor(request: SingleFactorRequest) -> Outcome | Simulation:
    def present(factors: list[Factor]) -> Outcome:
        results = _results(request, factors)
        warnings = request.data_warnings() + request.bias.cluster_warnings
        for found, result in zip(factors, results, strict=True):
            warnings += above_one("φ", found.phi, found.target)
            warnings += _about_intervals(request, result)
        strictest = max(results, key=lambda result: result.target_beta)
        if strictest.distribution_shares and strictest.phi_by_distribution:
            warnings += uncertainty.likelier_distribution(
                uncertainty.untrimmed_shares(request.bias) or strictest.distribution_shares,
                strictest.phi_by_distribution,
                strictest.phi_unbounded or strictest.phi,
                strictest.target_beta,
            )
        if request.eurocode:
            warnings += uncertainty.eurocode_shortfall(request.bias)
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
