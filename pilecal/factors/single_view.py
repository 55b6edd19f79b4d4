"""The views of one factor on the whole resistance."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from pilecal.core import wording
from pilecal.core.plot import Plot
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import error, figures, fixed
from pilecal.factors import shared_view as shared
from pilecal.factors.single import SingleFactor, SingleFactorRequest, SingleReliabilityRequest
from pilecal.factors.solve import Reliability

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FEW_TESTS = Paragraph(
    "The interval holds the 5% and 95% points of φ, given the number of tests. The predictive φ "
    "reaches the target on average over that uncertainty. Both start from the mean and standard "
    "deviation of the biases' logarithms, whatever the fit."
)


def _interval(ends: tuple[float, float] | None) -> str:
    return "–".join(map(wording.factor, ends or ()))


def factor(request: SingleFactorRequest, results: Sequence[SingleFactor]) -> View:
    factors = shared.for_targets([f"φ = {wording.factor(r.phi)}" for r in results], results)
    first = results[0]
    tests = f"{first.count:,} load tests with " if first.count else ""
    columns = {
        "Tests": lambda r: fixed(r.count, 0),
        "Bias": lambda r: fixed(r.bias),
        "V": lambda r: fixed(r.cov),
        "Target β": lambda r: figures(r.target_beta),
        "φ": lambda r: wording.factor(r.phi),
        "Its error": lambda r: error(r.standard_error),
        "Unbounded φ": lambda r: wording.factor(r.phi_unbounded),
        "90% interval": lambda r: _interval(r.phi_interval),
        "Predictive φ": lambda r: wording.factor(r.phi_predictive),
        "φ/bias": lambda r: wording.factor(r.efficiency),
        "Exact β": lambda r: shared.exact_beta(request, r.achieved_beta),
    }
    return shared.of_biases(
        f"The resistance factor is {factors}. It rests on {tests}a mean bias of "
        f"{fixed(first.bias)} and a V of {fixed(first.cov)}.",
        Table.of("Resistance factors", results, columns, answers=["φ"]),
        request.biases,
        request.loads,
        request.method,
        basis={"Method": shared.method_line(request.method, request)},
        plots={"phi-beta": _phi_beta(request, results)},
        paragraphs=[FEW_TESTS] if first.phi_interval else [],
    )


def _phi_beta(request: SingleFactorRequest, results: Sequence[SingleFactor]) -> Plot:
    plain = shared.phi_beta(request, [r.target_beta for r in results], [r.phi for r in results])

    def draw(axes: "Axes") -> None:
        few = [
            (r.target_beta, *r.phi_interval, r.phi_predictive) for r in results if r.phi_interval
        ]
        if few:
            betas, low, high, predictive = zip(*few, strict=True)
            axes.vlines(betas, low, high, "C1", linewidth=5, alpha=0.4, label="90% interval")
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
