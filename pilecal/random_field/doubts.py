"""The warnings of the random-field calculations."""

import math

from scipy.special import ndtr

from pilecal.core.notices import Code, Notice, notices_of
from pilecal.random_field.conditional import Conditional
from pilecal.random_field.las import known_errors
from pilecal.random_field.results import PileResult, RandomFieldFactor, RandomFieldReliability
from pilecal.random_field.simulation import PileSampler
from pilecal.random_field.site import WORST_CASE_M, Site

FIRST_ORDER = Code.FIRST_ORDER_THEORY.notice(
    "The theory is first-order, and on the unsafe side in the far tail. "
    "The method 'conditional' is closer to the simulations.",
)
TOLERATED = 0.97
"""The least φ by `conditional`, over the theory's, that passes without a caution."""
_NEAR = {
    "theory": "the theory can understate p_f a thousandfold, since it holds the pile's length "
    "fixed",
    "conditional": "the method 'conditional' can overstate φ, the more so in variable clay and at "
    "a small p_f",
}


def doubts(site: Site, found: PileResult, sampler: PileSampler | None = None) -> list[Notice]:
    notices, messages = [FIRST_ORDER] if site.method == "theory" else [], {}
    is_heavy = max(site.soil.cov, site.sounding.measurement_cov) > 0.5
    if found.pile_length_m > 100:
        messages[Code.LONG_PILE] = f"The pile is {found.pile_length_m:.0f} m long. Check the units."
    # A worst-case search passes through long θ at almost any site. Only the θ that governs counts.
    if not sampler and site.is_near(found.correlation_length_m):
        messages[Code.THEORY_NEAR_SOUNDING] = (
            "The sounding is within half a correlation length of the pile. There "
            f"{_NEAR[site.method]}. Use the method 'cholesky'."
        )
    if site.method == "conditional" and is_heavy:
        messages[Code.SKEWED_MEANS] = (
            "With a cov above 0.5, a mean of the cohesion is further from the lognormal that "
            "'conditional' takes it for. Check the answer with the method 'cholesky'."
        )
    if site.estimator == "importance" and is_heavy:
        messages[Code.HEAVY_TAILS] = (
            "With a cov above 0.5, a single extreme cell can govern. Importance sampling "
            "seldom meets it, and may understate p_f and its error. Compare several seeds."
        )
    if site.method != "theory" and found.pile_length_m < 5 * site.cell_m:
        messages[Code.COARSE_CELLS] = "The pile is under five cells long. Use a smaller cell_m."
    if sampler and site.method == "las":
        layout = sampler.layout
        notices = known_errors(layout.correlation, site.cell_m)
        if not math.isclose(layout.distance, site.sounding.distance_m, rel_tol=1e-6):
            messages[Code.DISTANCE_ROUNDED] = (
                f"LAS puts the sounding a whole number of cells away, at {layout.distance:g} m."
            )
    return notices + notices_of(messages)


def search_limit(found: PileResult, expected: float | None = None) -> list[Notice]:
    """Whether a worst-case search ended at a limit of its range.

    Noise can move a simulation's worst θ off the limit. So where the theory's worst θ, `expected`,
    is a limit, it is enough that the simulation cannot tell that limit from its own worst.
    """
    tried = {point.correlation_length_m: point for point in found.by_correlation_length or []}
    if len({(point.phi, point.pf) for point in tried.values()}) < 2:
        return []
    theta = found.correlation_length_m
    if expected in WORST_CASE_M and theta not in WORST_CASE_M:
        worst, end = tried[theta], tried[expected]
        gap = max(end.phi - worst.phi, worst.pf - end.pf)
        if gap <= 3 * math.hypot(worst.standard_error or 0, end.standard_error or 0):
            theta = expected
    if theta not in WORST_CASE_M:
        return []
    beyond = "shorter" if theta == WORST_CASE_M[0] else "longer"
    message = (
        f"The search for the worst case ended at its limit, θ = {theta:g} m, and a {beyond} θ may "
        "be worse. If the site could have one, give it as correlation_length_m, or sweep that."
    )
    return [Code.WORST_CASE_AT_LIMIT.notice(message)]


def unsafe_factor(check: Conditional, found: RandomFieldFactor) -> list[Notice]:
    phi = min(check.factors(found.target_beta).values())
    if phi >= TOLERATED * found.phi:
        return []
    message = (
        f"At β = {found.target_beta:.3g} the closer method 'conditional' gives φ = {phi:.3g}, "
        f"{1 - phi / found.phi:.1%} below the theory's {found.phi:.3g}. Do not use the theory's."
    )
    return [Code.THEORY_UNSAFE.notice(message)]


def unsafe_beta(
    check: Conditional, found: RandomFieldReliability, resistance: float
) -> list[Notice]:
    """By the same measure: even a φ 3% lower would not reach the theory's β."""
    if min(check.betas(resistance / TOLERATED).values()) >= found.beta:
        return []
    beta = min(check.betas(resistance).values())
    if beta >= found.beta:  # β can fall as a pile outgrows its sounding
        return []
    message = (
        f"The closer method 'conditional' gives β = {beta:.2f} and p_f = {ndtr(-beta):.2g}, where "
        f"the theory gives {found.beta:.2f} and {found.pf:.2g}. Do not use the theory's."
    )
    return [Code.THEORY_UNSAFE.notice(message)]
