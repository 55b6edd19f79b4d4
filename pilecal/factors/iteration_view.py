"""The view of Bian's iteration."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from pilecal.core.plot import Plot
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import factor, figures, fixed, label
from pilecal.factors import shared_view as shared
from pilecal.factors.iteration import Iteration, IterationRequest
from pilecal.factors.pair_view import ANSWERS, both

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ITERATION = Paragraph(
    "Each factor is solved from the other in turn. The results are the fixed point, "
    "reached or not. Over the nominal load, s and b are the nominal resistances of shaft and base, "
    "G is the factored load, and K the mean resistance that 'fosm' asks for.",
    ("bian",),
    (
        "φ_b ← λ_b (G − φ_s s)/(K − λ_s s), then φ_s ← λ_s (G − φ_b b)/(K − λ_b b)",
        "Fixed point: φ_s = λ_s G/K, and φ_b = λ_b G/K",
    ),
)


def view(request: IterationRequest, results: Sequence[Iteration]) -> View:
    settles = "settles on it" if all(r.converged for r in results) else "does not always reach it"
    columns = {
        "Target β": lambda r: figures(r.target_beta),
        "φ shaft": lambda r: factor(r.phi_shaft),
        "φ base": lambda r: factor(r.phi_base),
        "Exact β": lambda r: fixed(r.achieved_beta),
        "Steps": lambda r: str(r.step_count),
        "Settled": lambda r: "yes" if r.converged else "no",
    }
    pile = f"shaft {figures(request.shaft_to_load)}, base {figures(request.base_to_load)}"
    return shared.of_biases(
        f"The fixed point is {shared.for_targets([both(r) for r in results], results)}. "
        f"The iteration {settles}.",
        Table.of("Resistance factors", results, columns, answers=ANSWERS),
        request.biases,
        request.loads,
        "fosm",
        basis={
            "Resistance over load": pile,
            "Method": f"fosm, from φ shaft = {request.start:g} to within {request.tolerance:g}",
        },
        plots={"iteration": Plot("The iteration", partial(_draw, results[0]))},
        paragraphs=[ITERATION],
    )


def _draw(result: Iteration, axes: "Axes") -> None:
    for name, colour in (("phi_shaft", "C0"), ("phi_base", "C1")):
        steps = [getattr(step, name) for step in result.steps]
        axes.plot(range(1, len(steps) + 1), steps, "o-", color=colour, label=label(name))
        axes.axhline(getattr(result, name), color=colour, linestyle="--", linewidth=1)
    axes.locator_params("x", integer=True)
    axes.set(xlabel=f"Step, at β = {result.target_beta:.3g}", ylabel="φ (dashed: the fixed point)")
