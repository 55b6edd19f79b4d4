"""The first-order reliability method (Hasofer–Lind, with Rackwitz–Fiessler's transformation).

The resistance for an index β is the greatest demand on the sphere |u| = β, so a calibration is
one search. It runs on plain floats: with four variables, arrays would cost ten times as much.
"""

import math
from typing import NamedTuple

from pilecal.core.errors import CalculationError
from pilecal.core.numerics import solve_increasing
from pilecal.reliability.fosm import MODIFIED_FOSM
from pilecal.reliability.limit_state import MOST_BETA, LimitState
from pilecal.reliability.variables import Lognormal

Vector = tuple[float, float, float, float]
TOLERANCE = 1e-6
"""On the direction. The demand is stationary there, so its own error is about the square."""
MOST_STEPS = 5000


class DesignPoint(NamedTuple):
    demand: float
    direction: Vector
    """The unit vector α, with u = β α: dead, live, first component, second component."""


def resistance(state: LimitState, beta: float) -> float:
    return design_point(state, beta).demand


def beta(state: LimitState, resistance: float) -> float:
    def excess(index: float) -> float:
        held = min(max(index, -MOST_BETA), MOST_BETA)
        demand = max(design_point(state, held).demand, 1e-6 * resistance)
        return math.log(demand / resistance) + index - held

    mu, sigma = MODIFIED_FOSM.log_demand(state)
    return solve_increasing(excess, (math.log(resistance) - mu) / sigma, sigma, 1e-10)


def design_point(state: LimitState, beta: float) -> DesignPoint:
    starts: list[Vector] = [_gradient(state, 0.0, (0.0, 0.0, 0.0, 0.0))[1]]
    if _may_have_two_peaks(state, beta):
        starts += [(1.0, 0.0, 0.0, 0.0), (0.0, 1.0, 0.0, 0.0)]
    if beta < 0 and len(state.components) == 2:
        starts += [(0.0, 0.0, -1.0, 0.0), (0.0, 0.0, 0.0, -1.0)]
    found = [_climb(state, beta, start) for start in starts]
    return max(found) if beta >= 0 else min(found)


def scores(state: LimitState, u: Vector) -> tuple[float, ...]:
    """Each variable's own normal score, from the independent ones."""
    second = state.correlation * u[2] + math.sqrt(1 - state.correlation**2) * u[3]
    return (u[0], u[1], u[2], second)[: state.dimension]


def _may_have_two_peaks(state: LimitState, beta: float) -> bool:
    """Whether the dead and the live load could each govern at a peak of their own.

    They cannot while β times the curvature of ln Q stays below the least slope of ln(Q/S).
    """
    dead, live = state.dead, state.live
    if not (isinstance(dead, Lognormal) and isinstance(live, Lognormal)):
        return True
    spread = math.hypot(dead.sigma, live.sigma)
    own = state.components[0].sigma if len(state.components) == 1 else 0.0
    return beta * spread**2 / 4 >= math.hypot(dead.sigma * live.sigma / spread, own)


def _gradient(state: LimitState, beta: float, a: Vector) -> tuple[float, Vector]:
    """The demand at u = β a, and the unit vector along which it grows."""
    dead, by_dead = state.dead.point(beta * a[0])
    live, by_live = state.live.point(beta * a[1])
    strength, by_first = state.components[0].point(beta * a[2])
    by_second = 0.0
    if len(state.components) == 2:
        shared = state.correlation
        own = math.sqrt(1 - shared * shared)
        second, slope = state.components[1].point(beta * (shared * a[2] + own * a[3]))
        strength, by_first, by_second = strength + second, by_first + shared * slope, own * slope
    demand = (dead + live) / strength
    by_first, by_second = -demand * by_first, -demand * by_second
    norm = math.hypot(by_dead, by_live, by_first, by_second)
    return demand, (by_dead / norm, by_live / norm, by_first / norm, by_second / norm)


def _climb(state: LimitState, beta: float, a: Vector) -> DesignPoint:
    """Turn the direction towards the gradient until they agree.

    A full turn is the plain iteration, which oscillates with two components. The turn here has
    Barzilai and Borwein's length, halved until the demand improves.
    """
    demand, g = _gradient(state, beta, a)
    step = 1.0
    for _ in range(MOST_STEPS):
        r0, r1, r2, r3 = g[0] - a[0], g[1] - a[1], g[2] - a[2], g[3] - a[3]
        size = r0 * r0 + r1 * r1 + r2 * r2 + r3 * r3
        if size < TOLERANCE**2:
            return DesignPoint(demand, g)
        b0, b1, b2, b3 = a[0] + step * r0, a[1] + step * r1, a[2] + step * r2, a[3] + step * r3
        norm = math.hypot(b0, b1, b2, b3)
        b = (b0 / norm, b1 / norm, b2 / norm, b3 / norm)
        reached, h = _gradient(state, beta, b)
        if (reached - demand) * beta < -1e-14 * abs(demand * beta):
            step /= 2
            continue
        left = (h[0] - b[0]) * r0 + (h[1] - b[1]) * r1 + (h[2] - b[2]) * r2 + (h[3] - b[3]) * r3
        step = min(step * size / (size - left), 10.0) if left < size else 1.0
        a, g, demand = b, h, reached
    raise CalculationError("FORM did not converge for these inputs. Use the method 'exact'.")
