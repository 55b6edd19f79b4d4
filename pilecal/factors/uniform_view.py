"""The view of one pair of factors for piles of many proportions."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from pilecal.core.calculation import Export, Json
from pilecal.core.plot import MOST_SERIES, Plot
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import figures, fixed
from pilecal.factors import shared_view as shared
from pilecal.factors.pair_view import ANSWERS, PAIR, PAIR_COLUMNS, both
from pilecal.factors.uniform import UniformFactors, UniformFactorsRequest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

UNIFORM = Paragraph(
    "The uniform pair has the least Σ (β − β_T)² over the ratios, where β_T is the target."
)


def view(request: UniformFactorsRequest, results: Sequence[UniformFactors]) -> View:
    ratios, last = request.base_to_shaft_ratios, results[-1]
    columns = PAIR_COLUMNS | {
        "Least β": lambda r: fixed(r.achieved_beta),
        "Greatest β": lambda r: fixed(max(r.achieved_betas)),
    }
    piles = [(r, *pile) for r in results for pile in zip(ratios, r.achieved_betas, strict=True)]
    by_ratio = {
        "Target β": lambda pile: figures(pile[0].target_beta),
        "Base/shaft": lambda pile: figures(pile[1]),
        "Exact β": lambda pile: fixed(pile[2]),
    }
    return shared.of_biases(
        f"The best single pair is {shared.for_targets([both(r) for r in results], results)}. For "
        f"that target, piles with a base of {figures(min(ratios))} to {figures(max(ratios))} times "
        f"their shaft get a β of {fixed(last.achieved_beta)} to {fixed(max(last.achieved_betas))}.",
        Table.of("Resistance factors", results, columns, answers=ANSWERS),
        request.biases,
        request.loads,
        request.method,
        basis={
            "Correlation": fixed(request.correlation),
            "Method": shared.method_line(request.method, request),
        },
        plots={"uniform": Plot("Reliability of the uniform pair", partial(_draw, ratios, results))},
        tables=[Table.of("Each pile's reliability", piles, by_ratio)],
        paragraphs=[PAIR, UNIFORM],
    )


def _draw(ratios: list[float], results: Sequence[UniformFactors], axes: "Axes") -> None:
    for result in results[:MOST_SERIES]:
        points = sorted(zip(ratios, result.achieved_betas, strict=True))
        pair = f"shaft {result.phi_shaft:.2f}, base {result.phi_base:.2f}"
        (drawn,) = axes.plot(*zip(*points, strict=True), "o-", label=pair)
        axes.axhline(result.target_beta, color=drawn.get_color(), linestyle="--", linewidth=1)
    axes.set(xlabel="Base over shaft resistance", ylabel="Exact β (dashed: the target)")


def _with_ratios(inputs: Json, result: Json) -> Json:
    return {"ratio": (inputs | result.get("at", {}))["base_to_shaft_ratios"]} | result


EXPORT = Export(result=_with_ratios, one_cell=(*Export.one_cell, "base_to_shaft_ratios"))
