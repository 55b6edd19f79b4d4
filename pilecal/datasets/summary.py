"""What a dataset says about each of its equations, as a whole and by group."""

from collections.abc import Sequence
from typing import Any

from pilecal.bias import clusters
from pilecal.bias.dataset import Dataset
from pilecal.bias.fits import Fit
from pilecal.bias.fitted import FittedTests
from pilecal.bias.statistics import AndersonDarling, anderson_darling
from pilecal.bias.tests import Tests
from pilecal.core import limits
from pilecal.core.calculation import Outcome
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.schema import Model, Text, field, number, validate
from pilecal.factors.loads import DEFAULT_PRESET, Loads
from pilecal.factors.resistance import Fitting
from pilecal.factors.single import SingleFactorRequest, single_factor

TIE = 1.001
"""Efficiencies within this ratio share a rank."""
_OF_THE_FACTOR = {
    "phi",
    "efficiency",
    "phi_predictive",
    "effective_count",
    "between_cov",
    "within_cov",
}


class SummaryOptions(Fitting):
    group_by: Text | None = field("A label column, such as soil, to summarise by.", None)
    target_beta: float = number("The reliability index at which equations are ranked.", 0.5, 6, 3.0)
    preset: Text = field("The loads under which they are ranked.", DEFAULT_PRESET)
    dead_to_live: float | None = number("ρ for that. By default the preset's.", 0, 20, None)

    @property
    def loads(self) -> Loads:
        return validate(Loads, {"preset": self.preset, "dead_to_live": self.dead_to_live})


class DroppedTest(Model):
    row: str = field("The row of the table.")
    bias: float = field("Its measured over predicted resistance.")


class Statistics(Model):
    name: str = field("The name to give as `equation`, or as `group`.")
    count: int = field("The number of tests used.")
    censored: int = field("How many of them stopped before failure.")
    bias: float | None = field("Mean of measured over predicted. Null with too few tests.")
    cov: float | None = field("Coefficient of variation, as a fraction. Null likewise.")
    fit: Fit = field("Where those two come from.")
    phi: float | None = field("φ by the method 'exact', at target_beta under the preset.", None)
    efficiency: float | None = field("That φ over the bias.", None)
    dropped: list[DroppedTest] = field("The tests that trimming dropped.")
    anderson_darling: AndersonDarling | None = field(
        "Goodness of fit, from five tests up, if all reached failure.", None
    )
    warnings: list[Notice] = field("Reasons to doubt these figures.")
    phi_predictive: float | None = field("The φ to design with, for so few tests.", None)
    effective_count: float | None = field(
        "With cluster_by: the independent tests that they equal.", None
    )
    between_cov: float | None = field("With cluster_by: V from one cluster to another.", None)
    within_cov: float | None = field("With cluster_by: V within a cluster.", None)


class EquationSummary(Statistics):
    rank: int | None = field("Its place by efficiency, from 1. Those within 0.1% tie.", None)
    unit: str | None = field("The unit of the resistances.", None)
    groups: list[Statistics] | None = field("With group_by, the same for each group.", None)


def _statistics(name: str, columns: dict[str, Any], options: SummaryOptions) -> dict[str, Any]:
    values = columns["values"]
    tests = Tests(values, columns["censored"] or [False] * len(values), columns["rows"])
    trimmed = FittedTests(tests, options.trim_sigma)
    sample, dropped = trimmed.sample, trimmed.dropped
    fit = options.fit if options.fit in sample.fits else trimmed.fit
    fitted = sample.fitted(fit, options.tail_fraction) if sample.failures > 1 else None
    found = {
        "name": name,
        "count": len(sample.values),
        "censored": len(sample.values) - sample.failures,
        "bias": fitted.mean if fitted else None,
        "cov": fitted.cov if fitted else None,
        "fit": fit,
        "dropped": [DroppedTest(row=tests.row(at), bias=values[at]) for at in dropped],
        "anderson_darling": None if sample.censored.any() else anderson_darling(sample.values),
    }
    resistance = (
        columns | options.model_dump(include=set(Fitting.model_fields)) | {"bound_ratios": None}
    )
    request = {"resistance": resistance, "loads": options.loads, "target_beta": options.target_beta}
    try:
        answer = single_factor(validate(SingleFactorRequest, request | {"fit_interval": False}))
    except InputError as error:
        return found | {"warnings": [Code.NO_FACTOR.notice(error.faults[0][1])]}
    assert isinstance(answer, Outcome)
    (result,), warnings = answer
    return {**found, **result.model_dump(include=_OF_THE_FACTOR), "warnings": warnings}


def _check_cluster_cost(dataset: Dataset, cluster_by: str, groups: int) -> None:
    """A summary is never a job, and clusters with stopped tests are slow to fit."""
    count = len(set(dataset.label_column(cluster_by, "/cluster_by")))
    seconds = 0.0
    for series in dataset.equations.values():
        stopped = sum(series.censored or [])
        seconds += clusters.seconds(len(dataset.rows), count, stopped) * (2 if groups else 1)
        seconds += groups * (0.1 if stopped else 0.02)
    if seconds > limits.SUMMARY_SECONDS:
        raise InputError(
            "These clusters are too much work for a summary. Give cluster_by to "
            "/v1/factors/single, which makes a job of it.",
            "/cluster_by",
        )


def summarise(dataset: Dataset, options: SummaryOptions) -> list[EquationSummary]:
    _ = options.loads  # a bad preset is the caller's fault, not an equation's
    groups = dataset.groups(options.group_by) if options.group_by else {}
    if len(groups) * len(dataset.equations) > limits.GROUPS:
        raise InputError(
            f"That makes over {limits.GROUPS} groups. Choose a column with fewer values.",
            "/group_by",
        )

    if options.cluster_by:
        _check_cluster_cost(dataset, options.cluster_by, len(groups))

    def of(name: str, equation: str, rows: Sequence[int]) -> dict[str, Any]:
        return _statistics(name, dataset.tests_in(equation, rows, options.cluster_by), options)

    every = range(len(dataset.rows))
    whole = {name: of(name, name, every) for name in dataset.equations}
    if options.cluster_by is None:
        for name, found in whole.items():
            found["warnings"] += dataset.unclustered(name, every, None)
    rated = {name: found["efficiency"] for name, found in whole.items() if "phi" in found}
    ranks = {name: 1 + sum(e > TIE * own for e in rated.values()) for name, own in rated.items()}
    return [
        EquationSummary(
            **found,
            rank=ranks.get(name),
            unit=dataset.equations[name].unit,
            groups=[Statistics(**of(label, name, rows)) for label, rows in groups.items()] or None,
        )
        for name, found in whole.items()
    ]
