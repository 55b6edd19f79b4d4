"""What the random-field calculations answer, and their warnings."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtr

from pilecal.core.calculation import SweptResult
from pilecal.core.notices import Code, Notice, notices_of
from pilecal.core.schema import Model, field
from pilecal.factors.solve import TargetResult
from pilecal.random_field.las import known_errors
from pilecal.random_field.simulation import PileSampler
from pilecal.random_field.site import Site
from pilecal.random_field.theory import Theory
from pilecal.reliability.estimates import TailCurve

FIRST_ORDER = Code.FIRST_ORDER_THEORY.notice(
    "The theory is first-order, and on the unsafe side in the far tail. "
    "Check its answer with the method 'cholesky'.",
)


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


def theory_curve(theory: Theory, around: Point) -> list[Point]:
    load, theta = theory.site.loads.factored, around.correlation_length_m
    ends = sorted([theory.median, math.log(load / around.phi)])
    x = np.linspace(ends[1] + 0.2, ends[0], 21)
    pairs = zip(
        (load / np.exp(x)).tolist(), ndtr(-theory.beta(np.asarray(theta), x)).tolist(), strict=True
    )
    return [Point(correlation_length_m=theta, phi=phi, pf=pf) for phi, pf in pairs]


def simulated_curve(sampler: PileSampler, curve: TailCurve) -> list[Point]:
    factors = sampler.site.loads.factored / curve.stations
    rows = zip(factors.tolist(), curve.pf.tolist(), curve.error.tolist(), strict=True)
    return [
        Point(correlation_length_m=sampler.theta, phi=phi, pf=pf, standard_error=error)
        for phi, pf, error in rows
        if 0 < error < 0.25 * pf < 0.25
    ][::-1]


def doubts(site: Site, found: PileResult, sampler: PileSampler | None = None) -> list[Notice]:
    notices, messages = [FIRST_ORDER], {}
    if found.pile_length_m > 100:
        messages[Code.LONG_PILE] = f"The pile is {found.pile_length_m:.0f} m long. Check the units."
    if not sampler and site.is_beside(found.correlation_length_m):
        messages[Code.THEORY_NEAR_SOUNDING] = (
            "The sounding is within a quarter of a correlation length of the pile. There the "
            "theory can understate p_f a thousandfold, since it holds the pile's length fixed."
        )
    if sampler:
        layout = sampler.layout
        notices = known_errors(layout.correlation, site.cell_m) if site.method == "las" else []
        if (
            site.estimator == "importance"
            and max(site.soil.cov, site.sounding.measurement_cov) > 0.5
        ):
            messages[Code.HEAVY_TAILS] = (
                "With a cov above 0.5, a single extreme cell can govern. Importance sampling "
                "seldom meets it, and may understate p_f and its error. Compare several seeds."
            )
        if found.pile_length_m < 5 * site.cell_m:
            messages[Code.COARSE_CELLS] = "The pile is under five cells long. Use a smaller cell_m."
        if not math.isclose(layout.distance, site.sounding.distance_m, rel_tol=1e-6):
            messages[Code.DISTANCE_ROUNDED] = (
                f"LAS puts the sounding a whole number of cells away, at {layout.distance:g} m."
            )
    return notices + notices_of(messages)
