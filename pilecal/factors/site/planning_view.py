"""The view of a plan of proof tests, and the chart of several."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from pilecal.core.calculation import Json
from pilecal.core.plot import GREY, Plot
from pilecal.core.sweep_plot import draw_sweep, value_text
from pilecal.core.view import Table, View
from pilecal.core.wording import factor, figures, short
from pilecal.factors.site import view as site_view
from pilecal.factors.site.planning import ProofOutcome, ProofTestsRequest

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _percent(chance: float) -> str:
    if chance < 0.005:
        return "<1%" if chance else "0%"
    return f"{min(chance, 0.99):.0%}"


def view(request: ProofTestsRequest, results: Sequence[ProofOutcome]) -> View:
    columns = {
        "Piles that fail": lambda r: str(r.failures),
        "Chance": lambda r: _percent(r.probability),
        "φ": lambda r: factor(r.phi),
        "Confirms the design": lambda r: "yes" if r.confirms_design else "no",
    }
    best, confirmed = results[0], sum(r.probability for r in results if r.confirms_design)
    piles = "the pile passes" if request.count == 1 else f"all {request.count} piles pass"
    design = f"the design's φ of {request.design_phi:g}"
    conclusion = (
        f"The chance that {piles} is {_percent(best.probability)}, and φ for β = "
        f"{figures(best.target_beta)} then goes from {factor(best.phi_prior)} to "
        f"{factor(best.phi)}. "
    )
    if best.confirms_design:
        conclusion += f"The tests confirm {design} with a chance of {_percent(confirmed)}."
    else:
        conclusion += f"No outcome confirms {design}."
    basis = {
        "Plan": f"{request.count} proof tests to {request.load_multiple:g} times the unfactored "
        f"load, which is {request.proof_bias:.2f} of the predicted resistance.",
        "Design": f"φ = {request.design_phi:g}",
    }
    return site_view.of_site(
        request,
        conclusion,
        Table.of("Outcomes", results, columns, answers=["Chance", "φ"]),
        site_view.by_variability("φ if all pass", best.phi_by_variability),
        {"outcomes": Plot("Each outcome's φ and chance", partial(_outcomes, request, results))},
        basis,
    )


def of_sweep(stacked: View, results: list[Json], headings: dict[str, str]) -> View:
    """A row and a point for each programme, and not for each of its outcomes."""
    programmes: list[Json] = []
    for result in results:
        if result["failures"] == 0:
            programmes.append(result | {"confirmed": 0.0})
        programmes[-1]["confirmed"] += result["probability"] * result["confirms_design"]
    columns = {heading: partial(_swept, path) for path, heading in headings.items()} | {
        "Chance that all pass": lambda p: _percent(p["probability"]),
        "φ if all pass": lambda p: factor(p["phi"]),
        "Chance to confirm the design": lambda p: _percent(p["confirmed"]),
    }
    table = Table.of("Programmes", programmes, columns, answers=["Chance to confirm the design"])
    best = max(programmes, key=lambda programme: programme["confirmed"])
    conclusion = f"None of the {len(programmes):,} programmes can confirm its design."
    if best["confirmed"]:
        where = ", ".join(f"{name} = {_swept(path, best)}" for path, name in headings.items())
        conclusion = (
            f"Of {len(programmes):,} programmes, the likeliest to confirm its design has {where}. "
            f"Its chance of that is {_percent(best['confirmed'])}, and φ is {factor(best['phi'])} "
            "if all pass."
        )
    charts = {"sweep": ("φ if all pass", "phi"), "chance": ("Chance that all pass", "probability")}
    plots = {
        name: Plot(title, partial(draw_sweep, programmes, headings, [key], title))
        for name, (title, key) in charts.items()
    }
    outcomes = replace(stacked.table, title="Every outcome")
    appendix = [outcomes, *stacked.appendix]
    return replace(
        stacked, conclusion=conclusion, table=table, tables=[], plots=plots, appendix=appendix
    )


def _swept(path: str, programme: Json) -> str:
    return short(value_text(programme["at"][path]), 60)


def _outcomes(request: ProofTestsRequest, results: Sequence[ProofOutcome], axes: "Axes") -> None:
    failures = [result.failures for result in results]
    colours = ["C0" if result.confirms_design else GREY for result in results]
    bars = axes.bar(failures, [result.phi for result in results], 0.6, color=colours)
    axes.bar_label(bars, [_percent(result.probability) for result in results], padding=2)
    axes.axhline(request.design_phi, color="C3", label="The design's φ")
    axes.axhline(results[0].phi_prior, color="black", linestyle=":", label="Without these tests")
    axes.set(xlabel="Piles that fail", ylabel="φ", xticks=failures[:: 1 + len(failures) // 12])
    axes.margins(y=0.3)
    axes.grid(False, axis="x")
