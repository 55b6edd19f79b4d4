"""The equations of one table side by side, the most efficient first."""

from collections.abc import Sequence
from typing import NamedTuple

from pilecal.core.cases import Case, side_by_side
from pilecal.core.view import View
from pilecal.core.wording import factor, figures, in_words
from pilecal.datasets.summary import TIE
from pilecal.factors import single_view
from pilecal.factors import uncertainty_view as uncertain
from pilecal.factors.single import SingleFactor, SingleFactorRequest


class Calibrated(NamedTuple):
    equation: str
    group: str | None
    request: SingleFactorRequest
    results: Sequence[SingleFactor]

    @property
    def strictest(self) -> SingleFactor:
        return max(self.results, key=lambda result: result.target_beta)


def view(ranked: Sequence[Calibrated], group_by: str | None) -> View:
    cases = []
    for one in ranked:
        lead = {"Equation": one.equation}
        if group_by:
            lead = {SingleFactorRequest.heading(group_by, {}): one.group or "(blank)"} | lead
        cases.append(Case(lead, single_view.factor(one.request, one.results)))
    if len(cases) == 1:
        return side_by_side(cases[0].view.conclusion, cases)
    groups = list(dict.fromkeys(one.group for one in ranked))
    order = sorted(range(len(cases)), key=lambda at: groups.index(ranked[at].group))
    best = [_best([one for one in ranked if one.group == group]) for group in groups[:6]]
    more = f" The table has {len(groups) - 6} more groups." if len(groups) > 6 else ""
    first = ranked[0].strictest
    conclusion = f"At β = {figures(first.target_beta)}, {'; '.join(best)}.{more} "
    if len(groups) == 1:
        conclusion += (
            f"Codes would calibrate {factor(first.phi)}. {uncertain.why_they_differ(first)}"
        )
    else:
        conclusion += "Unlike the φ that codes calibrate, these allow for how few the tests are."
    return side_by_side(conclusion, [cases[at] for at in order])


def _best(ranked: Sequence[Calibrated]) -> str:
    """Of one group."""
    top = max(one.strictest.efficiency for one in ranked)
    tied = [one for one in ranked if TIE * one.strictest.efficiency >= top]
    place = "" if tied[0].group is None else f"in {tied[0].group or '(blank)'}, "
    names, design = [one.equation for one in tied], tied[0].strictest.phi_predictive or 0.0
    advice = f"design with the predictive φ = {factor(design)}"
    if design < uncertain.LEAST_USABLE:
        advice = "the tests are too few to design from"
    if len(ranked) == 1:
        return f"{place}{advice}"
    if len(tied) == 1:
        return f"{place}{names[0]} is the most efficient equation: {advice}"
    who = "all the equations" if len(tied) == len(ranked) else in_words(names)
    return f"{place}{who} tie as the most efficient. By {names[0]}, {advice}"
