"""Whether φ hangs on the choice of fit, or on a single test."""

from collections.abc import Callable
from dataclasses import replace

from pilecal.core.schema import Notice
from pilecal.factors.resistance import Resistance
from pilecal.reliability.fosm import MODIFIED_FOSM
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.variables import Lognormal

FITS_APART, ONE_TEST = 0.15, 0.10


def of_fits(
    state: LimitState,
    resistances: dict[str, Resistance],
    beta: float,
    solve: Callable[[LimitState, float], float],
) -> list[Notice]:
    notices = []
    for at, (name, resistance) in enumerate(resistances.items()):
        if resistance.values:
            part = f"{name.capitalize()}: " if len(resistances) > 1 else ""
            messages = _messages(state, at, resistance, beta, solve)
            notices += [Notice(code=code, message=part + text) for code, text in messages]
    return notices


def _messages(
    state: LimitState,
    at: int,
    resistance: Resistance,
    beta: float,
    solve: Callable[[LimitState, float], float],
) -> list[tuple[str, str]]:
    own, needed = state.components[at], solve(state, beta)
    rough = MODIFIED_FOSM.resistance(state, beta)

    def change(other: Lognormal, threshold: float) -> float:
        """In φ. A closed form screens out what is plainly below the threshold."""
        mean = own.mean * min(max(other.mean / resistance.fitted.mean, 0.01), 100)
        parts = list(state.components)
        parts[at] = Lognormal(mean, min(max(other.cov, 0.01), 5), own.bound)
        changed = replace(state, components=tuple(parts))
        if abs(rough / MODIFIED_FOSM.resistance(changed, beta) - 1) < threshold / 2:
            return 0.0
        return needed / solve(changed, beta) - 1

    found = []
    apart = [
        f"{moved:+.0%} by '{fit}' (bias {other.mean:.2f}, V {other.cov:.2f})"
        for fit, other in resistance.other_fits.items()
        if abs(moved := change(other, FITS_APART)) > FITS_APART
    ]
    if apart:
        text = f"The fit matters. Against '{resistance.fit}', φ at β = {beta:.3g} changes"
        found.append(("fits_disagree", f"{text} {' and '.join(apart)}. See the probability plot."))
    single = [
        f"{moved:+.0%} without {resistance.tests.describe([position])}"
        for position, other in resistance.without_extremes.items()
        if abs(moved := change(other, ONE_TEST)) > ONE_TEST
    ]
    if single:
        text = f"One test moves φ at β = {beta:.3g}: {'; '.join(single)}."
        found.append(("influential_test", f"{text} Check for a slip, but keep a true result."))
    return found
