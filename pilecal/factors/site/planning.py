"""Before any proof test: the chance of each outcome, and the φ that would follow."""

import math
from typing import Self

from pydantic import model_validator

from pilecal.bias.site import Evidence
from pilecal.core.calculation import Outcome
from pilecal.core.errors import InputError
from pilecal.core.notices import Code
from pilecal.core.schema import field, number
from pilecal.factors.requests import Targeted
from pilecal.factors.site import doubts
from pilecal.factors.site.request import SiteRequest
from pilecal.factors.site.updating import DATABASE, single_pile_beta
from pilecal.factors.solve import TargetResult, above_one


class ProofTestsRequest(Targeted, SiteRequest):
    """Sweep `count` and `load_multiple` for a chart of programmes. Any `tests` are those done
    already."""

    count: int = number("How many piles will be proof-tested.", 1, 30)
    load_multiple: float = number("The proof load over the unfactored design load.", 0.5, 6)
    design_phi: float = number("The φ that the piles are designed with.", 0.01, 2)

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if len(self.targets) > 1:
            name = "target_beta" if self.target_beta else "target_pf"
            raise InputError("A plan has one target. Sweep it to see several.", f"/{name}")
        return self

    @property
    def proof_bias(self) -> float:
        """c = k (ρ + 1) φ₀/F: the proof load over the predicted resistance."""
        return self.load_multiple * self.loads.nominal * self.design_phi / self.loads.factored

    def evidence_with(self, failures: int) -> Evidence:
        done, level = self.evidence, (math.log(self.proof_bias),)
        return done._replace(
            held=done.held + level * (self.count - failures),
            failed_below=done.failed_below + level * failures,
        )

    def result_count(self) -> int:
        return self.count + 1

    def seconds(self) -> float:
        return self.seconds_for(self.size(), self.evidence.proofs.total() + self.count)


class ProofOutcome(TargetResult):
    failures: int = field("How many of the piles fail their proof test.")
    probability: float = field("The chance of that.")
    phi: float = field("The φ that would follow, if the failure loads go unrecorded.")
    confirms_design: bool = field("Whether that φ reaches design_phi.")
    phi_prior: float = field("φ without the planned tests.")
    phi_by_variability: dict[str, float] | None = field(
        "If all pass: φ if within_cov were known to be low, medium or high.", None
    )
    beta_single_pile: float | None = field("With a group: β of one of its piles, at this φ.", None)


def proof_tests(request: ProofTestsRequest) -> Outcome:
    (target,), (before, so_far) = request.targets, request.after(request.evidence)
    phi_prior = request.phi_for(before, target.beta)
    all_pass = request.evidence_with(0)
    classes = request.by_class(all_pass)
    by_class = {name: request.phi_for(nodes, target.beta) for name, nodes in classes.items()}
    results = []
    for failures in range(request.count + 1):
        after, likelihood = request.after(request.evidence_with(failures))
        phi = request.phi_for(after, target.beta)
        chance = math.comb(request.count, failures) * math.exp(likelihood - so_far)
        results.append(
            ProofOutcome(
                target_beta=target.beta,
                target_pf=target.pf,
                failures=failures,
                probability=min(chance, 1),
                phi=phi,
                confirms_design=phi >= request.design_phi,
                phi_prior=phi_prior,
                phi_by_variability=by_class if by_class and not failures else None,
                beta_single_pile=single_pile_beta(request, after, phi),
            )
        )
    best = results[0]
    medians = (math.exp(nodes.quantile(0.5)) for nodes in (request.prior, before))
    warnings = doubts.of_tests(request, *medians) + above_one("φ", best.phi, target)
    if best.probability < 0.5:
        message = (
            f"All the piles pass with a chance of only {best.probability:.0%}. Do not count on "
            "that outcome's φ. Lower design_phi, or test to failure, which always informs."
        )
        warnings.append(Code.UNLIKELY_TO_PASS.notice(message))
    if not best.confirms_design:
        message = (
            f"Even if all pass, φ is {best.phi:.2f}, under the design's {request.design_phi:g}. "
            "Raise the proof load, test more piles, or lower design_phi."
        )
        warnings.append(Code.BELOW_TARGET.notice(message))
    if all_pass.rests_on_proofs and best.phi > phi_prior:
        warnings += doubts.of_proof_tests("φ after all pass", by_class)
    warnings += doubts.of_single_pile(best.beta_single_pile)
    return Outcome(results, warnings + doubts.assumptions(request, planned=True))


EXAMPLE = DATABASE | {"target_beta": 3, "count": 3, "load_multiple": 2, "design_phi": 0.5}
