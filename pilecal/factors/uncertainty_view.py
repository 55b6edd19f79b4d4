"""What a view says of how sure a single φ is: which to design with, the clusters, the checks."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pilecal.bias.fitted import Bias, FittedTests
from pilecal.core.plot import GREY, Plot, logarithmic
from pilecal.core.view import Paragraph, Table
from pilecal.core.wording import factor, figures, fixed, short
from pilecal.factors.single import SingleFactor
from pilecal.factors.uncertainty import EUROCODE_COV

if TYPE_CHECKING:
    from matplotlib.axes import Axes

APART = 1.15
LEAST_USABLE = 0.01
MOST_CLUSTERS = 30
FROM_LOGARITHMS, OTHER_DISTRIBUTIONS, EUROCODE = CHECKS = (
    "φ from the logarithms of the biases",
    "φ by other distributions",
    "Eurocode design values",
)
FEW_TESTS = Paragraph(
    "φ takes the fitted bias and V as true, as codes do. The predictive φ reaches the target on "
    "average over what the tests leave unknown: with μ and σ the mean and standard deviation of "
    "n logarithms of the bias, it takes ln λ = μ + σ √(1 + 1/n) t, with Student's t. Each 90% "
    "interval measures sampling alone, and none covers a wrong distribution."
)
CLUSTERS = Paragraph(
    "Tests in a cluster share an effect: ln λ = μ + cluster effect + scatter. The variance is "
    "split by restricted maximum likelihood. The interval and the predictive φ average over the "
    "share r that lies between clusters, and the tests count as Σ nᵢ/(1 + (nᵢ − 1) r)."
)


def span(ends: tuple[float, float] | None) -> str:
    return "–".join(map(factor, ends or ()))


def median(result: SingleFactor) -> str:
    if result.phi_interval is None:
        return ""
    return f"{factor(result.phi_median)} ({span(result.phi_interval)})".strip()


def too_few(result: SingleFactor) -> str:
    return (
        f"The {result.count:,} tests are too few, for their scatter, to design from at "
        f"β = {figures(result.target_beta)}: the predictive φ is below {LEAST_USABLE}."
    )


def why_they_differ(result: SingleFactor) -> str:
    """A sentence on the predictive φ, against φ."""
    tests = f"{result.count:,} tests"
    if result.effective_count and result.count and result.effective_count < result.count - 0.5:
        tests += f", which count as {result.effective_count:.0f} for their clusters,"
    reason = f"{tests} leave the bias and V uncertain"
    middle = result.phi_median or result.phi
    if APART * middle < result.phi:
        reason += ", and the predictive φ gives the lowest tests more weight"
    elif middle > APART * result.phi:
        reason += ", and the predictive φ goes by the logarithms of all the tests"
    return f"They differ because {reason}."


def tables(results: Sequence[SingleFactor], has_own_interval: bool) -> list[Table]:
    """Those below the main one. Answers stored by version 1.0 have only part of this."""
    first, found = results[0], []
    if first.between_cov is not None:
        columns = {
            "Tests": lambda r: fixed(r.count, 0),
            "Count as": lambda r: fixed(r.effective_count, 1),
            "V between": lambda r: fixed(r.between_cov),
            "V within": lambda r: fixed(r.within_cov),
            "Variance between": _share_between,
        }
        found.append(Table.of("Clusters", [first], columns))
    if first.phi_interval and has_own_interval:
        columns = {
            "Target β": lambda r: figures(r.target_beta),
            "Median φ": lambda r: factor(r.phi_median),
            "90% interval": lambda r: span(r.phi_interval),
        }
        note = "The predictive φ rests on these."
        found.append(Table.of(FROM_LOGARITHMS, results, columns, note))
    if first.phi_by_distribution:
        found.append(_distributions(results))
    if first.eurocode:
        found.append(_eurocode(first))
    return found


def _share_between(result: SingleFactor) -> str:
    between, within = np.log1p(np.square([result.between_cov or 0, result.within_cov or 0]))
    return f"{between / (between + within):.0%}"


def _distributions(results: Sequence[SingleFactor]) -> Table:
    names = ["lognormal", "gamma", "weibull", "normal"]
    rows = []
    for result in results:
        factors = {"lognormal": result.phi_unbounded or result.phi}
        factors |= dict(result.phi_by_distribution or {})
        label = f"φ at β = {figures(result.target_beta)}"
        rows.append([label, *(factor(factors[name]) or "none" for name in names)])
    if shares := results[0].distribution_shares:
        rows.append(["Share of the likelihood", *(f"{shares[name]:.0%}" for name in names)])
    note = (
        "Each has the same mean and V, and no lower bound. Their tails run to zero, below any "
        "test, so they are a check and not a design."
    )
    return Table(OTHER_DISTRIBUTIONS, ["Figure", *map(str.capitalize, names)], rows, note)


def _eurocode(result: SingleFactor) -> Table:
    columns = {
        "Characteristic bias": lambda e: factor(e.characteristic_bias),
        "Design bias": lambda e: factor(e.design_bias),
        "Model factor γRd": lambda e: fixed(e.model_factor),
        "γRd from φ": lambda e: figures(e.calibrated_model_factor),
    }
    note = (
        "Fractiles of the bias as in EN 1990, annex D, with γRd = 1/(design bias × γt × ξ). Above "
        f"a V of {EUROCODE_COV}, the design bias falls short of β = 3.8."
    )
    return Table.of(EUROCODE, [result.eurocode], columns, note)


def plots(bias: Bias) -> dict[str, Plot]:
    if bias.fitted is None or bias.cluster_labels is None:
        return {}
    draw = partial(_by_cluster, bias.fitted)
    return {
        "clusters": Plot("The bias by cluster", draw, partial(_series, bias.fitted), bias.fitted)
    }


def _series(fitted: FittedTests, axes: "Axes", label: str, colour: str) -> None:
    """A row for each cluster. Of many, the largest."""
    tests, members = fitted.tests, dict[str, list[int]]()
    for at in fitted.kept:
        members.setdefault((tests.clusters or [])[at], []).append(at)
    shown = sorted(members, key=lambda name: -len(members[name]))[:MOST_CLUSTERS]
    shown.sort(key=lambda name: -np.log([tests.values[at] for at in members[name]]).mean())
    for marker, stopped in (("o", False), (">", True)):
        points = [
            (tests.values[at], short(name, 24))
            for name in shown
            for at in members[name][:100]
            if tests.censored[at] == stopped
        ]
        if points:
            style = {"mfc": "w"} if stopped else {"label": label, "alpha": 0.7}
            axes.plot(*zip(*points, strict=True), marker, color=colour, markersize=4, **style)
    more = f" (the {MOST_CLUSTERS} largest clusters)" if len(members) > MOST_CLUSTERS else ""
    axes.set(xlabel=f"Bias: measured over predicted{more}")
    axes.tick_params("y", labelsize=8 if len(shown) <= 15 else 6)
    logarithmic(axes, "x")


def _by_cluster(fitted: FittedTests, axes: "Axes") -> None:
    _series(
        fitted, axes, "Tests (hollow: stopped)" if any(fitted.tests.censored) else "Tests", "C0"
    )
    median = fitted.lognormal.median
    axes.axvline(median, color=GREY, linestyle="--", linewidth=1, label=f"Median {median:.2f}")
