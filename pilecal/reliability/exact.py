"""The failure integral by quadrature: what Monte Carlo estimates, without the noise.

    p_f = ∫ P(S < e^y / R) f(y) dy,   y = ln Q

The Gauss–Legendre panels break at each unit of the load's normal score and of the strength's,
and start at the lower bound. Neither factor can then change much within a panel.
The commonest case, all lognormal and no bound, reduces to the simpler sum in `log_sums`.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Protocol

import numpy as np
from scipy.special import ndtr, ndtri

from pilecal.core.numerics import Array, gauss_panels, normal_density, solve_increasing
from pilecal.reliability.fosm import MODIFIED_FOSM
from pilecal.reliability.limit_state import MOST_BETA, LimitState
from pilecal.reliability.log_sums import has_mixture, log_demand
from pilecal.reliability.sums import Sum
from pilecal.reliability.variables import Lognormal, Variable

NEAR, FAR = 9.0, MOST_BETA + 4
"""Reaches of the tables, in normal scores. The near one is cheap, and good to β = 7."""


class Strength(Protocol):
    """The distribution of x = ln S."""

    @property
    def floor(self) -> float:
        """The least S, or zero."""

    @property
    def scale(self) -> float:
        """The shortest distance in x over which the score changes by one, or zero if unknown."""

    def breaks(self) -> Array: ...

    def score(self, x: Array) -> Array:
        """Φ⁻¹ of the distribution function, for x above the floor."""


@dataclass(slots=True)
class _OneComponent:
    mu: float
    scale: float
    floor: float
    reach: float

    def breaks(self) -> Array:
        return self.mu + self.scale * np.arange(-self.reach, self.reach + 1)

    def score(self, x: Array) -> Array:
        return (x - self.mu) / self.scale


class _TwoComponents:
    scale = 0.0

    def __init__(self, total: Sum) -> None:
        self.floor = total.floor
        self._table = total.tabulate()

    def breaks(self) -> Array:
        return np.asarray(np.log(self.floor + np.exp(self._table.x)))

    def score(self, x: Array) -> Array:
        y = np.log(np.maximum(np.exp(x) - self.floor, 1e-300))
        return np.asarray(self._table(y.clip(self._table.x[0], self._table.x[-1])))


class TotalLoad:
    """The distribution of y = ln Q. A load of zero or less fails nothing, and is left out."""

    def __init__(self, dead: Variable, live: Variable, reach: float) -> None:
        self.score = Sum(dead, live, 0.0, reach).tabulate()
        y = self.score.x
        # Stations one unit apart in the score, or in y where the score is flat.
        along = np.r_[0, np.cumsum(np.maximum(np.diff(self.score(y)), np.diff(y)))]
        self.breaks = np.interp(np.linspace(0, along[-1], math.ceil(along[-1]) + 1), along, y)
        self._widest = float(np.diff(self.breaks).max())
        self._own_rule = self.rule(self.breaks)

    def rule(self, breaks: Array) -> tuple[Array, Array]:
        """Nodes y, and the probability that each stands for."""
        y, weights = gauss_panels(breaks)
        return y, weights * normal_density(self.score(y)) * self.score(y, 1)

    def beta(self, strength: Strength, log_resistance: float) -> float:
        start, end = self.breaks[0], self.breaks[-1]
        if strength.floor or strength.scale < self._widest:
            if strength.floor:
                start = min(max(start, log_resistance + math.log(strength.floor)), end)
            breaks = np.concatenate([self.breaks, strength.breaks() + log_resistance])
            inner = np.sort(breaks[(breaks > start) & (breaks < end)])
            y, mass = self.rule(np.concatenate([[start], inner, [end]]))
        else:
            y, mass = self._own_rule
        score = strength.score(y - log_resistance)
        failing = float(mass @ ndtr(score))
        if failing < 0.9:
            return -float(ndtri(max(failing, 1e-300)))
        surviving = float(mass @ ndtr(-score) + ndtr(self.score(start)))
        return float(ndtri(max(surviving, 1e-300)))


@lru_cache(maxsize=1024)
def total_load(dead: Variable, live: Variable, reach: float = NEAR) -> TotalLoad:
    return TotalLoad(dead, live, reach)


@lru_cache(maxsize=256)
def _pair(first: Lognormal, second: Lognormal, correlation: float, reach: float) -> Strength:
    return _TwoComponents(Sum(first, second, correlation, reach))


def _strength(state: LimitState, reach: float) -> Strength:
    if len(state.components) == 2:
        return _pair(*state.components, state.correlation, reach)
    (only,) = state.components
    return _OneComponent(only.mu, only.sigma, only.bound, reach)


def _beta_curve(state: LimitState, reach: float) -> Callable[[float], float]:
    """β against ln R."""
    demand = log_demand(state) if reach == NEAR else None
    if demand is None:
        return partial(total_load(state.dead, state.live, reach).beta, _strength(state, reach))
    return demand.beta


def tables(state: LimitState) -> dict[Hashable, float]:
    """The tables that a state needs, with roughly the seconds that each takes to build."""
    if has_mixture(state):
        return {}
    needed: dict[Hashable, float] = {(state.dead, state.live): 0.005}
    if len(state.components) == 2:
        needed[state.components, state.correlation] = 0.02
    return needed


def beta(state: LimitState, resistance: float) -> float:
    index = _beta_curve(state, NEAR)(math.log(resistance))
    if not -5 < index < NEAR - 2:
        index = _beta_curve(state, FAR)(math.log(resistance))
    return min(max(index, -MOST_BETA), MOST_BETA)


def resistance(state: LimitState, beta: float) -> float:
    """The nominal resistance that reaches β, for a β up to 7."""
    curve = _beta_curve(state, NEAR)
    mu, sigma = MODIFIED_FOSM.log_demand(state)
    return math.exp(solve_increasing(lambda x: curve(x) - beta, mu + beta * sigma, 1 / sigma, 1e-8))
