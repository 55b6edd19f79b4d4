"""The equations of one table side by side, the most efficient first."""

from collections.abc import Sequence
from typing import NamedTuple

from pilecal.core.cases import Case, side_by_side
from pilecal.core.view import View
from pilecal.core.wording import factor, figures, in_words
from pilecal.datasets.summary import TIE
from pilecal.factors import single_view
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
    conclusion = f"At β = {figures(ranked[0].strictest.target_beta)}, {'; '.join(best)}.{more}"
    return side_by_side(conclusion, [cases[at] for at in order])


def _best(ranked: Sequence[Calibrated]) -> str:
    """Of one group."""
    top = max(one.strictest.efficiency for one in ranked)
    tied = [one for one in ranked if TIE * one.strictest.efficiency >= top]
    place = "" if tied[0].group is None else f"in {tied[0].group or '(blank)'}, "
    if len(ranked) == 1:
        return f"{place}φ = {factor(tied[0].strictest.phi)}"
    if len(tied) == 1:
        return (
            f"{place}{tied[0].equation} is the most efficient equation, with φ = "
            f"{factor(tied[0].strictest.phi)}"
        )
    factors = in_words([f"{one.equation} (φ = {factor(one.strictest.phi)})" for one in tied])
    return f"{place}{factors} tie as the most efficient equations"
