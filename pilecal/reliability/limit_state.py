"""The one limit state behind every factor.

With the nominal live load as 1 and the nominal dead load as ρ:

    design:   φ R = F,  F = I (γ_D ρ + γ_L)
    failure:  R S < Q,  Q = λ_D ρ + λ_L,  S = Σ wᵢ λᵢ

R is the nominal resistance and wᵢ the share of each of its one or two components. The pile
fails when the *demand* Q/S exceeds R. So the R that reaches a target is a quantile of the
demand, and φ = F/R. Each method offers `resistance(state, beta)` and `beta(state, resistance)`.
"""

import math
from dataclasses import dataclass, replace

from pilecal.core.numerics import Array
from pilecal.reliability.variables import Lognormal, Variable

MOST_BETA = 30.0
"""Indices are cut off here, a little short of where p_f leaves floating point."""


@dataclass(frozen=True)
class LimitState:
    dead: Variable
    """λ_D ρ"""
    live: Variable
    """λ_L"""
    factored_load: float
    components: tuple[Lognormal, ...]
    """wᵢ λᵢ"""
    correlation: float = 0.0
    """Between the logarithms of two components."""

    @property
    def mean_load(self) -> float:
        return self.dead.mean + self.live.mean

    @property
    def mean_bias(self) -> float:
        return sum(component.mean for component in self.components)

    @property
    def dimension(self) -> int:
        return 2 + len(self.components)

    @property
    def has_bound(self) -> bool:
        return bool(self.components[0].bound or self.components[-1].bound)

    def unbounded(self) -> "LimitState":
        return replace(self, components=tuple(replace(c, bound=0.0) for c in self.components))

    def demand(self, u: Array) -> Array:
        """Q/S at independent standard normals, one row each: dead, live, then the components."""
        strength = self.components[0].bounded(u[2])
        if len(self.components) == 2:
            own = math.sqrt(1 - self.correlation**2)
            strength += self.components[1].bounded(self.correlation * u[2] + own * u[3])
        return (self.dead.value(u[0]) + self.live.value(u[1])) / strength
