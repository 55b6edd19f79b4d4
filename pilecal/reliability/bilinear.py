"""Najjar's bilinear approximation for a lower bound, as Kim (2014) uses it.

With m = ln(median R / median Q), σ² = σ_R² + σ_Q² and k = bound / median R, β is m/σ until k
reaches exp(−σ_R² m/σ²). From there it is linear in k, up to m/σ_Q at k = 1.
"""

import math

from pilecal.core.numerics import solve_increasing
from pilecal.reliability.fosm import FOSM
from pilecal.reliability.limit_state import LimitState


def beta(state: LimitState, resistance: float) -> float:
    return _beta(state, math.log(resistance))


def _beta(state: LimitState, log_resistance: float) -> float:
    (strength,) = state.components
    mu, sigma = FOSM.log_demand(state)
    margin, ratio = log_resistance - mu, strength.bound / strength.median
    threshold = math.exp(-(strength.sigma**2) * margin / sigma**2)
    if ratio <= threshold:
        return margin / sigma
    at_one = margin / math.sqrt(sigma**2 - strength.sigma**2)
    return margin / sigma + (ratio - threshold) / (1 - threshold) * (at_one - margin / sigma)


def resistance(state: LimitState, beta: float) -> float:
    mu, sigma = FOSM.log_demand(state)
    found = solve_increasing(lambda x: _beta(state, x) - beta, mu + beta * sigma, 1 / sigma)
    return math.exp(found)
