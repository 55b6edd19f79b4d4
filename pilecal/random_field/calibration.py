"""φ for a target and p_f for a design, for a pile in random clay."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from pilecal.core.calculation import Outcome, Simulation
from pilecal.core.numerics import Array
from pilecal.factors.requests import Designed, Target, Targeted
from pilecal.factors.solve import above_one, beyond_range
from pilecal.random_field.conditional import Conditional
from pilecal.random_field.doubts import doubts, search_limit, unsafe_beta, unsafe_factor
from pilecal.random_field.results import (
    Point,
    RandomFieldFactor,
    RandomFieldReliability,
    direct_curve,
    shared_fields,
    simulated_curve,
)
from pilecal.random_field.simulation import PileSampler
from pilecal.random_field.site import WORST_CASE_M, Site
from pilecal.random_field.theory import Theory
from pilecal.reliability.estimates import TailCurve, require_failures
from pilecal.reliability.limit_state import MOST_BETA

STATIONS = 72
RESULT_SIZE = 5


class RandomFieldFactorRequest(Targeted, Site):
    def size(self) -> int:
        return RESULT_SIZE * super().size()


class RandomFieldReliabilityRequest(Designed, Site):
    def size(self) -> int:
        return RESULT_SIZE


def _thetas(site: Site, governing: float) -> Array:
    """The site's θ. In the worst case: the whole range, and finely around the theory's worst."""
    if site.soil.correlation_length_m != "worst_case":
        return np.array([governing])
    fine = (governing * 1.35 ** np.arange(-2, 3)).clip(*WORST_CASE_M)
    coarse = np.geomspace(*WORST_CASE_M, 13)
    return np.union1d(fine, coarse[(coarse < fine[0] / 1.2) | (coarse > fine[-1] * 1.2)])


def _stations(theory: Theory, least: float, most: float) -> Array:
    """From p_f near ½ to past these values of ln R, with room for what the theory leaves out."""
    room = 0.1 + theory.site.cohesion.sigma**2 / 2
    return np.exp(np.linspace(min(least, theory.median) - room, most + room, STATIONS))


def _simulation(
    samplers: list[PileSampler], conclude: Callable[[list[TailCurve]], Outcome]
) -> Simulation:
    def from_sums(sums: Sequence[Array]) -> Outcome:
        return conclude([one.curve(own) for one, own in zip(samplers, sums, strict=True)])

    return Simulation(samplers, samplers[0].site.seed or 0, from_sums)


def _factor(
    site: Site, target: Target, tried: list[Point], curve: list[Point]
) -> RandomFieldFactor:
    worst = min(tried, key=lambda point: point.phi)
    return RandomFieldFactor(
        target_beta=target.beta,
        target_pf=target.pf,
        phi=worst.phi,
        curve=curve,
        **shared_fields(site, worst, tried),
    )


def _factor_by_theory(theory: Theory, target: Target) -> RandomFieldFactor:
    governing = theory.governing(lambda theta: theory.log_resistance(theta, target.beta))
    thetas = _thetas(theory.site, governing)
    factors = theory.site.loads.factored / np.exp(theory.log_resistance(thetas, target.beta))
    pairs = zip(thetas.tolist(), factors.tolist(), strict=True)
    tried = [Point(correlation_length_m=theta, phi=phi, pf=target.pf) for theta, phi in pairs]
    return _factor(theory.site, target, tried, direct_curve(theory, tried[factors.argmin()]))


def _factor_by_conditional(
    theory: Theory, conditional: Conditional, target: Target
) -> RandomFieldFactor:
    pairs = conditional.factors(target.beta).items()
    tried = [Point(correlation_length_m=theta, phi=phi, pf=target.pf) for theta, phi in pairs]
    worst = min(tried, key=lambda point: point.phi)
    return _factor(theory.site, target, tried, direct_curve(theory, worst, conditional))


def _direct_factors(site: RandomFieldFactorRequest) -> Outcome:
    theory, conditional = Theory(site), Conditional(site)
    results, warnings = [], []
    for target in site.targets:
        if site.method == "conditional":
            found = _factor_by_conditional(theory, conditional, target)
        else:
            found = _factor_by_theory(theory, target)
            warnings += unsafe_factor(conditional, found)
        results.append(found)
        warnings += doubts(site, found) + search_limit(found) + above_one("φ", found.phi, target)
    return Outcome(results, warnings)


def random_field_factor(site: RandomFieldFactorRequest) -> Outcome | Simulation:
    if site.samples is None:
        return _direct_factors(site)
    theory, load, targets = Theory(site), site.loads.factored, site.targets
    samples, rarest = site.samples, max(targets)
    if site.estimator == "count":
        require_failures(samples, rarest.pf)
    governing = theory.governing(lambda theta: theory.log_resistance(theta, rarest.beta))
    thetas = _thetas(site, governing)
    aims = np.column_stack([theory.log_resistance(thetas, target.beta) for target in targets])
    ends = theory.log_resistance(thetas, 1.25 * rarest.beta + 0.75)
    ends = np.maximum(ends, [theory.ample(theta, rarest.beta) for theta in thetas])
    ends += _heavier_loads(theory, rarest)
    betas = [target.beta for target in targets]
    samplers = [
        PileSampler(
            site, float(theta), _stations(theory, own.min(), end), np.exp(own).tolist(), betas
        )
        for theta, own, end in zip(thetas, aims, ends, strict=True)
    ]

    def conclude(curves: list[TailCurve]) -> Outcome:
        results, warnings = [], []
        for target in targets:
            estimates = [curve.crossing(target.pf) for curve in curves]
            tried = [
                Point(
                    correlation_length_m=sampler.theta,
                    phi=load / e.value,
                    pf=target.pf,
                    standard_error=load * e.standard_error / e.value**2,
                )
                for sampler, e in zip(samplers, estimates, strict=True)
            ]
            at = int(np.argmax([e.value for e in estimates]))
            result = _factor(site, target, tried, simulated_curve(samplers[at], curves[at]))
            results.append(result)
            warnings += estimates[at].warnings(samples) + doubts(site, result, samplers[at])
            warnings += search_limit(result, governing) + above_one("φ", result.phi, target)
        return Outcome(results, warnings)

    return _simulation(samplers, conclude)


def _heavier_loads(theory: Theory, target: Target) -> float:
    """How far, in ln Q, the loads' own tails can reach beyond the theory's one lognormal."""
    z = target.beta + 0.5
    real = sum(load.point(z)[0] for load in theory.site.loads.variables())
    return max(math.log(real / theory.load.point(z)[0]), 0.0)


def _direct_reliability(
    theory: Theory, resistance: float, betas: dict[float, float], conditional: Conditional | None
) -> Outcome:
    """From β at each θ: the conditional theory's if that is given, or else the theory's."""
    site, phi = theory.site, theory.site.loads.factored / resistance
    tried = {t: Point(correlation_length_m=t, phi=phi, pf=ndtr(-b)) for t, b in betas.items()}
    theta, beta = min(betas.items(), key=lambda pair: pair[1])
    found = RandomFieldReliability(
        beta=beta,
        pf=tried[theta].pf,
        curve=direct_curve(theory, tried[theta], conditional),
        **shared_fields(site, tried[theta], list(tried.values())),
    )
    warnings = [] if conditional else unsafe_beta(Conditional(site), found, resistance)
    warnings += doubts(site, found) + search_limit(found) + beyond_range(beta)
    return Outcome([found], warnings)


def random_field_reliability(site: RandomFieldReliabilityRequest) -> Outcome | Simulation:
    theory = Theory(site)
    resistance = site.loads.resistance(site.phi, site.factor_of_safety)
    if site.method == "conditional":
        conditional = Conditional(site)
        return _direct_reliability(theory, resistance, conditional.betas(resistance), conditional)
    phi, x = site.loads.factored / resistance, math.log(resistance)
    governing = theory.governing(lambda theta: -theory.beta(theta, np.asarray(x)))
    thetas = _thetas(site, governing)
    betas = theory.beta(thetas, np.asarray(x)).clip(-MOST_BETA, MOST_BETA)
    if site.samples is None:
        by_theta = dict(zip(thetas.tolist(), betas.tolist(), strict=True))
        return _direct_reliability(theory, resistance, by_theta, None)
    samples = site.samples
    # Beside the sounding, the theory's p_f can be too low by orders of magnitude.
    if site.estimator == "count" and not site.is_beside(thetas.max()):
        require_failures(samples, float(ndtr(-betas.min())))
    stations = _stations(theory, x, x)
    own = int(np.abs(np.log(stations) - x).argmin())
    stations[own] = resistance
    samplers = [PileSampler(site, theta, stations, [resistance]) for theta in thetas.tolist()]

    def conclude(curves: list[TailCurve]) -> Outcome:
        tried = [
            Point(correlation_length_m=s.theta, phi=phi, pf=c.pf[own], standard_error=c.error[own])
            for s, c in zip(samplers, curves, strict=True)
        ]
        at = int(np.argmax([point.pf for point in tried]))
        estimate = curves[at].probability(own)
        found = RandomFieldReliability(
            beta=-float(ndtri(estimate.value)),
            pf=estimate.value,
            curve=simulated_curve(samplers[at], curves[at]),
            **shared_fields(site, tried[at], tried),
        )
        warnings = estimate.warnings(samples) + doubts(site, found, samplers[at])
        return Outcome([found], warnings + search_limit(found, governing))

    return _simulation(samplers, conclude)


_EXAMPLE = {
    "soil": {"mean_cohesion_kpa": 50, "cov": 0.3, "correlation_length_m": "worst_case"},
    "pile": {"perimeter_m": 1.6, "adhesion": 1.0},
    "sounding": {"distance_m": 4.5, "depth_m": 3.0},
    "loads": {"preset": "nbcc"},
    "mean_load_kn": 80,
    "method": "conditional",
}
FACTOR_EXAMPLE = _EXAMPLE | {"target_pf": 0.001}
RELIABILITY_EXAMPLE = _EXAMPLE | {"phi": 0.6}
