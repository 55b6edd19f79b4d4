"""A site's φ for a target, and its β for a design."""

import math
from typing import Any

from scipy.special import ndtr

from pilecal.bias.nodes import Nodes
from pilecal.core.calculation import Outcome, SweptResult
from pilecal.core.schema import Model, field, number
from pilecal.factors.requests import Designed, Targeted
from pilecal.factors.site import doubts
from pilecal.factors.site.request import SiteRequest
from pilecal.factors.solve import TargetResult, above_one, beyond_range


class SiteFactorRequest(Targeted, SiteRequest):
    """φ for the untested piles of a site. It multiplies their predicted resistance."""

    def seconds(self) -> float:
        return self.seconds_for(self.size(), self.evidence.proofs.total())


class SiteReliabilityRequest(Designed, SiteRequest):
    """β of the untested piles of a site, or of a group of them."""

    target_beta: float | None = number(
        "Warn if β is under this. A group's is 2.33 by default.", 0.5, 6, None
    )

    def seconds(self) -> float:
        return self.seconds_for(1, self.evidence.proofs.total())


class SiteBias(Model):
    """The bias of an untested pile."""

    prior_median: float = field("Its median by the database alone.")
    median: float = field("Its median after the site's tests.")
    within_cov: float = field("The V from pile to pile that was assumed before the tests.")


class SiteFactor(TargetResult):
    phi: float = field("φ on the prediction of an untested pile, after the site's tests.")
    phi_prior: float = field("φ by the database alone, in the same model.")
    site_bias: SiteBias = field("What the tests did to the bias.")
    phi_by_variability: dict[str, float] | None = field(
        "With proof tests alone: φ if within_cov were known to be low, medium or high.", None
    )
    beta_single_pile: float | None = field("With a group: β of one of its piles, at this φ.", None)


class SiteReliability(SweptResult):
    beta: float = field("β of an untested pile, or of the group, after the site's tests.")
    pf: float = field("Its failure probability.")
    beta_prior: float = field("β by the database alone, in the same model.")
    site_bias: SiteBias = field("What the tests did to the bias.")
    beta_by_variability: dict[str, float] | None = field(
        "With proof tests alone: β if within_cov were known to be low, medium or high.", None
    )
    beta_single_pile: float | None = field("With a group: β of one of its piles.", None)


def _site_bias(request: SiteRequest, after: Nodes) -> SiteBias:
    before, now = (math.exp(nodes.quantile(0.5)) for nodes in (request.prior, after))
    return SiteBias(prior_median=before, median=now, within_cov=request.used_within_cov)


def single_pile_beta(request: SiteRequest, nodes: Nodes, phi: float) -> float | None:
    if request.group is None:
        return None
    return request.beta_of(nodes, request.loads.factored / max(phi, 1e-300))


def site_factor(request: SiteFactorRequest) -> Outcome:
    after, _ = request.after(request.evidence)
    bias, classes = _site_bias(request, after), request.by_class(request.evidence)
    results, warnings = [], doubts.of_tests(request, bias.prior_median, bias.median)
    for target in request.targets:
        phi = request.phi_for(after, target.beta)
        result = SiteFactor(
            target_beta=target.beta,
            target_pf=target.pf,
            phi=phi,
            phi_prior=request.phi_for(request.prior, target.beta) if request.tests else phi,
            site_bias=bias,
            phi_by_variability={k: request.phi_for(x, target.beta) for k, x in classes.items()}
            or None,
            beta_single_pile=single_pile_beta(request, after, phi),
        )
        results.append(result)
        warnings += above_one("φ", phi, target) + doubts.of_single_pile(result.beta_single_pile)
    strictest = max(results, key=lambda result: result.target_beta)
    if request.evidence.rests_on_proofs and strictest.phi > strictest.phi_prior:
        name = f"φ at β = {strictest.target_beta:.3g}"
        warnings += doubts.of_proof_tests(name, strictest.phi_by_variability)
    return Outcome(results, warnings + doubts.assumptions(request))


def site_reliability(request: SiteReliabilityRequest) -> Outcome:
    resistance = request.loads.resistance(request.phi, request.factor_of_safety)

    def beta(nodes: Nodes) -> float:
        return request.beta_of(request.foundation(nodes), resistance)

    after, _ = request.after(request.evidence)
    found, bias = beta(after), _site_bias(request, after)
    classes = request.by_class(request.evidence)
    result = SiteReliability(
        beta=found,
        pf=float(ndtr(-found)),
        beta_prior=beta(request.prior) if request.tests else found,
        site_bias=bias,
        beta_by_variability={name: beta(x) for name, x in classes.items()} or None,
        beta_single_pile=request.beta_of(after, resistance) if request.group else None,
    )
    warnings = doubts.of_tests(request, bias.prior_median, bias.median) + beyond_range(found)
    if request.evidence.rests_on_proofs and found > result.beta_prior:
        warnings += doubts.of_proof_tests("β", result.beta_by_variability)
    warnings += doubts.of_target(request, found, request.target_beta)
    warnings += doubts.of_single_pile(result.beta_single_pile)
    return Outcome([result], warnings + doubts.assumptions(request))


DATABASE: dict[str, Any] = {
    "resistance": {"bias": 1, "cov": 0.45},
    "within_cov": 0.2,
    "loads": {"preset": "aashto-2010", "dead_to_live": 1.72},
}
_TESTS = [
    {"name": "TP1", "load_kn": 2700, "predicted_kn": 3000, "outcome": "failed"},
    {"name": "TP2", "load_kn": 3300, "predicted_kn": 3000, "outcome": "failed"},
    {"name": "TP3", "load_kn": 3100, "predicted_kn": 2800, "outcome": "held"},
]
FACTOR_EXAMPLE = DATABASE | {"tests": _TESTS, "target_beta": [2.33, 3]}
RELIABILITY_EXAMPLE = DATABASE | {"tests": _TESTS, "phi": 0.65, "group": {"piles": 5}}
