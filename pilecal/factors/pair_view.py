"""The views of separate factors on shaft and base."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from pilecal.core.plot import MOST_SERIES, Plot
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import error, factor, figures, fixed
from pilecal.factors import shared_view as shared
from pilecal.factors.pair import (
    FactorPair,
    PairResult,
    ShaftBaseFactors,
    ShaftBaseFactorsRequest,
    ShaftBaseReliabilityRequest,
)
from pilecal.factors.solve import Reliability

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PAIR = Paragraph(
    "With r the ratio of base to shaft resistance, all pairs with the same φ_s + r φ_b are equally "
    "reliable. The correlation is that of the logarithms of the two biases.",
    ("asghari_pari", "bian"),
    ("Design: (φ_s + r φ_b) R_s = I (γ_D ρ + γ_L)",),
)
SPLITS = {
    "correlation_ratio": "V_b λ_s/(V_s λ_b), of the mean biases",
    "bias": "λ_s/λ_b, of the mean biases",
    "equal": "1",
    "design_point": "λ_s/λ_b, of the biases at the most likely failure",
}
ANSWERS = ("φ shaft", "φ base")
PAIR_COLUMNS: dict[str, Callable[[PairResult], str]] = {
    "Target β": lambda r: figures(r.target_beta),
    "φ shaft": lambda r: factor(r.phi_shaft),
    "Shaft's error": lambda r: error(r.standard_error_shaft),
    "φ base": lambda r: factor(r.phi_base),
    "Base's error": lambda r: error(r.standard_error_base),
    "Unbounded shaft": lambda r: factor(r.phi_shaft_unbounded),
    "Unbounded base": lambda r: factor(r.phi_base_unbounded),
}


def both(pair: FactorPair) -> str:
    return f"{factor(pair.phi_shaft)} on the shaft with {factor(pair.phi_base)} on the base"


def _basis(request: ShaftBaseFactorsRequest | ShaftBaseReliabilityRequest) -> dict[str, str]:
    return {
        "Base/shaft": figures(request.base_to_shaft),
        "Correlation": fixed(request.correlation),
        "Method": shared.method_line(request.method, request),
    }


def factors(request: ShaftBaseFactorsRequest, results: Sequence[ShaftBaseFactors]) -> View:
    ratio = request.base_to_shaft
    columns = PAIR_COLUMNS | {
        "φs + r φb": lambda r: factor(r.line_constant),
        "Exact β": lambda r: shared.exact_beta(request, r.achieved_beta),
        "β at least r": lambda r: fixed(r.beta_at_least_ratio),
        "β at greatest r": lambda r: fixed(r.beta_at_greatest_ratio),
    }
    basis = _basis(request) | {"Split": request.split}
    if ends := results[0].ends():
        basis["Range of r"] = " to ".join(figures(end) for end, _ in ends)
    split = f"φ_s/φ_b = {SPLITS[request.split]}"
    overall = [result.line_constant / (1 + ratio) for result in results]
    return shared.of_biases(
        f"The factors are {shared.for_targets([both(r) for r in results], results)}. They are for "
        f"a pile whose base resistance is r = {figures(ratio)} times its shaft's, and at any other "
        "r their β differs.",
        Table.of("Resistance factors", results, columns, answers=ANSWERS),
        request.biases,
        request.loads,
        request.method,
        basis=basis,
        plots={
            "shaft-base": Plot(
                "Equally reliable pairs, and the one chosen", partial(_lines, results)
            ),
            "phi-beta": shared.phi_beta(request, [r.target_beta for r in results], overall),
        },
        paragraphs=[PAIR, Paragraph(f"The split '{request.split}' picks one pair.", (), (split,))],
    )


def _lines(results: Sequence[ShaftBaseFactors], axes: "Axes") -> None:
    for result in results[:MOST_SERIES]:
        line = [(pair.phi_base, pair.phi_shaft) for pair in result.line]
        text = (
            f"β {result.target_beta:.3g}: shaft {result.phi_shaft:.2f}, base {result.phi_base:.2f}"
        )
        (drawn,) = axes.plot(*zip(*line, strict=True), label=text)
        axes.plot(result.phi_base, result.phi_shaft, "o", color=drawn.get_color(), markersize=7)
    axes.set(xlabel="φ base", ylabel="φ shaft", xlim=(0, None), ylim=(0, None))


def reliability(request: ShaftBaseReliabilityRequest, results: Sequence[Reliability]) -> View:
    (result,), loads = results, request.loads
    if request.phi_shaft is None or request.phi_base is None:
        design = shared.designed_by(request.phi, request.factor_of_safety)
    else:
        design = (
            f"factors of {both(FactorPair(phi_shaft=request.phi_shaft, phi_base=request.phi_base))}"
        )
    phi = loads.factored / loads.resistance(request.overall_phi, request.factor_of_safety)
    return shared.of_biases(
        shared.reliability_conclusion(design, result.beta, result.pf),
        shared.reliability_table(request, results),
        request.biases,
        loads,
        request.method,
        basis={"Design": design} | _basis(request),
        plots={"phi-beta": shared.phi_beta(request, [result.beta], [phi])},
        tables=shared.design_point(result),
        paragraphs=[PAIR],
    )
