"""The one pair of factors that serves piles of many proportions best: least Σ (β − β_T)²."""

from collections.abc import Sequence
from functools import cached_property
from statistics import median
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import model_validator
from scipy.optimize import least_squares

from pilecal.core import limits
from pilecal.core.calculation import Outcome, Simulation
from pilecal.core.errors import CalculationError, InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array
from pilecal.core.schema import field, listing, within
from pilecal.factors import doubts
from pilecal.factors.pair import EXAMPLE_PARTS, MOST_RATIO, PairResult
from pilecal.factors.parts import Correlated
from pilecal.factors.requests import Target, Targeted
from pilecal.factors.solve import above_one, direct, rests_on_bound
from pilecal.reliability import exact
from pilecal.reliability.estimates import Estimate
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.monte_carlo import ResistanceSampler


class UniformFactorsRequest(Targeted, Correlated):
    base_to_shaft_ratios: list[Annotated[float, within(0, MOST_RATIO)]] = field(
        "The piles' ratios of nominal base to nominal shaft resistance, each from 0 to 1000.",
        min_length=2,
        max_length=limits.RATIOS,
    )

    @model_validator(mode="after")
    def _two_proportions(self) -> Self:
        shares = [ratio / (1 + ratio) for ratio in self.base_to_shaft_ratios]
        if max(shares) - min(shares) < 0.001:
            raise InputError("Give at least two different ratios.", "/base_to_shaft_ratios")
        return self

    @cached_property
    def states(self) -> list[LimitState]:
        return [self.state_at(ratio, self.correlation) for ratio in self.base_to_shaft_ratios]

    def size(self) -> int:
        """A result lists two indices for each ratio."""
        return (2 if len(self.base_to_shaft_ratios) > 25 else 1) * super().size()

    def seconds(self) -> float:
        return 10 * super().seconds()


class UniformFactors(PairResult):
    betas: list[float] = field("The β of the pair at each ratio, by the method.")
    achieved_betas: list[float] = field("The exact β at each ratio.")
    achieved_beta: float = field("The least of those.")


class _Fit(NamedTuple):
    factors: Array
    betas: Array
    resistances: Array
    """The nominal resistance that the pair asks of each pile."""
    errors: Array | None


def _fit(
    request: UniformFactorsRequest,
    states: Sequence[LimitState],
    beta: float,
    simulated: Sequence[Estimate] | None = None,
) -> _Fit:
    """A simulation fixes where each pile's β reaches the target. The slope there is `exact`'s."""
    method, load = direct(request.method), request.loads.factored
    ratios = np.array(request.base_to_shaft_ratios)
    shares = np.column_stack([1 / (1 + ratios), ratios / (1 + ratios)])
    needed = np.array([method.resistance(state, beta) for state in states])
    offsets = needed / [e.value for e in simulated] if simulated else 1.0

    def misses(logs: Array) -> Array:
        resistances = offsets * load / (shares @ np.exp(logs))
        pairs = zip(states, resistances.tolist(), strict=True)
        return np.array([method.beta(state, r) - beta for state, r in pairs])

    each = load / needed
    start = np.linalg.lstsq(shares / each[:, None], np.ones(len(each)))[0].clip(each.min() / 100)
    found = least_squares(misses, np.log(start), xtol=1e-10, ftol=1e-12, gtol=1e-12)
    if not found.success:
        raise CalculationError("No uniform pair was found. Spread the ratios more widely.")
    factors, errors = np.exp(found.x), None
    if simulated:
        # Scaling both factors scales the resistance, so a row's sum is β's slope in ln R.
        noise = found.jac.sum(axis=1) * [e.standard_error / e.value for e in simulated]
        errors = factors * np.linalg.norm(np.linalg.pinv(found.jac) * noise, axis=1)
    return _Fit(factors, found.fun + beta, load / (shares @ factors), errors)


def _uneven(ratios: list[float], achieved: list[float], target: Target) -> list[Notice]:
    notices = []
    for code, side, low, high in (
        (Code.BELOW_TARGET, "falls short", -np.inf, -0.1),
        (Code.ABOVE_TARGET, "is wasteful", 0.5, np.inf),
    ):
        pairs = zip(ratios, achieved, strict=True)
        if off := [f"{b:.2f} at r = {r:g}" for r, b in pairs if low < b - target.beta < high]:
            message = f"For a target of {target.beta:.3g} the pair {side}: its exact β is "
            notices.append(code.notice(f"{message}{listing(off)}."))
    return notices


def _outcome(
    request: UniformFactorsRequest, target: Target, simulated: Sequence[Estimate] | None
) -> tuple[UniformFactors, list[Notice]]:
    fit = _fit(request, request.states, target.beta, simulated)
    shaft, base = fit.factors.tolist()
    piles = zip(request.states, fit.resistances.tolist(), strict=True)
    achieved = [exact.beta(state, resistance) for state, resistance in piles]
    warnings = _uneven(request.base_to_shaft_ratios, achieved, target)
    warnings += above_one("φ_shaft", shaft, target) + above_one("φ_base", base, target)
    unbounded = errors = [None, None]
    if request.names_a_bound:
        free = _fit(request, [state.unbounded() for state in request.states], target.beta)
        unbounded = free.factors.tolist()
        warnings += rests_on_bound(float((free.resistances / fit.resistances).max()), target)
    if fit.errors is not None:
        errors = fit.errors.tolist()
    result = UniformFactors(
        target_beta=target.beta,
        target_pf=target.pf,
        phi_shaft=shaft,
        phi_base=base,
        standard_error_shaft=errors[0],
        standard_error_base=errors[1],
        phi_shaft_unbounded=unbounded[0],
        phi_base_unbounded=unbounded[1],
        betas=fit.betas.tolist(),
        achieved_betas=achieved,
        achieved_beta=min(achieved),
    )
    return result, warnings


def uniform_factors(request: UniformFactorsRequest) -> Outcome | Simulation:
    def conclude(by_target: Sequence[Sequence[Estimate] | None]) -> Outcome:
        results, warnings = [], request.data_warnings()
        for target, simulated in zip(request.targets, by_target, strict=True):
            result, more = _outcome(request, target, simulated)
            results.append(result)
            warnings += more
            if simulated:
                warnings += max(simulated, key=lambda e: e.noise).warnings(request.samples or 0)
        middle = request.state_at(median(request.base_to_shaft_ratios), request.correlation)
        highest = max(request.targets).beta
        warnings += doubts.of_fits(middle, request.biases, highest, exact.resistance)
        return Outcome(results, warnings)

    if request.samples is None or request.seed is None:
        return conclude([None] * len(request.targets))
    betas, counting = [target.beta for target in request.targets], request.estimator == "count"
    members = [ResistanceSampler(s, request.samples, counting, betas) for s in request.states]

    def from_samples(condensed: Sequence[Array]) -> Outcome:
        by_pile = [Estimate.from_rows(rows) for rows in condensed]
        return conclude(list(zip(*by_pile, strict=True)))

    return Simulation(members, request.seed, from_samples)


EXAMPLE = EXAMPLE_PARTS | {"base_to_shaft_ratios": [0.25, 0.5, 1, 2, 4], "target_beta": 3}
