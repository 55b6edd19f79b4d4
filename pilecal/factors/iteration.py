"""The iteration of Bian et al. (equations 8 and 9), with s and b the nominal shaft and base
resistances over the nominal load:

    φ_b ← λ_b (G − φ_s s)/(K − λ_s s)        φ_s ← λ_s (G − φ_b b)/(K − λ_b b)

G is the factored load and K the mean resistance that FOSM asks for, both over the nominal load.
The fixed point is φᵢ = λᵢ G/K, whatever s and b are.
"""

from typing import Self

from pydantic import model_validator

from pilecal.core.calculation import Outcome
from pilecal.core.notices import Code, Notice
from pilecal.core.schema import field, number
from pilecal.factors import doubts
from pilecal.factors.pair import FactorPair
from pilecal.factors.parts import Parts
from pilecal.factors.requests import Target, Targeted, refuse_bounds
from pilecal.factors.solve import TargetResult, above_one, missed_target
from pilecal.reliability import exact
from pilecal.reliability.fosm import FOSM
from pilecal.reliability.limit_state import LimitState

MOST_STEPS = 500
RUNAWAY = 1e3


class IterationRequest(Targeted, Parts):
    shaft_to_load: float = number("s, nominal shaft resistance over nominal load.", 0.01, 100)
    base_to_load: float = number("b, nominal base resistance over nominal load.", 0, 100)
    start: float = number("The first guess of phi_shaft.", 0, 10, 0.5)
    tolerance: float = number("It ends when both factors move this little.", 1e-12, 0.1, 1e-4)

    @model_validator(mode="after")
    def _second_moments_only(self) -> Self:
        self.loads.require_lognormal("The iteration", "Use factors/shaft-base")
        refuse_bounds(self.biases, "The iteration", "Use factors/shaft-base")
        return self

    @property
    def state(self) -> LimitState:
        return self.state_at(self.base_to_load / self.shaft_to_load, 0.0)

    def size(self) -> int:
        return 25 * super().size()

    def seconds(self) -> float:
        return 0.001 * len(self.targets)


class Iteration(FactorPair, TargetResult):
    """The factors are those of the fixed point, whether or not the steps reach it."""

    converged: bool = field("Whether the steps settled.")
    achieved_beta: float = field("The exact β of the fixed point, at r = b/s.")
    step_count: int = field("The number of steps taken.")
    steps: list[FactorPair] = field("The factors after each step.")


def _iterate(request: IterationRequest, target: Target) -> tuple[Iteration, list[Notice]]:
    s, b, loads = request.shaft_to_load, request.base_to_load, request.loads
    of_shaft, of_base = (bias.lognormal.mean for bias in request.biases.values())
    state = request.state
    resistance = FOSM.resistance(state, target.beta)
    g, k = loads.factored / loads.nominal, resistance * state.mean_bias / loads.nominal
    steps: list[FactorPair] = []
    shaft, base, converged = request.start, float("inf"), False
    divisor = abs((k - of_shaft * s) * (k - of_base * b))
    shrinks = of_shaft * s * of_base * b < divisor  # the error's gain per step is below 1
    while divisor and not converged and len(steps) < MOST_STEPS and abs(shaft) < RUNAWAY:
        before = (shaft, base)
        base = of_base * (g - shaft * s) / (k - of_shaft * s)
        shaft = of_shaft * (g - base * b) / (k - of_base * b)
        steps.append(FactorPair(phi_shaft=shaft, phi_base=base))
        moved = max(abs(shaft - before[0]), abs(base - before[1]))
        converged = shrinks and moved <= request.tolerance
    result = Iteration(
        target_beta=target.beta,
        target_pf=target.pf,
        phi_shaft=of_shaft * g / k,
        phi_base=of_base * g / k,
        converged=converged,
        achieved_beta=exact.beta(state, resistance),
        step_count=len(steps),
        steps=steps,
    )
    warnings = missed_target("fosm", target.beta, result.achieved_beta)
    warnings += above_one("φ_shaft", result.phi_shaft, target)
    warnings += above_one("φ_base", result.phi_base, target)
    if not converged:
        mean = f"λ_s s + λ_b b = {of_shaft * s + of_base * b:.4g}"
        why = (
            f"has not settled in {len(steps)} steps, since {mean} is so near K = {k:.4g}"
            if shrinks
            else f"diverges, since {mean} is not below K = {k:.4g}: each step enlarges the error"
        )
        message = f"At β = {target.beta:.3g} the iteration {why}. The fixed point is given anyway."
        warnings.insert(0, Code.NOT_CONVERGED.notice(message))
    return result, warnings


def iteration(request: IterationRequest) -> Outcome:
    found = [_iterate(request, target) for target in request.targets]
    warnings = [notice for _, notices in found for notice in notices]
    highest = max(request.targets).beta
    warnings += doubts.of_fits(request.state, request.biases, highest, FOSM.resistance)
    return Outcome([result for result, _ in found], request.data_warnings() + warnings)


EXAMPLE = {
    "shaft": {"bias": 1.088, "cov": 0.287},
    "base": {"bias": 1.023, "cov": 0.201},
    "shaft_to_load": 1,
    "base_to_load": 1,
    "loads": {"preset": "aashto-2007"},
    "target_beta": 3,
}
