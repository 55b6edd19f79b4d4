"""The views of one factor on the whole resistance."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from pilecal.core import wording
from pilecal.core.plot import Plot
from pilecal.core.view import Table, View
from pilecal.core.wording import error, figures, fixed
from pilecal.factors import shared_view as shared
from pilecal.factors import uncertainty_view as uncertain
from pilecal.factors.single import SingleFactor, SingleFactorRequest, SingleReliabilityRequest
from pilecal.factors.solve import Reliability

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _conclusion(results: Sequence[SingleFactor]) -> str:
    first, strictest = results[0], max(results, key=lambda result: result.target_beta)
    plain = shared.for_targets([f"φ = {wording.factor(r.phi)}" for r in results], results)
    if strictest.phi_predictive is None:
        return (
            f"The resistance factor is {plain}. It rests on a mean bias of {fixed(first.bias)} "
            f"and a V of {fixed(first.cov)}, both taken as known."
        )
    if strictest.phi_predictive < uncertain.LEAST_USABLE:
        return f"{uncertain.too_few(strictest)} Codes would calibrate {plain}."
    factors = [f"φ = {wording.factor(r.phi_predictive)}" for r in results]
    codes = (
        wording.in_words([wording.factor(r.phi) for r in results]) if len(results) <= 3 else plain
    )
    return (
        f"Design with the predictive {shared.for_targets(factors, results)}, where codes would "
        f"calibrate {codes}. {uncertain.why_they_differ(strictest)}"
    )


def factor(request: SingleFactorRequest, results: Sequence[SingleFactor]) -> View:
    first = results[0]
    has_own_interval = first.phi_fit_interval is not None
    columns = {
        "Tests": lambda r: fixed(r.count, 0),
        "Bias": lambda r: fixed(r.bias),
        "V": lambda r: fixed(r.cov),
        "Target β": lambda r: figures(r.target_beta),
        "φ": lambda r: wording.factor(r.phi),
        "Its error": lambda r: error(r.standard_error),
        "Its 90% interval": lambda r: uncertain.span(r.phi_fit_interval),
        "Unbounded φ": lambda r: wording.factor(r.phi_unbounded),
        "Median φ (90%)": lambda r: "" if has_own_interval else uncertain.median(r),
        "Predictive φ": lambda r: wording.factor(r.phi_predictive),
        "φ/bias": lambda r: wording.factor(r.efficiency),
        "Exact β": lambda r: shared.exact_beta(request, r.achieved_beta),
    }
    paragraphs = [uncertain.FEW_TESTS] if first.phi_interval else []
    if first.effective_count:
        paragraphs.append(uncertain.CLUSTERS)
    answer = "φ" if first.phi_predictive is None else "Predictive φ"
    return shared.of_biases(
        _conclusion(results),
        Table.of("Resistance factors", results, columns, answers=[answer]),
        request.biases,
        request.loads,
        request.method,
        basis={"Method": shared.method_line(request.method, request)},
        plots=uncertain.plots(request.bias) | {"phi-beta": _phi_beta(request, results)},
        tables=uncertain.tables(results, has_own_interval),
        paragraphs=paragraphs,
    )


def _phi_beta(request: SingleFactorRequest, results: Sequence[SingleFactor]) -> Plot:
    plain = shared.phi_beta(request, [r.target_beta for r in results], [r.phi for r in results])

    def draw(axes: "Axes") -> None:
        few = [
            (r.target_beta, *ends, r.phi_predictive)
            for r in results
            if (ends := r.phi_fit_interval or r.phi_interval)
        ]
        if few:
            betas, low, high, predictive = zip(*few, strict=True)
            label = f"90% interval of {'φ' if results[0].phi_fit_interval else 'the median φ'}"
            axes.vlines(betas, low, high, "C1", linewidth=5, alpha=0.4, label=label)
            axes.plot(betas, predictive, "v", color="C1", label="Predictive φ")
        plain.draw(axes)

    return plain._replace(draw=draw)


def reliability(request: SingleReliabilityRequest, results: Sequence[Reliability]) -> View:
    (result,), loads = results, request.loads
    design = shared.designed_by(request.phi, request.factor_of_safety)
    phi = loads.factored / loads.resistance(request.phi, request.factor_of_safety)
    return shared.of_biases(
        shared.reliability_conclusion(design, result.beta, result.pf),
        shared.reliability_table(request, results),
        request.biases,
        loads,
        request.method,
        basis={"Design": design, "Method": shared.method_line(request.method, request)},
        plots={"phi-beta": shared.phi_beta(request, [result.beta], [phi])},
        tables=shared.design_point(result),
    )
