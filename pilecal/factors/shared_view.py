"""What the views of factors and of reliability share: the loads, the method, and φ against β."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pilecal import catalogue
from pilecal.bias.fitted import Bias
from pilecal.core.plot import Plot
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import capitalised, error, factor, figures, fixed, in_words, probability
from pilecal.factors import bias_view
from pilecal.factors.loads import Loads
from pilecal.factors.requests import Sampled, Solved
from pilecal.factors.solve import Reliability, TargetResult, direct

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LIMIT_STATE = Paragraph(
    "The nominal live load is 1, and the dead load ρ. R is the nominal resistance, γ a load factor "
    "and I the importance factor. A bias λ is a real value over the nominal one: for a resistance, "
    "measured over predicted. That bias is lognormal, with coefficient of variation V.",
    ("kim",),
    (
        "Design: Σ φ R = I (γ_D ρ + γ_L)",
        "Failure: p_f = P(Σ λ R < λ_D ρ + λ_L) = Φ(−β)",
        "Bias: ln λ is normal, with variance σ² = ln(1 + V²) and mean μ = ln(mean bias) − σ²/2",
    ),
)
LOWER_BOUND = Paragraph(
    "The bias is held at or above the lower bound, a fraction of the predicted resistance."
)
_CHECKED = "The exact β is that of the same design by quadrature."
METHODS = {
    "exact": "The method 'exact' integrates the failure probability by quadrature, to 0.01% of φ.",
    "form": "The method 'form' is Hasofer and Lind's, with Rackwitz and Fiessler's "
    f"transformation. {_CHECKED}",
    "fosm": "The method 'fosm' takes load and resistance each as one lognormal, adding the squares "
    f"of their parts' V. {_CHECKED}",
    "modified_fosm": "The method 'modified_fosm' takes load and resistance each as one lognormal "
    f"with its true V. {_CHECKED}",
    "bilinear": "The method 'bilinear' is Najjar's approximation of β against the lower bound.",
    "monte_carlo": "The method 'monte_carlo' samples the limit state. The seed repeats the result.",
}

_SECOND_MOMENTS = "β = ln[(mean resistance / mean load) √(a/b)] / √ln(a b)"
_EQUATIONS = {
    "exact": ("p_f = ∫ P(Σ λ R < q) f_Q(q) dq, where f_Q is the density of the total load",),
    "form": ("β = the least |u| at which Σ λ R = λ_D ρ + λ_L, where u = Φ⁻¹(F(λ)) of each bias",),
    "fosm": (_SECOND_MOMENTS, "a = 1 + V_D² + V_L², and b = 1 + Σ V²"),
    "modified_fosm": (
        _SECOND_MOMENTS,
        "a = 1 + V_Q², and b = 1 + V_R², of the total load and the total resistance",
    ),
}


def of_loads(loads: Loads) -> list[Paragraph]:
    """Where a preset's figures come from."""
    if loads.name is None:
        return []
    key, place = catalogue.place_of_loads(loads.name)
    author = catalogue.source(key).split(",")[0]
    text = f"The biases, V and factors of the loads '{loads.name}' are from {author} ({place})."
    return [Paragraph(text, (key,))]


def loads_basis(loads: Loads) -> dict[str, str]:
    parts = []
    for name, load in (("dead", loads.dead), ("live", loads.live)):
        kind = "" if load.distribution == "lognormal" else f", {load.distribution}"
        parts.append(
            f"{name} γ {fixed(load.factor)}, bias {fixed(load.bias)}, V {fixed(load.cov)}{kind}"
        )
    lines = {
        "Loads": f"{loads.name or 'Custom'}: {'; '.join(parts)}.",
        "Dead/live": figures(loads.dead_to_live),
    }
    if loads.importance_factor != 1:
        lines["Importance factor"] = fixed(loads.importance_factor)
    return lines


def method_line(method: str, request: Sampled) -> str:
    if request.samples is None:
        return method
    return (
        f"{method}: {request.samples:,} samples, estimator {request.estimator}, seed {request.seed}"
    )


def for_targets(texts: Sequence[str], results: Sequence[TargetResult]) -> str:
    """As 'φ = 0.49 for β = 2.33 and φ = 0.33 for β = 3'. Of many targets, the first and last."""
    clauses = [f"{t} for β = {figures(r.target_beta)}" for t, r in zip(texts, results, strict=True)]
    return in_words(clauses) if len(clauses) <= 3 else f"{clauses[0]}, through to {clauses[-1]}"


def of_biases(
    conclusion: str,
    table: Table,
    biases: dict[str, Bias],
    loads: Loads,
    method: str,
    *,
    basis: dict[str, str],
    plots: dict[str, Plot],
    tables: Sequence[Table] = (),
    paragraphs: Sequence[Paragraph] = (),
) -> View:
    """A calculation's own parts, with those that follow from its biases, loads and method."""
    lines = {capitalised(part): bias_view.described(bias) for part, bias in biases.items()}
    origins = [bias.origin.described() for bias in biases.values() if bias.origin]
    if origins:
        lines["File"] = "; ".join(dict.fromkeys(origins))
    lines |= bias_view.left_out_basis(biases)
    of_tests: dict[str, Plot] = {}
    appendix = []
    for part, bias in biases.items():
        of_tests |= bias_view.plots(part, bias)
        if bias.fitted:
            title = "Load tests" if part == "resistance" else f"Load tests: {part}"
            appendix.append(bias_view.tests_table(title, bias.fitted))
    solved = Paragraph(METHODS[method], (), _EQUATIONS.get(method, ()))
    bounds = [LOWER_BOUND] if any(bias.is_bounded for bias in biases.values()) else []
    return View(
        conclusion,
        table,
        lines | loads_basis(loads) | basis,
        list(tables),
        of_tests | plots,
        [LIMIT_STATE, *of_loads(loads), solved, *bounds, *paragraphs],
        appendix,
    )


def exact_beta(request: Solved, achieved: float) -> str:
    """Worth a column only where the method is another."""
    return "" if request.method == "exact" else fixed(achieved)


def reliability_table(request: Solved, results: Sequence[Reliability]) -> Table:
    columns = {
        "β": lambda r: fixed(r.beta),
        "Failure probability": lambda r: probability(r.pf),
        "Its error": lambda r: error(r.standard_error),
        "Exact β": lambda r: exact_beta(request, r.achieved_beta),
        "β without the bound": lambda r: fixed(r.beta_unbounded),
    }
    return Table.of("Reliability", results, columns, answers=["β"])


def design_point(result: Reliability) -> list[Table]:
    point, sensitivity = result.design_point, result.sensitivity
    if not (point and sensitivity):
        return []
    columns = {
        "Variable": capitalised,
        "Bias at failure": lambda name: fixed(point[name]),
        "Sensitivity": lambda name: fixed(sensitivity[name]),
    }
    return [Table.of("The most likely failure", list(point), columns)]


def reliability_conclusion(design: str, beta: float, pf: float) -> str:
    return (
        f"A design with {design} has a reliability index of β = {fixed(beta)}, which is a failure "
        f"probability of {probability(pf)}."
    )


def designed_by(phi: float | None, factor_of_safety: float | None) -> str:
    if factor_of_safety:
        return f"a factor of safety of {figures(factor_of_safety)}"
    return f"φ = {factor(phi)}"


def phi_beta(request: Solved, betas: Sequence[float], factors: Sequence[float]) -> Plot:
    """The curve by the request's method, with these results marked on it."""
    series = partial(_phi_beta, request, betas, factors)
    name = "exact" if request.simulates else request.method
    return Plot("φ against β", lambda axes: series(axes, name, "C0"), series)


def _phi_beta(
    request: Solved,
    marked: Sequence[float],
    factors: Sequence[float],
    axes: "Axes",
    label: str,
    colour: str,
) -> None:
    (state,), method = request.states, direct(request.method)
    betas = np.linspace(max(min(1.5, *marked), -3), min(max(4.5, *marked), 7), 25)
    curves = [(state, label, "-")]
    if state.has_bound:
        curves.append((state.unbounded(), f"{label}, without the bound", "--"))
    for own, text, style in curves:
        curve = [own.factored_load / method.resistance(own, beta) for beta in betas.tolist()]
        axes.plot(betas, curve, style, color=colour, label=text)
    axes.plot(marked, factors, "o", color=colour, markersize=7)
    whole = "φ" if len(state.components) == 1 else "Overall φ: (φs + r φb)/(1 + r)"
    axes.set(xlabel="Reliability index β", ylabel=whole, ylim=(0, 1.05 * axes.dataLim.y1))
