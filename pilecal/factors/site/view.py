"""The views of a site's φ and β, and the parts that a plan's view shares."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pilecal import catalogue
from pilecal.core.plot import GREY, Plot
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import factor, figures, fixed, in_words, probability, short
from pilecal.factors import bias_view
from pilecal.factors import shared_view as shared
from pilecal.factors.site.request import CLASSES, SiteRequest
from pilecal.factors.site.updating import (
    SiteBias,
    SiteFactor,
    SiteFactorRequest,
    SiteReliability,
    SiteReliabilityRequest,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

OUTCOMES = {
    "failed": ("failed", "x"),
    "held": ("held", ">"),
    "failed_below": ("failed below the load", "<"),
    "dynamic": ("dynamic", "o"),
}
MODEL = Paragraph(
    "A pile's ln λ is its site's mean plus its own scatter, N(0, s²). The database's variance, "
    "less s², is that of the site's mean before testing. The tests update both by Bayes's "
    "rule, and p_f = Σ w E Φ((ln Q − ln R − m)/√(t² + s²)) sums over what is then known, by "
    "quadrature. Tests narrow the site's mean, but an untested pile keeps its scatter."
)
GROUP = Paragraph(
    "A group fails when η times the summed capacity of its piles is under the summed load, or, if "
    "they are brittle, with its weakest pile. The piles share the site's mean, which does not "
    "average out however many they are."
)


def of_site(
    request: SiteRequest,
    conclusion: str,
    table: Table,
    tables: list[Table],
    plots: dict[str, Plot],
    basis: dict[str, str],
) -> View:
    bias, appendix = request.bias, []
    if request.tests:
        appendix.append(_tests_table(request))
    if bias.fitted:
        appendix.append(bias_view.tests_table("The database", bias.fitted))
    method = [shared.LIMIT_STATE, MODEL, *([GROUP] if request.group else [])]
    lines = _assumed(request) | basis | shared.loads_basis(request.loads)
    return View(conclusion, table, lines, tables, plots, method, appendix)


def _assumed(request: SiteRequest) -> dict[str, str]:
    lines = {"Database": bias_view.described(request.bias)}
    if request.bias.origin:
        lines["Database's file"] = request.bias.origin.described()
    lines |= bias_view.left_out_basis({"database": request.bias})
    if request.clusters_are_sites:
        how = "estimated from the database, whose clusters are taken to be sites"
    elif request.within_dof == "known":
        how = "assumed, and taken as known"
    else:
        how = f"assumed, and as uncertain as if it had {request.within_dof:g} degrees of freedom"
    lines["Within the site"] = f"V {fixed(request.used_within_cov)}, {how}."
    counts = Counter(test.outcome for test in request.tests)
    done = in_words([f"{count} {OUTCOMES[outcome][0]}" for outcome, count in counts.items()])
    lines["Site tests"] = f"{done}." if done else "None yet."
    if (error := request.dynamic) and counts["dynamic"]:
        lines["Dynamic tests"] = (
            f"Static over dynamic capacity has bias {error.bias:g} and V {error.cov:g}, with "
            f"{error.shared:.0%} of its variance common to the site."
        )
    if group := request.group:
        lines["Group"] = (
            f"{group.piles} like, {'brittle' if group.brittle else 'ductile'} piles under a rigid "
            f"cap, with efficiency {group.efficiency:g} and correlation {group.correlation:g}."
        )
    return lines


def _tests_table(request: SiteRequest) -> Table:
    columns = {
        "Test": lambda pair: short(pair[1].name or pair[0]),
        "Load (kN)": lambda pair: figures(pair[1].load_kn, 4),
        "Predicted (kN)": lambda pair: figures(pair[1].predicted_kn, 4),
        "Ratio": lambda pair: fixed(pair[1].bias),
        "Outcome": lambda pair: OUTCOMES[pair[1].outcome][0],
    }
    return Table.of("The site's tests", list(enumerate(request.tests, 1)), columns)


def by_variability(name: str, values: dict[str, float] | None) -> list[Table]:
    if not values:
        return []
    columns = {
        "Variability": lambda kind: kind,
        "Within-site V": lambda kind: fixed(CLASSES[kind]),
        name: lambda kind: fixed(values[kind]),
    }
    note = "Piles that pass say almost nothing of the scatter, so choosing its class is up to you."
    return [Table.of("If the site's variability were known", list(values), columns, note)]


def code_factors(static_tests: int) -> list[Table]:
    """AASHTO's, for that many tests."""
    start = "4 or more static" if static_tests >= 4 else f"{static_tests} static"
    rows = [
        row
        for row in catalogue.rows("code-factors")
        if row["code"] == "AASHTO" and row["condition"].startswith(start)
    ]
    columns = {
        "Code": lambda row: f"{row['code']} {row['edition']}",
        "Case": lambda row: row["condition"],
        "φ on the measured capacity": lambda row: factor(row["phi"]),
    }
    note = (
        "These are not comparable with ours: they multiply the measured capacity and allow only "
        "for error in the site's mean, while ours multiplies the prediction and allows for an "
        "untested pile's own scatter too. They are as Kim quotes them, and at most 0.70 for shafts."
    )
    return [Table.of("A code's factors for tested piles", rows, columns, note)] if rows else []


def _subject(request: SiteRequest) -> str:
    return f"a group of {request.group.piles} piles" if request.group else "an untested pile"


def _bias_line(bias: SiteBias) -> dict[str, str]:
    return {"Median bias": f"{fixed(bias.prior_median)} before, and {fixed(bias.median)} after."}


def _bias_plot(request: SiteRequest) -> dict[str, Plot]:
    return {"site-bias": Plot("The bias of an untested pile", partial(_before_and_after, request))}


def factor_view(request: SiteFactorRequest, results: Sequence[SiteFactor]) -> View:
    columns = {
        "Target β": lambda r: figures(r.target_beta),
        "Database's φ": lambda r: factor(r.phi_prior),
        "Site's φ": lambda r: factor(r.phi),
        "β of one pile": lambda r: fixed(r.beta_single_pile),
    }
    found = shared.for_targets([f"φ = {factor(r.phi)}" for r in results], results)
    conclusion = f"On the predicted resistance of {_subject(request)} at this site, use {found}."
    strictest = max(results, key=lambda result: result.target_beta)
    at = f"at β = {figures(strictest.target_beta)}"
    if request.tests:
        conclusion += f" The database alone gives {factor(strictest.phi_prior)} {at}."
    tables = by_variability(f"φ {at}", strictest.phi_by_variability)
    tables += code_factors(sum(test.outcome != "dynamic" for test in request.tests))
    table = Table.of("Resistance factor", results, columns, answers=["Site's φ"])
    basis = _bias_line(strictest.site_bias)
    return of_site(request, conclusion, table, tables, _bias_plot(request), basis)


def reliability_view(request: SiteReliabilityRequest, results: Sequence[SiteReliability]) -> View:
    (found,) = results
    columns = {
        "Database's β": lambda r: fixed(r.beta_prior),
        "Site's β": lambda r: fixed(r.beta),
        "Failure probability": lambda r: probability(r.pf),
        "β of one pile": lambda r: fixed(r.beta_single_pile),
    }
    design = shared.designed_by(request.phi, request.factor_of_safety)
    conclusion = f"With {design}, {_subject(request)} at this site has β = {fixed(found.beta)}"
    if found.beta_single_pile is not None:
        conclusion += f", and each of its piles {fixed(found.beta_single_pile)}"
    conclusion += f". The database alone gives {fixed(found.beta_prior)}." if request.tests else "."
    table = Table.of("Reliability", results, columns, answers=["Site's β"])
    tables = by_variability("β", found.beta_by_variability)
    basis = _bias_line(found.site_bias)
    return of_site(request, conclusion, table, tables, _bias_plot(request), basis)


def _before_and_after(request: SiteRequest, axes: "Axes") -> None:
    curves = [(request.prior, "The database", GREY)]
    if request.tests:
        curves.append((request.after(request.evidence)[0], "After the site's tests", "C0"))
    ends = [math.exp(min(nodes.quantile(0.98), 4)) for nodes, _, _ in curves]
    biases = np.linspace(0, max(ends + [1.1 * test.bias for test in request.tests]), 160)[1:]
    for nodes, label, colour in curves:
        likely = nodes.above(1e-4 / len(nodes.w))
        density = [likely.density(math.log(bias)) / bias for bias in biases]
        axes.plot(biases, density, color=colour, label=label)
    for outcome, (words, marker) in OUTCOMES.items():
        if own := [test.bias for test in request.tests if test.outcome == outcome]:
            axes.plot(
                own, [0] * len(own), marker, color="C3", ms=7, clip_on=False, label=f"Test: {words}"
            )
    axes.set(xlabel="Measured over predicted resistance", ylabel="Probability density")
    axes.set(xlim=(0, biases[-1]), ylim=(0, None))
