"""Solving a limit state by the method of a request, at once or as a simulation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

from scipy.special import ndtr, ndtri

from pilecal.core.calculation import Outcome, Simulation, SweptResult
from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array
from pilecal.core.schema import field
from pilecal.factors import doubts
from pilecal.factors.requests import Solved, Target
from pilecal.reliability import bilinear, exact, form
from pilecal.reliability.estimates import Estimate
from pilecal.reliability.fosm import FOSM, MODIFIED_FOSM
from pilecal.reliability.limit_state import MOST_BETA, LimitState
from pilecal.reliability.monte_carlo import FailureSampler, ResistanceSampler


class Method(Protocol):
    def resistance(self, state: LimitState, beta: float) -> float: ...

    def beta(self, state: LimitState, resistance: float) -> float: ...


METHODS: dict[str, Method] = {
    "exact": exact,
    "form": form,
    "fosm": FOSM,
    "modified_fosm": MODIFIED_FOSM,
    "bilinear": bilinear,
}
LEANING = 1.1
"""The gain in φ past which a design is said to rest on its lower bound."""


def direct(method: str) -> Method:
    """The method itself, or the integral that a simulation estimates."""
    return METHODS.get(method, exact)


class TargetResult(SweptResult):
    target_beta: float = field("The target reliability index.")
    target_pf: float = field("The target failure probability.")


class Factor(NamedTuple):
    """The one factor on the whole resistance that reaches a target."""

    target: Target
    phi: float
    achieved_beta: float
    relative_error: float | None
    unbounded: float | None

    def error_of(self, value: float) -> float | None:
        """The standard error of anything in proportion to φ."""
        return None if self.relative_error is None else self.relative_error * value

    def unbounded_of(self, value: float) -> float | None:
        """What anything in proportion to φ would be without the lower bound."""
        return None if self.unbounded is None else value * self.unbounded / self.phi


def calibrate(
    request: Solved, targets: Sequence[Target], present: Callable[[list[Factor]], Outcome]
) -> Outcome | Simulation:
    """Find each target's factor, and let `present` turn the factors into results."""
    (state,) = request.states

    def conclude(found: Sequence[tuple[float, float | None]], noise: list[Notice]) -> Outcome:
        factors, warnings = [], []
        for target, (resistance, error) in zip(targets, found, strict=True):
            phi = state.factored_load / resistance
            achieved = target.beta if request.method == "exact" else exact.beta(state, resistance)
            unbounded = None
            if request.names_a_bound:
                needed = direct(request.method).resistance(state.unbounded(), target.beta)
                unbounded = state.factored_load / needed
                if state.has_bound:
                    warnings += rests_on_bound(phi / unbounded, target)
            relative = None if error is None else error / resistance
            factors.append(Factor(target, phi, achieved, relative, unbounded))
            warnings += missed_target(request.method, target.beta, achieved)
        results, more = present(factors)
        solve = direct(request.method).resistance
        more += doubts.of_fits(state, request.biases, max(targets).beta, solve)
        return Outcome(results, warnings + noise + more)

    if request.samples is None or request.seed is None:
        method = METHODS[request.method]
        return conclude([(method.resistance(state, t.beta), None) for t in targets], [])
    betas = [target.beta for target in targets]
    sampler = ResistanceSampler(state, request.samples, request.estimator == "count", betas)

    def from_samples(condensed: Sequence[Array]) -> Outcome:
        estimates = Estimate.from_rows(condensed[0])
        noise = [notice for e in estimates for notice in e.warnings(sampler.samples)]
        return conclude([(e.value, e.standard_error) for e in estimates], noise)

    return Simulation([sampler], request.seed, from_samples)


def missed_target(method: str, target: float, achieved: float) -> list[Notice]:
    if -0.1 <= achieved - target <= 0.5:
        return []
    code, side = (
        (Code.BELOW_TARGET, "unsafe") if achieved < target else (Code.ABOVE_TARGET, "wasteful")
    )
    message = (
        f"For a target β of {target:.3g}, '{method}' gives a design whose exact β is "
        f"{achieved:.2f}, which is {side}. Use the method 'exact'."
    )
    return [code.notice(message)]


def rests_on_bound(gain: float, target: Target) -> list[Notice]:
    if gain <= LEANING:
        return []
    message = (
        f"At β = {target.beta:.3g} the lower bound raises φ by {gain - 1:.0%}, so the design rests "
        "on it. Use the unbounded φ unless no pile can fall below the bound."
    )
    return [Code.RESTS_ON_BOUND.notice(message)]


def given_above_one(*factors: float) -> dict[Code, str]:
    if max(factors) <= 1:
        return {}
    return {Code.FACTOR_ABOVE_ONE: "A factor is above 1. Codes do not go above 1."}


def above_one(name: str, phi: float, target: Target) -> list[Notice]:
    if phi <= 1:
        return []
    message = (
        f"{name} is {phi:.2f} at β = {target.beta:.3g}. A factor above 1 makes up for a low "
        "prediction, and holds only for piles like those tested. Codes do not go above 1."
    )
    return [Code.FACTOR_ABOVE_ONE.notice(message)]


class Reliability(SweptResult):
    beta: float = field("The reliability index.")
    pf: float = field("The failure probability, Φ(−β).")
    standard_error: float | None = field("Of a simulated pf.", None)
    achieved_beta: float = field("The exact β of the same design.")
    beta_unbounded: float | None = field("With a lower bound: the β without it.", None)
    design_point: dict[str, float] | None = field(
        "FORM: each variable's bias (real over nominal) at the most likely failure.", None
    )
    sensitivity: dict[str, float] | None = field(
        "FORM: each variable's normal score at the design point over β, from −1 to 1. Loads are "
        "positive and resistances negative.",
        None,
    )


def assess(request: Solved, resistance: float, warnings: list[Notice]) -> Outcome | Simulation:
    """The reliability of a nominal resistance."""
    (state,) = request.states

    def conclude(beta: float, error: float | None, more: list[Notice]) -> Outcome:
        beta = _held(beta)
        achieved = beta if request.method == "exact" else exact.beta(state, resistance)
        point = _design_point(request, state, beta) if request.method == "form" else {}
        if request.names_a_bound:
            method, free = direct(request.method), state.unbounded()
            point["beta_unbounded"] = _held(method.beta(free, resistance))
            if state.has_bound and _held(method.beta(free, LEANING * resistance)) < beta:
                message = (
                    f"The lower bound raises β from {point['beta_unbounded']:.2f} to {beta:.2f}, "
                    "which is worth over 10% of the resistance. The design rests on it."
                )
                more = [*more, Code.RESTS_ON_BOUND.notice(message)]
        result = Reliability(
            beta=beta, pf=float(ndtr(-beta)), standard_error=error, achieved_beta=achieved, **point
        )
        near = min(max(achieved, 0.5), 6)  # the range of targets
        fits = doubts.of_fits(state, request.biases, near, exact.resistance)
        return Outcome([result], warnings + more + _doubts(request.method, beta, achieved) + fits)

    if request.samples is None or request.seed is None:
        return conclude(METHODS[request.method].beta(state, resistance), None, [])
    sampler = FailureSampler(state, request.samples, request.estimator == "count", [resistance])

    def from_samples(condensed: Sequence[Array]) -> Outcome:
        (found,) = Estimate.from_rows(condensed[0])
        beta = -float(ndtri(found.value))
        return conclude(beta, found.standard_error, found.warnings(sampler.samples))

    return Simulation([sampler], request.seed, from_samples)


def _held(beta: float) -> float:
    return min(max(beta, -MOST_BETA), MOST_BETA)


def beyond_range(beta: float) -> list[Notice]:
    if abs(beta) < MOST_BETA:
        return []
    message = f"β is beyond ±{MOST_BETA:g} and is reported as {beta:g}. Check the inputs."
    return [Code.BETA_OUT_OF_RANGE.notice(message)]


def _doubts(method: str, beta: float, achieved: float) -> list[Notice]:
    if abs(beta) >= MOST_BETA or -0.1 <= achieved - beta <= 0.5:
        return beyond_range(beta)
    message = f"'{method}' gives β = {beta:.2f} where the exact β is {achieved:.2f}."
    return [Code.APPROXIMATE_BETA.notice(message)]


def _design_point(request: Solved, state: LimitState, beta: float) -> dict[str, Any]:
    biases = {name: bias.lognormal.mean for name, bias in request.biases.items()}
    direction = form.scores(state, form.design_point(state, beta).direction)
    means = {"dead": request.loads.dead.bias, "live": request.loads.live.bias} | biases
    variables = (state.dead, state.live, *state.components)
    return {
        "design_point": {
            name: replace(variable, mean=mean).point(beta * alpha)[0]
            for (name, mean), variable, alpha in zip(
                means.items(), variables, direction, strict=True
            )
        },
        "sensitivity": dict(zip(means, direction, strict=True)),
    }
