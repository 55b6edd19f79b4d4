"""Whether φ hangs on the choice of fit, or on a single test, by more than chance explains."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from pilecal.bias.fitted import Bias, FittedTests
from pilecal.core.notices import Code, Notice, notices_of
from pilecal.core.wording import factor
from pilecal.reliability.fosm import MODIFIED_FOSM
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.variables import Lognormal

FITS_APART, ONE_TEST, OTHER_DEFAULT = 0.15, 0.05, 0.05
"""The least changes in φ that are worth a word."""
MOMENTS_MISLEAD = 1 / 3
"""A fall in φ from 'moments' to 'likelihood' that is told even where chance explains it. Of a
lognormal sample the likelihood is the better estimate, so it is the moments that have erred."""

Solve = Callable[[LimitState, float], float]


def of_fits(state: LimitState, biases: dict[str, Bias], beta: float, solve: Solve) -> list[Notice]:
    notices = []
    for at, (name, bias) in enumerate(biases.items()):
        if bias.fitted:
            part = _Part(state, at, bias.fitted, beta, solve)
            found = notices_of(_fits_disagree(part) | _influential(part) | _fit_changed(part))
            notices += [n.about(name.capitalize()) for n in found] if len(biases) > 1 else found
    return notices


@dataclass(frozen=True)
class _Part:
    """One component of a limit state, and the tests behind it."""

    state: LimitState
    at: int
    fitted: FittedTests
    beta: float
    solve: Solve

    @cached_property
    def phi(self) -> float:
        return self.state.factored_load / self.solve(self.state, self.beta)

    @property
    def alone(self) -> "_Part":
        """As if it were the whole resistance."""
        if len(self.state.components) == 1:
            return self
        state = replace(self.state, components=(self.fitted.lognormal,), correlation=0.0)
        return replace(self, state=state, at=0)

    def phi_with(self, other: Lognormal) -> float:
        return self.state.factored_load / self.solve(self._state_with(other), self.beta)

    def may_move(self, other: Lognormal, threshold: float) -> bool:
        """A closed form screens out what is plainly below the threshold."""
        own, changed = (
            MODIFIED_FOSM.resistance(state, self.beta)
            for state in (self.state, self._state_with(other))
        )
        return abs(own / changed - 1) >= threshold / 2

    def change(self, other: Lognormal) -> float:
        return self.phi_with(other) / self.phi - 1

    def _state_with(self, other: Lognormal) -> LimitState:
        parts = list(self.state.components)
        own = parts[self.at]
        mean = own.mean * min(max(other.mean / self.fitted.lognormal.mean, 0.01), 100)
        parts[self.at] = Lognormal(mean, min(max(other.cov, 0.01), 5), own.bound)
        return replace(self.state, components=tuple(parts))


def _fits_disagree(part: _Part) -> dict[Code, str]:
    fitted, apart = part.fitted, []
    for fit, other in fitted.other_fits.items():
        if not part.may_move(other, FITS_APART):
            continue
        misled = (fitted.fit, fit) == ("moments", "likelihood") and (
            part.alone.change(other) < -MOMENTS_MISLEAD
        )
        if (misled or fitted.parts_from(fit)) and abs(moved := part.change(other)) > FITS_APART:
            apart.append(f"{moved:+.0%} by '{fit}' (bias {other.mean:.2f}, V {other.cov:.2f})")
    if not apart:
        return {}
    text = f"The fit matters. Against '{fitted.fit}', φ at β = {part.beta:.3g}"
    return {Code.FITS_DISAGREE: f"{text} changes {' and '.join(apart)}."}


def _influential(part: _Part) -> dict[Code, str]:
    fitted, rest = part.fitted, part.fitted.without_strays
    if rest is None or abs(moved := part.change(rest)) <= ONE_TEST:
        return {}
    message = (
        f"φ at β = {part.beta:.3g} changes {moved:+.0%} without "
        f"{fitted.tests.describe(fitted.strays)}, far from the other tests. "
        "Check for a slip, but keep a true result."
    )
    return {Code.INFLUENTIAL_TEST: message}


def _fit_changed(part: _Part) -> dict[Code, str]:
    """Said of an asked 'likelihood' too, since an answer's inputs name the fit that was used."""
    sample = part.fitted.sample
    if part.fitted.fit != "likelihood" or not sample.censored.any():
        return {}
    usual, same = (part.phi_with(part.fitted.of_failures[fit]) for fit in ("moments", "likelihood"))
    if abs(part.phi / usual - 1) <= OTHER_DEFAULT:
        return {}
    name = "a φ" if len(part.state.components) == 1 else "an overall φ"
    message = (
        f"Stopped tests need the fit 'likelihood', which gives {name} of {factor(part.phi)} at "
        f"β = {part.beta:.3g}. The {sample.failures} failures alone give {factor(same)} by that "
        f"fit, and {factor(usual)} by the usual 'moments'."
    )
    return {Code.FIT_CHANGED: message}
