"""What the random-field calculations answer."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtr

from pilecal.core.calculation import SweptResult
from pilecal.core.schema import Model, field
from pilecal.factors.solve import TargetResult
from pilecal.random_field.conditional import Conditional
from pilecal.random_field.simulation import PileSampler
from pilecal.random_field.site import Site
from pilecal.random_field.theory import Theory
from pilecal.reliability.estimates import TailCurve


class Point(Model):
    correlation_length_m: float = field("θ in m.")
    phi: float = field("The resistance factor.")
    pf: float = field("Its failure probability.")
    standard_error: float | None = field("Of whichever of phi and pf was simulated.", None)


class PileResult(SweptResult):
    correlation_length_m: float = field("θ in m: as given, or the worst case.")
    pile_length_m: float = field("The design's length in m, at the mean cohesion.")
    curve: list[Point] = field("p_f against φ at that θ, as far as it is resolved.")
    by_correlation_length: list[Point] | None = field("In the worst case, each θ tried.", None)


class RandomFieldFactor(PileResult, TargetResult):
    phi: float = field("The resistance factor φ.")
    standard_error: float | None = field("Of a simulated φ.", None)


class RandomFieldReliability(PileResult):
    beta: float = field("The reliability index.")
    pf: float = field("The failure probability, Φ(−β).")
    standard_error: float | None = field("Of a simulated pf.", None)


def shared_fields(site: Site, worst: Point, tried: list[Point]) -> dict[str, Any]:
    return {
        "correlation_length_m": worst.correlation_length_m,
        "pile_length_m": site.loads.factored / worst.phi * site.metres_per_unit,
        "standard_error": worst.standard_error,
        "by_correlation_length": tried if len(tried) > 1 else None,
    }


def direct_curve(
    theory: Theory, around: Point, conditional: Conditional | None = None
) -> list[Point]:
    """By the theory, or else by the conditional theory over the same range."""
    load, theta = theory.site.loads.factored, around.correlation_length_m
    ends = sorted([theory.median, math.log(load / around.phi)])
    x = np.linspace(ends[1] + 0.2, ends[0], 21)
    betas = conditional.beta(theta, x) if conditional else theory.beta(np.asarray(theta), x)
    pairs = zip((load / np.exp(x)).tolist(), ndtr(-betas).tolist(), strict=True)
    return [Point(correlation_length_m=theta, phi=phi, pf=pf) for phi, pf in pairs]


def simulated_curve(sampler: PileSampler, curve: TailCurve) -> list[Point]:
    factors = sampler.site.loads.factored / curve.stations
    rows = zip(factors.tolist(), curve.pf.tolist(), curve.error.tolist(), strict=True)
    return [
        Point(correlation_length_m=sampler.theta, phi=phi, pf=pf, standard_error=error)
        for phi, pf, error in rows
        if 0 < error < 0.25 * pf < 0.25
    ][::-1]
