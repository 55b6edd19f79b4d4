"""Whether φ hangs on the choice of fit, or on a single test."""

from collections.abc import Callable
from dataclasses import replace

from pilecal.bias.fitted import Bias, FittedTests
from pilecal.core.notices import Code, Notice
from pilecal.reliability.fosm import MODIFIED_FOSM
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.variables import Lognormal

FITS_APART, ONE_TEST = 0.15, 0.10


def of_fits(
    state: LimitState,
    biases: dict[str, Bias],
    beta: float,
    solve: Callable[[LimitState, float], float],
) -> list[Notice]:
    notices = []
    for at, (name, bias) in enumerate(biases.items()):
        if bias.fitted:
            part = f"{name.capitalize()}: " if len(biases) > 1 else ""
            messages = _messages(state, at, bias.fitted, beta, solve)
            notices += [code.notice(part + text) for code, text in messages]
    return notices


def _messages(
    state: LimitState,
    at: int,
    fitted: FittedTests,
    beta: float,
    solve: Callable[[LimitState, float], float],
) -> list[tuple[Code, str]]:
    own, needed = state.components[at], solve(state, beta)
    rough = MODIFIED_FOSM.resistance(state, beta)

    def change(other: Lognormal, threshold: float) -> float:
        """In φ. A closed form screens out what is plainly below the threshold."""
        mean = own.mean * min(max(other.mean / fitted.lognormal.mean, 0.01), 100)
        parts = list(state.components)
        parts[at] = Lognormal(mean, min(max(other.cov, 0.01), 5), own.bound)
        changed = replace(state, components=tuple(parts))
        if abs(rough / MODIFIED_FOSM.resistance(changed, beta) - 1) < threshold / 2:
            return 0.0
        return needed / solve(changed, beta) - 1

    found = []
    apart = [
        f"{moved:+.0%} by '{fit}' (bias {other.mean:.2f}, V {other.cov:.2f})"
        for fit, other in fitted.other_fits.items()
        if abs(moved := change(other, FITS_APART)) > FITS_APART
    ]
    if apart:
        text = f"The fit matters. Against '{fitted.fit}', φ at β = {beta:.3g} changes"
        found.append((Code.FITS_DISAGREE, f"{text} {' and '.join(apart)}."))
    single = [
        f"{moved:+.0%} without {fitted.tests.describe([position])}"
        for position, other in fitted.without_extremes.items()
        if abs(moved := change(other, ONE_TEST)) > ONE_TEST
    ]
    if single:
        text = f"One test moves φ at β = {beta:.3g}: {'; '.join(single)}."
        found.append((Code.INFLUENTIAL_TEST, f"{text} Check for a slip, but keep a true result."))
    return found
