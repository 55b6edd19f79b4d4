"""The views of a pile in random clay."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from pilecal.core import wording
from pilecal.core.plot import MOST_SERIES, Plot, logarithmic
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import error, figures, fixed, probability
from pilecal.factors import shared_view as shared
from pilecal.random_field.calibration import RandomFieldFactorRequest, RandomFieldReliabilityRequest
from pilecal.random_field.results import PileResult, RandomFieldFactor, RandomFieldReliability
from pilecal.random_field.site import Site

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CLAY = Paragraph(
    "The logarithm of cohesion is a Gaussian field with correlation exp(−2|t|/θ). The "
    "pile's length "
    "is designed from the average of a sounding. It fails if the load exceeds its adhesion over "
    "that length. F is the factored load and Q the real one, p the perimeter, and α the adhesion "
    "factor. c_D is the mean cohesion that the sounding reads, and c_H that along the pile.",
    ("naghibi_fenton",),
    ("Design: H = F/(φ p α c_D)", "Failure: p_f = P(Q > (F/φ) c_H/c_D) = Φ(−β)"),
)
METHODS = {
    "theory": "The method 'theory' is first-order: it takes the pile's length at the "
    "mean cohesion.",
    "conditional": "The method 'conditional' lets the pile's length follow the sounding. It takes "
    "the mean cohesions of the two as jointly lognormal, with their exact moments.",
    "cholesky": "The method 'cholesky' samples the pile's and the sounding's cells from their "
    "joint distribution.",
    "las": "The method 'las' samples the field by Local Average Subdivision (Fenton and Vanmarcke "
    "1990).",
}
_Marked = tuple[PileResult, float, float]
"""A result, with its φ and its p_f."""
_PILE_COLUMNS = {
    "θ (m)": lambda r: figures(r.correlation_length_m),
    "Pile length (m)": lambda r: fixed(r.pile_length_m, 1),
}


def factor(site: RandomFieldFactorRequest, results: Sequence[RandomFieldFactor]) -> View:
    factors = shared.for_targets([f"φ = {wording.factor(r.phi)}" for r in results], results)
    columns = {
        "Target β": lambda r: figures(r.target_beta),
        "Failure probability": lambda r: probability(r.target_pf),
        "φ": lambda r: wording.factor(r.phi),
        "Its error": lambda r: error(r.standard_error),
    }
    table = Table.of("Resistance factors", results, columns | _PILE_COLUMNS, answers=["φ"])
    marked: list[_Marked] = [(r, r.phi, r.target_pf) for r in results]
    return _view(site, f"The resistance factor is {factors}.", table, marked, "phi")


def reliability(
    site: RandomFieldReliabilityRequest, results: Sequence[RandomFieldReliability]
) -> View:
    (result,), loads = results, site.loads
    design = shared.designed_by(site.phi, site.factor_of_safety)
    columns = {
        "β": lambda r: fixed(r.beta),
        "Failure probability": lambda r: probability(r.pf),
        "Its error": lambda r: error(r.standard_error),
    }
    return _view(
        site,
        shared.reliability_conclusion(design, result.beta, result.pf),
        Table.of("Reliability", results, columns | _PILE_COLUMNS, answers=["β"]),
        [(result, loads.factored / loads.resistance(site.phi, site.factor_of_safety), result.pf)],
        "pf",
    )


def _view(site: Site, conclusion: str, table: Table, marked: list[_Marked], sought: str) -> View:
    soil, pile, sounding, last = site.soil, site.pile, site.sounding, marked[-1][0]
    theta = "the worst" if soil.correlation_length_m == "worst_case" else "the given"
    conclusion += (
        f" That is with the sounding {figures(sounding.distance_m)} m from the pile, and {theta} "
        f"correlation length, {figures(last.correlation_length_m)} m."
    )
    basis = {
        "Clay": f"Mean cohesion {soil.mean_cohesion_kpa:g} kPa, V {fixed(soil.cov)}, "
        f"anisotropy {soil.anisotropy:g}.",
        "Pile": f"Perimeter {pile.perimeter_m:g} m, adhesion {pile.adhesion:g}, model error V "
        f"{fixed(pile.model_cov)}, mean load {fixed(site.mean_load_kn, 0)} kN.",
        "Sounding": f"{sounding.distance_m:g} m away and {sounding.depth_m:g} m deep, read every "
        f"{site.cell_m:g} m with an error V of {fixed(sounding.measurement_cov)}.",
        **shared.loads_basis(site.loads),
        "Method": shared.method_line(site.method, site),
    }
    plots = {}
    if marked[0][0].by_correlation_length:
        plots["phi-theta"] = Plot("The worst case over θ", partial(_against_theta, marked, sought))
    if marked[0][0].curve:
        plots["pf-phi"] = Plot("Failure probability against φ", partial(_pf_phi, marked))
    return View(conclusion, table, basis, [], plots, [CLAY, Paragraph(METHODS[site.method])])


def _against_theta(marked: list[_Marked], sought: str, axes: "Axes") -> None:
    for result, phi, pf in marked[:MOST_SERIES]:
        tried = result.by_correlation_length or []
        points = [(point.correlation_length_m, getattr(point, sought)) for point in tried]
        text = f"Failure probability {pf:.2g}" if sought == "phi" else None
        (drawn,) = axes.plot(*zip(*points, strict=True), ".-", label=text)
        worst = phi if sought == "phi" else pf
        axes.plot(result.correlation_length_m, worst, "o", color=drawn.get_color(), markersize=8)
    axes.set(xlabel="Correlation length θ (m)", ylabel=wording.capitalised(wording.label(sought)))
    logarithmic(axes, "x")


def _pf_phi(marked: list[_Marked], axes: "Axes") -> None:
    for result, phi, pf in marked[:MOST_SERIES]:
        curve, text = result.curve, f"θ = {result.correlation_length_m:.3g} m"
        (drawn,) = axes.plot([p.phi for p in curve], [p.pf for p in curve], label=text)
        axes.plot(phi, pf, "o", color=drawn.get_color(), markersize=7)
    axes.set(xlabel="φ", ylabel="Failure probability")
    logarithmic(axes, "y")
