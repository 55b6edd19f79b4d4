"""Reasons to doubt a site's factor. It may be twice the database's, so none is left unsaid."""

import math

import numpy as np
from scipy.special import chdtri

from pilecal.core.notices import Code, Notice, notices_of
from pilecal.core.schema import listing
from pilecal.core.wording import in_words
from pilecal.factors.site.request import SiteRequest, SiteTest
from pilecal.reliability.variables import Lognormal

MOST_SHIFT, LEAST_SHARED = 2, 0.25
GROUP_TARGET, LEAST_SINGLE_BETA = 2.33, 2


def of_tests(request: SiteRequest, median_before: float, median_after: float) -> list[Notice]:
    bias, found = request.bias, {}
    if abs(math.log(median_after / median_before)) > MOST_SHIFT * _prior_deviation(request):
        found[Code.UNUSUAL_SITE] = (
            f"The tests move the median bias from {median_before:.2f} to {median_after:.2f}, which "
            "the database makes unlikely. Check the units, and that the piles, the prediction "
            "method and the failure criterion are those of the database."
        )
    if len(logs := request.evidence.failed) > 1:
        squares, assumed = len(logs) * np.var(logs), Lognormal(1, request.used_within_cov)
        if squares > chdtri(len(logs) - 1, 0.05) * assumed.sigma**2:
            seen = math.sqrt(math.expm1(squares / (len(logs) - 1)))
            found[Code.SITE_SCATTER] = (
                f"The tests to failure have a V of {seen:.2f}, too much for a within-site V of "
                f"{assumed.cov:.2f}. Raise within_cov, or split the site."
            )
    numbered = enumerate(request.tests, 1)
    if twice := [x.name or f"test {at}" for at, x in numbered if _is_in_database(request, x)]:
        found[Code.TEST_IN_DATABASE] = (
            f"These seem to be in the database too, and would count twice: {listing(twice)}. "
            "If so, leave this site out of the database."
        )
    error = request.dynamic
    if error and error.shared < LEAST_SHARED and len(request.evidence.dynamic) > 1:
        found[Code.INDEPENDENT_DYNAMIC_ERRORS] = (
            f"With shared = {error.shared:g}, the errors of dynamic tests all but cancel. One "
            "crew, hammer and soil make errors that do not. Try the default of 0.5."
        )
    return bias.file_warnings + bias.warnings + bias.cluster_warnings + notices_of(found)


def _prior_deviation(request: SiteRequest) -> float:
    """The median one: with few tests in the database, the mean is infinite."""
    w, _, t, _ = request.prior
    order = t.argsort()
    return float(t[order[w[order].cumsum().searchsorted(0.5)]])


def _is_in_database(request: SiteRequest, test: SiteTest) -> bool:
    if request.bias.fitted is None:
        return False
    known = request.bias.fitted.tests
    same = np.abs(np.array(known.values) / test.bias - 1) < 1e-4
    if known.predicted and known.unit in (None, "kN"):
        same &= np.abs(np.array(known.predicted) / test.predicted_kn - 1) < 1e-3
    elif test.outcome != "failed":  # round proof loads meet rounded biases by chance
        same &= np.array(known.censored)
    return bool(same.any())


def of_proof_tests(name: str, by_class: dict[str, float] | None) -> list[Notice]:
    message = "No test measured a failure load, so the gain rests on the assumed within-site V."
    if by_class:
        values = in_words([f"{value:.2f} for a {kind} one" for kind, value in by_class.items()])
        message += f" Were that known, {name} is {values}."
    return [Code.RESTS_ON_PROOF_TESTS.notice(message)]


def of_target(request: SiteRequest, beta: float, target: float | None) -> list[Notice]:
    target = target or (GROUP_TARGET if request.group else None)
    if target is None or beta >= target - 0.005:
        return []
    whose = "The group's β" if request.group else "β"
    return [Code.BELOW_TARGET.notice(f"{whose} is {beta:.2f}, under the target of {target:g}.")]


def of_single_pile(beta: float | None) -> list[Notice]:
    if beta is None or beta >= LEAST_SINGLE_BETA:
        return []
    message = (
        f"A single pile has β = {beta:.2f}, so the design relies on the cap to share out the load "
        "of a pile that yields."
    )
    return [Code.WEAK_SINGLE_PILE.notice(message)]


def assumptions(request: SiteRequest, planned: bool = False) -> list[Notice]:
    found = {}
    if request.tests or planned:
        found[Code.SITE_ASSUMPTIONS] = (
            "The tests must be of piles like those to be built, chosen before anything was known "
            "of how they would do, and with every failure reported."
        )
    if group := request.group:
        sharing = "A ductile pile keeps its load as it yields. If yours do not, set group.brittle."
        found[Code.GROUP_ASSUMPTIONS] = (
            "Block failure, eccentric load, softening and the cap's own bearing are left out. "
            + ("The weakest pile governs." if group.brittle else sharing)
        )
    return notices_of(found)
