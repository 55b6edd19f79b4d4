"""The failure probability of an untested pile, given what is known of its site.

p_f = Σ w E_Q Φ((ln Q − ln R − m)/√(t² + s²)), over the nodes and the quadrature of the load Q.
"""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from pilecal.bias.nodes import Nodes
from pilecal.core.numerics import solve_increasing
from pilecal.reliability import exact
from pilecal.reliability.limit_state import MOST_BETA
from pilecal.reliability.log_sums import LogSum, Normals
from pilecal.reliability.variables import Lognormal, Variable

Loads = tuple[Variable, Variable]
_BLOCK = 8192
"""Nodes at a time, which bounds the memory."""


def _load(loads: Loads, nodes: Nodes) -> Normals:
    """ln Q, finely enough for the narrowest node that has any weight."""
    likely = nodes.above(1e-4 * nodes.w.max())
    blur = max(float(np.hypot(likely.t, likely.s).min()), 0.005)
    dead, live = loads
    if isinstance(dead, Lognormal) and isinstance(live, Lognormal):
        return LogSum.of(dead, live).normals(blur)
    table = exact.total_load(dead, live)
    parts = min(math.ceil(np.median(np.diff(table.breaks)) / (2 * blur)), 8)
    steps = np.arange(len(table.breaks))
    breaks = np.interp(np.arange(parts * steps[-1] + 1) / parts, steps, table.breaks)
    return Normals(*table.rule(breaks), 1e-6)


def _beta(nodes: Nodes, load: Normals, log_resistance: float) -> float:
    spread, failing = np.sqrt(nodes.t**2 + nodes.s**2 + load.sigma**2), 0.0
    for start in range(0, len(spread), _BLOCK):
        own = slice(start, start + _BLOCK)
        scores = np.subtract.outer(load.means - log_resistance, nodes.m[own]) / spread[own]
        failing += float(load.weights @ ndtr(scores) @ nodes.w[own])
    return -float(ndtri(min(max(failing, 1e-300), 1 - 1e-16)))


def beta(nodes: Nodes, loads: Loads, resistance: float) -> float:
    nodes = nodes.above(1e-24)
    return min(_beta(nodes, _load(loads, nodes), math.log(resistance)), MOST_BETA)


def log_resistance(nodes: Nodes, loads: Loads, target: float) -> float:
    """The ln R that reaches β. What is dropped could not move p_f by a part in 10,000."""
    negligible = 1e-4 * float(ndtr(-target))
    nodes = nodes.above(negligible / len(nodes.w))
    means, weights, own = _load(loads, nodes)
    kept = weights > negligible / len(weights)
    load = Normals(means[kept], weights[kept], own)

    # Taking the load as one normal gives a close guess for a small part of the work.
    mean = float(np.average(load.means, weights=load.weights))
    deviation = math.sqrt(np.average((load.means - mean) ** 2, weights=load.weights) + own**2)
    rough = Normals(np.array([mean]), np.ones(1), deviation)
    at = nodes.w.argmax()
    spread = math.hypot(deviation, nodes.t[at], nodes.s[at])
    guess = mean - float(nodes.m[at]) + target * spread
    guess = solve_increasing(lambda x: _beta(nodes, rough, x) - target, guess, 1 / spread, 1e-3)
    rise = _beta(nodes, rough, guess + 0.01) - _beta(nodes, rough, guess)
    slope = max(rise / 0.01, 1e-6)
    return solve_increasing(lambda x: _beta(nodes, load, x) - target, guess, slope, 1e-6)
